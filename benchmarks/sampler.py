"""Effective samples per core-second, beside NUTS, on 50 × 50 cells with shared storms."""

import os
import time

import numpy as np

from windtail.extremes import gmle
from windtail.extremes.point_process import return_level
from windtail.simulate.copula import simulate_peaks
from windtail.spatial import graph
from windtail.spatial.diagnostics import diagnose
from windtail.spatial.model import Neighbourhood, Prior, rescale_covariates
from windtail.spatial.sampler.chain import Chain
from windtail.spatial.sampler.layout import arrange

BURN_IN = DRAWS = 5000
NUTS_WARM_UP = NUTS_DRAWS = 400


def model_of(
    peaks: np.ndarray, count: np.ndarray, threshold: np.ndarray, years: np.ndarray, side: int
) -> Neighbourhood:
    """The default model of a square of cells."""
    data, (row, column) = (peaks, count, threshold, years), np.indices((side, side)).reshape(2, -1)
    fits = gmle.fit(*data, (6, 4))
    fits[:, 1] = np.log(fits[:, 1])
    places = rescale_covariates([column, row]), graph.grid_adjacency(row, column)
    return Neighbourhood(*data, fits, *places, Prior(fits.mean(axis=0), fits.var(axis=0, ddof=1)))


def problem(side: int = 50) -> Neighbourhood:
    made = simulate_peaks(np.random.default_rng(1), (side, side), storm_range=15)
    return model_of(made.peaks, made.count, made.threshold, made.years, side)


def ours(model: Neighbourhood) -> tuple[np.ndarray, float]:
    """As `nuts.sample`: the time of warm-up is not counted."""
    chain = Chain(model, *arrange(model), np.random.default_rng(1))
    list(chain.warm_up(BURN_IN, np.arange(1)))
    started = time.process_time()
    batches = list(chain.sample(DRAWS, np.arange(model.size)))
    seconds = time.process_time() - started
    theta = np.concatenate([batch.theta for batch in batches]).transpose(1, 2, 0)
    return return_level(theta[0], np.exp(theta[1]), theta[2], 30)[:, None], seconds


def report(side: int = 50) -> None:
    if hasattr(os, "sched_setaffinity"):  # one core, so that JAX's idle threads cost NUTS nothing
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    import nuts

    model = problem(side)
    levels, seconds = ours(model)
    peer, peer_seconds, divergences = nuts.sample(model, NUTS_WARM_UP, NUTS_DRAWS)
    ess, peer_ess = diagnose(levels)[0], diagnose(peer)[0]
    tail = diagnose(np.abs(levels - np.median(levels, axis=2, keepdims=True)))[0]
    rate, peer_rate = np.median(ess) / seconds, np.median(peer_ess) / peer_seconds
    sd = levels.std(axis=(1, 2))
    gap = (peer.mean(axis=(1, 2)) - levels.mean(axis=(1, 2))) / sd
    print(f"Per cell and iteration: {1e9 * seconds / DRAWS / model.size:.0f} ns")
    print(f"Median ESS: {np.median(ess):.0f} of {DRAWS}; of the spread, {np.median(tail):.0f}")
    print(f"NUTS: {np.median(peer_ess):.0f} of {NUTS_DRAWS}, {divergences} divergences")
    print(f"ESS per core-second: {rate:.0f} against {peer_rate:.2f}, {rate / peer_rate:.0f} x NUTS")
    print(f"Worst cell's ESS over the median: {ess.min() / np.median(ess):.2f}")
    print(f"NUTS's means differ by {np.sqrt((gap**2).mean()):.3f} sd (root mean square)")
    print(f"NUTS's sd over ours, median: {np.median(peer.std(axis=(1, 2)) / sd):.3f}")
