"""Whether each storm's peak depends on those before it.

Every function takes the cells' series end to end, with `count` values for each.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from windtail.common.arrays import run_starts

_MOST_LAGS = 10
_VALUES_PER_LAG = 5
# The 5% point of the Dickey-Fuller statistic with a constant, in powers of 1/n (MacKinnon, 2010).
_DICKEY_FULLER_5 = (-2.86154, -2.8903, -4.234, -40.04)
_LOST_TO_LAGS = 2  # values that start a series, for which the regression has no past
_COEFFICIENTS = 3  # the constant, the level and the lagged change


class LjungBox(NamedTuple):
    autocorrelation: np.ndarray  # at lag one
    p_value: np.ndarray


class DickeyFuller(NamedTuple):
    statistic: np.ndarray
    critical: np.ndarray  # at 5%


class _Series:
    """Sums within each cell's series, without its first `skip` values."""

    def __init__(self, count: np.ndarray) -> None:
        self.count = count
        self.cell = np.repeat(np.arange(len(count)), count)
        self.position = np.arange(count.sum()) - run_starts(count)[self.cell]

    def sum(self, values: np.ndarray, skip: int = 0) -> np.ndarray:
        return np.bincount(self.cell, values * (self.position >= skip), len(self.count))

    def centred(self, values: np.ndarray, skip: int = 0) -> np.ndarray:
        mean = self.sum(values, skip) / (self.count - skip)
        return values - mean[self.cell]

    def residual(self, values: np.ndarray, regressor: np.ndarray, skip: int) -> np.ndarray:
        """What a least-squares line in `regressor` leaves of `values`."""
        values = self.centred(values, skip)
        regressor = self.centred(regressor, skip)
        slope = self.sum(values * regressor, skip) / self.sum(regressor**2, skip)
        return values - regressor * slope[self.cell]


def autocorrelations(values: np.ndarray, count: np.ndarray) -> np.ndarray:
    """(lags, cells), from lag one to ten."""
    series = _Series(count)
    anomaly = series.centred(values)
    lags = range(1, _MOST_LAGS + 1)
    products = [series.sum(anomaly * np.roll(anomaly, lag), skip=lag) for lag in lags]
    return np.array(products) / series.sum(anomaly**2)


def ljung_box(values: np.ndarray, count: np.ndarray) -> LjungBox:
    """Q = n (n + 2) Σ r_k² / (n − k), over min(10, n / 5) lags k."""
    correlation = autocorrelations(values, count)
    lags = np.arange(1, _MOST_LAGS + 1)
    lags_used = np.minimum(_MOST_LAGS, count // _VALUES_PER_LAG)
    is_used = lags[:, None] <= lags_used
    terms = correlation**2 / (count - lags[:, None]) * is_used
    statistic = count * (count + 2) * terms.sum(axis=0)
    return LjungBox(correlation[0], special.chdtrc(lags_used, statistic))


def dickey_fuller(values: np.ndarray, count: np.ndarray) -> DickeyFuller:
    """The augmented test: each change against a constant, the last value and the last change.

    A statistic below the critical value rules out a random walk. It does not rule out a trend.
    """
    series = _Series(count)
    skip = _LOST_TO_LAGS
    last_value = np.roll(values, 1)
    change = values - last_value
    last_change = np.roll(change, 1)
    # With the other regressors taken out of both sides, one slope is left to fit.
    response = series.residual(change, last_change, skip)
    level = series.residual(last_value, last_change, skip)

    squares = series.sum(level**2, skip)
    cross = series.sum(level * response, skip)
    observations = count - skip
    unexplained = series.sum(response**2, skip) - cross**2 / squares
    variance = unexplained / (observations - _COEFFICIENTS)
    critical = np.polynomial.polynomial.polyval(1 / observations, _DICKEY_FULLER_5)
    return DickeyFuller(cross / np.sqrt(variance * squares), critical)
