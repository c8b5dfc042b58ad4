"""Correcting the posterior for shared storms, for the pattern that they leave in the shape, for its
prior's guess at the error of smoothing, and for a shape prior that counts once per cell.

The first is a sandwich correction: the likelihood takes the cells as independent, and the observed
covariance of their scores, between two inverse curvatures, gives the variance that this misses.

Everything is in the orthogonal parameters η = (log λ, log(σ_u (1 + ξ)), ξ), in which errors are
nearest to Gaussian.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from windtail.extremes.point_process import (
    LOG_RATE,
    LOG_SCALE,
    SHAPE,
    from_orthogonal,
    orthogonal_information,
    orthogonal_jacobian,
    shape_prior_curvature,
    shape_prior_slope,
    to_orthogonal,
)
from windtail.extremes.scores import PeakTimes, scores_at_fit, weekly_scores
from windtail.spatial import graph
from windtail.spatial.draws import Parameters
from windtail.spatial.model import Neighbourhood
from windtail.spatial.storm_adjustment import shape_pooling, shared_storms, smoothing
from windtail.spatial.storm_adjustment.influence import Influence
from windtail.spatial.storm_adjustment.shape_pooling import ShapePooling

_LARGEST_MEAN_SHAPE = 0.45  # in size, where the Beta factor is expanded; it has poles at ±½
_LARGEST_SHAPE = 0.6  # in size, of an adjusted draw
_RIDGE = 1e-5  # as a share of its trace, keeps the covariance of a few draws invertible
_SMALLEST_VARIANCE = 1e-12
# These two were set with the constants of `shape_pooling`.
_BETA_FACTOR_SPARED = 0.25  # where all of ξ's noise is local, and so the neighbours hold it in
_ALLOWANCE_FOR_POOLING = 4


class PosteriorMeans(NamedTuple):
    parameters: Parameters  # (cells,)
    sigma: np.ndarray  # (3, 3)
    rho: float  # 1 under `iar`


class StormAdjustment(NamedTuple):
    pull: np.ndarray  # (cells, 3): how far the Beta factors have moved the posterior
    root: np.ndarray  # (cells, 3, 3): of the covariance that the posterior lacks
    independent: np.ndarray  # (cells, 3, 3): the part of the posterior's covariance that is noise
    smoothing_ratio: np.ndarray  # (cells,): the factor for the rest, which is error of smoothing
    pooling: np.ndarray  # (cells, 3): the fields of a `ShapePooling`

    def at(self, cells: np.ndarray) -> "StormAdjustment":
        return StormAdjustment(*(values[cells] for values in self))


def _theta(parameters: Parameters) -> np.ndarray:
    """(μ, log σ, ξ) along a last axis, over arrays that stay contiguous."""
    stacked = np.array([parameters.location, np.log(parameters.scale), parameters.shape])
    return np.moveaxis(stacked, 0, -1)


def _noise_in_shape(root: np.ndarray, independent: np.ndarray) -> np.ndarray:
    """(cells,): the variance of ξ's noise, shared and independent."""
    return np.sum(root[:, SHAPE] ** 2, axis=1) + independent[:, SHAPE, SHAPE]


def estimate(
    model: Neighbourhood, means: PosteriorMeans, times: PeakTimes, rng: np.random.Generator
) -> StormAdjustment:
    """The adjustment at every cell of the model."""
    theta = _theta(means.parameters)
    shape = means.parameters.shape
    jacobian = orthogonal_jacobian(theta, model.threshold)
    information = orthogonal_information(model.count, shape)
    curvature = jacobian.mT @ (information[..., None] * jacobian)
    influence = Influence(model, curvature, means.sigma, means.rho)

    rank_scores = weekly_scores(model.peaks, model.count, times, shape)
    noise = shared_storms.noise_of(influence, jacobian, rank_scores, rng)

    excess = model.peaks - np.repeat(model.threshold, model.count)
    eta = to_orthogonal(theta, model.threshold)
    scores = scores_at_fit(excess, model.count, times, eta, smoothing.GROUPS)
    is_linked = graph.degrees(model.adjacency) > 0
    ratio = smoothing.error_ratio(influence, jacobian, information, theta, scores, is_linked, rng)

    beta_scores = np.zeros((model.size, 3, 1))
    beta_scores[:, SHAPE, 0] = shape_prior_slope(shape, model.prior.shape)
    pull = (jacobian @ influence(beta_scores))[..., 0]

    root = shared_storms.root_of_missing(noise, information, model.adjacency)
    shape_variance = _noise_in_shape(root, noise.independent)
    pooling = shape_pooling.estimate(shape - pull[:, SHAPE], noise, shape_variance, is_linked)
    return StormAdjustment(
        pull=pull,
        root=root,
        independent=noise.independent,
        smoothing_ratio=np.where(is_linked, ratio, 1.0),
        pooling=np.column_stack(pooling),
    )


def _noise(draws: int) -> np.ndarray:
    """(3, draws): shuffled normal scores. All cells share them, so they add no speckle to a map."""
    scores = ndtri((np.arange(draws) + 0.5) / draws)
    in_order = np.tile(scores / scores.std(), (3, 1))
    return np.random.default_rng(0).permuted(in_order, axis=1)


def _stretch_for_smoothing(covariance: np.ndarray, adjustment: StormAdjustment) -> np.ndarray:
    """(cells, 3, 3): the map that multiplies by the ratio all of `covariance` that is not noise.

    There are axes on which the draws are uncorrelated with unit variance, and the noise is
    uncorrelated too. Each axis is stretched by itself.
    """
    ridge = _RIDGE * np.linalg.trace(covariance) + _SMALLEST_VARIANCE
    root = np.linalg.cholesky(covariance + ridge[:, None, None] * np.eye(3))
    whitening = np.linalg.inv(root)
    noise_share, vectors = np.linalg.eigh(whitening @ adjustment.independent @ whitening.mT)
    noise_share = noise_share.clip(0, 1)[:, None, :]
    onto_axes = vectors.mT @ whitening
    back = root @ vectors

    variance = noise_share + adjustment.smoothing_ratio[:, None, None] * (1 - noise_share)
    return (back * np.sqrt(variance)) @ onto_axes


def _allowance_for_heavier_tail(shape_noise: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """What to add to (cells, draws) noise in ξ, since its standard error grows as 1 + ξ.

    A truth that lies d above the estimate has errors 1 + d / (1 + ξ) times as large, so the noise
    n stands for d ≈ n + n² / (1 + ξ). The like step below the estimate would narrow the interval,
    on the side that the Beta factor has raised already, and is not taken.
    """
    return np.maximum(shape_noise, 0) ** 2 / (1 + shape[:, None]).astype(shape_noise.dtype)


def _weight_of_allowance(local_share: np.ndarray) -> np.ndarray:
    """Only the noise that all cells have in common needs it, and more so beside a pooled ξ."""
    return (1 - local_share) * (1 + _ALLOWANCE_FOR_POOLING * local_share)


def _narrowing_of_shape(
    variance: np.ndarray, adjustment: StormAdjustment, pooling: ShapePooling
) -> np.ndarray:
    """(cells,): the factor on ξ's standard deviation. A pooled ξ keeps only the common noise."""
    noise = _noise_in_shape(adjustment.root, adjustment.independent)
    kept_if_pooled = (1 - pooling.local_share) * noise / (variance + _SMALLEST_VARIANCE)
    return np.sqrt(1 - pooling.weight + pooling.weight * kept_if_pooled)


def _pull_of_one_beta_factor(
    shape: np.ndarray, covariance: np.ndarray, shape_prior: tuple[float, float]
) -> np.ndarray:
    """(cells, 3): how far one factor moves a Gaussian with this covariance and this mean of ξ.

    It is a Newton step: cov(η, ξ) slope / (1 + curvature var(ξ)).
    """
    slope = shape_prior_slope(shape, shape_prior)
    curvature = shape_prior_curvature(shape, shape_prior)
    step = slope / (1 + curvature * covariance[:, SHAPE, SHAPE])
    return covariance[:, SHAPE] * step[:, None]


def apply(
    draws: Parameters,
    threshold: np.ndarray,
    adjustment: StormAdjustment,
    shape_prior: tuple[float, float],
) -> Parameters:
    """The adjusted draws, each as (cells, draws), in the precision of the posterior's.

    The Beta factors' pull is taken off, and the factor is then applied once. That shift does not
    depend on the smoothing ratio, so a narrower interval is not also a lower one.
    """
    dtype = draws.location.dtype
    threshold = threshold[:, None].astype(dtype)
    plain_eta = to_orthogonal(_theta(draws), threshold).mT  # (cells, 3, draws)
    number = plain_eta.shape[2]
    mean = plain_eta.mean(axis=2)
    deviations = plain_eta - mean[..., None]
    covariance = (deviations @ deviations.mT).astype(float) / number

    shared_noise = adjustment.root.astype(dtype) @ _noise(number).astype(dtype)
    eta = _stretch_for_smoothing(covariance, adjustment).astype(dtype) @ deviations
    eta += shared_noise
    pooling = ShapePooling(*adjustment.pooling.T)
    narrowing = _narrowing_of_shape(eta[:, SHAPE].var(axis=1), adjustment, pooling)
    eta[:, SHAPE] *= narrowing[:, None].astype(dtype)

    unpulled = mean - adjustment.pull
    unpulled[:, SHAPE] += pooling.shift
    unpulled_shape = unpulled[:, SHAPE].clip(-_LARGEST_MEAN_SHAPE, _LARGEST_MEAN_SHAPE)
    widened = covariance + adjustment.root @ adjustment.root.mT
    widened[:, SHAPE] *= narrowing[:, None]
    widened[:, :, SHAPE] *= narrowing[:, None]
    beta_pull = _pull_of_one_beta_factor(unpulled_shape, widened, shape_prior)
    beta_weight = 1 - _BETA_FACTOR_SPARED * pooling.local_share
    centre = unpulled + beta_weight[:, None] * beta_pull
    eta += centre[..., None].astype(dtype)

    allowance = _allowance_for_heavier_tail(shared_noise[:, SHAPE], unpulled_shape)
    eta[:, SHAPE] += _weight_of_allowance(pooling.local_share)[:, None].astype(dtype) * allowance
    shape = np.clip(eta[:, SHAPE], -_LARGEST_SHAPE, _LARGEST_SHAPE)
    return Parameters(*from_orthogonal(eta[:, LOG_RATE], eta[:, LOG_SCALE], shape, threshold))
