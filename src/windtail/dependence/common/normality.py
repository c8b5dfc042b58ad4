"""The Jarque–Bera test of normality, for values that are correlated in space and time.

With skewness S and excess kurtosis K of N pooled values, S² / V_S + K² / V_K is χ² with 2 degrees
of freedom. V_S = 6 Σ n r³ / N² and V_K = 24 Σ n r⁴ / N², over all pairs of places and all lags.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from windtail.common.durations import DAY, HOUR
from windtail.dependence.common.clock import Clock
from windtail.dependence.common.lagged import LaggedSums
from windtail.dependence.common.sample import sample_places
from windtail.geostatistics.correlation import matrix_power

MOST_PLACES = 30
_SHORTEST_STEP = 3 * HOUR
_LONGEST_LAG = 10 * DAY


class SkewAndKurtosis(NamedTuple):
    """Of one variable."""

    skewness: float
    skewness_se: float
    kurtosis: float  # the excess over a normal distribution's
    kurtosis_se: float
    n: int

    @property
    def statistic(self) -> float:
        return (self.skewness / self.skewness_se) ** 2 + (self.kurtosis / self.kurtosis_se) ** 2

    @property
    def statistic_independent(self) -> float:
        """The textbook's, which takes the values to be independent."""
        return self.n * (self.skewness**2 / 6 + self.kurtosis**2 / 24)


class Normality(NamedTuple):
    variables: list[SkewAndKurtosis]  # of two, after whitening

    @property
    def statistic(self) -> float:
        return sum(moments.statistic for moments in self.variables)

    @property
    def statistic_independent(self) -> float:
        return sum(moments.statistic_independent for moments in self.variables)

    @property
    def p_value(self) -> float:
        return float(special.chdtrc(2 * len(self.variables), self.statistic))

    def rows(self) -> list[dict[str, float]]:
        """For normality.csv, one for each variable. The test's columns are those of them all."""
        return [
            {
                "skewness": moments.skewness,
                "skewness_se": moments.skewness_se,
                "kurtosis": moments.kurtosis,
                "kurtosis_se": moments.kurtosis_se,
                "statistic": self.statistic,
                "p_value": self.p_value,
                "statistic_independent": self.statistic_independent,
            }
            for moments in self.variables
        ]


def _moments(scores: np.ndarray, clock: Clock, lags: range) -> SkewAndKurtosis:
    pooled = scores[np.isfinite(scores)]
    pooled = (pooled - pooled.mean()) / pooled.std()
    cubes = 0.0
    fourth_powers = 0.0
    for lag in lags:
        sums = LaggedSums.at_lag(scores, clock, lag)
        correlation = sums.correlation
        directions = 2 if lag else 1  # a lag and its negative give the same sums
        cubes += directions * np.nansum(sums.n * correlation**3)
        fourth_powers += directions * np.nansum(sums.n * correlation**4)
    squares = pooled**2
    return SkewAndKurtosis(
        skewness=float(np.mean(squares * pooled)),
        skewness_se=math.sqrt(6 * cubes) / len(pooled),
        kurtosis=float(np.mean(squares**2) - 3),
        kurtosis_se=math.sqrt(24 * fourth_powers) / len(pooled),
        n=len(pooled),
    )


def _whitened(variables: np.ndarray) -> np.ndarray:
    """(variables, steps, places), made uncorrelated by the pooled covariance's symmetric root."""
    complete = np.isfinite(variables).all(axis=0)
    root = matrix_power(np.cov(variables[:, complete], bias=True), -0.5)
    return np.tensordot(root, variables, 1)


def _fullest_thinning(scores: np.ndarray, clock: Clock, stride: int) -> np.ndarray:
    """The rows of every `stride`th tick, from the start that keeps the most values."""
    phase = clock.ticks % stride
    values_by_phase = np.bincount(phase, np.isfinite(scores).sum(axis=1))
    return np.flatnonzero(phase == values_by_phase.argmax())


def normality(variables: Sequence[np.ndarray], clock: Clock, points: np.ndarray) -> Normality:
    """Of one or two variables' residual scores, each (steps, places), at these `points`."""
    columns = sample_places(points, MOST_PLACES)
    stride = math.ceil(_SHORTEST_STEP / clock.step)
    rows = _fullest_thinning(variables[0], clock, stride)
    thinned = np.array([scores[np.ix_(rows, columns)] for scores in variables], float)
    if len(variables) > 1:
        thinned = _whitened(thinned)
    lags = range(0, _LONGEST_LAG // clock.step + 1, stride)
    return Normality([_moments(scores, clock.at(rows), lags) for scores in thinned])
