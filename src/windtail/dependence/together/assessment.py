"""The target `together`, from the season's record to its tables and what limits them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.common.durations import DAY, HOUR
from windtail.common.notices import HasNotices, Kind, Notice, Severity, unique
from windtail.dependence.common.usable import LEAST_DAYS, listing
from windtail.dependence.together.baselines import normal_correlation
from windtail.dependence.together.outages import Outage, OutageCurves, curves_of, outage
from windtail.dependence.together.portfolio import Portfolio
from windtail.dependence.together.site_winds import SiteWinds
from windtail.dependence.together.tails import Pairs, TailTables, tail_tables
from windtail.records import steps
from windtail.records.catalogue import Catalogue
from windtail.records.directions import NO_DIRECTIONS, Directions
from windtail.records.hub import HubHeight
from windtail.records.months.coverage import coverage_of, label
from windtail.records.season import SeasonRecord
from windtail.results.writing import as_text, write_csv
from windtail.risk.running import StopRule
from windtail.settings.sections import (
    DesignSettings,
    HubSettings,
    InputSettings,
    Mast,
    Site,
    TogetherSettings,
)
from windtail.ten_minute import terrain
from windtail.ten_minute.blind_spots import in_cyclone_basin
from windtail.ten_minute.sites import RecordWinds, SiteConversion, convert_sites
from windtail.ten_minute.speed_ups import SitePlace
from windtail.ten_minute.stored import Calibration

_LEAST_SHARE_KEPT = 0.9
_MOST_NAMED_AT_PLACE = 4

_LEFT_OUT = Kind(
    "together_sites_left_out",
    Severity.WARNING,
    "Sites with a short record, or a wind that never changes, are left out of the portfolio.",
)
_UNCOUNTED = Kind(
    "together_no_turbines", Severity.WARNING, "A site has no number of turbines, and counts as one."
)
_SAME_PLACE = Kind(
    "together_same_place", Severity.WARNING, "Several sites take their wind from one place."
)
_GAPS = Kind(
    "together_gaps", Severity.WARNING, "Many steps are left out because some site has no value."
)
_ABSENT_MONTHS = Kind(
    "together_months_absent",
    Severity.WARNING,
    "The sites' common record lacks some months of the season.",
)
_PART_OF_YEAR = Kind(
    "together_part_of_year",
    Severity.WARNING,
    "The hours are those of some months, and not of a year.",
)
_DAILY = Kind("together_daily_means", Severity.DOUBT, "Daily means hide most stops and calms.")
_OWN_WIND = Kind(
    "together_record_wind",
    Severity.WARNING,
    "Stops are counted in the record's wind, which peaks lower than the ten-minute wind.",
)
_MAXIMA = Kind(
    "together_maxima", Severity.DOUBT, "Gusts or maxima overstate the stops, and hide calms."
)
RUGGED = Kind(
    "together_rugged_terrain",
    Severity.DOUBT,
    "Sites on rugged ground have no mast, so they may stop far more often than counted.",
)
_CYCLONES = Kind(
    "together_cyclones",
    Severity.WARNING,
    "Tropical cyclones can reach the sites, and the counts hold only what the record saw of them.",
)


def _group(names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMED_AT_PLACE:
        return " and ".join(names)
    return f"{names[0]} and {len(names) - 1} more"


def _of_sites(portfolio: Portfolio, sites: Sequence[Site]) -> Iterator[Notice]:
    if portfolio.left_out:
        yield _LEFT_OUT(
            f"Left out, with their turbines, for under {LEAST_DAYS} days of values or a wind that "
            f"never changes: {listing(portfolio.left_out)}."
        )
    uncounted = [site.name for site in sites if site.turbines is None]
    if uncounted:
        yield _UNCOUNTED(
            f"These `sites` have no `turbines`, and count as one each: {listing(uncounted)}."
        )
    names_by_place = defaultdict(list)
    for member in portfolio.members:
        names_by_place[member.place].append(member.name)
    sharing = [_group(names) for names in names_by_place.values() if len(names) > 1]
    if sharing:
        yield _SAME_PLACE(
            "Some sites take their wind from the same place, so their χ is 1, and at one hub "
            f"height they are always down together in the record's wind: {listing(sharing)}."
        )


def _of_time(portfolio: Portfolio) -> Iterator[Notice]:
    clock = portfolio.clock
    if portfolio.share_kept < _LEAST_SHARE_KEPT:
        yield _GAPS(
            f"Only the steps at which every site has a value count, which is "
            f"{portfolio.share_kept:.0%} of them. If instruments fail in storms, the hours stopped "
            "are too low."
        )
    coverage = coverage_of(clock.timeline)
    covered = coverage.studied(clock.months)
    absent = [month for month in clock.months if month not in covered]
    if absent:
        yield _ABSENT_MONTHS(
            f"`season.months` lists {label(absent)}, which the sites' common record lacks. "
            f"The hours take that time to be like {label(covered)}."
        )
    if len(clock.months) < 12:
        yield _PART_OF_YEAR(
            f"The hours are those of {label(clock.months)} only, and other months may be stormier. "
            "For a year's, give a record of whole years and list all twelve `season.months`."
        )
    yield from portfolio.blocks.notices


def _of_step(portfolio: Portfolio, on_grid: bool, holds_maxima: bool) -> Iterator[Notice]:
    step = portfolio.clock.step
    if holds_maxima:
        yield _MAXIMA(
            f"The record holds gusts or maxima, and each counts for its whole step of "
            f"{steps.describe(step)}. So the stops are too long, and the calms too few. Use mean "
            "winds, at steps of an hour or less."
        )
    elif step >= DAY:
        yield _DAILY(
            "Daily means hide most stops and most calms, which last only hours, so these counts "
            "are far too low. Daily maxima would overstate the stops. Use hourly wind."
        )
    elif portfolio.stopped_ten_minute is None and (step >= HOUR or on_grid):
        yield _OWN_WIND(
            f"The hours are counted in the record's own wind, at steps of {steps.describe(step)}. "
            "A turbine stops by its ten-minute wind, which peaks higher than longer means and "
            "gridded wind do, so it stops more often. No interval allows for that, and the record "
            "gives no factor to the ten-minute wind at some site."
        )


def _of_places(
    places: Sequence[SitePlace], conversions: Sequence[SiteConversion], calibration: Calibration
) -> Iterator[Notice]:
    """What the design table would say of the wind there."""
    rugged = [
        place.name for place, one in zip(places, conversions, strict=True) if one.doubt_terrain
    ]
    if rugged:
        yield RUGGED(
            "On rugged ground with no mast the wind may be far higher than the record says, so "
            f"these sites may stop far more often: {listing(rugged)}. {terrain.REMEDY}"
        )
    exposed = [
        place.name for place in places if in_cyclone_basin(np.array(place.lon), np.array(place.lat))
    ]
    if exposed:
        yield _CYCLONES(
            "A record misses the cores of tropical cyclones, and `cyclones.tracks` play no part in "
            f"these counts. So stops may be too few where they can come: {listing(exposed)}."
        )
    for place, conversion in zip(places, conversions, strict=True):
        yield from (
            notice
            for notice in calibration.notices
            if notice.is_warning and notice.bears_on(conversion.cell)
        )
        yield from (
            notice if notice.names_place else notice.at(place.name)
            for notice in conversion.notices
            if notice.code != terrain.RUGGED_TERRAIN.code
        )


def notices_of(
    portfolio: Portfolio, sites: Sequence[Site], on_grid: bool, holds_maxima: bool = False
) -> list[Notice]:
    return [
        *_of_step(portfolio, on_grid, holds_maxima),
        *_of_sites(portfolio, sites),
        *_of_time(portfolio),
    ]


class TogetherRequest(NamedTuple):
    """The settings that the target reads."""

    sites: tuple[Site, ...]
    reading: InputSettings
    rule: StopRule
    together: TogetherSettings
    resamples: int
    seed: int
    hub: HubSettings
    design: DesignSettings
    masts: tuple[Mast, ...]
    least_coverage: float  # of the seasons whose maxima give a site's `speed_up`
    values: str | None  # what the user says that the record's values are


@dataclass(frozen=True)
class Together(HasNotices):
    request: TogetherRequest
    portfolio: Portfolio
    curves: list[OutageCurves]
    outages: list[Outage]
    tails: TailTables
    notices: list[Notice]

    def write(self, directory: Path) -> None:
        directory.mkdir(exist_ok=True)
        pairs = self.tails.pairs
        pairs = pairs.assign(site_a=as_text(pairs["site_a"]), site_b=as_text(pairs["site_b"]))
        write_csv(pd.DataFrame(self.outages), directory / "portfolio.csv")
        write_csv(pairs, directory / "pairs.csv")
        write_csv(self.tails.distances, directory / "distances.csv")


def assess(
    catalogue: Catalogue,
    record: SeasonRecord,
    hub: HubHeight,
    calibration: Calibration,
    request: TogetherRequest,
    directions: Directions = NO_DIRECTIONS,
) -> Together:
    """The `directions` are those at the cells of the masts that have a `flow`."""
    settings = request.together
    by_cell = dict(zip(directions.cells.tolist(), directions.degrees.T, strict=True))
    winds = SiteWinds(catalogue, record, hub, request.hub, by_cell)
    members, places = zip(
        *(winds.locate(site, request.reading) for site in request.sites), strict=True
    )
    at_masts = RecordWinds(record, hub.level, by_cell, request.least_coverage)
    conversions = convert_sites(
        places, request.masts, calibration, catalogue.cells, request.design, at_masts
    )
    portfolio = winds.portfolio(members, conversions, request.rule)
    resamples = portfolio.blocks.weights(request.resamples, request.seed)
    correlation = normal_correlation(portfolio.in_storms)
    curves = curves_of(portfolio, settings.calm, correlation, request.seed)
    outages = [
        outage(portfolio, of_state, share, settings.confidence)
        for of_state in curves
        for share in sorted(settings.shares)
    ]
    pairs = Pairs.of(portfolio, catalogue.cells, correlation)
    tails = tail_tables(portfolio, pairs, settings.quantiles, resamples, settings.confidence)
    on_grid = bool(catalogue.cells["on_grid"][0])
    holds_maxima = catalogue.averaging(hub.level).as_stated(request.values).is_maximum
    notices = unique(_of_places(places, conversions, calibration))
    notices += notices_of(portfolio, request.sites, on_grid, holds_maxima)
    return Together(request, portfolio, curves, outages, tails, notices)
