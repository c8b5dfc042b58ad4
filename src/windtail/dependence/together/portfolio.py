"""The sites, their turbines, and their wind at the steps that all of them have."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from windtail.common.arrays import Columns
from windtail.dependence.common.bootstrap import MonthBlocks
from windtail.dependence.common.clock import Clock
from windtail.dependence.common.usable import LEAST_DAYS, is_constant, is_short, listing
from windtail.dependence.common.wind import PlaceSeries, read_speeds
from windtail.errors import WindtailError
from windtail.records import lookup
from windtail.records.hub import HubHeight
from windtail.records.season import SeasonRecord
from windtail.risk.running import StopRule, stopped_steps
from windtail.settings.sections import InputSettings, Site

_LEAST_SEASONS = 0.8


class Member(NamedTuple):
    """A site, and the place of the record that stands for it."""

    name: str
    turbines: int
    cell: int
    place: str
    distance_km: float  # from the site to the place
    ten_minute_factor: float = np.nan  # of the place, where it is known


@dataclass(frozen=True)
class Portfolio:
    """The arrays are (steps, sites), with no gap."""

    members: list[Member]
    clock: Clock
    in_storms: np.ndarray  # the speed at the hub, by the shear of strong winds
    all_hours: np.ndarray  # the same, by the shear of all hours
    stopped: np.ndarray
    stopped_ten_minute: np.ndarray | None  # None unless every site has its factor
    share_kept: float  # of the steps at which any site has a value
    left_out: list[str]  # the names of sites with no usable wind

    @property
    def turbines(self) -> np.ndarray:
        return np.array([member.turbines for member in self.members])

    @cached_property
    def blocks(self) -> MonthBlocks:
        return MonthBlocks.of(self.clock)

    @cached_property
    def exposure(self) -> np.ndarray:
        """Each step's share of its whole season."""
        seasons = self.clock.timeline.seasons(self.clock.months)
        return np.repeat(1 / seasons.whole, np.diff(seasons.start))

    @property
    def years(self) -> float:
        return float(self.exposure.sum())


def members_of(
    sites: Sequence[Site], cells: Columns, reading: InputSettings, factors: np.ndarray
) -> list[Member]:
    """A site outside the region is refused. `factors` are the cells', to the ten-minute wind."""
    members = []
    for site in sites:
        match = lookup.find(cells, site.location, reading, f"`sites`: {site.name!r}")
        place = lookup.label(cells, match.cell)
        turbines = site.turbines or 1
        factor = float(factors[match.cell])
        members.append(Member(site.name, turbines, match.cell, place, match.distance_km, factor))
    return members


def _check_enough_sites(usable: int, left_out: list[str]) -> None:
    if usable < 2:
        raise WindtailError(
            f"`sites`: `together` needs two or more with {LEAST_DAYS} days of changing wind in the "
            f"season, which these lack: {listing(left_out)}; list other sites, or add years to "
            "`input.files`."
        )


def _check_common_time(portfolio: Portfolio, is_valid: np.ndarray) -> None:
    years = portfolio.years if len(portfolio.clock) else 0
    if years < _LEAST_SEASONS:
        shortest = portfolio.members[is_valid.sum(axis=0).argmin()].name
        raise WindtailError(
            f"`sites` have values at the same times for {years:.2f} of a season, and `together` "
            f"needs {_LEAST_SEASONS}: leave out the site with the least record ({shortest!r}), or "
            "list only the record's months in `season.months`."
        )


def portfolio_of(
    members: Sequence[Member], in_storms: PlaceSeries, all_hours: PlaceSeries, rule: StopRule
) -> Portfolio:
    """A stop is followed through each site's own record, so another site's gap cannot end it."""
    is_usable = ~is_short(in_storms) & ~is_constant(in_storms)
    left_out = [member.name for member in compress(members, ~is_usable)]
    columns = np.flatnonzero(is_usable)
    _check_enough_sites(len(columns), left_out)

    clock = in_storms.clock
    speed = in_storms.values[:, columns]
    is_valid = np.isfinite(speed)
    common = np.flatnonzero(is_valid.all(axis=1))
    factors = np.array([member.ten_minute_factor for member in members], speed.dtype)[columns]

    def stopped_in(wind: np.ndarray) -> np.ndarray:
        by_site = [stopped_steps(series, clock.seconds, clock.step, rule) for series in wind.T]
        return np.column_stack(by_site)[common]

    portfolio = Portfolio(
        members=list(compress(members, is_usable)),
        clock=clock.at(common),
        in_storms=speed[common],
        all_hours=all_hours.values[np.ix_(common, columns)],
        stopped=stopped_in(speed),
        stopped_ten_minute=stopped_in(speed * factors) if np.isfinite(factors).all() else None,
        share_kept=len(common) / np.count_nonzero(is_valid.any(axis=1)),
        left_out=left_out,
    )
    _check_common_time(portfolio, is_valid)
    return portfolio


def read_portfolio(
    members: Sequence[Member], record: SeasonRecord, hub: HubHeight, rule: StopRule
) -> Portfolio:
    """Stops take the storms' factor, as the main study's do. Calms take that of all hours."""
    cells = np.array([member.cell for member in members])
    all_hours = read_speeds(record, hub, cells)
    if hub.second_level is None:
        return portfolio_of(members, all_hours, all_hours, rule)
    in_storms = read_speeds(record, replace(hub, second_level=None), cells)
    return portfolio_of(members, in_storms, all_hours, rule)
