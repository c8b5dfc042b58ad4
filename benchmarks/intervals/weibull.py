"""Simulated hourly wind that has Weibull hours, and no generalised Pareto tail built in.

The weather is a Gaussian field that drifts from hour to hour, and each cell maps it onto its own
Weibull distribution. Storms are whatever that gives, so true levels come from brute force.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import log_ndtr

from windtail.simulate.copula import DAYS, correlation_root

HOURS = 24 * DAYS  # in a season
_PERSISTENCE = 0.96  # from hour to hour
_BRUTE_FORCE_SEASONS = 60_000  # which give a 30-year level to about 0.15%


def _next_hour(weather: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    shock = rng.standard_normal(weather.shape, np.float32)
    return _PERSISTENCE * weather + (1 - _PERSISTENCE**2) ** 0.5 * shock


@cache
def _seasonal_maxima() -> np.ndarray:
    """Of the Gaussian weather at one cell, in many seasons."""
    rng = np.random.default_rng(0)
    weather = rng.standard_normal(_BRUTE_FORCE_SEASONS, np.float32)
    highest = weather.copy()
    for _ in range(HOURS - 1):
        weather = _next_hour(weather, rng)
        np.maximum(highest, weather, out=highest)
    return highest


@dataclass(frozen=True)
class WeibullWind:
    """A square of cells in row order. The Weibull scale and shape vary smoothly over it."""

    side: int
    storm_range: float

    def _speed(self, weather: np.ndarray | float) -> np.ndarray:
        y, x = np.indices((self.side, self.side)).reshape(2, -1) / self.side
        scale = 8 + np.sin(4 * x) * np.cos(3 * y) + 0.5 * y
        shape = 2.1 + 0.2 * np.cos(5 * x + 2 * y)
        return scale * (-log_ndtr(-weather)) ** (1 / shape)

    def season(self, rng: np.random.Generator) -> np.ndarray:
        """One season's speeds, as (hours, cells)."""
        root = correlation_root(self.side, self.storm_range)
        modes = root.shape[1]
        weather = [rng.standard_normal((modes, modes), np.float32)]
        for _ in range(HOURS - 1):
            weather.append(_next_hour(weather[-1], rng))
        fields = root @ np.array(weather) @ root.T
        return self._speed(fields.reshape(HOURS, -1)).astype(np.float32)

    def true_level(self, period: float) -> np.ndarray:
        """The level that a season's maximum passes with probability 1/period."""
        return self._speed(float(np.quantile(_seasonal_maxima(), 1 - 1 / period)))
