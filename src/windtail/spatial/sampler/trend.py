"""Gibbs updates of the regression. Each mixes where another does not, so a chain uses all."""

import numpy as np

from windtail.common.jit import routine
from windtail.spatial.sampler import fields
from windtail.spatial.sampler import triples as t3
from windtail.spatial.sampler.lanes import WIDTH, load
from windtail.spatial.sampler.layout import LIVE, Layout
from windtail.spatial.sampler.state import State
from windtail.spatial.sampler.triples import Matrix


@routine
def _draw_gaussian(matrix: np.ndarray, vector: np.ndarray, rng: np.random.Generator) -> None:
    """Replace `vector` by a draw from N(matrix⁻¹ vector, matrix⁻¹), by Cholesky in place."""
    size = len(vector)
    for i in range(size):
        for j in range(i + 1):
            value = matrix[i, j]
            for k in range(j):
                value -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = np.sqrt(value) if i == j else value / matrix[j, j]
        for k in range(i):
            vector[i] -= matrix[i, k] * vector[k]
        vector[i] /= matrix[i, i]
    for i in range(size - 1, -1, -1):
        vector[i] += rng.standard_normal()
        for k in range(i + 1, size):
            vector[i] -= matrix[k, i] * vector[k]
        vector[i] /= matrix[i, i]


@routine
def _step_beta(
    layout: Layout,
    state: State,
    rho: float,
    weight: Matrix,
    field: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Add to β, and return, Δ ~ prior(β + Δ) exp(−½ tr(weight (field − ΔᵀX) P (field − ΔᵀX)ᵀ)).

    P is ρ L + (1 − ρ) I.
    """
    p = len(state.beta)
    step, precision = np.zeros((p, 3)), np.zeros((3 * p, 3 * p))
    intercept = fields.intercepts(layout, state)
    for j in range(p):
        pull = (0.0, 0.0, 0.0)
        if rho > 0:
            pull = t3.scaled(fields.project(layout.rough_x, j, field), rho)
        if rho < 1:
            pull = t3.add(pull, t3.scaled(fields.project(layout.x, j, field), 1 - rho))
        for k in range(3):
            row = 3 * j + k
            step[j, k] = t3.dot(weight[k], pull) - layout.beta_precision[j, k] * state.beta[j, k]
            precision[row, row] += layout.beta_precision[j, k]
            for i in range(p):
                overlap = rho * layout.x_gram[0, j, i] + (1 - rho) * layout.x_gram[1, j, i]
                for other in range(3):
                    precision[row, 3 * i + other] += overlap * weight[k][other]
            for c in range(len(intercept)):
                lever = layout.component_x[c, j] * layout.intercept_precision[k]
                step[j, k] += lever * intercept[c, k]
                for i in range(p):
                    precision[row, 3 * i + k] += lever * layout.component_x[c, i]
    _draw_gaussian(precision, step.reshape(3 * p), rng)
    for j in range(p):
        t3.set_row(state.beta, j, t3.add(t3.row_of(state.beta, j), t3.row_of(step, j)))
    return step


@routine
def update_beta_centred(layout: Layout, state: State, rng: np.random.Generator) -> None:
    """β given Xβ + φ, which mixes where the field is rough."""
    weight = t3.inverse(t3.matrix_of(state.sigma))
    step = _step_beta(layout, state, state.rho[0], weight, state.phi, rng)
    for j in range(len(step)):
        t3.set_row(step, j, t3.scaled(t3.row_of(step, j), -1.0))
    fields.add_combination(state.phi, layout.x, step)


@routine
def update_beta_given_phi(layout: Layout, state: State, rng: np.random.Generator) -> None:
    """β given φ and θ, which mixes where the field is smooth."""
    _step_beta(layout, state, 0.0, t3.IDENTITY, fields.residual(layout, state), rng)


@routine
def update_intercepts(layout: Layout, state: State, rng: np.random.Generator) -> None:
    """Under `iar`, each component's intercept given everything else: a shift of its φ."""
    if len(layout.component_size) == 0:
        return
    intercept = fields.intercepts(layout, state)
    shift = fields.component_means(layout, fields.residual(layout, state))
    for c, size in enumerate(layout.component_size):
        for k, prior in enumerate(layout.intercept_precision):
            mean = (size * shift[c, k] - prior * intercept[c, k]) / (size + prior)
            shift[c, k] = mean + rng.standard_normal() / np.sqrt(size + prior)
    for block, c in enumerate(layout.component):
        cell = block * WIDTH
        step = t3.scaled(t3.row_of(shift, c), load(layout.cells, LIVE, cell))
        t3.store3(state.phi, 0, cell, t3.add(t3.load3(state.phi, 0, cell), step))
