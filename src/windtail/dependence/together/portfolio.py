"""The sites, their turbines, and their wind at the steps that all of them have."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from windtail.dependence.common.bootstrap import MonthBlocks
from windtail.dependence.common.clock import Clock
from windtail.dependence.common.usable import LEAST_DAYS, is_constant, is_short, listing
from windtail.dependence.common.wind import PlaceSeries
from windtail.errors import WindtailError
from windtail.risk.running import StopRule, stopped_steps

_LEAST_SEASONS = 0.8


class Member(NamedTuple):
    """A site, and the place of the record that stands for it."""

    name: str
    turbines: int
    cell: int
    place: str
    distance_km: float  # from the site to the place
    ten_minute_factor: float = np.nan  # as in the design table, where it is known
    hub_height: float = np.nan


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
    members: Sequence[Member],
    in_storms: PlaceSeries,
    all_hours: PlaceSeries,
    rule: StopRule,
    before_factor: PlaceSeries | None = None,
) -> Portfolio:
    """A stop is followed through each site's own record, so another site's gap cannot end it.

    The factors multiply the wind `before_factor`, which by default is that `in_storms`.
    """
    is_usable = ~is_short(in_storms) & ~is_constant(in_storms)
    left_out = [member.name for member in compress(members, ~is_usable)]
    columns = np.flatnonzero(is_usable)
    _check_enough_sites(len(columns), left_out)

    clock = in_storms.clock
    speed = in_storms.values[:, columns]
    is_valid = np.isfinite(speed)
    common = np.flatnonzero(is_valid.all(axis=1))
    factors = np.array([member.ten_minute_factor for member in members], speed.dtype)[columns]
    ten_minute = (before_factor or in_storms).values[:, columns]
    ten_minute *= factors

    def stopped_in(wind: np.ndarray) -> np.ndarray:
        by_site = [stopped_steps(series, clock.seconds, clock.step, rule) for series in wind.T]
        return np.column_stack(by_site)[common]

    portfolio = Portfolio(
        members=list(compress(members, is_usable)),
        clock=clock.at(common),
        in_storms=speed[common],
        all_hours=all_hours.values[np.ix_(common, columns)],
        stopped=stopped_in(speed),
        stopped_ten_minute=stopped_in(ten_minute) if np.isfinite(factors).all() else None,
        share_kept=len(common) / np.count_nonzero(is_valid.any(axis=1)),
        left_out=left_out,
    )
    _check_common_time(portfolio, is_valid)
    return portfolio
