"""The update of every cell's θ and φ given its neighbours, a block at a time.

θ takes a Metropolis–Hastings step with φ integrated out (`proposal`), and then φ takes an
over-relaxed step given θ (`conditional`).
"""

from typing import NamedTuple

import numpy as np

from windtail.common.jit import inline, routine
from windtail.spatial.sampler import conditional, fields
from windtail.spatial.sampler import triples as t3
from windtail.spatial.sampler.conditional import Conditional
from windtail.spatial.sampler.elementary import log
from windtail.spatial.sampler.lanes import WIDTH, Lanes, load, store, where
from windtail.spatial.sampler.layout import Layout
from windtail.spatial.sampler.likelihood import log_likelihood
from windtail.spatial.sampler.proposal import gaussian_fit, propose
from windtail.spatial.sampler.state import State, Tuning, WindowSums
from windtail.spatial.sampler.streams import gamma_8, normal_triples, uniform
from windtail.spatial.sampler.triples import Vector, add, scaled, subtract, times


class _BlockDraw(NamedTuple):
    theta: Vector
    phi: Vector
    log_likelihood: Lanes


@inline
def _load_draw(state: State, first_slot: int) -> _BlockDraw:
    return _BlockDraw(
        theta=t3.load3(state.theta, first_slot),
        phi=t3.load3(state.phi, first_slot),
        log_likelihood=load(state.log_likelihood, first_slot),
    )


@inline
def _store_draw(state: State, first_slot: int, draw: _BlockDraw, accepted: Lanes) -> None:
    t3.store3(state.theta, first_slot, draw.theta)
    t3.store3(state.phi, first_slot, draw.phi)
    store(state.log_likelihood, first_slot, draw.log_likelihood)
    accepted_before = load(state.accepted, first_slot)
    store(state.accepted, first_slot, accepted_before + where(accepted, 1.0, 0.0))


@inline
def _add_to_window(
    sums: WindowSums, first_slot: int, draw: _BlockDraw, prior: Conditional, miss: Vector
) -> None:
    t3.accumulate3(sums.theta, first_slot, draw.theta)
    t3.accumulate3(sums.theta_prior_mean, first_slot, prior.theta_mean)
    t3.accumulate3(sums.phi, first_slot, draw.phi)
    t3.accumulate3(sums.miss, first_slot, miss)
    t3.accumulate_matrix(sums.miss_squared, first_slot, t3.outer(miss, miss))


@inline
def _try_to_move_intercept(
    layout: Layout, intercepts: np.ndarray, block: int, phi_change: Vector, rng: np.random.Generator
) -> bool:
    """A second acceptance stage, for the one factor that joins a block's cells.

    The block's move is reversible under a flat prior on the component's intercept; accepting it
    with the ratio of the real prior makes it exact. If it is accepted, `intercepts` follows.
    """
    if len(intercepts) == 0:
        return True
    component = layout.components.of_block[block]
    old = t3.row_of(intercepts, component)
    new = add(old, scaled(t3.total3(phi_change), 1.0 / layout.components.size[component]))
    growth_of_squares = subtract(times(new, new), times(old, old))
    log_prior_loss = 0.5 * t3.dot(growth_of_squares, layout.intercept_precision)
    if rng.standard_exponential() < log_prior_loss:
        return False
    t3.set_row(intercepts, component, new)
    return True


@routine
def update_cells(
    layout: Layout,
    tuning: Tuning,
    sums: WindowSums,
    state: State,
    rng: np.random.Generator,
    carry: float,
    learn: bool,
) -> None:
    """One sweep. `carry` is the lag-one correlation of θ's proposal."""
    axes = conditional.axes_of(state.sigma, t3.vector_of(state.scatter))
    intercepts = fields.intercepts(layout.components, state.phi, state.beta)
    rho = state.rho[0]

    for block in range(layout.blocks):
        first_slot = block * WIDTH
        live = load(layout.live, first_slot)
        old = _load_draw(state, first_slot)
        prior = conditional.given_neighbours(layout, state, rho, axes, block)
        theta_noise, phi_noise = normal_triples(state.streams)

        fit = gaussian_fit(tuning, first_slot, prior, axes)
        miss = subtract(old.theta, fit.centre)
        proposal = propose(fit, miss, carry, theta_noise, gamma_8(state.streams))
        proposed_log_likelihood = log_likelihood(layout, block, proposal.theta)

        # Accept with the probability (ratio of the posterior) / (ratio of the t density).
        old_offset = conditional.theta_offset(prior, axes, old.theta)
        proposed_offset = conditional.theta_offset(prior, axes, proposal.theta)
        log_prior_loss = conditional.log_prior_loss(prior, old_offset, proposed_offset)
        hurdle = log(uniform(state.streams) * proposal.density_ratio)
        log_posterior_gain = proposed_log_likelihood - old.log_likelihood - log_prior_loss
        accepted = (hurdle < log_posterior_gain) & (live > 0.0)

        new_offset = t3.where3(accepted, proposed_offset, old_offset)
        moved_phi = conditional.move_phi(prior, axes, old.phi, old_offset, new_offset, phi_noise)
        new = _BlockDraw(
            theta=t3.where3(accepted, proposal.theta, old.theta),
            phi=scaled(moved_phi, live),
            log_likelihood=where(accepted, proposed_log_likelihood, old.log_likelihood),
        )

        if learn:
            _add_to_window(sums, first_slot, old, prior, miss)
        if _try_to_move_intercept(layout, intercepts, block, subtract(new.phi, old.phi), rng):
            _store_draw(state, first_slot, new, accepted)
