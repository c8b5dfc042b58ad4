"""A joint-distribution test of the sampler, after Geweke (2004).

Draw parameters from the prior and peaks from the model, by plain numpy. A correct update then
leaves (parameters, peaks) with the same distribution, so no function of them drifts. Replicates are
independent, which makes the test a paired z-test with no autocorrelation to allow for.
"""

from functools import cache
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest
from scipy import sparse, special, stats
from scipy.sparse.csgraph import connected_components

from windtail.spatial.model import Neighbourhood, PrecisionRange, Prior
from windtail.spatial.sampler import iterate
from windtail.spatial.sampler import layout as layouts
from windtail.spatial.sampler.chain import Chain
from windtail.spatial.sampler.leroux import log_determinant_series
from windtail.spatial.sampler.likelihood import evaluate

pytestmark = pytest.mark.xdist_group("calibration")

REPLICATES = 2500
ITERATIONS = 12
Z_LIMIT = 4.5

SIZE = 9
THRESHOLD = 16.0
YEARS = 4.0
# A mainland with a triangle, so three colours; an island of two; a lone cell.
EDGES = [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5), (0, 4), (6, 7)]
W = np.zeros((SIZE, SIZE))
W[tuple(np.transpose(EDGES))] = 1
W += W.T
LAPLACIAN = np.diag(W.sum(axis=1)) - W
_, COMPONENT = connected_components(W)
MEMBERS = np.eye(3)[COMPONENT]  # (cells, components)
AVERAGE = (MEMBERS / MEMBERS.sum(axis=0)).T  # takes the mean of each component
X = np.random.default_rng(0).random((SIZE, 2))
ANCHOR = 0.5 * np.random.default_rng(1).standard_normal((SIZE, 3))
# Tighter than the real hyperpriors, whose draws would almost never have |ξ| < ½.
HYPER = {
    "intercept_mean": np.array([17, 0.5, 0.02]),
    "sigma_scale": np.array([0.3, 0.05, 0.02]),
    "precisions": (50, 200, 500),
    "intercept_variance": 0.006,
    "slope_variance": 0.006,
    "sigma_freedom": 7,
}
TAU = np.sqrt(HYPER["precisions"])
PRECISION_RANGE = PrecisionRange(lowest=(4, 30, 200), highest=(100, 2000, 10000))
FITTED = "iar, τ fitted"  # a variant of the model, as are "iar" and "car"

UPDATES = {
    "cells": iterate.CELLS,
    "beta centred": iterate.BETA_CENTRED,
    "beta given phi": iterate.BETA_GIVEN_PHI,
    "intercepts": iterate.INTERCEPTS,
    "sigma and rho": iterate.SIGMA,
    "stretch": iterate.STRETCH,
    "all": iterate.EVERY_UPDATE,
    "scatter centred": iterate.SCATTER_CENTRED,
    "scatter with theta": iterate.SCATTER_WITH_THETA,
    "all with scatter": iterate.EVERY_UPDATE | iterate.SCATTER_CENTRED | iterate.SCATTER_WITH_THETA,
}


class Fault(NamedTuple):
    """One update, with one field of its layout multiplied by a factor."""

    variant: str
    update: str
    field: str
    factor: float

    def planted_in(self, layout):
        right = getattr(layout, self.field)
        if isinstance(right, layouts.GramPair):
            wrong = layouts.GramPair(self.factor * right.edges, self.factor * right.cells)
        elif isinstance(right, tuple):
            wrong = tuple(self.factor * value for value in right)
        else:
            wrong = self.factor * right
        return layout._replace(**{self.field: wrong})


FAULTS = [
    Fault("iar", "cells", "shape_powers", 0.0),
    Fault("iar", "cells", "intercept_precision", 0.7),
    Fault("iar", "beta centred", "x_gram", 0.7),
    Fault("iar", "beta given phi", "beta_precision", 1.5),
    Fault("iar", "intercepts", "intercept_precision", 2.0),
    Fault("iar", "sigma and rho", "sigma_freedom", 8 / 7),
    Fault("iar", "stretch", "sigma_freedom", 8 / 7),
    Fault("car", "sigma and rho", "log_determinant", 0.95),
    Fault(FITTED, "scatter centred", "scatter_limits", 1.2),
    Fault(FITTED, "scatter with theta", "shape_powers", 8.0),
]


class Draw(NamedTuple):
    theta: np.ndarray  # (cells, 3)
    phi: np.ndarray  # (cells, 3)
    beta: np.ndarray
    sigma: np.ndarray
    rho: float
    scatter: np.ndarray  # 1 / τ
    log_likelihood: np.ndarray | None = None


def draw_phi(sigma, rho, rng):
    """Along the Laplacian's eigenvectors. Those of zero precision, under `iar`, are left out."""
    values, vectors = np.linalg.eigh(LAPLACIAN)
    precision = rho[:, None] * values + 1 - rho[:, None]
    spread = np.where(precision > 1e-9, precision, np.inf) ** -0.5
    along_vectors = spread[..., None] * rng.standard_normal((len(rho), SIZE, 3))
    return vectors @ along_vectors @ np.linalg.cholesky(sigma).mT


def chance_to_keep(theta):
    """The product of the cells' Beta factors, each over its peak; zero outside the support."""
    location, log_scale, shape = theta.transpose(2, 0, 1)
    factor = stats.beta.pdf(shape + 0.5, 6, 4) / stats.beta.pdf(5 / 8, 6, 4)
    in_support = 1 + shape * (THRESHOLD - location) / np.exp(log_scale) > 0
    return (factor * in_support).prod(axis=1)


def spatial_prior(variant):
    return "iar" if variant == FITTED else variant


def draw_scatter(variant, tries, rng):
    if variant != FITTED:
        return np.tile(1 / TAU, (tries, 1))
    return stats.loguniform.rvs(*PRECISION_RANGE, size=(tries, 3), random_state=rng) ** -0.5


def draw_parameters(variant, rng):
    """From the prior as docs/method.md states it; the Beta factors enter by rejection."""
    spatial = spatial_prior(variant)
    tries = 40 * REPLICATES
    sigma = stats.invwishart.rvs(
        HYPER["sigma_freedom"], np.diag(HYPER["sigma_scale"]), tries, random_state=rng
    )
    rho = rng.random(tries) if spatial == "car" else np.ones(tries)
    phi = draw_phi(sigma, rho, rng)
    slopes = rng.normal(0, HYPER["slope_variance"] ** 0.5, (tries, 2, 3))
    intercepts = rng.normal(0, HYPER["intercept_variance"] ** 0.5, (tries, 3, 3))
    cell_intercepts = MEMBERS @ intercepts if spatial == "iar" else intercepts[:, :1]
    mean = X @ slopes + phi + cell_intercepts
    scatter = draw_scatter(variant, tries, rng)
    theta = HYPER["intercept_mean"] + mean + rng.standard_normal(mean.shape) * scatter[:, None]
    kept = np.flatnonzero(rng.random(tries) < chance_to_keep(theta))[:REPLICATES]
    assert len(kept) == REPLICATES

    if spatial == "iar":  # the sampler's φ holds the intercepts, and its covariates are centred
        beta = slopes
        phi = phi + MEMBERS @ (intercepts + AVERAGE @ X @ slopes)
    else:
        beta = np.concatenate([intercepts[:, :1], slopes], axis=1)
    return [Draw(theta[i], phi[i], beta[i], sigma[i], rho[i], scatter[i]) for i in kept]


def draw_model(theta, variant, rng):
    """A model whose peaks are drawn given θ."""
    location, log_scale, shape = theta.T
    scale = np.exp(log_scale)
    t = 1 + shape * (THRESHOLD - location) / scale
    count = rng.poisson(YEARS * t ** (-1 / shape))
    peak_shape = np.repeat(shape, count)
    excess_scale = np.repeat(scale * t, count)
    excess = excess_scale * (rng.random(count.sum()) ** -peak_shape - 1) / peak_shape
    return Neighbourhood(
        peaks=THRESHOLD + excess,
        count=count,
        threshold=np.full(SIZE, THRESHOLD),
        years=np.full(SIZE, YEARS),
        gmle=HYPER["intercept_mean"] + ANCHOR / TAU,  # the tuning must not depend on θ
        covariates=X,
        adjacency=sparse.csr_array(W),
        prior=Prior(
            spatial=spatial_prior(variant),
            precision_range=PRECISION_RANGE if variant == FITTED else None,
            **HYPER,
        ),
    )


def put(draw, chain):
    """Make the draw the chain's state, whitened."""
    state = chain.state
    state.theta[:, chain.slot] = ((draw.theta - HYPER["intercept_mean"]) * TAU).T
    state.phi[:, chain.slot] = (draw.phi * TAU).T
    state.beta[:] = draw.beta * TAU
    state.sigma[:] = draw.sigma * np.outer(TAU, TAU)
    state.rho[:] = draw.rho
    state.scatter[:] = draw.scatter * TAU


def snapshot(chain):
    """The chain's state, whitened, with its true likelihood."""
    state = chain.state
    evaluate(chain.layout, state.theta, state.log_likelihood)
    return Draw(
        theta=state.theta[:, chain.slot].T,
        phi=state.phi[:, chain.slot].T,
        beta=state.beta.copy(),
        sigma=state.sigma.copy(),
        rho=state.rho[0],
        scatter=state.scatter.copy(),
        log_likelihood=state.log_likelihood[chain.slot],
    )


def run(chain, layout, update):
    state = chain.state
    tuner = chain.tuner
    plan = iterate.Plan(
        updates=np.full(ITERATIONS, UPDATES[update]),
        carry=np.tile([-0.5, 0.8], ITERATIONS // 2),
        learn=False,
    )
    record = iterate.empty_record(ITERATIONS, slots=np.empty(0))
    evaluate(layout, state.theta, state.log_likelihood)
    iterate.iterate(layout, tuner.tuning, tuner.sums, state, chain.rng, plan, record)


def functions(snapshots, spatial):
    """(replicates, functions): the parameters, and the terms of the density that join them."""
    draws = Draw(*map(np.array, zip(*snapshots, strict=True)))
    x = X - MEMBERS @ AVERAGE @ X if spatial == "iar" else np.column_stack([np.ones(SIZE), X])
    residual = draws.theta - x @ draws.beta - draws.phi
    precision = draws.rho[:, None, None] * (LAPLACIAN - np.eye(SIZE)) + np.eye(SIZE)
    phi_gram = draws.phi.mT @ precision @ draws.phi
    roughness = np.linalg.solve(draws.sigma, phi_gram).trace(axis1=1, axis2=2)
    slopes = draws.beta[:, -2:]
    intercepts = AVERAGE @ draws.phi - AVERAGE @ X @ slopes
    parts = [
        draws.theta[:, [0, 6, 8]],  # a cell of each component
        draws.phi[:, [4, 7, 8]],
        draws.beta,
        draws.sigma,
        draws.rho,
        draws.scatter,
        intercepts,
        roughness,
        draws.theta.mean(axis=1),
        draws.log_likelihood.sum(axis=1),
        np.linalg.det(draws.sigma),
    ]
    for values in (residual, residual / draws.scatter[:, None], draws.beta, intercepts):
        parts.append((values**2).sum(axis=1))
        parts.append((values**2).sum(axis=(1, 2)))
    return np.column_stack([part.reshape(len(snapshots), -1) for part in parts])


def drift(before, after):
    """The largest paired z-score, in centre or in spread, of any function's normal scores."""
    ranks = stats.rankdata(np.concatenate([before, after]), axis=0)
    scores = special.ndtri(ranks / (len(ranks) + 1))
    scores_before, scores_after = np.split(np.hstack([scores, scores**2]), 2)
    change = scores_before - scores_after
    change = change[:, change.std(axis=0) > 0.01]  # the rest is what the update holds fixed
    assert change.size, "the update moved nothing"
    return np.abs(change.mean(axis=0) / stats.sem(change)).max()


@cache
def drifts(variant):
    """The drift under each update, by its name, and under each fault."""
    rng = np.random.default_rng(2)
    updates = [name for name in UPDATES if (variant, name) != ("car", "intercepts")]
    if variant != FITTED:
        updates = [name for name in updates if "scatter" not in name]
    spatial = spatial_prior(variant)
    faults = [fault for fault in FAULTS if fault.variant == variant]
    series = log_determinant_series(sparse.csr_array(LAPLACIAN))
    before = []
    after = {case: [] for case in [*updates, *faults]}
    for draw in draw_parameters(variant, rng):
        model = draw_model(draw.theta, variant, rng)
        # The series is slow to compute, and the same in every replicate.
        with mock.patch.object(layouts, "log_determinant_series", return_value=series):
            chain = Chain(model, *layouts.arrange(model), rng)
        put(draw, chain)
        before.append(snapshot(chain))
        for update in updates:
            put(draw, chain)
            run(chain, chain.layout, update)
            after[update].append(snapshot(chain))
        for fault in faults:
            put(draw, chain)
            run(chain, fault.planted_in(chain.layout), fault.update)
            after[fault].append(snapshot(chain))
    start = functions(before, spatial)
    return {case: drift(start, functions(ends, spatial)) for case, ends in after.items()}


@pytest.mark.slow
@pytest.mark.parametrize("variant", ["iar", "car", FITTED])
def test_every_update_keeps_the_joint_distribution(variant):
    scores = {case: z for case, z in drifts(variant).items() if case in UPDATES}
    print(scores)
    assert max(scores.values()) < Z_LIMIT, scores


@pytest.mark.slow
@pytest.mark.parametrize(
    "fault", FAULTS, ids=lambda fault: f"{fault.variant}, {fault.update}, {fault.field}"
)
def test_a_planted_fault_is_caught(fault):
    z = drifts(fault.variant)[fault]
    print(z)
    assert z > Z_LIMIT
