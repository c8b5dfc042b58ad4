"""The update of every cell's θ and φ given its neighbours.

Along the eigenvectors of Σ, with eigenvalues s and d = ρ (neighbours) + 1 − ρ, the prior given
the neighbours is φ ~ N(m, s / d) and θ ~ N(Xβ + φ, 1). So θ has prior precision d / (d + s) with
φ integrated out, and φ given θ has variance g = s / (s + d) and is drawn towards θ by the share
g. θ and φ's residual from that mean are independent, and each gets an over-relaxed move.
"""

import numpy as np

from windtail.common.jit import inline, routine
from windtail.spatial.sampler import triples as t3
from windtail.spatial.sampler.elementary import gamma_8, log, normal_pair, uniform
from windtail.spatial.sampler.fields import combination, intercepts, neighbour_sum
from windtail.spatial.sampler.lanes import WIDTH, Lanes, load, sqrt, store, where
from windtail.spatial.sampler.layout import DEGREE, LIVE, Layout
from windtail.spatial.sampler.likelihood import log_likelihood
from windtail.spatial.sampler.state import (
    SUM_MISS,
    SUM_MISS_SQUARED,
    SUM_PHI,
    SUM_PRIOR,
    SUM_THETA,
    State,
    Tuning,
)
from windtail.spatial.sampler.triples import Matrix, Triangle, Vector, add, apply, dot, scaled

# The proposal leaves the Student t density (_T_OFFSET + |z|²)^−8 invariant. Its tails are heavier
# than the posterior's, which the Gaussian prior bounds, so the chain cannot stick in a tail.
_T_OFFSET = 13.0
_ONES = (1.0, 1.0, 1.0)


@inline
def _relaxation(eigenvalue: float) -> float:
    """The lag-one correlation of φ's residual: near −1 where the field is smooth.

    This is the rule of successive over-relaxation, for a cell with four neighbours and weak data.
    The weight of the data is the one that mixed best on simulated fields.
    """
    jacobi = 4.0 / (4.0 + 0.03 * eigenvalue)
    return max(1.0 - 2.0 / (1.0 + np.sqrt(1.0 - jacobi**2)), -0.95)


@inline
def _gaussian_fit(
    tuning: Tuning, cell: int, axes: Matrix, stiffness: Vector, prior_mean: Vector
) -> tuple[Matrix, Triangle, Vector]:
    """The prior times the fitted likelihood: its precision, that matrix's factor, its mean."""
    h = tuning.curvature
    curvature = t3.load3(h, 0, cell), t3.load3(h, 3, cell), t3.load3(h, 6, cell)
    columns = t3.transpose(axes)
    precision = (
        add(curvature[0], apply(columns, t3.times(stiffness, columns[0]))),
        add(curvature[1], apply(columns, t3.times(stiffness, columns[1]))),
        add(curvature[2], apply(columns, t3.times(stiffness, columns[2]))),
    )
    factor = t3.cholesky(precision)
    pull = t3.subtract(t3.load3(tuning.slope, 0, cell), apply(curvature, prior_mean))
    return precision, factor, add(prior_mean, t3.solve_upper(factor, t3.solve_lower(factor, pull)))


@inline
def _propose(
    miss: Vector, precision: Matrix, factor: Triangle, noise: Vector, gamma: Lanes, carry: float
) -> tuple[Vector, Lanes]:
    """An autoregressive step about the centre, and the t density at its end over its start."""
    before = _T_OFFSET + dot(miss, apply(precision, miss))
    spread = sqrt(before * (0.5 - 0.5 * carry**2) / gamma)
    moved = add(scaled(miss, carry), scaled(t3.solve_upper(factor, noise), spread))
    ratio = before / (_T_OFFSET + dot(moved, apply(precision, moved)))
    for _ in range(3):
        ratio *= ratio
    return moved, ratio


@inline
def _intercept_allows(
    layout: Layout, intercept: np.ndarray, block: int, change: Vector, rng: np.random.Generator
) -> bool:
    """A second acceptance stage, for the one factor that joins a block's cells.

    The block's move is reversible under a flat prior on the component's intercept; accepting it
    with the ratio of the real prior makes it exact.
    """
    if len(intercept) == 0:
        return True
    c = layout.component[block]
    old = t3.row_of(intercept, c)
    new = add(old, scaled(t3.total3(change), 1.0 / layout.component_size[c]))
    cost = 0.5 * dot(
        t3.subtract(t3.times(new, new), t3.times(old, old)), layout.intercept_precision
    )
    if rng.standard_exponential() < cost:
        return False
    t3.set_row(intercept, c, new)
    return True


@inline
def _accumulate(moments: np.ndarray, row: int, cell: int, value: Vector) -> None:
    t3.store3(moments, row, cell, add(t3.load3(moments, row, cell), value))


@inline
def _learn(
    moments: np.ndarray, cell: int, theta: Vector, prior_mean: Vector, phi: Vector, miss: Vector
) -> None:
    _accumulate(moments, SUM_THETA, cell, theta)
    _accumulate(moments, SUM_PRIOR, cell, prior_mean)
    _accumulate(moments, SUM_PHI, cell, phi)
    _accumulate(moments, SUM_MISS, cell, miss)
    for k in range(3):
        _accumulate(moments, SUM_MISS_SQUARED + 3 * k, cell, scaled(miss, miss[k]))


@routine
def update_cells(
    layout: Layout,
    tuning: Tuning,
    state: State,
    rng: np.random.Generator,
    carry: float,
    learn: bool,
) -> None:
    """One sweep. `carry` is the lag-one correlation of θ's proposal."""
    values, vectors = np.linalg.eigh(state.sigma)
    columns = t3.matrix_of(vectors)
    axes = t3.transpose(columns)
    s = values[0], values[1], values[2]
    relax = _relaxation(s[0]), _relaxation(s[1]), _relaxation(s[2])
    refresh = t3.subtract(_ONES, t3.times(relax, relax))
    intercept, rho, streams = intercepts(layout, state), state.rho[0], state.streams

    for block in range(len(layout.component)):
        cell = block * WIDTH
        theta, phi = t3.load3(state.theta, 0, cell), t3.load3(state.phi, 0, cell)
        live = load(layout.cells, LIVE, cell)
        d = load(layout.cells, DEGREE, cell) * rho + (1.0 - rho)
        around = scaled(neighbour_sum(layout, state.phi, block), where(d > 0.0, rho / d, 0.0))
        prior_mean = add(combination(layout.x, state.beta, cell), around)
        gain = s[0] / (s[0] + d), s[1] / (s[1] + d), s[2] / (s[2] + d)
        stiffness = t3.subtract(_ONES, gain)
        a, b, c = normal_pair(streams), normal_pair(streams), normal_pair(streams)

        precision, factor, centre = _gaussian_fit(tuning, cell, axes, stiffness, prior_mean)
        miss = t3.subtract(theta, centre)
        noise = a[0], b[0], c[0]
        moved, ratio = _propose(miss, precision, factor, noise, gamma_8(streams), carry)
        proposal = add(centre, moved)
        old, new = load(state.log_likelihood, 0, cell), log_likelihood(layout, block, proposal)
        was = apply(axes, t3.subtract(theta, prior_mean))
        now = apply(axes, t3.subtract(proposal, prior_mean))
        prior_cost = 0.5 * dot(stiffness, t3.times(add(now, was), t3.subtract(now, was)))
        accept = (log(uniform(streams) * ratio) < new - old - prior_cost) & (live > 0.0)

        rest = t3.subtract(apply(axes, t3.subtract(phi, around)), t3.times(gain, was))
        variance = t3.times(gain, refresh)
        fresh = sqrt(variance[0]) * a[1], sqrt(variance[1]) * b[1], sqrt(variance[2]) * c[1]
        offset = add(t3.times(gain, t3.where3(accept, now, was)), add(t3.times(rest, relax), fresh))
        new_phi = scaled(add(around, apply(columns, offset)), live)

        if learn:
            _learn(tuning.moments, cell, theta, prior_mean, phi, miss)
        if _intercept_allows(layout, intercept, block, t3.subtract(new_phi, phi), rng):
            t3.store3(state.theta, 0, cell, t3.where3(accept, proposal, theta))
            t3.store3(state.phi, 0, cell, new_phi)
            store(state.log_likelihood, 0, cell, where(accept, new, old))
            store(state.accepted, 0, cell, load(state.accepted, 0, cell) + where(accept, 1.0, 0.0))
