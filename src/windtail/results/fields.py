"""The name and units of every column of the results."""

import re

from windtail.extremes import status
from windtail.records.months.coverage import WHOLE_YEAR, qualifier
from windtail.risk import classes
from windtail.risk.doubts import DOUBTS
from windtail.ten_minute import terrain

_FIELDS = {
    "lon": ("longitude", "degrees_east"),
    "lat": ("latitude", "degrees_north"),
    "elevation": ("elevation", "m"),
    "cell": ("row of cells.csv, from 0", "1"),
    "status": ("whether the cell has an estimate", "1"),
    "threshold": ("threshold", "m s-1"),
    "n_peaks": ("storm peaks above the threshold", "1"),
    "years": ("seasons observed", "1"),
    "gmle_location": ("location, per-cell fit", "m s-1"),
    "gmle_scale": ("scale, per-cell fit", "m s-1"),
    "gmle_shape": ("shape, per-cell fit", "1"),
    "cluster": ("cluster", "1"),
    "location": ("location, posterior mean", "m s-1"),
    "scale": ("scale, posterior mean", "m s-1"),
    "shape": ("shape, posterior mean", "1"),
    "rho": ("spatial dependence of the neighbourhood, posterior mean", "1"),
    "precision_location": ("fitted precision of the location in the neighbourhood", "s2 m-2"),
    "precision_scale": ("fitted precision of the log scale in the neighbourhood", "1"),
    "precision_shape": ("fitted precision of the shape in the neighbourhood", "1"),
    "shear": ("power-law exponent, mean over strong winds", "1"),
    "shear_sd": ("power-law exponent, standard deviation over strong winds", "1"),
    "shear_all_hours": ("power-law exponent, mean over all hours", "1"),
    "shear_all_hours_sd": ("power-law exponent, standard deviation over all hours", "1"),
    "risk": ("probability that the lifetime return level is above cut-out", "1"),
    "lifetime_exceedance": ("probability of wind above cut-out within the lifetime", "1"),
    "good_wind_fraction": ("share of the season with good wind", "1"),
    "best_site": ("good wind half of the season, and risk below 1%, whatever the doubt", "1"),
    "v50": ("ten-minute 50-year wind, median", "m s-1"),
    "v50_q05": ("ten-minute 50-year wind, 5% quantile", "m s-1"),
    "v50_q95": ("ten-minute 50-year wind, 95% quantile", "m s-1"),
    "v50_upper": ("ten-minute 50-year wind, upper limit guarded by the own record", "m s-1"),
    "v50_without_cyclones": ("ten-minute 50-year wind of the record alone, median", "m s-1"),
    "v50_cyclones": ("ten-minute 50-year wind of tropical cyclones alone", "m s-1"),
    "cyclone_error": ("relative error of the cyclones' wind", "1"),
    "cyclone_storms": ("tropical cyclones that brought at least 17 m/s", "1"),
    "v50_in_year": ("ten-minute 50-year wind in trend.year, median", "m s-1"),
    "v50_in_year_q05": ("ten-minute 50-year wind in trend.year, 5% quantile", "m s-1"),
    "v50_in_year_q95": ("ten-minute 50-year wind in trend.year, 95% quantile", "m s-1"),
    "regional_trend": ("growth of storm winds in a decade; a fall never lowers v50", "1"),
    "regional_trend_p": ("two-sided p-value of the regional trend", "1"),
    "class": ("screening: the IEC 61400-1 class that holds v50", "1"),
    "class_q95": ("screening: the IEC 61400-1 class that holds v50_q95", "1"),
    "relief": ("standard deviation of the ground's height within 25 km", "m"),
    "terrain": ("whether the ground is gentle or rugged", "1"),
    "doubt": ("v50 may be far too low, for any of the reasons in doubt_*", "1"),
    "doubt_terrain": ("v50 may be far too low: rugged ground with no mast", "1"),
    "doubt_low": ("v50 may be far too low: it is under 18 m/s", "1"),
    "doubt_cyclone": ("v50 may be far too low: tropical cyclones are not well known", "1"),
    "v50_record": ("the record's own 50-year level, storm-adjusted median", "m s-1"),
    "risk_ten_minute": ("probability that the ten-minute lifetime level is above cut-out", "1"),
    "best_site_ten_minute": (
        "good wind half of the season, ten-minute risk below 1%, no doubt",
        "1",
    ),
    "ten_minute_factor": ("from the record's levels to the ten-minute wind's", "1"),
    "spectral_factor": ("the part of the ten-minute factor that restores fast variance", "1"),
    "mast_ratio": ("the part of the ten-minute factor that comes from a mast's mean", "1"),
    "record_error": ("relative error of the record and the step to hub height", "1"),
    "record_error_up": ("upward relative error of the record, larger in rugged ground", "1"),
    "power_density": ("mean wind power density", "W m-2"),
    "capacity_factor": ("mean power over rated power, by the power curve", "1"),
    "net_capacity_factor": ("capacity factor, less the waits for cut-back-in", "1"),
    "shutdowns": ("shutdowns in a season", "1"),
    "hours_stopped": ("time stopped by high wind in a season", "h"),
    "energy_lost": ("energy lost to high wind in a season", "MW h"),
    "revenue_lost": ("revenue lost to high wind in a season, in the tariff's currency", "1"),
    **{
        f"iec_class_{name}": (f"screening: probability that IEC class {name.upper()} suffices", "1")
        for name in ("i", "ii", "iii")
    },
    "ess": ("bulk effective sample size of the lifetime return level", "1"),
    "rhat": ("rank-normalised split R-hat of the lifetime return level", "1"),
}
_STATISTICS = {
    "mean": "posterior mean",
    "sd": "posterior standard deviation",
    "q05": "posterior 5% quantile",
    "q50": "posterior median",
    "q95": "posterior 95% quantile",
}
WHOLE_NUMBERS = (
    "cell",
    "n_peaks",
    "cluster",
    "best_site",
    "best_site_adjusted",
    "best_site_ten_minute",
    "cyclone_storms",
    "doubt",
    *DOUBTS,
)
# Tables give these columns as words, and `risk.nc` as each word's place in the list.
CODED = {
    "status": status.NAMES,
    "terrain": terrain.NAMES,
    "class": classes.NAMES,
    "class_q95": classes.NAMES,
}
_SAME_IN_ALL_MONTHS = ("lon", "lat", "elevation", "cell", "status", "cluster", "relief", "terrain")


def attributes(name: str, months: str = WHOLE_YEAR) -> dict[str, str]:
    """A column's CF attributes, in a study of the `months`."""
    described = _described(name)
    if name not in _SAME_IN_ALL_MONTHS:
        described["long_name"] += qualifier(months)
    return described


def _described(name: str) -> dict[str, str]:
    if name.endswith("_adjusted"):
        plain = _described(name.removesuffix("_adjusted"))
        return plain | {"long_name": f"{plain['long_name']}, storm-adjusted"}
    if name.endswith("_expected"):
        counted = _described(name.removesuffix("_expected"))
        return counted | {"long_name": f"{counted['long_name']}, expected from the tail model"}
    if name.endswith("_ten_minute") and name not in _FIELDS:
        counted = _described(name.removesuffix("_ten_minute"))
        return counted | {"long_name": f"{counted['long_name']}, expected in the ten-minute wind"}
    if match := re.fullmatch(r"level_(\d+)_(\w+)", name):
        period, statistic = match.groups()
        long_name = f"{period}-year return level, {_STATISTICS[statistic]}"
        units = "m s-1"
    else:
        long_name, units = _FIELDS[name]
    return {"long_name": long_name, "units": units}
