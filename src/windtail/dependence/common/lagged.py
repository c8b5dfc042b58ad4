"""Correlations between one place now and another later, over the steps at which both exist."""

from typing import NamedTuple

import numpy as np

from windtail.common.arrays import blocks
from windtail.dependence.common.clock import Clock

_STEPS_AT_ONCE = 4096


class LaggedSums(NamedTuple):
    """Each is (…, earlier place, later place)."""

    n: np.ndarray  # the steps that both have
    products: np.ndarray
    earlier_squares: np.ndarray
    later_squares: np.ndarray

    @classmethod
    def of(cls, earlier: np.ndarray, later: np.ndarray) -> "LaggedSums":
        """From two (steps, places) of scores, whose rows are paired."""
        has_earlier = np.isfinite(earlier)
        has_later = np.isfinite(later)
        if has_earlier.all() and has_later.all():
            products = earlier.T @ later
            ones = np.ones_like(products)
            earlier_squares = ones * (earlier**2).sum(axis=0)[:, None]
            later_squares = ones * (later**2).sum(axis=0)
            return cls(ones * len(earlier), products, earlier_squares, later_squares)
        earlier = np.where(has_earlier, earlier, 0)
        later = np.where(has_later, later, 0)
        return cls(
            n=has_earlier.T.astype(float) @ has_later.astype(float),
            products=earlier.T @ later,
            earlier_squares=(earlier**2).T @ has_later.astype(float),
            later_squares=has_earlier.T.astype(float) @ later**2,
        )

    @classmethod
    def at_lag(cls, scores: np.ndarray, clock: Clock, lag: int) -> "LaggedSums":
        return cls.between(scores, scores, clock, lag)

    @classmethod
    def between(cls, first: np.ndarray, second: np.ndarray, clock: Clock, lag: int) -> "LaggedSums":
        """Of the places of `first`, with those of `second` `lag` steps later."""
        earlier, later = clock.pairs(lag)
        totals = np.zeros((len(cls._fields), first.shape[1], second.shape[1]))
        for rows in blocks(len(earlier), _STEPS_AT_ONCE):
            totals += cls.of(first[earlier[rows]].astype(float), second[later[rows]].astype(float))
        return cls(*totals)

    @property
    def correlation(self) -> np.ndarray:
        """NaN for a pair that shares no step."""
        with np.errstate(invalid="ignore", divide="ignore"):
            return self.products / np.sqrt(self.earlier_squares * self.later_squares)
