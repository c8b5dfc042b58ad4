"""Whole iterations of the chain."""

import numpy as np

from windtail.common.jit import kernel
from windtail.spatial.sampler import covariance, trend
from windtail.spatial.sampler.layout import Layout
from windtail.spatial.sampler.state import State, Tuning
from windtail.spatial.sampler.sweep import update_cells

# Flags that choose updates. Each leaves the posterior invariant alone, and is tested alone.
CELLS, BETA_CENTRED, BETA_GIVEN_PHI, INTERCEPTS, SIGMA, STRETCH = (1 << bit for bit in range(6))
EVERY_UPDATE = (1 << 6) - 1


@kernel
def iterate(
    layout: Layout,
    tuning: Tuning,
    state: State,
    rng: np.random.Generator,
    updates: np.ndarray,
    carry: np.ndarray,
    learn: bool,
    slots: np.ndarray,
    theta: np.ndarray,
    hyper: np.ndarray,
) -> None:
    """Run an iteration per entry of `updates` and `carry`.

    Records θ at `slots` in `theta` (iterations, 3, slots), in the model's own units, and the
    whitened Σ followed by ρ in `hyper` (iterations, 10).
    """
    for i, chosen in enumerate(updates):
        if chosen & CELLS:
            update_cells(layout, tuning, state, rng, carry[i], learn)
        if chosen & BETA_CENTRED:
            trend.update_beta_centred(layout, state, rng)
        if chosen & BETA_GIVEN_PHI:
            trend.update_beta_given_phi(layout, state, rng)
        if chosen & INTERCEPTS:
            trend.update_intercepts(layout, state, rng)
        if chosen & (SIGMA | STRETCH):
            edges, cells = covariance.measure(layout, tuning, state)
            if chosen & SIGMA:
                covariance.update_rho(layout, state, edges, cells, rng)
                covariance.update_sigma(layout, state, edges, cells, rng)
            if chosen & STRETCH:
                covariance.update_stretch(layout, tuning, state, edges, cells, rng, learn)
        for k in range(3):
            for j, slot in enumerate(slots):
                theta[i, k, j] = state.theta[k, slot] * layout.unit[k] + layout.centre[k]
            for j in range(3):
                hyper[i, 3 * k + j] = state.sigma[k, j]
        hyper[i, 9] = state.rho[0]
