"""The compiled loop that takes the chain's steps."""

from typing import NamedTuple

import numpy as np

from windtail.common.jit import inline, kernel
from windtail.spatial.sampler import covariance, grams, scatter, stretch, sweep, trend
from windtail.spatial.sampler import triples as t3
from windtail.spatial.sampler.layout import Layout
from windtail.spatial.sampler.state import State, Tuning, WindowSums

# Flags that choose updates. Each leaves the posterior invariant alone, and is tested alone.
CELLS = 1
BETA_CENTRED = 2
BETA_GIVEN_PHI = 4
INTERCEPTS = 8
SIGMA = 16
STRETCH = 32
EVERY_UPDATE = CELLS | BETA_CENTRED | BETA_GIVEN_PHI | INTERCEPTS | SIGMA | STRETCH
# Only where τ is fitted.
SCATTER_CENTRED = 64
SCATTER_WITH_THETA = 128


class Plan(NamedTuple):
    updates: np.ndarray  # (steps,): the flags of each step
    carry: np.ndarray  # (steps,): the lag-one correlation of θ's proposal
    learn: bool  # whether this is the warm-up


class Record(NamedTuple):
    """The draw after each step."""

    slots: np.ndarray  # where θ is recorded
    theta: np.ndarray  # (steps, 3, those slots), in the model's own units
    sigma: np.ndarray  # (steps, 3, 3), whitened
    rho: np.ndarray  # (steps,)
    scatter: np.ndarray  # (steps, 3), whitened


def empty_record(steps: int, slots: np.ndarray) -> Record:
    return Record(
        slots=slots.astype(np.uint32),  # unsigned, which spares a test for negative indices
        theta=np.empty((steps, 3, len(slots)), np.float32),
        sigma=np.empty((steps, 3, 3)),
        rho=np.empty(steps),
        scatter=np.empty((steps, 3)),
    )


@inline
def _write_down(record: Record, step: int, layout: Layout, state: State) -> None:
    for k in range(3):
        unit = layout.unit[k]
        centre = layout.centre[k]
        for column, slot in enumerate(record.slots):
            record.theta[step, k, column] = state.theta[k, slot] * unit + centre
    t3.set_matrix(record.sigma[step], t3.matrix_of(state.sigma))
    record.rho[step] = state.rho[0]
    t3.set_row(record.scatter, step, t3.vector_of(state.scatter))


@kernel
def iterate(
    layout: Layout,
    tuning: Tuning,
    sums: WindowSums,
    state: State,
    rng: np.random.Generator,
    plan: Plan,
    record: Record,
) -> None:
    """Take the steps of `plan`, which change `state`, and fill in `record`."""
    for step, updates in enumerate(plan.updates):
        if updates & CELLS:
            sweep.update_cells(layout, tuning, sums, state, rng, plan.carry[step], plan.learn)
        if updates & BETA_CENTRED:
            trend.update_beta_centred(layout, state, rng)
        if updates & BETA_GIVEN_PHI:
            trend.update_beta_given_phi(layout, state, rng)
        if updates & INTERCEPTS:
            trend.update_intercepts(layout, state, rng)
        if updates & (SIGMA | STRETCH):
            phi_grams = grams.measure(layout, tuning, state)
            if updates & SIGMA:
                covariance.update_rho_and_sigma(layout, state, phi_grams, rng)
            if updates & STRETCH:
                stretch.update_stretch(layout, tuning, state, phi_grams, rng, plan.learn)
        if updates & SCATTER_CENTRED:
            scatter.update_centred(layout, state, rng)
        if updates & SCATTER_WITH_THETA:
            scatter.update_with_theta(layout, tuning, state, rng)
        _write_down(record, step, layout, state)
