"""A correlation whose reach and direction change over the plane.

Each place has a kernel: a 2 × 2 matrix, whose ellipse shows how far the correlation reaches there.
"""

from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.spatial.distance import cdist, pdist

from windtail.geostatistics.correlation import (
    LOG_NUGGET,
    MOST_FITTED,
    Search,
    median_distance,
    most_likely,
    with_nugget,
)

_SHARE_PER_KNOT = 0.3  # of the places, in each local fit
_FEWEST_PER_KNOT = 30
_LOG_STRETCH = Search(start=0, lowest=-1.2, highest=1.2)
_SLANT = Search(start=0, lowest=-2.0, highest=2.0)


def _pair_means(values: np.ndarray) -> np.ndarray:
    return np.add.outer(values, values) / 2


def nonstationary(points: np.ndarray, kernels: np.ndarray) -> np.ndarray:
    """The exponential correlation of Paciorek and Schervish (2006).

    It is |K_i|^¼ |K_j|^¼ |K|^−½ exp(−√(dᵀ K⁻¹ d)), where K is the mean of the two places' kernels
    and d is the step from one to the other.
    """
    xx = _pair_means(kernels[:, 0, 0])
    xy = _pair_means(kernels[:, 0, 1])
    yy = _pair_means(kernels[:, 1, 1])
    dx, dy = (np.subtract.outer(axis, axis) for axis in points.T)
    determinant = xx * yy - xy**2
    squared_distance = (yy * dx**2 - 2 * xy * dx * dy + xx * dy**2) / determinant
    fourth_roots = determinant.diagonal() ** 0.25
    likeness = np.outer(fourth_roots, fourth_roots) / np.sqrt(determinant)
    return likeness * np.exp(-np.sqrt(np.maximum(squared_distance, 0)))


class _Anisotropic(NamedTuple):
    """An exponential correlation that reaches further in one direction than in another."""

    log_reach: float
    log_stretch: float
    slant: float
    log_nugget: float

    @property
    def metric(self) -> np.ndarray:
        """Maps places to a plane in which the correlation is exp(−distance)."""
        shape = [[np.exp(self.log_stretch), self.slant], [0, np.exp(-self.log_stretch)]]
        return np.exp(-self.log_reach) * np.array(shape)

    @property
    def kernel(self) -> np.ndarray:
        return np.linalg.inv(self.metric.T @ self.metric)

    @property
    def nugget(self) -> float:
        return np.exp(self.log_nugget)

    def correlation(self, points: np.ndarray) -> np.ndarray:
        mapped = points @ self.metric.T
        return with_nugget(np.exp(-cdist(mapped, mapped)), self.nugget)


def _fit_locally(observed: np.ndarray, points: np.ndarray) -> _Anisotropic:
    log_distance = np.log(median_distance(points))
    log_reach = Search(start=log_distance, lowest=log_distance - 5, highest=log_distance + 5)
    best = most_likely(
        lambda parameters: _Anisotropic(*parameters).correlation(points),
        observed,
        [log_reach, _LOG_STRETCH, _SLANT, LOG_NUGGET],
    )
    return _Anisotropic(*best)


def _knots(points: np.ndarray) -> np.ndarray:
    """The middles of four quarters: the places are halved along their length, and then across."""
    centred = points - points.mean(axis=0)
    longer_axis_first = np.argsort(-centred.std(axis=0))
    along, across = centred[:, longer_axis_first].T
    quarters = []
    for half in np.array_split(np.lexsort((across, along)), 2):  # by the last key first
        order_across = np.lexsort((along[half], across[half]))
        quarters += np.array_split(half[order_across], 2)
    return np.array([points[quarter].mean(axis=0) for quarter in quarters if len(quarter)])


def fit_nonstationary(observed: np.ndarray, points: np.ndarray) -> np.ndarray:
    """A correlation whose kernels blend local fits at four knots (Risser and Calder, 2017)."""
    knots = _knots(points)
    distance = cdist(knots, points)
    per_knot = int(np.clip(_SHARE_PER_KNOT * len(points), _FEWEST_PER_KNOT, MOST_FITTED // 2))
    nearest = np.argsort(distance, kind="stable")[:, :per_knot]
    fits = [_fit_locally(observed[np.ix_(near, near)], points[near]) for near in nearest]

    bandwidth = max(pdist(knots).min(initial=np.inf) / 2, 1e-6)
    weights = special.softmax(-((distance.T / bandwidth) ** 2) / 2, axis=1)
    kernels = np.tensordot(weights, [fit.kernel for fit in fits], 1)
    nuggets = weights @ [fit.nugget for fit in fits]
    return with_nugget(nonstationary(points, kernels), nuggets)
