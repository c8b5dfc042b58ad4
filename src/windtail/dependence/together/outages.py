"""The hours in which at least some share of the turbines is down."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windtail.common.durations import HOUR
from windtail.dependence.together import baselines
from windtail.dependence.together.intervals import total_interval
from windtail.dependence.together.portfolio import Portfolio

FEWEST_EVENT_BLOCKS = 10
_ROUNDING = 1e-9  # so that 0.07 of 100 turbines is 7, and not 8


class _Count(NamedTuple):
    """Hours are those of one season."""

    hours: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    events: int = 0
    longest_hours: float = math.nan
    few_events: bool = True


class Outage(NamedTuple):
    """A row of portfolio.csv. Hours are those of one season."""

    state: str
    share: float
    hours: float
    lower: float
    upper: float
    events: int  # in the whole record
    longest_hours: float
    hours_independent: float
    hours_gaussian: float
    few_events: bool
    hours_ten_minute: float  # with the stops of the ten-minute wind; NaN for calms
    lower_ten_minute: float
    upper_ten_minute: float


@dataclass(frozen=True)
class OutageCurves:
    """For one state: the hours a season with at least 0, 1, … all turbines in it."""

    state: str
    turbines_down: np.ndarray  # at each step
    turbines_down_ten_minute: np.ndarray | None
    site_hours: np.ndarray  # of each site alone
    counted: np.ndarray
    independent: np.ndarray
    gaussian: np.ndarray


def _at_least(chances: np.ndarray) -> np.ndarray:
    return np.cumsum(chances[::-1])[::-1]


def _turbines_in(is_down: np.ndarray, turbines: np.ndarray) -> np.ndarray:
    return np.asarray(np.einsum("ts,s->t", is_down, turbines))


def curves_of(
    portfolio: Portfolio, calm: float, correlation: np.ndarray, seed: int
) -> list[OutageCurves]:
    """`correlation` is that of the sites' normal scores."""
    turbines = portfolio.turbines
    stopped = portfolio.stopped
    is_calm = portfolio.all_hours < calm
    becalmed = is_calm & ~stopped
    states = {"stopped": stopped, "becalmed": becalmed, "either": stopped | becalmed}
    down_ten_minute = {}
    if portfolio.stopped_ten_minute is not None:
        down_ten_minute = {
            "stopped": _turbines_in(portfolio.stopped_ten_minute, turbines),
            "either": _turbines_in(portfolio.stopped_ten_minute | is_calm, turbines),
        }
    drawn = baselines.gaussian_turbines_down(
        correlation, stopped.mean(axis=0), becalmed.mean(axis=0), turbines, seed
    )
    season_hours = len(portfolio.clock) * portfolio.clock.step / HOUR / portfolio.years

    def hours_among(turbines_down: np.ndarray) -> np.ndarray:
        counts = np.bincount(turbines_down, minlength=turbines.sum() + 1)
        return season_hours * _at_least(counts) / len(turbines_down)

    curves = []
    for state, is_down in states.items():
        rates = is_down.mean(axis=0)
        turbines_down = _turbines_in(is_down, turbines)
        independent = baselines.independent_chances(rates, turbines)
        curves.append(
            OutageCurves(
                state=state,
                turbines_down=turbines_down,
                turbines_down_ten_minute=down_ten_minute.get(state),
                site_hours=season_hours * rates,
                counted=hours_among(turbines_down),
                independent=season_hours * _at_least(independent),
                gaussian=hours_among(drawn[state]),
            )
        )
    return curves


def run_lengths(ticks: np.ndarray) -> np.ndarray:
    """Of the unbroken runs among ascending ticks of a clock."""
    starts = np.flatnonzero(np.diff(ticks, prepend=-np.inf) > 1)
    return np.diff(starts, append=len(ticks))


def _count(portfolio: Portfolio, is_down: np.ndarray, confidence: float) -> _Count:
    step_hours = portfolio.clock.step / HOUR
    runs = run_lengths(portfolio.clock.ticks[is_down])
    blocks = portfolio.blocks
    block_hours = step_hours * blocks.sums(is_down)
    lower = upper = math.nan
    if blocks.are_enough:
        lower, upper = total_interval(portfolio, block_hours, confidence)
    return _Count(
        hours=float(block_hours.sum() / portfolio.years),
        lower=lower / portfolio.years,
        upper=upper / portfolio.years,
        events=len(runs),
        longest_hours=float(step_hours * runs.max(initial=0)),
        few_events=bool(np.count_nonzero(block_hours) < FEWEST_EVENT_BLOCKS),
    )


def outage(portfolio: Portfolio, curves: OutageCurves, share: float, confidence: float) -> Outage:
    least_turbines = max(math.ceil(share * portfolio.turbines.sum() - _ROUNDING), 1)

    def count(turbines_down: np.ndarray | None) -> _Count:
        if turbines_down is None:
            return _Count()
        return _count(portfolio, turbines_down >= least_turbines, confidence)

    ten_minute = count(curves.turbines_down_ten_minute)
    return Outage(
        state=curves.state,
        share=share,
        **count(curves.turbines_down)._asdict(),
        hours_independent=float(curves.independent[least_turbines]),
        hours_gaussian=float(curves.gaussian[least_turbines]),
        hours_ten_minute=ten_minute.hours,
        lower_ten_minute=ten_minute.lower,
        upper_ten_minute=ten_minute.upper,
    )
