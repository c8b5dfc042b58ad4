"""A joint-distribution test of the sampler, after Geweke (2004).

Draw parameters from the prior and peaks from the model, by plain numpy. A correct update then
leaves (parameters, peaks) with the same distribution, so no function of them drifts. Replicates are
independent, which makes the test a paired z-test with no autocorrelation to allow for.
"""

from functools import cache
from unittest import mock

import numpy as np
import pytest
from scipy import sparse, special, stats
from scipy.sparse.csgraph import connected_components

from windtail.spatial.model import Neighbourhood, Prior
from windtail.spatial.sampler import iterate as flags
from windtail.spatial.sampler import layout as layouts
from windtail.spatial.sampler.chain import Chain
from windtail.spatial.sampler.leroux import log_determinant_series
from windtail.spatial.sampler.likelihood import evaluate

pytestmark = pytest.mark.xdist_group("calibration")

REPLICATES, ITERATIONS, LIMIT = 2500, 12, 4.5
# A mainland with a triangle, so three colours; an island of two; a lone cell.
EDGES = [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5), (0, 4), (6, 7)]
SIZE, THRESHOLD, YEARS = 9, 16.0, 4.0
W = np.zeros((SIZE, SIZE))
W[tuple(np.transpose(EDGES))] = 1
W += W.T
LAPLACIAN, COMPONENT = np.diag(W.sum(axis=1)) - W, connected_components(W)[1]
MEMBERS = np.eye(3)[COMPONENT]
AVERAGE = (MEMBERS / MEMBERS.sum(axis=0)).T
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

UPDATES = {
    "cells": flags.CELLS,
    "beta centred": flags.BETA_CENTRED,
    "beta given phi": flags.BETA_GIVEN_PHI,
    "intercepts": flags.INTERCEPTS,
    "sigma and rho": flags.SIGMA,
    "stretch": flags.STRETCH,
    "all": flags.EVERY_UPDATE,
}


def scaled(name, factor):
    def plant(layout):
        value = getattr(layout, name)
        wrong = tuple(factor * v for v in value) if isinstance(value, tuple) else factor * value
        return layout._replace(**{name: wrong})

    return plant


# One update each that works with one wrong term.
FAULTS = {
    ("iar", "cells", "shape prior"): scaled("shape_powers", 0.0),
    ("iar", "cells", "second stage"): scaled("intercept_precision", 0.7),
    ("iar", "beta centred", "design"): scaled("x_gram", 0.7),
    ("iar", "beta given phi", "prior"): scaled("beta_precision", 1.5),
    ("iar", "intercepts", "prior"): scaled("intercept_precision", 2.0),
    ("iar", "sigma and rho", "freedom"): scaled("sigma_freedom", 8 / 7),
    ("iar", "stretch", "freedom"): scaled("sigma_freedom", 8 / 7),
    ("car", "sigma and rho", "determinant"): scaled("log_determinant", 0.95),
}


def draw_parameters(spatial, rng):
    """From the prior as docs/method.md states it; the Beta factors enter by rejection."""
    number = 40 * REPLICATES
    sigma = stats.invwishart.rvs(7, np.diag(HYPER["sigma_scale"]), number, random_state=rng)
    rho = rng.random(number) if spatial == "car" else np.ones(number)
    values, vectors = np.linalg.eigh(LAPLACIAN)
    precision = rho[:, None] * values + 1 - rho[:, None]
    spread = np.where(precision > 1e-9, np.abs(precision) + 1e-300, np.inf) ** -0.5
    white = spread[..., None] * rng.standard_normal((number, SIZE, 3))
    phi = vectors @ white @ np.linalg.cholesky(sigma).mT
    slopes = rng.normal(0, HYPER["slope_variance"] ** 0.5, (number, 2, 3))
    levels = rng.normal(0, HYPER["intercept_variance"] ** 0.5, (number, 3, 3))
    mean = X @ slopes + phi + (MEMBERS @ levels if spatial == "iar" else levels[:, :1])
    theta = HYPER["intercept_mean"] + mean + rng.standard_normal(mean.shape) / TAU
    location, log_scale, shape = theta.transpose(2, 0, 1)
    factor = stats.beta.pdf(shape + 0.5, 6, 4) / stats.beta.pdf(5 / 8, 6, 4)
    factor *= 1 + shape * (THRESHOLD - location) / np.exp(log_scale) > 0
    kept = np.flatnonzero(rng.random(number) < factor.prod(axis=1))[:REPLICATES]
    assert len(kept) == REPLICATES
    if spatial == "iar":  # the sampler's φ holds the intercepts, and its covariates are centred
        beta, phi = slopes, phi + MEMBERS @ (levels + AVERAGE @ X @ slopes)
    else:
        beta = np.concatenate([levels[:, :1], slopes], axis=1)
    return zip(theta[kept], phi[kept], beta[kept], sigma[kept], rho[kept], strict=True)


def draw_peaks(theta, rng):
    location, scale, shape = theta[:, 0], np.exp(theta[:, 1]), theta[:, 2]
    t = 1 + shape * (THRESHOLD - location) / scale
    count = rng.poisson(YEARS * t ** (-1 / shape))
    shape, scale = np.repeat(shape, count), np.repeat(scale * t, count)
    return THRESHOLD + scale * (rng.random(count.sum()) ** -shape - 1) / shape, count


def snapshot(chain):
    state = chain.state
    fields = (field[:, chain.slot].T for field in (state.theta, state.phi, state.log_likelihood))
    return [*fields, state.beta.copy(), state.sigma.copy(), state.rho[0]]


def functions(snapshots, spatial):
    """(replicates, functions): the parameters, and the terms of the density that join them."""
    theta, phi, likelihood, beta, sigma, rho = (np.array(v) for v in zip(*snapshots, strict=True))
    x = X - MEMBERS @ AVERAGE @ X if spatial == "iar" else np.column_stack([np.ones(SIZE), X])
    rest = theta - x @ beta - phi
    precision = rho[:, None, None] * (LAPLACIAN - np.eye(SIZE)) + np.eye(SIZE)
    roughness = np.linalg.solve(sigma, phi.mT @ precision @ phi).trace(axis1=1, axis2=2)
    levels = AVERAGE @ phi - AVERAGE @ X @ beta[:, -2:]
    parts = [theta[:, [0, 6, 8]], phi[:, [4, 7, 8]], beta, sigma, rho, levels, roughness]
    parts += [theta.mean(axis=1), likelihood.sum(axis=1), np.linalg.det(sigma)]
    parts += [(v**2).sum(axis=axis) for v in (rest, beta, levels) for axis in (1, (1, 2))]
    return np.column_stack([part.reshape(len(rho), -1) for part in parts])


def drift(before, after):
    """The largest paired z-score, in centre or in spread, of any function's normal scores."""
    ranks = stats.rankdata(np.concatenate([before, after]), axis=0)
    scores = special.ndtri(ranks / (len(ranks) + 1))
    change = np.subtract(*np.split(np.hstack([scores, scores**2]), 2))
    change = change[:, change.std(axis=0) > 0.01]  # the rest is what the update holds fixed
    assert change.size, "the update moved nothing"
    return np.abs(change.mean(axis=0) / stats.sem(change)).max()


@cache
def drifts(spatial):
    rng, graph = np.random.default_rng(2), sparse.csr_array(W)
    runs = {name: (flag, lambda layout: layout) for name, flag in UPDATES.items()}
    runs |= {key: (UPDATES[key[1]], plant) for key, plant in FAULTS.items() if key[0] == spatial}
    if spatial == "car":
        del runs["intercepts"]
    series = log_determinant_series(sparse.csr_array(LAPLACIAN))
    guess = HYPER["intercept_mean"] + ANCHOR / TAU  # the tuning must not depend on the parameters
    carry = np.resize([-0.5, 0.8], ITERATIONS)
    sink = np.empty(0, np.uint32), np.empty((ITERATIONS, 3, 0), "f4"), np.empty((ITERATIONS, 10))
    before, after = [], {name: [] for name in runs}
    for theta, phi, beta, sigma, rho in draw_parameters(spatial, rng):
        data = *draw_peaks(theta, rng), np.full(SIZE, THRESHOLD), np.full(SIZE, YEARS)
        model = Neighbourhood(*data, guess, X, graph, Prior(spatial=spatial, **HYPER))
        with mock.patch.object(layouts, "log_determinant_series", return_value=series):
            chain = Chain(model, *layouts.arrange(model), rng)
        state = chain.state
        for number, (name, (flag, plant)) in enumerate(runs.items()):
            state.theta[:, chain.slot] = ((theta - HYPER["intercept_mean"]) * TAU).T
            state.phi[:, chain.slot] = (phi * TAU).T
            state.beta[:], state.sigma[:], state.rho[:] = (
                beta * TAU,
                sigma * np.outer(TAU, TAU),
                rho,
            )
            layout, plan = plant(chain.layout), np.full(ITERATIONS, flag)
            evaluate(layout, state.theta, state.log_likelihood)
            if number == 0:
                before.append(snapshot(chain))
            flags.iterate(layout, chain.tuning, state, rng, plan, carry, False, *sink)
            evaluate(chain.layout, state.theta, state.log_likelihood)
            after[name].append(snapshot(chain))
    start = functions(before, spatial)
    return {name: drift(start, functions(ends, spatial)) for name, ends in after.items()}


@pytest.mark.parametrize("spatial", ["iar", "car"])
def test_every_update_keeps_the_joint_distribution(spatial):
    scores = {name: z for name, z in drifts(spatial).items() if name in UPDATES}
    print(scores)
    assert max(scores.values()) < LIMIT, scores


@pytest.mark.parametrize("fault", FAULTS, ids=", ".join)
def test_a_planted_fault_is_caught(fault):
    print(drifts(fault[0])[fault])
    assert drifts(fault[0])[fault] > LIMIT
