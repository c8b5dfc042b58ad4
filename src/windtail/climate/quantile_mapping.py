"""Empirical quantile mapping: each cell's distribution is corrected, month by month."""

from dataclasses import dataclass

import numpy as np

from windtail.climate.days import DailyWind

NAME = "quantile_mapping"
_NODES = 50
_PROBABILITIES = (np.arange(_NODES) + 0.5) / _NODES


def _quantiles(days: DailyWind, month: int) -> np.ndarray:
    """(nodes, cells)."""
    return np.quantile(days.speed[days.month == month], _PROBABILITIES, axis=0)


@dataclass(frozen=True)
class QuantileMapping:
    """Adds to a speed the gap between the two records' quantiles at the model's speed.

    Beyond the outermost quantiles the gap stays as it is there. So a storm stronger than any of
    the fitted years stays stronger, by as much.
    """

    reference: DailyWind
    model: DailyWind

    def __call__(self, days: DailyWind) -> np.ndarray:
        """The corrected values, which may be negative."""
        corrected = days.speed.copy()
        for month in np.unique(days.month):
            rows = days.month == month
            modelled, observed = self._quantile_pair(month)
            gaps = observed - modelled
            for cell, speed in enumerate(days.speed[rows].T):
                corrected[rows, cell] = speed + np.interp(speed, modelled[:, cell], gaps[:, cell])
        return corrected

    def _quantile_pair(self, month: int) -> tuple[np.ndarray, np.ndarray]:
        """The model's and the reference's. A month that either lacks takes those of all days."""
        if month in self.model.month and month in self.reference.month:
            return _quantiles(self.model, month), _quantiles(self.reference, month)
        return (
            np.quantile(self.model.speed, _PROBABILITIES, axis=0),
            np.quantile(self.reference.speed, _PROBABILITIES, axis=0),
        )
