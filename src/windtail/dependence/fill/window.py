"""The values from which a station's is kriged: its neighbours' and its own, before and after."""

from dataclasses import dataclass

import numpy as np

from windtail.common.arrays import blocks
from windtail.dependence.common.clock import Clock
from windtail.dependence.common.lagged import LaggedSums
from windtail.dependence.common.wind import MOST_FITTED_STEPS
from windtail.geostatistics.simple_kriging import Prediction, SimpleKriging
from windtail.geostatistics.space_time import Separation, SpaceTime

_DAYS_FOR_EQUAL_WEIGHT = 100  # shared by a pair, at which its own correlation counts half
# The model is a covariance as it is; its floor only guards against rounding.
_LEAST_EIGENVALUES = {"model": 1e-7, "blend": 0.001}
_VALUES_AT_ONCE = 2**22


def nearest(points: np.ndarray, place: int, count: int) -> np.ndarray:
    """Rows of `points`: the place itself first, even where another lies on the same spot."""
    distance = np.linalg.norm(points - points[place], axis=1)
    distance[place] = -1
    return np.argsort(distance, kind="stable")[:count]


@dataclass(frozen=True)
class KrigingWindow:
    """Its variables are each lag from −`steps` to `steps`, and within a lag each place."""

    scores: np.ndarray  # (steps of the clock, places); the station itself comes first
    points: np.ndarray
    clock: Clock
    steps: int

    @property
    def _place(self) -> np.ndarray:
        return np.tile(np.arange(len(self.points)), 2 * self.steps + 1)

    @property
    def _lag(self) -> np.ndarray:
        return np.repeat(np.arange(-self.steps, self.steps + 1), len(self.points))

    @property
    def _lags_between(self) -> np.ndarray:
        """(variables, variables): by how many steps the second follows the first."""
        return self._lag - self._lag[:, None]

    def modelled(self, model: SpaceTime) -> np.ndarray:
        days = self._lags_between * self.clock.step_days
        return model(Separation.between(self.points, self._place[:, None], self._place, days))

    def _observed(self) -> LaggedSums:
        """(variables, variables), from the latest steps at which the station had values."""
        stop = np.flatnonzero(np.isfinite(self.scores[:, 0]))[-1] + 1
        latest = slice(max(stop - MOST_FITTED_STEPS, 0), stop)
        scores = self.scores[latest]
        clock = self.clock.at(latest)
        by_lag = [LaggedSums.at_lag(scores, clock, lag) for lag in range(2 * self.steps + 1)]
        lags = self._lags_between
        earlier = np.where(lags >= 0, self._place[:, None], self._place)
        later = np.where(lags >= 0, self._place, self._place[:, None])
        return LaggedSums(*np.stack(by_lag, axis=1)[:, np.abs(lags), earlier, later])

    def blended(self, model: SpaceTime) -> np.ndarray:
        """The record's own correlations, drawn towards the model's where they rest on few days."""
        observed = self._observed()
        weight = observed.n / (observed.n + _DAYS_FOR_EQUAL_WEIGHT / self.clock.step_days)
        return weight * np.nan_to_num(observed.correlation) + (1 - weight) * self.modelled(model)

    def _values(self, rows: np.ndarray) -> np.ndarray:
        """(rows, variables); NaN also where the clock has no such step."""
        wanted = np.add.outer(self.clock.ticks[rows], np.arange(-self.steps, self.steps + 1))
        found_at = np.searchsorted(self.clock.ticks, wanted).clip(max=len(self.clock) - 1)
        values = self.scores[found_at].astype(float)
        values[self.clock.ticks[found_at] != wanted] = np.nan
        return values.reshape(len(rows), len(self._place))

    def holds_anything(self, rows: np.ndarray) -> np.ndarray:
        with_values = self.clock.ticks[np.isfinite(self.scores).any(axis=1)]
        ticks = self.clock.ticks[rows]
        first = np.searchsorted(with_values, ticks - self.steps)
        return np.searchsorted(with_values, ticks + self.steps, side="right") > first

    def krige(self, rows: np.ndarray, method: str, model: SpaceTime) -> Prediction:
        """The station's scores at these rows, by `model` or `blend`."""
        prediction = Prediction(np.empty(len(rows)), np.empty(len(rows)))
        if len(rows) == 0:
            return prediction
        covariance = self.modelled(model) if method == "model" else self.blended(model)
        station_now = self.steps * len(self.points)
        kriging = SimpleKriging(covariance, station_now, _LEAST_EIGENVALUES[method])
        for part in blocks(len(rows), _VALUES_AT_ONCE // len(covariance)):
            prediction.mean[part], prediction.variance[part] = kriging.predict(
                self._values(rows[part])
            )
        return prediction
