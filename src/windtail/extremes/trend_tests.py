"""Tests for a trend and for a break in a series of yearly values, or of storm peaks.

They give p-values. At which of those to warn is for the caller, who knows how many tests it makes.
"""

from typing import NamedTuple

import numpy as np
from scipy import stats


class TrendTest(NamedTuple):
    tau: float  # Kendall's rank correlation with time
    p: float  # two-sided


class Slope(NamedTuple):
    per_year: float
    lower: float  # the ends of its 95% interval
    upper: float


class Break(NamedTuple):
    year: int | None = None  # the last one before it
    statistic: float = np.nan  # K
    p: float = np.nan


def mann_kendall(years: np.ndarray, values: np.ndarray) -> TrendTest:
    """The Mann–Kendall test for a trend that keeps one direction."""
    test = stats.kendalltau(years, values)
    return TrendTest(float(test.statistic), float(test.pvalue))


def sens_slope(years: np.ndarray, values: np.ndarray) -> Slope:
    """The Theil–Sen estimate: the median of the slopes between all pairs of values."""
    line = stats.theilslopes(values, years)
    return Slope(float(line.slope), float(line.low_slope), float(line.high_slope))


def pettitt(years: np.ndarray, values: np.ndarray) -> Break:
    """Pettitt's test for one change point."""
    count = len(years)
    imbalance = np.abs(np.cumsum(2 * stats.rankdata(values) - (count + 1)))
    last_before = int(imbalance.argmax())
    statistic = float(imbalance[last_before])
    p = 2 * np.exp(-6 * statistic**2 / (count**3 + count**2))
    return Break(int(years[last_before]), statistic, min(float(p), 1.0))
