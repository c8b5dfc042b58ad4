"""Updates of Σ and ρ, which set how smooth the spatial effect is."""

from typing import NamedTuple

import numpy as np

from windtail.common.jit import inline, routine
from windtail.spatial.sampler import fields, leroux
from windtail.spatial.sampler import triples as t3
from windtail.spatial.sampler.layout import Layout
from windtail.spatial.sampler.state import State, Tuning
from windtail.spatial.sampler.triples import IDENTITY, Matrix, inner, plus, product, transpose

_ZERO = ((0.0, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
_RHO_STEPS = (1.0, 0.3, 0.1, 0.03)
_STRETCH_ROUNDS = 2


class Gram(NamedTuple):
    """The parts of φ P φᵀ for one matrix P, where φ = anchor + δ."""

    own: Matrix  # δ P δᵀ
    mixed: Matrix  # δ P anchorᵀ
    fixed: Matrix  # anchor P anchorᵀ


@routine
def measure(layout: Layout, tuning: Tuning, state: State) -> tuple[Gram, Gram]:
    """The parts for P = L and for P = I. Leaves δ in the second scratch field."""
    delta, rough = state.scratch[1], state.scratch[2]
    fields.difference(state.phi, tuning.anchor, delta)
    fields.roughen(layout, delta, rough)
    edges = Gram(
        fields.gram(delta, rough),
        fields.gram(delta, tuning.rough_anchor),
        t3.matrix_of(tuning.anchor_gram[0]),
    )
    mixed = fields.gram(delta, tuning.anchor) if state.rho[0] < 1 else _ZERO
    return edges, Gram(fields.gram(delta, delta), mixed, t3.matrix_of(tuning.anchor_gram[1]))


@inline
def _blend(edges: Matrix, cells: Matrix, rho: float) -> Matrix:
    return plus(plus(_ZERO, edges, rho), cells, 1 - rho)


@routine
def _whole(gram: Gram) -> Matrix:
    both = plus(plus(gram.own, gram.fixed, 1.0), gram.mixed, 2.0)
    return _blend(both, transpose(both), 0.5)


@routine
def _posterior_scale(layout: Layout, edges: Gram, cells: Gram, rho: float) -> Matrix:
    """Ψ + φ (ρ L + (1 − ρ) I) φᵀ"""
    return plus(t3.matrix_of(layout.sigma_scale), _blend(_whole(edges), _whole(cells), rho), 1.0)


@inline
def _posterior_freedom(layout: Layout) -> float:
    return layout.sigma_freedom + layout.size - len(layout.component_size)


@routine
def _rho_density(layout: Layout, edges: Gram, cells: Gram, t: float) -> float:
    """The log density of t = log((1 − ρ) / ρ) given φ, with Σ integrated out."""
    rho = 1 / (1 + np.exp(t))
    scale = t3.determinant(_posterior_scale(layout, edges, cells, rho))
    field = 1.5 * leroux.log_determinant(layout.log_determinant, layout.size, t)
    return field - 0.5 * _posterior_freedom(layout) * np.log(scale) + t + 2 * np.log(rho)


@routine
def update_rho(
    layout: Layout, state: State, edges: Gram, cells: Gram, rng: np.random.Generator
) -> None:
    """Under `car`, random walks on several scales. `update_sigma` must come next."""
    if len(layout.log_determinant) == 0:
        return
    t = np.log(1 / state.rho[0] - 1)
    density = _rho_density(layout, edges, cells, t)
    for step in _RHO_STEPS:
        proposal = t + 2 * step * rng.standard_normal()
        if leroux.LOWEST < proposal < leroux.HIGHEST:
            other = _rho_density(layout, edges, cells, proposal)
            if rng.standard_exponential() > density - other:
                t, density = proposal, other
    state.rho[0] = 1 / (1 + np.exp(t))


@inline
def _lower_root(m: Matrix) -> Matrix:
    a = np.sqrt(m[0][0])
    b, c = m[1][0] / a, m[2][0] / a
    d = np.sqrt(m[1][1] - b * b)
    e = (m[2][1] - b * c) / d
    return (a, 0.0, 0.0), (b, d, 0.0), (c, e, np.sqrt(m[2][2] - c * c - e * e))


@routine
def update_sigma(
    layout: Layout, state: State, edges: Gram, cells: Gram, rng: np.random.Generator
) -> None:
    """Σ given φ is inverse Wishart; Bartlett's decomposition draws it."""
    half = _posterior_freedom(layout) / 2
    bartlett = (
        (np.sqrt(2 * rng.standard_gamma(half)), 0.0, 0.0),
        (rng.standard_normal(), np.sqrt(2 * rng.standard_gamma(half - 0.5)), 0.0),
        (rng.standard_normal(), rng.standard_normal(), np.sqrt(2 * rng.standard_gamma(half - 1))),
    )
    scale = _posterior_scale(layout, edges, cells, state.rho[0])
    root = product(_lower_root(scale), transpose(t3.inverse(bartlett)))
    t3.set_matrix(state.sigma, product(root, transpose(root)))


class _Stretch(NamedTuple):
    """The log density of a stretch A, with E = A − I and B = A⁻¹:

    power log det A − tr(Σ⁻¹ (½ B fixed + mixed) Bᵀ) + tr(E pullᵀ) − ½ tr(E own Eᵀ)
    − ½ Σ_k weight_k (E levels Eᵀ)_kk
    """

    power: float
    sigma_inverse: Matrix
    fixed: Matrix
    mixed: Matrix
    pull: Matrix
    own: Matrix
    levels: Matrix
    weight: t3.Vector


@routine
def _stretch_terms(layout: Layout, state: State, edges: Gram, cells: Gram) -> _Stretch:
    delta, rho = state.scratch[1], state.rho[0]
    pull, levels = fields.gram(fields.residual(layout, state), delta), _ZERO
    intercept, mean_delta = fields.intercepts(layout, state), fields.component_means(layout, delta)
    for c in range(len(intercept)):
        level = t3.row_of(mean_delta, c)
        held = t3.times(t3.row_of(intercept, c), layout.intercept_precision)
        pull = plus(pull, t3.outer(held, level), -1.0)
        levels = plus(levels, t3.outer(level, level), 1.0)
    return _Stretch(
        len(intercept) - layout.sigma_freedom,
        t3.inverse(t3.matrix_of(state.sigma)),
        plus(t3.matrix_of(layout.sigma_scale), _blend(edges.fixed, cells.fixed, rho), 1.0),
        _blend(edges.mixed, cells.mixed, rho),
        pull,
        cells.own,
        levels,
        layout.intercept_precision,
    )


@routine
def _stretch_density(terms: _Stretch, a: Matrix) -> float:
    b, e = t3.inverse(a), plus(a, IDENTITY, -1.0)
    prior = inner(product(terms.sigma_inverse, plus(terms.mixed, product(b, terms.fixed), 0.5)), b)
    data = inner(plus(terms.pull, product(e, terms.own), -0.5), e)
    moved = t3.sandwich(e, terms.levels)
    levels = 0.5 * t3.dot(terms.weight, (moved[0][0], moved[1][1], moved[2][2]))
    return terms.power * np.log(t3.determinant(a)) - prior + data - levels


@routine
def update_stretch(
    layout: Layout,
    tuning: Tuning,
    state: State,
    edges: Gram,
    cells: Gram,
    rng: np.random.Generator,
    learn: bool,
) -> None:
    """Move Σ and φ together: δ → A δ and Σ → A Σ Aᵀ, by small scalings and shears.

    Given φ, Σ can change by only √(2 / N) a step. A stretch keeps the wiggles that the data
    cannot see in proportion to Σ, while the anchor keeps the pattern that they can see in
    place, so its steps are as wide as Σ's posterior.
    """
    terms = _stretch_terms(layout, state, edges, cells)
    a, axes = IDENTITY, t3.matrix_of(tuning.axes)
    density = _stretch_density(terms, a)
    for move in range(9 * _STRETCH_ROUNDS):
        j, k = move % 3, move // 3 % 3
        step = tuning.steps[j, k] * rng.standard_normal()
        factor = plus(IDENTITY, t3.outer(axes[j], axes[k]), np.expm1(step) if j == k else step)
        proposal = product(factor, a)
        other = _stretch_density(terms, proposal)
        accept = rng.standard_exponential() > density - other
        if accept:
            a, density = proposal, other
        if learn:
            tuning.steps[j, k] *= 1.025 if accept else 0.98  # balances at 44% accepted
    t3.set_matrix(state.sigma, t3.sandwich(a, t3.matrix_of(state.sigma)))
    weights = np.empty((3, 3))
    t3.set_matrix(weights, transpose(plus(a, IDENTITY, -1.0)))
    fields.add_combination(state.phi, state.scratch[1], weights)
