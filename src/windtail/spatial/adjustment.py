"""Correcting the posterior for shared storms, and for a shape prior that counts once per cell.

Everything is in the orthogonal parameters (log λ, log(σ_u (1 + ξ)), ξ), in which errors are
nearest to Gaussian.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from windtail.extremes.point_process import (
    from_orthogonal,
    orthogonal_jacobian,
    shape_prior_slopes,
    to_orthogonal,
)
from windtail.spatial.influence import Influence
from windtail.spatial.model import Neighbourhood

_COLUMNS_AT_ONCE = 24


class StormAdjustment(NamedTuple):
    pull: np.ndarray  # (cells, 3): how far the Beta factors have moved the posterior
    root: np.ndarray  # (cells, 3, 3): of the covariance that the posterior lacks


def estimate(
    model: Neighbourhood,
    theta: np.ndarray,
    dependence: tuple[np.ndarray, float],
    scores: np.ndarray,
    kept: np.ndarray,
    rng: np.random.Generator,
) -> StormAdjustment:
    """The correction at the `kept` cells, from the posterior means θ and (Σ, ρ), and weekly scores.

    The weeks' influences on the posterior mean have a covariance. The posterior already holds the
    part that independent cells would give, which random signs on each cell's scores reveal.
    """
    jacobian = orthogonal_jacobian(theta, model.threshold)
    influence = Influence(model, jacobian.mT @ (scores @ scores.mT) @ jacobian, *dependence)

    def moved(columns: np.ndarray) -> np.ndarray:
        return jacobian[kept] @ influence(jacobian.mT @ columns)[kept]

    missing = np.zeros((len(kept), 3, 3))
    for first in range(0, scores.shape[2], _COLUMNS_AT_ONCE):
        weeks = scores[..., first : first + _COLUMNS_AT_ONCE]
        signs = rng.choice([-1.0, 1.0], (len(weeks), 1, weeks.shape[2]))
        shared, independent = moved(weeks), moved(weeks * signs)
        missing += shared @ shared.mT - independent @ independent.mT
    values, vectors = np.linalg.eigh(missing)
    gradient = np.zeros((model.size, 3, 1))
    gradient[:, 2, 0] = shape_prior_slopes(theta[:, 2], model.prior.shape)[0]
    root = vectors * np.sqrt(np.maximum(values, 0))[:, None] @ vectors.mT
    return StormAdjustment(moved(gradient)[..., 0], root)


def _noise(draws: int) -> np.ndarray:
    """(3, draws): shuffled normal scores. All cells share them, so they add no speckle to a map."""
    scores = ndtri((np.arange(draws) + 0.5) / draws)
    return np.random.default_rng(0).permuted(np.tile(scores / scores.std(), (3, 1)), axis=1)


def apply(
    draws: list[np.ndarray],
    threshold: np.ndarray,
    correction: StormAdjustment,
    shape_prior: tuple[float, float],
) -> list[np.ndarray]:
    """Adjusted μ, σ and ξ from the posterior's, each as (cells, draws).

    The Beta factors' pull is taken off, and the factor is then applied once, to the widened draws.
    """
    (location, scale, shape), kind = draws, draws[0].dtype
    threshold = threshold[:, None].astype(kind)
    theta = np.moveaxis(np.array([location, np.log(scale), shape]), 0, -1)
    eta = to_orthogonal(theta, threshold).mT
    eta = eta + correction.root.astype(kind) @ _noise(shape.shape[1]).astype(kind)
    mean = eta.mean(axis=2)
    with_shape = (eta @ (eta[:, 2] - mean[:, 2:])[..., None])[..., 0] / shape.shape[1]
    unpulled = np.clip(mean[:, 2] - correction.pull[:, 2], -0.45, 0.45)
    slope, curvature = shape_prior_slopes(unpulled, shape_prior)
    once = with_shape * (slope / (1 + curvature * with_shape[:, 2]))[:, None]
    eta += (once - correction.pull)[..., None].astype(kind)
    return from_orthogonal(eta[:, 0], eta[:, 1], np.clip(eta[:, 2], -0.6, 0.6), threshold)
