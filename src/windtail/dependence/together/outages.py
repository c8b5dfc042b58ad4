"""The hours in which at least some share of the turbines is down."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windtail.common.durations import HOUR
from windtail.dependence.common.bootstrap import percentile_interval
from windtail.dependence.together import baselines
from windtail.dependence.together.portfolio import Portfolio

FEWEST_EVENT_BLOCKS = 10
_ROUNDING = 1e-9  # so that 0.07 of 100 turbines is 7, and not 8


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


@dataclass(frozen=True)
class OutageCurves:
    """For one state: the hours a season with at least 0, 1, … all turbines in it."""

    state: str
    turbines_down: np.ndarray  # at each step
    site_hours: np.ndarray  # of each site alone
    counted: np.ndarray
    independent: np.ndarray
    gaussian: np.ndarray


def _at_least(chances: np.ndarray) -> np.ndarray:
    return np.cumsum(chances[::-1])[::-1]


def curves_of(
    portfolio: Portfolio, calm: float, correlation: np.ndarray, seed: int
) -> list[OutageCurves]:
    """`correlation` is that of the sites' normal scores."""
    turbines = portfolio.turbines
    stopped = portfolio.stopped
    becalmed = (portfolio.all_hours < calm) & ~stopped
    states = {"stopped": stopped, "becalmed": becalmed, "either": stopped | becalmed}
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
        turbines_down = np.einsum("ts,s->t", is_down, turbines)
        independent = baselines.independent_chances(rates, turbines)
        curves.append(
            OutageCurves(
                state=state,
                turbines_down=turbines_down,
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


def outage(
    portfolio: Portfolio,
    curves: OutageCurves,
    share: float,
    resamples: np.ndarray,
    confidence: float,
) -> Outage:
    """`resamples` are the bootstrap's weights of the portfolio's blocks."""
    least_turbines = max(math.ceil(share * portfolio.turbines.sum() - _ROUNDING), 1)
    is_down = curves.turbines_down >= least_turbines
    step_hours = portfolio.clock.step / HOUR
    runs = run_lengths(portfolio.clock.ticks[is_down])
    blocks = portfolio.blocks
    block_hours = step_hours * blocks.sums(is_down)

    lower = upper = math.nan
    if blocks.are_enough:
        resampled = (resamples @ block_hours) / (resamples @ blocks.sums(portfolio.exposure))
        lower, upper = map(float, percentile_interval(resampled, confidence))
    return Outage(
        state=curves.state,
        share=share,
        hours=float(curves.counted[least_turbines]),
        lower=lower,
        upper=upper if len(runs) else math.nan,
        events=len(runs),
        longest_hours=float(step_hours * runs.max(initial=0)),
        hours_independent=float(curves.independent[least_turbines]),
        hours_gaussian=float(curves.gaussian[least_turbines]),
        few_events=bool(np.count_nonzero(block_hours) < FEWEST_EVENT_BLOCKS),
    )
