"""Updates of the *scatter* s = 1 / τ, the standard deviations of the residual r = θ − Xβ − φ.

Each s has the prior 1 / s between its limits. Given r, it can change by only 1 / √(2N) of itself a
step. That suffices where the data see each cell's r. Where they do not, s and r move together.
"""

from typing import NamedTuple

import numpy as np

from windtail.common.jit import inline, routine
from windtail.spatial.sampler import fields
from windtail.spatial.sampler import triples as t3
from windtail.spatial.sampler.lanes import WIDTH, load, splat, store, total, where
from windtail.spatial.sampler.layout import Layout
from windtail.spatial.sampler.likelihood import log_likelihood
from windtail.spatial.sampler.state import State, Tuning
from windtail.spatial.sampler.triples import Matrix, Vector, add, apply, subtract, times

_STEP = 2.4  # of a random walk, in standard deviations of its target
_CENTRED_STEPS = 6  # for each parameter
_JOINT_STEPS = 24  # for the three together


class _Quadratic(NamedTuple):
    """gradient · c − ½ cᵀ curvature c: about what the log-likelihood gains if s becomes s + c."""

    gradient: Vector
    curvature: Matrix


@inline
def _is_allowed(layout: Layout, k: int, scatter: float) -> bool:
    return layout.scatter_limits[k, 0] < scatter < layout.scatter_limits[k, 1]


@routine
def update_centred(layout: Layout, state: State, rng: np.random.Generator) -> None:
    """s given r, by a random walk in log s, whose density is s^(−N) exp(−½ Σr² / s²)."""
    residual = fields.residual(layout.x, state)
    step_size = _STEP / np.sqrt(2 * layout.size)
    for k in range(3):
        sum_of_squares = fields.project(residual, k, residual)[k]
        for _ in range(_CENTRED_STEPS):
            step = step_size * rng.standard_normal()
            old = state.scatter[k]
            new = old * np.exp(step)
            loss = layout.size * step + 0.5 * sum_of_squares * (1 / new**2 - 1 / old**2)
            if _is_allowed(layout, k, new) and rng.standard_exponential() > loss:
                state.scatter[k] = new


@routine
def _quadratic(layout: Layout, tuning: Tuning, state: State, residual: np.ndarray) -> _Quadratic:
    """From each cell's Gaussian fit exp(bᵀθ − ½ θᵀHθ), when θ gains c r / s."""
    per_scatter = t3.reciprocal(t3.vector_of(state.scatter))
    zeros = splat(0.0), splat(0.0), splat(0.0)
    gradient = zeros
    rows = zeros, zeros, zeros
    for first_slot in range(0, layout.blocks * WIDTH, WIDTH):
        h = t3.load_matrix(tuning.curvature, first_slot)
        theta = t3.load3(state.theta, first_slot)
        z = times(t3.load3(residual, first_slot), per_scatter)
        slope = subtract(t3.load3(tuning.slope, first_slot), apply(h, theta))
        gradient = add(gradient, times(z, slope))
        by_column = times(h[0], z), times(h[1], z), times(h[2], z)
        rows = t3.matrix_sum(rows, t3.rows_scaled(by_column, z))
    curvature = t3.total3(rows[0]), t3.total3(rows[1]), t3.total3(rows[2])
    return _Quadratic(t3.total3(gradient), curvature)


@inline
def _gain(quadratic: _Quadratic, change: Vector) -> float:
    resistance = 0.5 * t3.dot(change, apply(quadratic.curvature, change))
    return t3.dot(quadratic.gradient, change) - resistance


@routine
def _walk(
    layout: Layout, quadratic: _Quadratic, scatter: Vector, rng: np.random.Generator
) -> Vector:
    """The change of s after a walk that is reversible under the prior times the quadratic."""
    change = (0.0, 0.0, 0.0)
    for _ in range(_JOINT_STEPS):
        k = int(3 * rng.random())
        spread = min(1 / np.sqrt(quadratic.curvature[k][k]), layout.scatter_limits[k, 1])
        step = _STEP * spread * rng.standard_normal()
        old = scatter[k] + change[k]
        if _is_allowed(layout, k, old + step):
            proposal = add(change, t3.scaled(t3.IDENTITY[k], step))
            loss = _gain(quadratic, change) - _gain(quadratic, proposal) + np.log1p(step / old)
            if rng.standard_exponential() > loss:
                change = proposal
    return change


@routine
def update_with_theta(
    layout: Layout, tuning: Tuning, state: State, rng: np.random.Generator
) -> None:
    """s given r / s, so that θ follows.

    A walk on the quadratic proposes it. One pass over the true likelihood then accepts or rejects
    the whole walk by the quadratic's error, which makes the update exact.
    """
    scatter = t3.vector_of(state.scatter)
    residual = fields.residual(layout.x, state)
    quadratic = _quadratic(layout, tuning, state, residual)
    change = _walk(layout, quadratic, scatter, rng)
    growth = times(change, t3.reciprocal(scatter))

    new_theta = residual  # which it overwrites, a block at a time
    new_log_likelihood = np.empty_like(state.log_likelihood)
    true_gain = splat(0.0)
    for block in range(layout.blocks):
        first_slot = block * WIDTH
        shift = times(t3.load3(residual, first_slot), growth)
        theta = add(t3.load3(state.theta, first_slot), shift)
        t3.store3(new_theta, first_slot, theta)
        old = load(state.log_likelihood, first_slot)
        new = where(load(layout.live, first_slot) > 0.0, log_likelihood(layout, block, theta), old)
        store(new_log_likelihood, first_slot, new)
        true_gain += new - old

    # Outside any cell's support the gain is NaN, and the comparison fails.
    if rng.standard_exponential() > _gain(quadratic, change) - total(true_gain):
        for first_slot in range(0, layout.blocks * WIDTH, WIDTH):
            t3.store3(state.theta, first_slot, t3.load3(new_theta, first_slot))
            store(state.log_likelihood, first_slot, load(new_log_likelihood, first_slot))
        for k in range(3):
            state.scatter[k] += change[k]
