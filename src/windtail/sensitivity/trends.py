"""Whether a cell's storms grow stronger or more frequent with time.

Both are tested, since winds that all rise alike pass a fixed threshold more often, but hardly by
more. The cells' peaks lie end to end, with `count` of them for each.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

_SECONDS_PER_DECADE = 10 * 365.25 * 86400


class Trend(NamedTuple):
    """Per cell; NaN where there are too few values to test."""

    per_decade: np.ndarray
    p_value: np.ndarray  # two-sided, of the t-test of no slope


def _regress(
    cell: np.ndarray, seconds: np.ndarray, values: np.ndarray, weight: np.ndarray, cells: int
) -> Trend:
    """Each cell's weighted least-squares line. Every weight is positive."""

    def total(terms: np.ndarray | float) -> np.ndarray:
        return np.bincount(cell, weight * terms, cells)

    def centred(terms: np.ndarray) -> np.ndarray:
        return terms - (total(terms) / total(1.0))[cell]

    freedom = np.bincount(cell, minlength=cells) - 2
    with np.errstate(divide="ignore", invalid="ignore"):
        decades = centred(seconds / _SECONDS_PER_DECADE)
        anomaly = centred(values)
        slope = total(decades * anomaly) / total(decades**2)
        variance = total((anomaly - slope[cell] * decades) ** 2) / freedom
        statistic = np.where(slope == 0, 0, slope / np.sqrt(variance / total(decades**2)))
    p_value = 2 * special.stdtr(freedom, -np.abs(statistic))
    return Trend(np.where(freedom > 0, slope, np.nan), np.where(freedom > 0, p_value, np.nan))


def in_strength(speed: np.ndarray, seconds: np.ndarray, count: np.ndarray) -> Trend:
    """The peaks against clock time, in m/s per decade."""
    cell = np.repeat(np.arange(len(count)), count)
    return _regress(cell, seconds, speed, np.ones(len(cell)), len(count))


def in_frequency(
    seconds: np.ndarray, count: np.ndarray, season_start: np.ndarray, exposure: np.ndarray
) -> Trend:
    """Storms per whole season against clock time. `exposure` is (seasons, cells).

    A season weighs as much as was observed of it, so a gap is not taken for calm. The scatter is
    measured and not taken to be Poisson's, since real years differ by more than that.
    """
    storms = np.zeros(exposure.shape)
    season_of_peak = np.searchsorted(season_start, seconds, side="right") - 1
    np.add.at(storms, (season_of_peak, np.repeat(np.arange(len(count)), count)), 1)
    season, cell = np.nonzero(exposure > 0)
    observed = exposure[season, cell]
    rate = storms[season, cell] / observed
    return _regress(cell, season_start[season], rate, observed, len(count))


def either(strength_p: np.ndarray, frequency_p: np.ndarray) -> np.ndarray:
    """One p-value for the two tests, by Bonferroni's rule over those that could be made."""
    tests = np.isfinite([strength_p, frequency_p]).sum(axis=0)
    return np.minimum(tests * np.fmin(strength_p, frequency_p), 1)
