"""The proposal for a cell's θ: an autoregressive step about a Gaussian fit of its posterior.

With Q the fit's precision and the *miss* z = θ − the fit's centre, the step leaves the Student t
density (13 + zᵀQz)⁻⁸ invariant. Its tails are heavier than the posterior's, which the Gaussian
prior bounds, so the chain cannot stick in a tail.
"""

from typing import NamedTuple

from windtail.common.jit import inline
from windtail.spatial.sampler import cholesky
from windtail.spatial.sampler import triples as t3
from windtail.spatial.sampler.conditional import Axes, Conditional
from windtail.spatial.sampler.lanes import Lanes, sqrt
from windtail.spatial.sampler.state import Tuning
from windtail.spatial.sampler.triples import Matrix, Vector, add, apply, scaled, subtract

_FREEDOM = 13.0  # of the t density, whose power in three dimensions is (13 + 3) / 2 = 8


class GaussianFit(NamedTuple):
    centre: Vector
    precision: Matrix  # Q
    factor: cholesky.Factor  # of Q


class Proposal(NamedTuple):
    theta: Vector
    density_ratio: Lanes  # the t density at the step's end, over that at its start


@inline
def _prior_precision(prior: Conditional, axes: Axes) -> Matrix:
    """V diag(1 − g) Vᵀ, where Vᵀ takes a vector onto the axes."""
    v = t3.transpose(axes.onto)
    return (
        apply(v, t3.times(prior.theta_precision, v[0])),
        apply(v, t3.times(prior.theta_precision, v[1])),
        apply(v, t3.times(prior.theta_precision, v[2])),
    )


@inline
def gaussian_fit(tuning: Tuning, first_slot: int, prior: Conditional, axes: Axes) -> GaussianFit:
    """The prior times exp(bᵀθ − ½ θᵀHθ), which stands in for the likelihood.

    Q = H + the prior's precision, and the centre is the prior's mean m plus Q⁻¹ (b − H m).
    """
    curvature = t3.load_matrix(tuning.curvature, first_slot)
    slope = t3.load3(tuning.slope, first_slot)
    precision = t3.matrix_sum(curvature, _prior_precision(prior, axes))
    factor = cholesky.factorise(precision)
    gradient = subtract(slope, apply(curvature, prior.theta_mean))
    newton_step = cholesky.solve_upper(factor, cholesky.solve_lower(factor, gradient))
    return GaussianFit(add(prior.theta_mean, newton_step), precision, factor)


@inline
def _t_base(fit: GaussianFit, miss: Vector) -> Lanes:
    """13 + zᵀQz"""
    return _FREEDOM + t3.dot(miss, apply(fit.precision, miss))


@inline
def _eighth_power(x: Lanes) -> Lanes:
    square = x * x
    fourth = square * square
    return fourth * fourth


@inline
def propose(fit: GaussianFit, miss: Vector, carry: float, noise: Vector, gamma: Lanes) -> Proposal:
    """z → carry z + √((1 − carry²) v) L⁻ᵀ noise, where Q = L Lᵀ.

    The t density is a mixture of Gaussians over their variance v. Given z, that variance is
    v = (13 + zᵀQz) / (2 gamma), where `gamma` is a draw from Gamma(8).
    """
    base_before = _t_base(fit, miss)
    spread = sqrt(base_before * (0.5 - 0.5 * carry**2) / gamma)
    innovation = scaled(cholesky.solve_upper(fit.factor, noise), spread)
    new_miss = add(scaled(miss, carry), innovation)
    density_ratio = _eighth_power(base_before / _t_base(fit, new_miss))
    return Proposal(add(fit.centre, new_miss), density_ratio)
