"""Gibbs updates of the regression. Each mixes where another does not, so a chain uses all."""

from typing import NamedTuple

import numpy as np

from windtail.common.jit import inline, routine
from windtail.spatial.sampler import cholesky, fields
from windtail.spatial.sampler import triples as t3
from windtail.spatial.sampler.lanes import WIDTH, load
from windtail.spatial.sampler.layout import Layout
from windtail.spatial.sampler.state import State
from windtail.spatial.sampler.triples import Matrix, Vector


class _StepDensity(NamedTuple):
    """exp(gradient · Δ − ½ Δᵀ precision Δ), for a step Δ of β.

    Here and below, i and j count covariates, and k and m the three parameters.
    """

    gradient: np.ndarray  # [j, k]
    precision: np.ndarray  # [j, k, i, m]


@inline
def _add_slope_prior(density: _StepDensity, layout: Layout, beta: np.ndarray) -> None:
    """The Gaussian prior, at β + Δ."""
    for j in range(len(beta)):
        for k in range(3):
            density.gradient[j, k] -= layout.beta_precision[j, k] * beta[j, k]
            density.precision[j, k, j, k] += layout.beta_precision[j, k]


@inline
def _projection(layout: Layout, j: int, rho: float, field: np.ndarray) -> Vector:
    """field P x_jᵀ, with no pass over the field for a part of P that has no weight."""
    result = (0.0, 0.0, 0.0)
    if rho > 0:
        result = t3.scaled(fields.project(layout.rough_x, j, field), rho)
    if rho < 1:
        result = t3.add(result, t3.scaled(fields.project(layout.x, j, field), 1 - rho))
    return result


@inline
def _add_field(
    density: _StepDensity, layout: Layout, rho: float, weight: Matrix, field: np.ndarray
) -> None:
    """exp(−½ tr(weight (field − ΔᵀX) P (field − ΔᵀX)ᵀ)), where P = ρ L + (1 − ρ) I."""
    for j in range(len(layout.x)):
        projection = _projection(layout, j, rho, field)
        for k in range(3):
            density.gradient[j, k] += t3.dot(weight[k], projection)
        for i in range(len(layout.x)):
            overlap = rho * layout.x_gram.edges[j, i] + (1 - rho) * layout.x_gram.cells[j, i]
            for k in range(3):
                for m in range(3):
                    density.precision[j, k, i, m] += overlap * weight[k][m]


@inline
def _add_intercept_prior(density: _StepDensity, layout: Layout, intercepts: np.ndarray) -> None:
    """The Gaussian prior at each component's intercept, which falls by (its mean of x) · Δ."""
    for component in range(len(intercepts)):
        for j in range(len(layout.x)):
            for k in range(3):
                lever = layout.components.mean_x[component, j] * layout.intercept_precision[k]
                density.gradient[j, k] += lever * intercepts[component, k]
                for i in range(len(layout.x)):
                    density.precision[j, k, i, k] += lever * layout.components.mean_x[component, i]


@routine
def _step_beta(
    layout: Layout,
    state: State,
    rho: float,
    weight: Matrix,
    field: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Draw the step Δ given `field`, add it to β and return it."""
    p = len(state.beta)
    density = _StepDensity(gradient=np.zeros((p, 3)), precision=np.zeros((p, 3, p, 3)))
    _add_slope_prior(density, layout, state.beta)
    _add_field(density, layout, rho, weight, field)
    intercepts = fields.intercepts(layout.components, state.phi, state.beta)
    _add_intercept_prior(density, layout, intercepts)

    step = density.gradient  # the draw takes its place
    cholesky.draw_in_place(density.precision.reshape(3 * p, 3 * p), step.reshape(3 * p), rng)
    for j in range(p):
        t3.set_row(state.beta, j, t3.add(t3.row_of(state.beta, j), t3.row_of(step, j)))
    return step


@routine
def update_beta_centred(layout: Layout, state: State, rng: np.random.Generator) -> None:
    """β given Xβ + φ, which mixes where the field is rough. φ loses what Xβ gains."""
    sigma_inverse = t3.inverse(t3.matrix_of(state.sigma))
    step = _step_beta(layout, state, state.rho[0], sigma_inverse, state.phi, rng)
    for j in range(len(step)):
        t3.set_row(step, j, t3.scaled(t3.row_of(step, j), -1.0))
    fields.add_combination(state.phi, layout.x, step)


@routine
def update_beta_given_phi(layout: Layout, state: State, rng: np.random.Generator) -> None:
    """β given φ and θ, which mixes where the field is smooth."""
    no_dependence = 0.0  # the residuals are independent
    weight = t3.from_diagonal(fields.residual_precision(state))
    _step_beta(layout, state, no_dependence, weight, fields.residual(layout.x, state), rng)


@routine
def update_intercepts(layout: Layout, state: State, rng: np.random.Generator) -> None:
    """Under `iar`, each component's intercept given everything else: a shift of its φ."""
    if len(layout.components.size) == 0:
        return
    intercepts = fields.intercepts(layout.components, state.phi, state.beta)
    mean_residuals = fields.component_means(layout.components, fields.residual(layout.x, state))
    residual_precision = fields.residual_precision(state)
    shifts = np.empty((len(intercepts), 3))
    for component, size in enumerate(layout.components.size):
        for k, prior_precision in enumerate(layout.intercept_precision):
            weight = size * residual_precision[k]
            precision = weight + prior_precision
            pull = (
                weight * mean_residuals[component, k] - prior_precision * intercepts[component, k]
            )
            shifts[component, k] = pull / precision + rng.standard_normal() / np.sqrt(precision)

    for block, component in enumerate(layout.components.of_block):
        first_slot = block * WIDTH
        shift = t3.scaled(t3.row_of(shifts, component), load(layout.live, first_slot))
        t3.accumulate3(state.phi, first_slot, shift)
