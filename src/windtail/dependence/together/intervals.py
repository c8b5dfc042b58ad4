"""Intervals for totals and shares of rare events that come in bursts.

A record that happens to lack a great storm shows too little scatter too, so the percentiles of a
bootstrap are too low. These intervals rest on those for a count, at the number of independent
events that would scatter as much: Fay and Feuer's (1997) and Korn and Graubard's (1998).
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from windtail.dependence.together.portfolio import Portfolio

_ROUNDING = 1e-12  # of a share's variance
_NEXT_TO_NO_EVENT = 1e-9

# A few events are mostly shorter than the average one, so both limits are raised. These three were
# tuned with benchmarks/together_coverage.py.
_LOWER_TAIL_GAIN = 2.0  # at one event, as a share of the tail
_UPPER_TAIL_LOSS = 0.8
_FADING_EVENTS = 4.0  # so many more events leave 1/e of the gain and the loss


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


def _least_expected(events: float, tail: float) -> float:
    """The Poisson mean at which `tail` of the records with any event have more than this one.

    Only such records have an interval. Those with just as many events count half (mid-p).
    """

    def surplus(expected: float) -> float:
        return special.gammainc(events + 0.5, expected) / -np.expm1(-expected) - tail

    if surplus(_NEXT_TO_NO_EVENT) >= 0:
        return 0.0
    if surplus(events) <= 0:
        return events
    return optimize.brentq(surplus, _NEXT_TO_NO_EVENT, events)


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
    rarity = np.exp(-max(events - 1, 0) / _FADING_EVENTS)
    lower_tail = tail * (1 + _LOWER_TAIL_GAIN * rarity)
    upper_tail = tail * (1 - _UPPER_TAIL_LOSS * rarity)
    lower = event_size * _least_expected(events, lower_tail)
    upper = event_size * special.gammaincinv(events + 1, 1 - upper_tail)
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
