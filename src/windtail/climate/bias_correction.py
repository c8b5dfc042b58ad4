"""A fitted correction of Zhang, Crippa, Genton and Castruccio (2021). `corrector` fits them.

All six follow one route: take the model's climatology off, transform, standardise, exchange the
model's spatial correlation for the reference's, and then undo each step with the reference's
figures. The simpler ones leave steps out.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from windtail.climate import transform
from windtail.climate.days import DailyWind
from windtail.climate.seasonal import Seasonal

LEAST_SD = 1e-6

Item = TypeVar("Item")
Mapped = TypeVar("Mapped")


@dataclass(frozen=True)
class Pair(Generic[Item]):
    """The same thing, of both records."""

    reference: Item
    model: Item

    def map(self, function: Callable[[Item], Mapped]) -> "Pair[Mapped]":
        return Pair(function(self.reference), function(self.model))


@dataclass(frozen=True)
class Margins:
    """What turns one record's residuals into standard scores."""

    parameter: np.ndarray  # λ per cell; 1 is no transformation
    # Of the transformed values:
    mean: np.ndarray
    sd: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray

    @classmethod
    def of(cls, residuals: np.ndarray, parameter: np.ndarray) -> "Margins":
        transformed = transform.forward(residuals, parameter)
        return cls(
            parameter=parameter,
            mean=transformed.mean(axis=0),
            sd=np.maximum(transformed.std(axis=0), LEAST_SD),
            lowest=transformed.min(axis=0),
            highest=transformed.max(axis=0),
        )

    def scores(self, residuals: np.ndarray) -> np.ndarray:
        return (transform.forward(residuals, self.parameter) - self.mean) / self.sd

    def residuals(self, scores: np.ndarray) -> np.ndarray:
        """Beyond the record's span the inverse runs straight, or it could grow exponentially."""
        transformed = self.mean + self.sd * scores
        within_span = np.clip(transformed, self.lowest, self.highest)
        residuals = transform.backward(within_span, self.parameter)
        overshoot = transformed - within_span
        return residuals + overshoot / transform.slope(residuals, self.parameter)


@dataclass(frozen=True)
class BiasCorrection:
    seasonal: Pair[Seasonal]
    margins: Pair[Margins] | None = None
    mixing: np.ndarray | None = None  # gives the model's scores the reference's correlation

    def of_residuals(self, residuals: np.ndarray) -> np.ndarray:
        if self.margins is None:
            return residuals
        scores = self.margins.model.scores(residuals)
        if self.mixing is not None:
            scores = scores @ self.mixing
        return self.margins.reference.residuals(scores)

    def __call__(self, days: DailyWind) -> np.ndarray:
        """The corrected values, which may be negative.

        A change in the model's climatology is only rescaled. Mixed between cells as the weather is,
        its pattern would be distorted.
        """
        fitted = self.seasonal.map(lambda seasonal: seasonal.climatology(days))
        if self.mixing is None or self.seasonal.model.steady:
            return fitted.reference + self.of_residuals(days.speed - fitted.model)
        changed = Seasonal(days).climatology(days)
        sd = self.seasonal.map(lambda seasonal: seasonal.residuals.std(axis=0))
        change = (changed - fitted.model) * sd.reference / np.maximum(sd.model, LEAST_SD)
        return fitted.reference + change + self.of_residuals(days.speed - changed)
