"""Everything that the target `sites` works out for one site."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from windtail.common import storage
from windtail.common.storage import PathLike
from windtail.errors import WindtailError
from windtail.records.lookup import around, find, label
from windtail.settings.conversion import typed
from windtail.settings.sections import InputSettings, Whereabouts
from windtail.sites.checks import check_site, doubts
from windtail.sites.cycles import fit_cycles
from windtail.sites.fits import INTERVALS, Fit, fit_gev, fit_gpd, sample_of
from windtail.sites.selection import Places
from windtail.sites.series import Peaks, block_maxima, extremal_index, storm_peaks
from windtail.sites.thresholds import threshold_table

_DEFAULT_DONORS, _SPARE_DONORS = 3, 12
_FEW_MAXIMA = 20
_FAR_KM = 20
_FITTERS: dict[str, Any] = {"gev": fit_gev, "gpd": fit_gpd}

Extremes = dict[str, Any]  # by model: the block maxima, and the `Peaks`


@dataclass
class SiteStudy:
    name: str
    cell: int
    facts: dict[str, str]
    warnings: list[str]
    extremes: Extremes = field(default_factory=dict)
    fits: list[Fit] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # by the stem of a file's name


def _extremes(places: Places, cell: int, settings: dict[str, Any]) -> tuple[Extremes, list[str]]:
    """What can be fitted at a cell, and why the rest cannot."""
    series, months = places.read(cell), settings["months"]
    makers = {
        "gev": lambda: block_maxima(series, months, settings["site_study"]["least_coverage"]),
        "gpd": lambda: storm_peaks(
            series, months, settings["quantile"], settings["separation_hours"]
        ),
    }
    found, reasons = {}, []
    for model, make in ({"gev": series.dropna} if places.annual else makers).items():
        try:
            sample_of(extremes := make())
            found[model] = extremes
        except WindtailError as error:
            short = model == "gev" and not places.annual
            hint = " Or lower `site_study.least_coverage`, if seasons have gaps." * short
            reasons.append(f"No {model.upper()} is fitted. {error}{hint}")
    return found, reasons


def _values(extremes: pd.Series | Peaks) -> pd.Series:
    return extremes.values if isinstance(extremes, Peaks) else extremes.dropna()


def _years(extremes: Extremes) -> set[int]:
    index = _values(next(iter(extremes.values()))).index
    return set(getattr(index, "year", index))


def _donors(
    study: SiteStudy, places: Places, wanted: Any, settings: dict[str, Any]
) -> list[Extremes]:
    """The named donors, or so many of the nearest places that have enough data."""
    what, distance = f"`sites`: a donor of {study.name!r}", around(places.cells, study.cell)
    if named := isinstance(wanted, list):
        cells = [
            find(
                places.cells,
                typed(Whereabouts, entry if isinstance(entry, dict) else {"station": entry}),
                typed(InputSettings, settings["input"]),
                what,
            )[0]
            for entry in wanted
        ]
        if len({study.cell, *cells}) <= len(cells):
            raise WindtailError(f"{what} is the site itself, or is listed twice. Remove it.")
    else:
        order = np.argsort(distance, kind="stable")
        cells = order[order != study.cell][: wanted + _SPARE_DONORS].tolist()
    donors: dict[int, Extremes] = {}
    for cell in cells:
        if not named and len(donors) == wanted:
            break
        extremes, reasons = _extremes(places, cell, settings)
        if study.extremes.keys() <= extremes.keys():
            donors[cell] = extremes
        elif named:
            raise WindtailError(f"{what}, {label(places.cells, cell)}, is of no use. {reasons[0]}")
    labels = [f"{label(places.cells, cell)} at {distance[cell]:.0f} km" for cell in donors]
    study.facts["Donors"] = "; ".join(labels) or "none, so there is no informative prior"
    own = _years(study.extremes)
    if shared := own & set().union(*map(_years, donors.values())):
        study.warnings.append(
            f"The donors cover {len(shared)} of the site's {len(own)} years, and so saw the same "
            "storms. The informative prior counts those again, and its intervals are too narrow."
        )
    return list(donors.values())


def _fit_all(study: SiteStudy, donors: list[Extremes], settings: dict[str, Any]) -> None:
    options = settings["site_study"]
    levels = []
    summaries = []
    for model, extremes in study.extremes.items():
        for method in list(INTERVALS)[: None if donors else -1]:
            given = [donor[model] for donor in donors] if method == "bayes_informative" else []
            study.fits.append(fit := _FITTERS[model](extremes, method, given, settings["seed"]))
            table = fit.return_levels(sorted(options["return_periods"]), options["confidence"])
            which = {"site": study.name, "model": model, "method": method}
            how = {"confidence": options["confidence"], "interval": INTERVALS[method]}
            levels += [which | row | how for row in table.reset_index().to_dict("records")]
            errors = fit.standard_errors.add_suffix("_se")
            summaries.append({**which, **fit.parameters, **errors, **fit.errors})
            if method == "mle" and not -0.5 < (shape := fit.parameters["shape"]) < 0.99:
                study.warnings.append(
                    f"The {model.upper()}'s likelihood peaks at ξ = {shape:.2f}, where maximum "
                    "likelihood and its intervals are unreliable. Go by the other methods."
                )
    study.tables |= {"return_levels": pd.DataFrame(levels), "fits": pd.DataFrame(summaries)}
    checks = check_site({model: _values(extremes) for model, extremes in study.extremes.items()})
    study.tables["checks"] = checks
    study.warnings += doubts(checks)


def _by_hour(study: SiteStudy, series: pd.Series, settings: dict[str, Any]) -> None:
    options = settings["site_study"]
    try:
        cycles = fit_cycles(series, options["division"], seed=settings["seed"])
    except WindtailError as error:
        study.warnings.append(str(error))
        return
    limits = {"cut_out": settings["cut_out"], "lift_limit": options["lift_limit"]}
    chances = [
        cycles.chance_above(speed, options["confidence"]).assign(limit=name, speed=speed)
        for name, speed in limits.items()
    ]
    study.tables["effects"] = cycles.effects(options["confidence"])
    study.tables["hours"] = pd.concat(chances, ignore_index=True)
    study.facts["Three-stage shapes"] = "Weibull {weibull:.2f}, GP {gp:.2f}".format(**cycles.shapes)


def spatial_levels(risk: PathLike, cell: int) -> pd.DataFrame:
    """The spatial model's storm-adjusted levels at a cell, from a scenario's stored risk."""
    values = {name: column[cell] for name, column in storage.read_columns(risk).items()}
    periods = [int(name.split("_")[1]) for name in values if name.endswith("_q50_adjusted")]
    ends = {"level": "q50", "lower": "q05", "upper": "q95"}
    columns = {k: [values[f"level_{m}_{q}_adjusted"] for m in periods] for k, q in ends.items()}
    return pd.DataFrame({"period": periods, **columns}).dropna()


def examine(places: Places, entry: dict[str, Any], settings: dict[str, Any]) -> SiteStudy:
    """`entry` is an item of `sites`."""
    what = f"`sites`: {entry['name']!r}"
    cell, distance = find(
        places.cells,
        typed(Whereabouts, entry if isinstance(entry, dict) else {"station": entry}),
        typed(InputSettings, settings["input"]),
        what,
    )
    place = label(places.cells, cell) + (
        f", {distance:.1f} km from the site" if distance > 0.05 else ""
    )
    extremes, reasons = _extremes(places, cell, settings)
    if not extremes:
        raise WindtailError(f"{what}, at {place}: {' '.join(reasons)}")
    study = SiteStudy(
        entry["name"], cell, {"Wind from": place}, places.warnings + reasons, extremes
    )
    if distance > _FAR_KM:
        study.warnings.append(f"The wind is that of {place}.")
    if "gev" in extremes:
        count, unused = extremes["gev"].count(), extremes["gev"].index[extremes["gev"].isna()]
        study.facts["Block maxima"] = f"{count}" + (
            f"; left out for too little data: {', '.join(map(str, unused))}" if len(unused) else ""
        )
        if count < _FEW_MAXIMA:
            study.warnings.append(f"{count} block maxima say little about the GEV's tail.")
    _fit_all(
        study, _donors(study, places, entry.get("donors", _DEFAULT_DONORS), settings), settings
    )
    if peaks := extremes.get("gpd"):
        series = places.read(cell)
        index = extremal_index(series, peaks.threshold)
        study.facts["Storm peaks"] = (
            f"{len(peaks.values)} above {peaks.threshold:.2f} m/s, in {peaks.years:.1f} seasons"
        )
        study.facts["Extremal index"] = (
            f"{index:.3f}, which implies {index * (series > peaks.threshold).sum():.0f} storms"
        )
        study.tables["thresholds"] = threshold_table(
            series, settings["months"], settings["separation_hours"]
        )
        _by_hour(study, places.read_all_hours(cell), settings)
    return study
