"""Updates of Σ and ρ given φ, which set how smooth the spatial effect is."""

from typing import NamedTuple

import numpy as np

from windtail.common.jit import inline, routine
from windtail.spatial.sampler import cholesky, grams, leroux
from windtail.spatial.sampler import triples as t3
from windtail.spatial.sampler.grams import PhiGrams
from windtail.spatial.sampler.layout import Layout
from windtail.spatial.sampler.state import State
from windtail.spatial.sampler.triples import Matrix, product, transpose

_RHO_STEPS = (2.0, 0.6, 0.2, 0.06)  # standard deviations of the random walks in t


class _SigmaPosterior(NamedTuple):
    """Given φ and ρ, Σ is inverse Wishart, with the scale Ψ + φ (ρ L + (1 − ρ) I) φᵀ."""

    prior_scale: Matrix  # Ψ
    edges: Matrix  # φ L φᵀ
    cells: Matrix  # φ φᵀ
    freedom: float  # ν + N, less one for each intercept that φ holds


@inline
def _scale(posterior: _SigmaPosterior, rho: float) -> Matrix:
    return t3.matrix_sum(posterior.prior_scale, grams.blend(posterior.edges, posterior.cells, rho))


@inline
def _rho_at(t: float) -> float:
    """The inverse of t = log((1 − ρ) / ρ)."""
    return 1 / (1 + np.exp(t))


@routine
def _log_density_of_t(posterior: _SigmaPosterior, series: np.ndarray, size: int, t: float) -> float:
    """Given φ, with Σ integrated out, and a uniform prior on ρ:

    3/2 log det(ρ L + (1 − ρ) I) − ½ freedom log det(scale) + log(ρ (1 − ρ)).
    """
    rho = _rho_at(t)
    field_term = 1.5 * leroux.log_determinant(series, size, t)
    sigma_term = 0.5 * posterior.freedom * np.log(t3.determinant(_scale(posterior, rho)))
    log_jacobian = t + 2 * np.log(rho)
    return field_term - sigma_term + log_jacobian


@routine
def _walk_rho(
    posterior: _SigmaPosterior, series: np.ndarray, size: int, rho: float, rng: np.random.Generator
) -> float:
    """The next ρ, after Metropolis steps in t on several scales."""
    t = np.log(1 / rho - 1)
    log_density = _log_density_of_t(posterior, series, size, t)
    for step in _RHO_STEPS:
        proposal = t + step * rng.standard_normal()
        if leroux.LOWEST < proposal < leroux.HIGHEST:
            proposed_log_density = _log_density_of_t(posterior, series, size, proposal)
            if rng.standard_exponential() > log_density - proposed_log_density:
                t = proposal
                log_density = proposed_log_density
    return _rho_at(t)


@routine
def _chi(freedom: float, rng: np.random.Generator) -> float:
    """The square root of a χ² draw."""
    return np.sqrt(2 * rng.standard_gamma(freedom / 2))


@routine
def _draw_inverse_wishart(scale: Matrix, freedom: float, rng: np.random.Generator) -> Matrix:
    """C (B Bᵀ)⁻¹ Cᵀ, where scale = C Cᵀ and B is Bartlett's factor of a standard Wishart draw."""
    bartlett = (
        (_chi(freedom, rng), 0.0, 0.0),
        (rng.standard_normal(), _chi(freedom - 1, rng), 0.0),
        (rng.standard_normal(), rng.standard_normal(), _chi(freedom - 2, rng)),
    )
    root = product(cholesky.lower_root(scale), transpose(t3.inverse(bartlett)))
    return product(root, transpose(root))


@routine
def update_rho_and_sigma(
    layout: Layout, state: State, phi_grams: PhiGrams, rng: np.random.Generator
) -> None:
    """Under `car`, ρ with Σ integrated out; and then Σ given ρ."""
    posterior = _SigmaPosterior(
        prior_scale=t3.matrix_of(layout.sigma_scale),
        edges=grams.whole(phi_grams.edges),
        cells=grams.whole(phi_grams.cells),
        freedom=layout.sigma_freedom + layout.size - len(layout.components.size),
    )
    rho_is_free = len(layout.log_determinant) > 0
    if rho_is_free:
        state.rho[0] = _walk_rho(posterior, layout.log_determinant, layout.size, state.rho[0], rng)
    sigma = _draw_inverse_wishart(_scale(posterior, state.rho[0]), posterior.freedom, rng)
    t3.set_matrix(state.sigma, sigma)
