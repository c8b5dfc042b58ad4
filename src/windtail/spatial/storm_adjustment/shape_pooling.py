"""Pooling the shape ξ over a neighbourhood, as far as its differences are only noise.

Shared storms give neighbours the same error in ξ, which the model takes for a true pattern. The
weekly influences say how large such a pattern would be by chance. Two accounts are weighed: that ξ
is the same throughout, and that it varies as the posterior has it.

The constants were set on simulated regions, other than those that docs/checks.md scores.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, logsumexp, softmax

from windtail.extremes.point_process import SHAPE
from windtail.spatial.storm_adjustment.shared_storms import Noise
from windtail.spatial.storm_adjustment.smoothing import FEWEST_GROUPS, FEWEST_LINKED_CELLS

_PRIOR_CHANCE_OF_ONE_SHAPE = 0.125
_NOISE_SHARES = (np.arange(200) + 0.5) / 200  # of the pattern; equally likely if ξ varies
# If ξ does vary, this part of the pattern's expected noise is still taken off.
_TAKEN_OFF_IF_VARYING = 0.2
# A fit of ξ is too low by about this many times its variance, and averaging fits keeps that bias.
_BIAS_PER_VARIANCE = 4.5
# Lowering a tail that is truly heavier is the unsafe error. So each step fades out between these
# numbers of standard errors above the common ξ.
_POOLING_FADES = (0.0, 1.0)
_TAKING_OFF_FADES = (2.0, 3.0)


class ShapePooling(NamedTuple):
    """Each (cells,)."""

    weight: np.ndarray  # of the neighbourhood's common ξ, against the cell's own
    shift: np.ndarray  # of the cell's ξ
    local_share: np.ndarray  # of the variance of its noise; the rest is common to all the cells

    @classmethod
    def none(cls, cells: int) -> "ShapePooling":
        return cls(*np.zeros((len(cls._fields), cells)))


class ShapeEvidence(NamedTuple):
    chance_of_one_shape: float
    noise_share_if_varying: float  # of the variance of ξ over the cells


def weigh(spread_over_noise: float, freedom: float) -> ShapeEvidence:
    """From the variance of ξ over the cells, in units of that which noise would give.

    That is a χ² of so many degrees of `freedom`, scaled to the mean 1 / (the noise's share).
    With one shape, the share is 1.
    """
    shares = _NOISE_SHARES
    log_likelihood_ratios = freedom / 2 * (np.log(shares) + spread_over_noise * (1 - shares))
    log_odds_of_varying = logsumexp(log_likelihood_ratios) - np.log(len(shares))
    return ShapeEvidence(
        chance_of_one_shape=float(expit(logit(_PRIOR_CHANCE_OF_ONE_SHAPE) - log_odds_of_varying)),
        noise_share_if_varying=float(softmax(log_likelihood_ratios) @ shares),
    )


def estimate(
    shape: np.ndarray, noise: Noise, variance: np.ndarray, is_linked: np.ndarray
) -> ShapePooling:
    """From each cell's `shape`, without the prior's pull, and the `variance` of its noise.

    Only cells that are linked to a neighbour take part.
    """
    by_week = noise.shape_by_week[is_linked].astype(float)
    cells, weeks = by_week.shape
    if cells < FEWEST_LINKED_CELLS or weeks < FEWEST_GROUPS:
        return ShapePooling.none(len(shape))
    common = by_week.mean(axis=0)
    local = by_week - common
    products = local.T @ local / cells
    local_variance = np.trace(products)
    if local_variance == 0:
        return ShapePooling.none(len(shape))
    local_share = local_variance / (local_variance + common @ common)

    departure = shape - shape[is_linked].mean()
    evidence = weigh(
        spread_over_noise=np.mean(departure[is_linked] ** 2) / local_variance,
        freedom=local_variance**2 / np.sum(products**2),
    )
    independent_share = min(noise.independent[is_linked, SHAPE, SHAPE].mean() / local_variance, 1)
    standard_errors_above = departure / np.sqrt(local_share * variance)
    pooled = np.interp(standard_errors_above, _POOLING_FADES, (1, 0))
    taken_off = np.interp(standard_errors_above, _TAKING_OFF_FADES, (_TAKEN_OFF_IF_VARYING, 0))
    weight = evidence.chance_of_one_shape * pooled
    shared_noise_share = evidence.noise_share_if_varying * (1 - independent_share)

    shift_if_one_shape = _BIAS_PER_VARIANCE * variance - departure
    shift_if_varying = -taken_off * shared_noise_share * departure
    shift = weight * shift_if_one_shape + (1 - weight) * shift_if_varying
    return ShapePooling(
        weight=np.where(is_linked, weight, 0),
        shift=np.where(is_linked, shift, 0),
        local_share=np.where(is_linked, local_share, 0),
    )
