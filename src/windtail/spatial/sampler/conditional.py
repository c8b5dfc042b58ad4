"""The prior of a cell's θ and φ given its neighbours, and the move of φ that follows from it.

It is simplest in units of the scatter, and along the eigenvectors that Σ has in those units, the
*axes*. With an eigenvalue s, the weight
d = ρ (number of neighbours) + 1 − ρ, and m = ρ (sum of the neighbours' φ) / d,

    φ ~ N(m, s / d)  and  θ | φ ~ N(Xβ + φ, 1).

With the *gain* g = s / (s + d), the same is

    θ ~ N(Xβ + m, 1 / (1 − g))  and  φ | θ ~ N(m + g (θ − Xβ − m), g).
"""

from typing import NamedTuple

import numpy as np

from windtail.common.jit import inline, routine
from windtail.spatial.sampler import fields
from windtail.spatial.sampler import triples as t3
from windtail.spatial.sampler.lanes import WIDTH, Lanes, load, where
from windtail.spatial.sampler.layout import Layout
from windtail.spatial.sampler.state import State
from windtail.spatial.sampler.triples import Matrix, Vector, add, apply, subtract, times

_TYPICAL_NEIGHBOURS = 4.0
_DATA_WEIGHT = 0.03  # the one that mixed best on simulated fields
_LOWEST_RELAXATION = -0.95


class Axes(NamedTuple):
    """The eigensystem of Σ."""

    eigenvalues: Vector
    onto: Matrix  # takes a vector onto the axes
    back: Matrix  # the reverse
    relaxation: Vector  # the lag-one correlation of φ's residual along each


class Conditional(NamedTuple):
    phi_mean: Vector  # m
    theta_mean: Vector  # Xβ + m
    gain: Vector  # g, along the axes
    theta_precision: Vector  # 1 − g, along the axes


@inline
def _relaxation(eigenvalue: float) -> float:
    """1 − ω of successive over-relaxation: near −1 where the field is smooth.

    ω = 2 / (1 + √(1 − r²)), where r is the rate of Jacobi's iteration for a typical cell.
    """
    jacobi_rate = _TYPICAL_NEIGHBOURS / (_TYPICAL_NEIGHBOURS + _DATA_WEIGHT * eigenvalue)
    omega = 2.0 / (1.0 + np.sqrt(1.0 - jacobi_rate**2))
    return max(1.0 - omega, _LOWEST_RELAXATION)


@routine
def axes_of(sigma: np.ndarray, scatter: Vector) -> Axes:
    per_scatter = t3.reciprocal(scatter)
    in_scatter_units = np.empty((3, 3))
    t3.set_matrix(in_scatter_units, t3.sandwich(t3.from_diagonal(per_scatter), t3.matrix_of(sigma)))
    values, vectors = np.linalg.eigh(in_scatter_units)
    columns = t3.matrix_of(vectors)
    return Axes(
        eigenvalues=(values[0], values[1], values[2]),
        onto=t3.transpose(t3.rows_scaled(columns, per_scatter)),
        back=t3.rows_scaled(columns, scatter),
        relaxation=(_relaxation(values[0]), _relaxation(values[1]), _relaxation(values[2])),
    )


@inline
def given_neighbours(
    layout: Layout, state: State, rho: float, axes: Axes, block: int
) -> Conditional:
    first_slot = block * WIDTH
    d = load(layout.degree, first_slot) * rho + (1.0 - rho)
    share_of_each_neighbour = where(d > 0.0, rho / d, 0.0)
    neighbour_sum = fields.neighbour_sum(layout.neighbours, state.phi, block)
    phi_mean = t3.scaled(neighbour_sum, share_of_each_neighbour)
    trend = fields.combination(layout.x, state.beta, first_slot)
    s = axes.eigenvalues
    gain = s[0] / (s[0] + d), s[1] / (s[1] + d), s[2] / (s[2] + d)
    return Conditional(
        phi_mean=phi_mean,
        theta_mean=add(trend, phi_mean),
        gain=gain,
        theta_precision=subtract(t3.ONES, gain),
    )


@inline
def theta_offset(prior: Conditional, axes: Axes, theta: Vector) -> Vector:
    """θ − Xβ − m, along the axes."""
    return apply(axes.onto, subtract(theta, prior.theta_mean))


@inline
def log_prior_loss(prior: Conditional, old_offset: Vector, new_offset: Vector) -> Lanes:
    """½ Σ (1 − g) (new² − old²): how far θ's log prior falls between two offsets."""
    growth_of_squares = times(add(new_offset, old_offset), subtract(new_offset, old_offset))
    return 0.5 * t3.dot(prior.theta_precision, growth_of_squares)


@inline
def move_phi(
    prior: Conditional,
    axes: Axes,
    phi: Vector,
    old_offset: Vector,
    new_offset: Vector,
    noise: Vector,
) -> Vector:
    """The next φ, when θ has moved between two offsets.

    φ's residual from its mean given θ is independent of θ. With the relaxation r, it takes the
    step  residual → r residual + √(g (1 − r²)) noise,  which leaves N(0, g) invariant.
    """
    phi_offset = apply(axes.onto, subtract(phi, prior.phi_mean))
    residual = subtract(phi_offset, times(prior.gain, old_offset))
    renewed_share = subtract(t3.ONES, times(axes.relaxation, axes.relaxation))
    innovation = times(t3.sqrt3(times(prior.gain, renewed_share)), noise)
    new_residual = add(times(residual, axes.relaxation), innovation)
    new_phi_offset = add(times(prior.gain, new_offset), new_residual)
    return add(prior.phi_mean, apply(axes.back, new_phi_offset))
