"""Each cell's mean and persistence: a trend, three harmonics and an autoregression."""

import numpy as np
from scipy.linalg import toeplitz

from windtail.climate.days import DailyWind
from windtail.common.durations import DAY

HARMONICS = 3
ORDER = 2  # of the autoregression
_TREND_COLUMN = 1
_LEAST_UNBROKEN = 0.25  # the share of days that must follow their predecessors, to be regressed


def _unbroken_rows(seconds: np.ndarray) -> np.ndarray:
    """The rows that follow `ORDER` days with no gap."""
    rows = np.arange(ORDER, len(seconds))
    return rows[seconds[rows] - seconds[rows - ORDER] == ORDER * DAY]


class Seasonal:
    """By least squares and the Yule–Walker equations. With `steady`, a constant mean alone."""

    def __init__(self, days: DailyWind, steady: bool = False) -> None:
        self.steady = steady
        self._middle_year = days.year.mean()
        design = self._design(days)
        self.coefficients, *_ = np.linalg.lstsq(design, days.speed, rcond=1e-6)
        self.residuals = (days.speed - design @ self.coefficients).astype(np.float32)
        self._rows = _unbroken_rows(days.seconds)

    def _design(self, days: DailyWind) -> np.ndarray:
        constant = np.ones((len(days.year), 1))
        if self.steady:
            return constant
        angle = 2 * np.pi * days.phase[:, None] * np.arange(1, HARMONICS + 1)
        return np.c_[constant, days.year - self._middle_year, np.sin(angle), np.cos(angle)]

    def climatology(self, days: DailyWind) -> np.ndarray:
        """The mean on other days, with the trend held at the middle of the fitted years.

        Carried decades on, the noise in two fitted trends would swamp the model's own change.
        """
        design = self._design(days)
        if not self.steady:
            design[:, _TREND_COLUMN] = 0
        return (design @ self.coefficients).astype(np.float32)

    def _lagged(self, values: np.ndarray, lag: int) -> np.ndarray:
        return values[self._rows - lag]

    def autoregression(self, values: np.ndarray) -> np.ndarray:
        """(cells, ORDER), for the residuals or a centred transform of them."""
        today = self._lagged(values, 0)
        by_lag = [(today * self._lagged(values, lag)).mean(axis=0) for lag in range(ORDER + 1)]
        autocovariance = np.transpose(by_lag).astype(float)
        lags_apart = toeplitz(np.arange(ORDER))
        system = autocovariance[:, lags_apart]
        right_side = autocovariance[:, 1:, None]
        return (np.linalg.pinv(system) @ right_side).squeeze(axis=-1)

    def innovations(self, values: np.ndarray) -> np.ndarray:
        """What the autoregression leaves, which is independent from day to day."""
        if self.steady or len(self._rows) < _LEAST_UNBROKEN * len(values):
            return values
        weights = self.autoregression(values).T.astype(values.dtype)
        predicted = sum(
            weight * self._lagged(values, lag) for lag, weight in enumerate(weights, start=1)
        )
        return self._lagged(values, 0) - predicted
