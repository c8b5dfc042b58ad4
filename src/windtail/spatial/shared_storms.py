"""The covariance that a posterior lacks, since it takes cells that share storms as independent."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from windtail.common.arrays import blocks
from windtail.extremes.point_process import LOG_RATE, LOG_SCALE
from windtail.spatial.influence import Influence

_WEEKS_AT_ONCE = 24
_AVERAGING_ROUNDS = 10  # over each cell's neighbours, which reaches about three cells


class NoiseCovariances(NamedTuple):
    """Of the posterior mean of η, each (cells, 3, 3)."""

    shared: np.ndarray  # with the storms as they fell
    independent: np.ndarray  # if no two cells shared any


def noise_covariances(
    influence: Influence, jacobian: np.ndarray, scores: np.ndarray, rng: np.random.Generator
) -> NoiseCovariances:
    """From the influences of (cells, 3, weeks) scores. Random signs make the cells independent."""

    def covariance(scores_for_eta: np.ndarray) -> np.ndarray:
        change = jacobian @ influence(jacobian.mT @ scores_for_eta)
        return change @ change.mT

    shared = np.zeros_like(jacobian)
    independent = np.zeros_like(jacobian)
    for weeks in blocks(scores.shape[2], _WEEKS_AT_ONCE):
        week_scores = scores[..., weeks]
        signs = rng.choice([-1.0, 1.0], (len(scores), 1, week_scores.shape[2]))
        shared += covariance(week_scores)
        independent += covariance(week_scores * signs)
    return NoiseCovariances(shared, independent)


def _root_of_positive_part(matrix: np.ndarray) -> np.ndarray:
    """The symmetric square root, with negative eigenvalues taken as zero."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def _local_mean(values: np.ndarray, adjacency: sparse.csr_array) -> np.ndarray:
    cells_in_reach = adjacency.sum(axis=1) + 1
    for _ in range(_AVERAGING_ROUNDS):
        values = (values + adjacency @ values) / cells_in_reach
    return values


def root_of_missing(
    noise: NoiseCovariances, information: np.ndarray, adjacency: sparse.csr_array
) -> np.ndarray:
    """(cells, 3, 3): R such that R Rᵀ is what the posterior lacks.

    The entries for ξ rest on a cell's few largest storms, and err together with its level. So, in
    units of each cell's own standard errors, all cells share one matrix. Only its size is local,
    and comes from the entries for the rate and the scale, which rest on every storm.
    """
    standard_error = information[..., None] ** -0.5
    missing = (noise.shared - noise.independent) / (standard_error * standard_error.mT)
    steady_part = missing[:, LOG_RATE, LOG_RATE] + missing[:, LOG_SCALE, LOG_SCALE]
    size = np.maximum(_local_mean(steady_part, adjacency), 0)
    relative_size = size / size.mean() if size.any() else size
    common_root = _root_of_positive_part(missing.mean(axis=0))
    return np.sqrt(relative_size)[:, None, None] * standard_error * common_root
