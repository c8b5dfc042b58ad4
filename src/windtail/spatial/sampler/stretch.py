"""A move of Σ and φ together: δ → A δ and Σ → A Σ Aᵀ, where φ = anchor + δ.

Given φ, Σ can change by only √(2 / N) a step. A stretch keeps the wiggles that the data cannot
see in proportion to Σ, while the anchor keeps the pattern that they can see in place, so its steps
are as wide as Σ's posterior. A is built up from small scalings and shears, each a Metropolis step.
"""

from typing import NamedTuple

import numpy as np

from windtail.common.jit import inline, routine
from windtail.spatial.sampler import fields, grams
from windtail.spatial.sampler import triples as t3
from windtail.spatial.sampler.grams import PhiGrams
from windtail.spatial.sampler.layout import Layout
from windtail.spatial.sampler.state import State, Tuning
from windtail.spatial.sampler.triples import IDENTITY, ZERO, Matrix, Vector, inner, plus, product

_ROUNDS = 2  # through all nine pairs of axes
# During warm-up a step size changes by these factors, which balance at 44% accepted.
_AFTER_ACCEPTANCE = 1.025
_AFTER_REJECTION = 0.98


class _Terms(NamedTuple):
    """What the density of A depends on. P is ρ L + (1 − ρ) I, and δ̄ a component's mean of δ."""

    determinant_power: float  # from the Jacobian and the priors of Σ and φ
    sigma_inverse: Matrix
    fixed: Matrix  # Ψ + anchor P anchorᵀ
    mixed: Matrix  # δ P anchorᵀ
    residual_precision: Vector  # the diagonal of T
    pull: Matrix  # T (θ − Xβ − φ) δᵀ, less the sum of (intercept × its precision) δ̄ᵀ
    delta_squared: Matrix  # δ δᵀ
    mean_delta_squared: Matrix  # the sum of δ̄ δ̄ᵀ
    intercept_precision: Vector


@routine
def _terms(layout: Layout, state: State, phi_grams: PhiGrams) -> _Terms:
    intercepts = fields.intercepts(layout.components, state.phi, state.beta)
    mean_deltas = fields.component_means(layout.components, state.delta)
    residual_precision = fields.residual_precision(state)
    residual_gram = fields.gram(fields.residual(layout.x, state), state.delta)
    pull = t3.rows_scaled(residual_gram, residual_precision)
    mean_delta_squared = ZERO
    for component in range(len(intercepts)):
        mean_delta = t3.row_of(mean_deltas, component)
        prior_pull = t3.times(t3.row_of(intercepts, component), layout.intercept_precision)
        pull = plus(pull, t3.outer(prior_pull, mean_delta), -1.0)
        mean_delta_squared = t3.matrix_sum(mean_delta_squared, t3.outer(mean_delta, mean_delta))

    rho = state.rho[0]
    edges, cells = phi_grams
    anchor_gram = grams.blend(edges.anchor, cells.anchor, rho)
    return _Terms(
        determinant_power=len(intercepts) - layout.sigma_freedom,
        sigma_inverse=t3.inverse(t3.matrix_of(state.sigma)),
        fixed=t3.matrix_sum(t3.matrix_of(layout.sigma_scale), anchor_gram),
        mixed=grams.blend(edges.mixed, cells.mixed, rho),
        residual_precision=residual_precision,
        pull=pull,
        delta_squared=cells.delta,
        mean_delta_squared=mean_delta_squared,
        intercept_precision=layout.intercept_precision,
    )


@inline
def _field_loss(terms: _Terms, b: Matrix) -> float:
    """tr(Σ⁻¹ (mixed + ½ B fixed) Bᵀ) with B = A⁻¹: from the priors of φ and Σ."""
    bracket = plus(terms.mixed, product(b, terms.fixed), 0.5)
    return inner(product(terms.sigma_inverse, bracket), b)


@inline
def _process_gain(terms: _Terms, e: Matrix) -> float:
    """tr((pull − ½ T E δ δᵀ) Eᵀ) with E = A − I: from θ's distribution about Xβ + φ."""
    resistance = t3.rows_scaled(product(e, terms.delta_squared), terms.residual_precision)
    return inner(plus(terms.pull, resistance, -0.5), e)


@inline
def _intercept_loss(terms: _Terms, e: Matrix) -> float:
    """½ Σ_k precision_k (E δ̄)_k², summed over the components: from the intercepts' prior."""
    squared_shifts = t3.diagonal(t3.sandwich(e, terms.mean_delta_squared))
    return 0.5 * t3.dot(terms.intercept_precision, squared_shifts)


@routine
def _log_density(terms: _Terms, a: Matrix) -> float:
    e = plus(a, IDENTITY, -1.0)
    return (
        terms.determinant_power * np.log(t3.determinant(a))
        - _field_loss(terms, t3.inverse(a))
        + _process_gain(terms, e)
        - _intercept_loss(terms, e)
    )


@inline
def _scaling_or_shear(axes: Matrix, target: int, source: int, step: float) -> Matrix:
    """Scales one axis by exp(step), or adds `step` times the source axis to the target."""
    amount = np.expm1(step) if target == source else step
    return plus(IDENTITY, t3.outer(axes[target], axes[source]), amount)


@routine
def update_stretch(
    layout: Layout,
    tuning: Tuning,
    state: State,
    phi_grams: PhiGrams,
    rng: np.random.Generator,
    learn: bool,
) -> None:
    terms = _terms(layout, state, phi_grams)
    axes = t3.matrix_of(tuning.stretch_axes)
    step_sizes = tuning.stretch_steps
    a = IDENTITY
    log_density = _log_density(terms, a)
    for _round, source, target in np.ndindex(_ROUNDS, 3, 3):
        step = step_sizes[target, source] * rng.standard_normal()
        proposal = product(_scaling_or_shear(axes, target, source, step), a)
        proposed_log_density = _log_density(terms, proposal)
        accepted = rng.standard_exponential() > log_density - proposed_log_density
        if accepted:
            a = proposal
            log_density = proposed_log_density
        if learn:
            step_sizes[target, source] *= _AFTER_ACCEPTANCE if accepted else _AFTER_REJECTION

    t3.set_matrix(state.sigma, t3.sandwich(a, t3.matrix_of(state.sigma)))
    # φ gains (A − I) δ.
    weights = np.empty((3, 3))
    t3.set_matrix(weights, t3.transpose(plus(a, IDENTITY, -1.0)))
    fields.add_combination(state.phi, state.delta, weights)
