"""Tests of full symmetry and of separability, by a curve over the lags for each pair of places.

    g = r_ij(u) − r_ji(u)
    f = (r_ij(u) + r_ji(u)) / (2 r_ij(0)) − (r_ii(u) + r_jj(u)) / 2

Full symmetry makes g zero, and separability f. The statistic is the curves' root mean square.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from windtail.dependence.common.bootstrap import MonthBlocks
from windtail.dependence.common.clock import Clock
from windtail.dependence.common.lagged import LaggedSums
from windtail.dependence.space_time.correlations import Correlations
from windtail.geostatistics.functional_box import FunctionalBox, functional_box

LEAST_CORRELATION = 0.2  # of a pair in f, which divides by it
_MOST_PAIRS = 300
_LEVEL = 0.05


class StructureTest(NamedTuple):
    curves: np.ndarray  # (pairs, lags above zero)
    statistic: float  # NaN with no pair
    p_value: float  # NaN with no pair, or with too few months

    @property
    def rejects(self) -> bool:
        return self.p_value <= _LEVEL

    @property
    def box(self) -> FunctionalBox | None:
        whole = self.curves[np.isfinite(self.curves).all(axis=1)]
        return functional_box(whole) if len(whole) > 1 else None


class Structure(NamedTuple):
    symmetry: StructureTest
    separability: StructureTest
    lags: np.ndarray  # of the curves, in steps
    blocks: MonthBlocks


@dataclass(frozen=True)
class _Resampler:
    scores: np.ndarray
    clock: Clock
    blocks: MonthBlocks
    weights: np.ndarray  # (1 + resamples, blocks). The first row is the record itself

    def correlations(self, lag: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """(1 + resamples, *first.shape). Two steps belong to the block of the earlier one."""
        earlier, later = self.clock.pairs(lag)
        by_block = []
        for start, stop in pairwise(np.searchsorted(earlier, self.blocks.starts)):
            sums = LaggedSums.of(self.scores[earlier[start:stop]], self.scores[later[start:stop]])
            by_block.append(np.array(sums)[:, first, second])
        totals = np.tensordot(self.weights, np.array(by_block), 1)
        return LaggedSums(*totals.swapaxes(0, 1)).correlation


class _Tally:
    """A test's curves, and how far each resample's lie from them, gathered lag by lag."""

    def __init__(self, rows: int) -> None:
        self._by_lag: list[np.ndarray] = []
        self._squares = np.zeros(rows - 1)
        self._counts = np.zeros(rows - 1)

    def add(self, values: np.ndarray) -> None:
        """(1 + resamples, pairs) at one lag."""
        deviations = values[1:] - values[0]
        self._by_lag.append(values[0].copy())
        self._squares += np.nansum(deviations**2, axis=1)
        self._counts += np.isfinite(deviations).sum(axis=1)

    def test(self) -> StructureTest:
        curves = np.column_stack(self._by_lag)
        if not np.isfinite(curves).any():
            return StructureTest(curves, np.nan, np.nan)
        mean_square = np.nanmean(curves**2)
        resamples = len(self._squares)
        reaching = np.sum(self._squares >= mean_square * self._counts)
        p_value = (1 + reaching) / (1 + resamples) if resamples else np.nan
        return StructureTest(curves, float(np.sqrt(mean_square)), float(p_value))


def _some(is_eligible: np.ndarray, seed: int) -> np.ndarray:
    """A mask of so many of the eligible pairs as a test takes."""
    shuffled = np.random.default_rng(seed).permutation(len(is_eligible))
    is_chosen = np.zeros_like(is_eligible)
    is_chosen[shuffled[is_eligible[shuffled]][:_MOST_PAIRS]] = True
    return is_chosen


def _in_order_of_travel(pairs: Correlations, velocity: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each pair's place that the weather reaches first, and its other. Else g's signs cancel."""
    is_along = pairs.separation.east * velocity[0] + pairs.separation.north * velocity[1] >= 0
    upstream = np.where(is_along, pairs.first, pairs.second)
    downstream = np.where(is_along, pairs.second, pairs.first)
    return upstream, downstream


def structure_of(
    scores: np.ndarray,
    clock: Clock,
    observed: Correlations,
    velocity: np.ndarray,
    resamples: int,
    seed: int,
) -> Structure:
    """`observed` are the correlations of the `scores`, and `velocity` is east and north."""
    blocks = MonthBlocks.of(clock)
    drawn = blocks.weights(resamples if blocks.are_enough else 0, seed)
    resampler = _Resampler(scores, clock, blocks, np.vstack([np.ones(len(blocks)), drawn]))

    pairs = observed.simultaneous
    for_symmetry = _some(np.ones(len(pairs.value), bool), seed)
    for_separability = _some(pairs.value >= LEAST_CORRELATION, seed)
    is_used = for_symmetry | for_separability
    i, j = _in_order_of_travel(pairs.at(is_used), velocity)

    symmetry = _Tally(len(resampler.weights))
    separability = _Tally(len(resampler.weights))
    simultaneous = resampler.correlations(0, i, j)
    lags = np.unique(observed.lag)[1:]
    for lag in lags:
        lagged = resampler.correlations(lag, np.array([i, j, i, j]), np.array([j, i, i, j]))
        r_ij, r_ji, r_ii, r_jj = lagged.swapaxes(0, 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            f = (r_ij + r_ji) / (2 * simultaneous) - (r_ii + r_jj) / 2
        symmetry.add((r_ij - r_ji)[:, for_symmetry[is_used]])
        separability.add(f[:, for_separability[is_used]])
    return Structure(symmetry.test(), separability.test(), lags, blocks)
