"""The target `together`, from the season's record to its tables and what limits them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.common.durations import DAY, HOUR
from windtail.common.notices import HasNotices, Kind, Notice, Severity
from windtail.dependence.common.usable import LEAST_DAYS, listing
from windtail.dependence.together.baselines import normal_correlation
from windtail.dependence.together.outages import Outage, OutageCurves, curves_of, outage
from windtail.dependence.together.portfolio import Portfolio, members_of, read_portfolio
from windtail.dependence.together.tails import Pairs, TailTables, tail_tables
from windtail.records import steps
from windtail.records.catalogue import Catalogue
from windtail.records.hub import HubHeight
from windtail.records.months.coverage import coverage_of, label
from windtail.records.season import SeasonRecord
from windtail.results.writing import as_text, write_csv
from windtail.risk.running import StopRule
from windtail.settings.sections import InputSettings, Site, TogetherSettings

_LEAST_SHARE_KEPT = 0.9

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
    sharing = [" and ".join(names) for names in names_by_place.values() if len(names) > 1]
    if sharing:
        yield _SAME_PLACE(
            "Some sites take their wind from the same place, so here they are always down together "
            f"and their χ is 1: {listing(sharing)}."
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


def _of_step(portfolio: Portfolio, on_grid: bool) -> Iterator[Notice]:
    step = portfolio.clock.step
    if step >= DAY:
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


def notices_of(portfolio: Portfolio, sites: Sequence[Site], on_grid: bool) -> list[Notice]:
    return [
        *_of_step(portfolio, on_grid),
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
    factors: np.ndarray,
    request: TogetherRequest,
) -> Together:
    """`factors` take each cell's peaks to those of the ten-minute wind, and may be NaN."""
    settings = request.together
    members = members_of(request.sites, catalogue.cells, request.reading, factors)
    portfolio = read_portfolio(members, record, hub, request.rule)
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
    notices = notices_of(portfolio, request.sites, on_grid=bool(catalogue.cells["on_grid"][0]))
    return Together(request, portfolio, curves, outages, tails, notices)
