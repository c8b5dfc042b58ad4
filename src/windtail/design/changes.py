"""Trends and breaks over the seasons. They are reported, and never removed."""

from typing import NamedTuple

import numpy as np
from scipy import stats

FEWEST_SEASONS = 10


class Trend(NamedTuple):
    slope: float = np.nan  # m/s a year
    p: float = np.nan


class Break(NamedTuple):
    year: int | None = None  # the last one before it
    statistic: float = np.nan  # K
    p: float = np.nan


def trend_of(years: np.ndarray, maxima: np.ndarray) -> Trend:
    """Sen's slope, and Kendall's test."""
    if len(years) < FEWEST_SEASONS:
        return Trend()
    slope = stats.theilslopes(maxima, years).slope
    return Trend(float(slope), float(stats.kendalltau(years, maxima).pvalue))


def break_in(years: np.ndarray, means: np.ndarray) -> Break:
    """Pettitt's test, on the seasons' means, which show a break that maxima hide."""
    count = len(years)
    if count < FEWEST_SEASONS:
        return Break()
    imbalance = np.abs(np.cumsum(2 * stats.rankdata(means) - (count + 1)))
    last_before = int(imbalance.argmax())
    statistic = float(imbalance[last_before])
    p = 2 * np.exp(-6 * statistic**2 / (count**3 + count**2))
    return Break(int(years[last_before]), statistic, min(float(p), 1.0))
