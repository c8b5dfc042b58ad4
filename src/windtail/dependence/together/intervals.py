"""Intervals for totals and shares of rare events that come in bursts.

A record that happens to lack a great storm shows too little scatter too, so the percentiles of a
bootstrap are too low. These intervals are the exact ones for a count, at the number of independent
events that would scatter as much: Fay and Feuer's (1997) and Korn and Graubard's (1998).
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from windtail.dependence.together.portfolio import Portfolio

_ROUNDING = 1e-12  # of a share's variance


class _Scatter(NamedTuple):
    variance: float  # of the record's total
    freedom: int


def _scatter(portfolio: Portfolio, by_block: np.ndarray) -> _Scatter:
    """Between like months, or between whole seasons if stormy and quiet years make that more."""
    clock = portfolio.clock
    first_steps = portfolio.blocks.starts[:-1]
    exposure = portfolio.blocks.sums(portfolio.exposure)
    _, month, repeats = np.unique(
        clock.month_number[first_steps] % 12, return_inverse=True, return_counts=True
    )
    if repeats.min() < 2:  # too short to tell the annual cycle from chance
        month, repeats = np.zeros_like(month), np.array([len(month)])
    usual_rate = np.bincount(month, by_block) / np.bincount(month, exposure)
    residuals = (by_block - usual_rate[month] * exposure) * np.sqrt(repeats / (repeats - 1))[month]
    season = np.searchsorted(clock.timeline.seasons(clock.months).start, first_steps, "right")
    variance = max(np.sum(residuals**2), np.sum(np.bincount(season, residuals) ** 2))
    return _Scatter(float(variance), freedom=len(month) - len(repeats))


def _tail(freedom: int, confidence: float) -> float:
    """The chance to leave beyond each limit. It is less where the variance is itself in doubt."""
    return special.ndtr(special.stdtrit(freedom, (1 - confidence) / 2))


def total_interval(
    portfolio: Portfolio, by_block: np.ndarray, confidence: float
) -> tuple[float, float]:
    """For the sum of what each of the portfolio's blocks holds. Nothing has no upper limit."""
    total = float(by_block.sum())
    if total == 0:
        return 0.0, np.nan
    variance, freedom = _scatter(portfolio, by_block)
    if variance == 0:
        return total, total
    event_size = variance / total
    events = total / event_size
    tail = _tail(freedom, confidence)
    lower = event_size * special.gammaincinv(events, tail)
    upper = event_size * special.gammaincinv(events + 1, 1 - tail)
    return float(lower), float(upper)


def share_interval(
    share: np.ndarray, variance: np.ndarray, freedom: int, confidence: float
) -> tuple[np.ndarray, np.ndarray]:
    """A share with no variance is its own interval."""
    tail = _tail(freedom, confidence)
    with np.errstate(divide="ignore", invalid="ignore"):
        trials = share * (1 - share) / variance
        hits, misses = trials * share, trials * (1 - share)
    lower = special.betaincinv(hits, misses + 1, tail)
    upper = special.betaincinv(hits + 1, misses, 1 - tail)
    is_fixed = variance < _ROUNDING
    return np.where(is_fixed, share, lower), np.where(is_fixed, share, upper)
