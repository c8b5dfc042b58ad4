"""Trends and breaks over the seasons. They are reported, and never removed."""

from typing import NamedTuple

import numpy as np

from windtail.extremes.trend_tests import Break, mann_kendall, pettitt, sens_slope

FEWEST_SEASONS = 10


class Trend(NamedTuple):
    slope: float = np.nan  # m/s a year
    p: float = np.nan


def trend_of(years: np.ndarray, maxima: np.ndarray) -> Trend:
    if len(years) < FEWEST_SEASONS:
        return Trend()
    return Trend(sens_slope(years, maxima).per_year, mann_kendall(years, maxima).p)


def break_in(years: np.ndarray, means: np.ndarray) -> Break:
    """In the seasons' means, which show a break that maxima hide."""
    return Break() if len(years) < FEWEST_SEASONS else pettitt(years, means)
