"""The stations' residuals, and the way from a predicted score back to a speed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windtail.dependence.common.clock import Clock
from windtail.dependence.common.residuals import Residuals, residuals_of, transformed
from windtail.dependence.common.wind import PlaceSeries
from windtail.dependence.fill.window import KrigingWindow, nearest
from windtail.geostatistics.simple_kriging import Prediction
from windtail.settings.sections import FillSettings

CONFIDENCE = 0.9
_NORMAL_QUANTILE = 1.645  # for that confidence


class Estimate(NamedTuple):
    """In m/s."""

    speed: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


@dataclass(frozen=True)
class FillNetwork:
    clock: Clock
    points: np.ndarray
    residuals: Residuals
    transform: str

    @classmethod
    def of(cls, speeds: PlaceSeries, points: np.ndarray, transform: str) -> "FillNetwork":
        residuals = residuals_of(transformed(speeds.values, transform), speeds.clock)
        return cls(speeds.clock, points, residuals, transform)

    def window(self, station: int, settings: FillSettings) -> KrigingWindow:
        columns = nearest(self.points, station, settings.neighbours)
        scores = self.residuals.scores.take(columns, axis=1)
        return KrigingWindow(scores, self.points[columns], self.clock, settings.steps)

    def estimate(self, station: int, rows: np.ndarray, score: Prediction) -> Estimate:
        sd = self.residuals.sd[station]
        centre = self.residuals.mean[rows, station] + sd * score.mean
        spread = sd * np.sqrt(score.variance)
        lower = np.maximum(centre - _NORMAL_QUANTILE * spread, 0)
        upper = np.maximum(centre + _NORMAL_QUANTILE * spread, 0)
        if self.transform == "none":
            return Estimate(np.maximum(centre, 0), lower, upper)
        # The mean of a square is the square of the mean plus the variance.
        return Estimate(np.maximum(centre, 0) ** 2 + spread**2, lower**2, upper**2)
