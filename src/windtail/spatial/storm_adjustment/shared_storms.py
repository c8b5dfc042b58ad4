"""The covariance that a posterior lacks, since it takes cells that share storms as independent."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from windtail.common.arrays import blocks, even_length
from windtail.extremes.point_process import LOG_RATE, LOG_SCALE, SHAPE
from windtail.spatial.storm_adjustment.influence import Influence, random_signs

_WEEKS_AT_ONCE = 48
_AVERAGING_ROUNDS = 10  # over each cell's neighbours, which reaches about three cells


class Noise(NamedTuple):
    """Of the posterior mean of η."""

    shared: np.ndarray  # (cells, 3, 3): its covariance with the storms as they fell
    independent: np.ndarray  # (cells, 3, 3): and if no two cells shared any
    shape_by_week: np.ndarray  # (cells, weeks): each week's influence on ξ


def noise_of(
    influence: Influence, jacobian: np.ndarray, scores: np.ndarray, rng: np.random.Generator
) -> Noise:
    """From the influences of (cells, 3, weeks) scores. Random signs make the cells independent."""
    cells, _, week_count = scores.shape
    jacobian = jacobian.astype(np.float32)
    shared = np.zeros((cells, 3, 3))
    independent = np.zeros((cells, 3, 3))
    shape_by_week = np.empty((cells, week_count), np.float32)
    for weeks in blocks(week_count, even_length(week_count, _WEEKS_AT_ONCE)):
        for_theta = jacobian.mT @ scores[..., weeks].astype(np.float32)
        change = jacobian @ influence(for_theta)
        shared += change @ change.mT
        shape_by_week[:, weeks] = change[:, SHAPE]

        signs = random_signs(rng, (cells, 1, for_theta.shape[2]))
        change = jacobian @ influence(for_theta * signs)
        independent += change @ change.mT
    return Noise(shared, independent, shape_by_week)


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
    noise: Noise, information: np.ndarray, adjacency: sparse.csr_array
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
