"""Empirical quantile mapping: each cell's distribution is corrected, month by month."""

from dataclasses import dataclass

import numpy as np

from windtail.climate.days import DailyWind

NAME = "quantile_mapping"
_NODES = 50
_PROBABILITIES = (np.arange(_NODES) + 0.5) / _NODES
_LEAST_FOR_RATIO = 1.0  # m/s: a ratio to a model that is all but calm means nothing


def _quantiles(days: DailyWind, month: int) -> np.ndarray:
    """(nodes, cells)."""
    return np.quantile(days.speed[days.month == month], _PROBABILITIES, axis=0)


def _mapped(speed: np.ndarray, modelled: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """`modelled` and `observed` are one cell's quantiles."""
    shifted = speed + np.interp(speed, modelled, observed - modelled)
    if modelled[-1] < _LEAST_FOR_RATIO:
        return shifted
    return np.where(speed > modelled[-1], speed * observed[-1] / modelled[-1], shifted)


@dataclass(frozen=True)
class QuantileMapping:
    """Adds to a speed the gap between the two records' quantiles at the model's speed.

    Above the highest quantile the records' ratio stays as it is there, since a model that is too
    weak misses most in the strongest storms. Below the lowest, the gap stays.
    """

    reference: DailyWind
    model: DailyWind

    def __call__(self, days: DailyWind) -> np.ndarray:
        """The corrected values, which may be negative."""
        corrected = days.speed.copy()
        for month in np.unique(days.month):
            rows = days.month == month
            modelled, observed = self._quantile_pair(month)
            for cell, speed in enumerate(days.speed[rows].T):
                corrected[rows, cell] = _mapped(speed, modelled[:, cell], observed[:, cell])
        return corrected

    def _quantile_pair(self, month: int) -> tuple[np.ndarray, np.ndarray]:
        """The model's and the reference's. A month that either lacks takes those of all days."""
        if month in self.model.month and month in self.reference.month:
            return _quantiles(self.model, month), _quantiles(self.reference, month)
        return (
            np.quantile(self.model.speed, _PROBABILITIES, axis=0),
            np.quantile(self.reference.speed, _PROBABILITIES, axis=0),
        )
