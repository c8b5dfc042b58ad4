"""Everything that the target `sites` works out for one site."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.common import altitude, storage
from windtail.common.notices import HasNotices, Kind, Notice, Severity
from windtail.common.storage import PathLike
from windtail.errors import WindtailError
from windtail.records import lookup
from windtail.settings.sections import Site, SiteStudySettings
from windtail.sites.checks import check_site, notices_of
from windtail.sites.cycles import fit_cycles
from windtail.sites.donors import Donor, choose
from windtail.sites.extremes import Extremes, extremes_at
from windtail.sites.fits import INTERVALS, Fit, fit_gev, fit_gpd
from windtail.sites.likelihood import LEAST_REGULAR_SHAPE
from windtail.sites.selection import SiteOptions, SiteRecord
from windtail.sites.series import Peaks, extremal_index
from windtail.sites.thresholds import threshold_table
from windtail.ten_minute import terrain
from windtail.ten_minute.blind_spots import in_cyclone_basin

_MOST_SINGLE_DONORS = 6  # that each give a prior of their own; each costs a chain for each model
_FEW_MAXIMA = 20
_SAME_PLACE_KM = 0.05
_FAR_KM = 20
_SHAPE_AT_LIMIT = 0.99

_FEW_BLOCKS = Kind("site_few_maxima", Severity.WARNING, "A site has under twenty block maxima.")
_SAME_STORMS = Kind(
    "site_donors_share_storms",
    Severity.WARNING,
    "The donors saw the site's own storms, so the informative prior's intervals are too narrow.",
)
_IRREGULAR = Kind(
    "site_irregular_likelihood",
    Severity.DOUBT,
    "The fitted shape lies where maximum likelihood is unreliable.",
)
_NO_HOURS = Kind(
    "site_no_hours",
    Severity.WARNING,
    "A site's record does not give the chances by hour and season.",
)
_FAR = Kind(
    "site_far_from_record", Severity.WARNING, "A site takes its wind from a place over 20 km away."
)
RUGGED = Kind(
    "site_rugged_terrain",
    Severity.DOUBT,
    "A site's ground is rugged, so its wind may be far higher than the record's levels.",
)
CYCLONES = Kind(
    "site_cyclones",
    Severity.WARNING,
    "Tropical cyclones can reach a site, and its levels hold only what the record saw of them.",
)


class DonorFit(NamedTuple):
    """A fit of the site's extremes, under a prior from one donor alone."""

    donor: Donor
    fit: Fit


@dataclass
class SiteStudy(HasNotices):
    name: str
    cell: int
    facts: dict[str, str]
    notices: list[Notice]  # the site's own, without those of the whole record
    extremes: Extremes
    fits: list[Fit] = field(default_factory=list)
    by_donor: list[DonorFit] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # by the stem of a file's name

    @property
    def placed_notices(self) -> list[Notice]:
        """With the site's name, for wherever they stand beside those of other sites."""
        return [notice.at(self.name) for notice in self.notices]


def _describe_maxima(study: SiteStudy, maxima: pd.Series) -> None:
    count = maxima.count()
    study.facts["Block maxima"] = str(count)
    if maxima.hasnans:
        left_out = ", ".join(map(str, maxima.index[maxima.isna()]))
        study.facts["Block maxima"] += f"; left out for too little data: {left_out}"
    if count < _FEW_MAXIMA:
        study.notices.append(_FEW_BLOCKS(f"{count} block maxima say little about the GEV's tail."))


def _describe_donors(study: SiteStudy, donors: Sequence[Donor]) -> None:
    labels = [f"{donor.label} at {donor.distance_km:.0f} km" for donor in donors]
    study.facts["Donors"] = "; ".join(labels) or "none, so there is no informative prior"
    site_years = study.extremes.years
    shared_years = site_years & {year for donor in donors for year in donor.extremes.years}
    if shared_years:
        study.notices.append(
            _SAME_STORMS(
                f"The donors cover {len(shared_years)} of the site's {len(site_years)} years, and "
                "so saw the same storms. The informative prior counts those again, and its "
                "intervals are too narrow."
            )
        )


def _describe_peaks(study: SiteStudy, series: pd.Series, peaks: Peaks) -> None:
    index = extremal_index(series, peaks.threshold)
    implied_storms = index * (series > peaks.threshold).sum()
    study.facts["Storm peaks"] = (
        f"{len(peaks.values)} above {peaks.threshold:.2f} m/s, in {peaks.years:.1f} seasons"
    )
    study.facts["Extremal index"] = f"{index:.3f}, which implies {implied_storms:.0f} storms"


def _fits(extremes: Extremes, lenders: dict[str, list[Extremes]], seed: int) -> Iterator[Fit]:
    """Each model by each method in `lenders`, which has the extremes that make its prior."""
    if extremes.maxima is not None:
        for method, others in lenders.items():
            maxima = [other.maxima for other in others if other.maxima is not None]
            yield fit_gev(extremes.maxima, method, maxima, seed)
    if extremes.peaks is not None:
        for method, others in lenders.items():
            peaks = [other.peaks for other in others if other.peaks is not None]
            yield fit_gpd(extremes.peaks, method, peaks, seed)


def _every_fit(extremes: Extremes, donors: Sequence[Donor], seed: int) -> Iterator[Fit]:
    lenders: dict[str, list[Extremes]] = {"mle": [], "lmoments": [], "bayes_flat": []}
    if donors:
        lenders["bayes_informative"] = [donor.extremes for donor in donors]
    return _fits(extremes, lenders, seed)


def _fit_by_donor(study: SiteStudy, donors: Sequence[Donor], options: SiteOptions) -> None:
    """Whether the answer hangs on the choice of donor."""
    rows = []
    for donor in donors[:_MOST_SINGLE_DONORS]:
        for fit in _fits(study.extremes, {"bayes_informative": [donor.extremes]}, options.seed):
            study.by_donor.append(DonorFit(donor, fit))
            which = {"model": fit.model, "donor": donor.label, "distance_km": donor.distance_km}
            summary = {**fit.parameters, **fit.standard_errors.add_suffix("_se")}
            periods = sorted(options.study.return_periods)
            levels = fit.return_levels(periods, options.study.confidence).reset_index()
            rows += [which | row | summary for row in levels.to_dict("records")]
    study.tables["donor_priors"] = pd.DataFrame(rows)


def _tabulate_fits(study: SiteStudy, settings: SiteStudySettings) -> None:
    levels = []
    summaries = []
    for fit in study.fits:
        which = {"site": study.name, "model": fit.model, "method": fit.method}
        how = {"confidence": settings.confidence, "interval": INTERVALS[fit.method]}
        table = fit.return_levels(sorted(settings.return_periods), settings.confidence)
        levels += [which | row | how for row in table.reset_index().to_dict("records")]
        standard_errors = fit.standard_errors.add_suffix("_se")
        summaries.append({**which, **fit.parameters, **standard_errors, **fit.errors})
    study.tables["return_levels"] = pd.DataFrame(levels)
    study.tables["fits"] = pd.DataFrame(summaries)


def _irregular_likelihoods(fits: Sequence[Fit]) -> Iterator[Notice]:
    for fit in fits:
        shape = fit.parameters["shape"]
        if fit.method == "mle" and not LEAST_REGULAR_SHAPE < shape < _SHAPE_AT_LIMIT:
            yield _IRREGULAR(
                f"The {fit.model.upper()}'s likelihood peaks at ξ = {shape:.2f}, where maximum "
                "likelihood and its intervals are unreliable. Go by the other methods."
            )


def _check_extremes(study: SiteStudy) -> None:
    study.tables["checks"] = check_site(study.extremes.by_model)
    study.notices += notices_of(study.tables["checks"])


def _fit_hours(study: SiteStudy, series: pd.Series, options: SiteOptions) -> None:
    try:
        cycles = fit_cycles(series, options.study.division, seed=options.seed)
    except WindtailError as error:
        study.notices.append(_NO_HOURS(str(error)))
        return
    confidence = options.study.confidence
    limits = {"cut_out": options.cut_out, "lift_limit": options.study.lift_limit}
    chances = [
        cycles.chance_above(speed, confidence).assign(limit=name, speed=speed)
        for name, speed in limits.items()
    ]
    study.tables["effects"] = cycles.effects(confidence)
    study.tables["hours"] = pd.concat(chances, ignore_index=True)
    study.facts["Three-stage shapes"] = "Weibull {weibull:.2f}, GP {gp:.2f}".format(**cycles.shapes)


def _blind_spots(
    record: SiteRecord, site: Site, match: lookup.Match, options: SiteOptions
) -> Iterator[Notice]:
    """Where the main study may give no class. No mast and no track corrects a site's own fits."""
    places = {name: record.cells[name][[match.cell]] for name in ("lon", "lat")}
    if match.distance_km > altitude.RELIEF_RADIUS_KM:
        places["lon"] = np.append(places["lon"], np.array(site.lon))
        places["lat"] = np.append(places["lat"], np.array(site.lat))
    relief = terrain.relief_of(places, record.simulated)
    is_measured_there = options.reading.measured and match.distance_km <= terrain.MAST_REACH_KM
    if terrain.is_rugged(relief, options.terrain).any() and not is_measured_there:
        yield RUGGED(
            "The ground is rugged, so the wind may be far higher than these levels, which no mast "
            "corrects. Go by the design table, with a mast on the spot. If the record itself is "
            "measured there, set `input.measured`."
        )
    if in_cyclone_basin(places["lon"], places["lat"]).any():
        yield CYCLONES(
            "Tropical cyclones can come here. A record misses their cores, and `cyclones.tracks` "
            "play no part in these levels, so they may be far too low. Go by `v50` with tracks."
        )


def spatial_levels(risk: PathLike | None, cell: int, record: SiteRecord) -> pd.DataFrame:
    """The spatial model's storm-adjusted levels at a cell, at the height of the `record`.

    They come from a scenario's stored risk, if there is any.
    """
    if not risk or record.over_study_hub is None:
        return pd.DataFrame()
    columns = storage.read_columns(risk)
    periods = [int(name.split("_")[1]) for name in columns if name.endswith("_q50_adjusted")]
    table = pd.DataFrame({"period": periods})
    for name, quantile in {"level": "q50", "lower": "q05", "upper": "q95"}.items():
        table[name] = [columns[f"level_{period}_{quantile}_adjusted"][cell] for period in periods]
        table[name] *= record.over_study_hub[cell]
    return table.dropna()


def examine(record: SiteRecord, site: Site, options: SiteOptions) -> SiteStudy:
    what = f"`sites`: {site.name!r}"
    match = lookup.find(record.cells, site.location, options.reading, what)
    cell, distance_km = match
    place = lookup.label(record.cells, cell)
    if distance_km > _SAME_PLACE_KM:
        place += f", {distance_km:.1f} km from the site"
    extremes = extremes_at(record, cell, options)
    if not extremes.by_model:
        reasons = " ".join(refusal.text for refusal in extremes.refusals)
        raise WindtailError(f"{what}, at {place}: {reasons}")

    notices = [*_blind_spots(record, site, match, options), *extremes.refusals]
    if distance_km > _FAR_KM:
        notices.append(_FAR(f"The wind is that of {place}."))
    study = SiteStudy(site.name, cell, {"Wind from": place}, notices, extremes)
    if extremes.maxima is not None:
        _describe_maxima(study, extremes.maxima)
    donors = choose(record, site, cell, extremes, options)
    _describe_donors(study, donors)

    study.fits = list(_every_fit(extremes, donors, options.seed))
    study.notices += _irregular_likelihoods(study.fits)
    _tabulate_fits(study, options.study)
    if site.donors is not None and len(donors) > 1:  # not unasked, since it doubles the time
        _fit_by_donor(study, donors, options)
    _check_extremes(study)

    if extremes.peaks is not None:
        series = record.read(cell)
        _describe_peaks(study, series, extremes.peaks)
        thresholds = threshold_table(series, options.months, options.separation_hours)
        study.tables["thresholds"] = thresholds
        _fit_hours(study, record.read_all_hours(cell), options)
    return study
