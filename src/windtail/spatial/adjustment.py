"""Correcting the posterior for shared storms, and for a shape prior that counts once per cell.

Everything is in the orthogonal parameters η = (log λ, log(σ_u (1 + ξ)), ξ), in which errors are
nearest to Gaussian.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from windtail.common.arrays import blocks
from windtail.extremes.point_process import (
    LOG_RATE,
    LOG_SCALE,
    SHAPE,
    from_orthogonal,
    orthogonal_jacobian,
    shape_prior_curvature,
    shape_prior_slope,
    to_orthogonal,
)
from windtail.spatial.draws import Parameters
from windtail.spatial.influence import Influence
from windtail.spatial.model import Neighbourhood

_WEEKS_AT_ONCE = 24
_LARGEST_MEAN_SHAPE = 0.45  # in size, where the Beta factor is expanded; it has poles at ±½
_LARGEST_SHAPE = 0.6  # in size, of an adjusted draw


class PosteriorMeans(NamedTuple):
    parameters: Parameters  # (cells,)
    sigma: np.ndarray  # (3, 3)
    rho: float  # 1 under `iar`


class StormAdjustment(NamedTuple):
    pull: np.ndarray  # (cells, 3): how far the Beta factors have moved the posterior
    root: np.ndarray  # (cells, 3, 3): of the covariance that the posterior lacks


def _theta(parameters: Parameters) -> np.ndarray:
    """(μ, log σ, ξ) along a last axis, over arrays that stay contiguous."""
    stacked = np.array([parameters.location, np.log(parameters.scale), parameters.shape])
    return np.moveaxis(stacked, 0, -1)


def _root_of_positive_part(matrices: np.ndarray) -> np.ndarray:
    """The symmetric square roots, with negative eigenvalues taken as zero."""
    values, vectors = np.linalg.eigh(matrices)
    roots = np.sqrt(np.maximum(values, 0))
    return (vectors * roots[:, None, :]) @ vectors.mT


def estimate(
    model: Neighbourhood,
    means: PosteriorMeans,
    scores: np.ndarray,
    kept: np.ndarray,
    rng: np.random.Generator,
) -> StormAdjustment:
    """The adjustment at the `kept` cells, from `scores` of shape (cells, 3, weeks).

    The weeks' influences on the posterior mean have a covariance. The posterior already holds the
    part that independent cells would give, which random signs on each cell's scores reveal.
    """
    jacobian = orthogonal_jacobian(_theta(means.parameters), model.threshold)
    information = jacobian.mT @ (scores @ scores.mT) @ jacobian
    influence = Influence(model, information, means.sigma, means.rho)

    def change_of_eta(scores_for_eta: np.ndarray) -> np.ndarray:
        change_of_theta = influence(jacobian.mT @ scores_for_eta)
        return jacobian[kept] @ change_of_theta[kept]

    missing_covariance = np.zeros((len(kept), 3, 3))
    for weeks in blocks(scores.shape[2], _WEEKS_AT_ONCE):
        week_scores = scores[..., weeks]
        signs = rng.choice([-1.0, 1.0], (model.size, 1, week_scores.shape[2]))
        shared = change_of_eta(week_scores)
        independent = change_of_eta(week_scores * signs)
        missing_covariance += shared @ shared.mT - independent @ independent.mT

    beta_scores = np.zeros((model.size, 3, 1))
    beta_scores[:, SHAPE, 0] = shape_prior_slope(means.parameters.shape, model.prior.shape)
    return StormAdjustment(
        pull=change_of_eta(beta_scores)[..., 0],
        root=_root_of_positive_part(missing_covariance),
    )


def _noise(draws: int) -> np.ndarray:
    """(3, draws): shuffled normal scores. All cells share them, so they add no speckle to a map."""
    scores = ndtri((np.arange(draws) + 0.5) / draws)
    in_order = np.tile(scores / scores.std(), (3, 1))
    return np.random.default_rng(0).permuted(in_order, axis=1)


def _pull_of_one_beta_factor(
    eta: np.ndarray, pull: np.ndarray, shape_prior: tuple[float, float]
) -> np.ndarray:
    """(cells, 3): how far one factor moves Gaussian draws of η, once `pull` is taken off them.

    It is a Newton step: cov(η, ξ) slope / (1 + curvature var(ξ)).
    """
    draws = eta.shape[2]
    mean_shape = eta[:, SHAPE].mean(axis=1)
    centred_shape = eta[:, SHAPE] - mean_shape[:, None]
    covariance_with_shape = (eta @ centred_shape[..., None])[..., 0] / draws
    shape_variance = covariance_with_shape[:, SHAPE]

    unpulled = np.clip(mean_shape - pull[:, SHAPE], -_LARGEST_MEAN_SHAPE, _LARGEST_MEAN_SHAPE)
    slope = shape_prior_slope(unpulled, shape_prior)
    curvature = shape_prior_curvature(unpulled, shape_prior)
    return covariance_with_shape * (slope / (1 + curvature * shape_variance))[:, None]


def apply(
    draws: Parameters,
    threshold: np.ndarray,
    adjustment: StormAdjustment,
    shape_prior: tuple[float, float],
) -> Parameters:
    """The adjusted draws, each as (cells, draws), in the precision of the posterior's.

    The Beta factors' pull is taken off, and the factor is then applied once, to the widened draws.
    """
    dtype = draws.location.dtype
    threshold = threshold[:, None].astype(dtype)
    plain_eta = to_orthogonal(_theta(draws), threshold).mT  # (cells, 3, draws)
    noise = _noise(plain_eta.shape[2]).astype(dtype)
    eta = plain_eta + adjustment.root.astype(dtype) @ noise

    shift = _pull_of_one_beta_factor(eta, adjustment.pull, shape_prior) - adjustment.pull
    eta += shift[..., None].astype(dtype)
    shape = np.clip(eta[:, SHAPE], -_LARGEST_SHAPE, _LARGEST_SHAPE)
    return Parameters(*from_orthogonal(eta[:, LOG_RATE], eta[:, LOG_SCALE], shape, threshold))
