"""The name and units of every column of the results."""

import re

from windtail.records.months.coverage import WHOLE_YEAR, qualifier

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
    "best_site": ("good wind half of the season, and risk below 1%", "1"),
    "v50": ("ten-minute 50-year wind, median", "m s-1"),
    "v50_q05": ("ten-minute 50-year wind, 5% quantile", "m s-1"),
    "v50_q95": ("ten-minute 50-year wind, 95% quantile", "m s-1"),
    "v50_record": ("the record's own 50-year level, storm-adjusted median", "m s-1"),
    "risk_ten_minute": ("probability that the ten-minute lifetime level is above cut-out", "1"),
    "best_site_ten_minute": ("good wind half of the season, and ten-minute risk below 1%", "1"),
    "ten_minute_factor": ("from the record's levels to the ten-minute wind's", "1"),
    "spectral_factor": ("the part of the ten-minute factor that restores fast variance", "1"),
    "mast_ratio": ("the part of the ten-minute factor that comes from a mast's mean", "1"),
    "record_error": ("relative error of the record and the step to hub height", "1"),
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
)
_SAME_IN_ALL_MONTHS = ("lon", "lat", "elevation", "cell", "status", "cluster")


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
    if match := re.fullmatch(r"level_(\d+)_(\w+)", name):
        period, statistic = match.groups()
        long_name = f"{period}-year return level, {_STATISTICS[statistic]}"
        units = "m s-1"
    else:
        long_name, units = _FIELDS[name]
    return {"long_name": long_name, "units": units}
