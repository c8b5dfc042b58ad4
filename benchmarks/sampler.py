"""Effective samples per core-second, beside NUTS, on 50 × 50 cells with shared storms."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from windtail.extremes import gmle
from windtail.extremes.point_process import return_level
from windtail.settings.loading import load
from windtail.simulate.copula import simulate_peaks
from windtail.spatial import graph, mcmc
from windtail.spatial.diagnostics import diagnose
from windtail.spatial.model import Neighbourhood, Prior, rescale_covariates
from windtail.spatial.neighbourhood import Cut
from windtail.spatial.sampler.chain import Chain
from windtail.spatial.sampler.layout import arrange

BURN_IN = DRAWS = 5000
NUTS_WARM_UP = NUTS_DRAWS = 400


def model_of(
    peaks: np.ndarray, count: np.ndarray, threshold: np.ndarray, years: np.ndarray, side: int
) -> Neighbourhood:
    """The default model of a square of cells."""
    row, column = np.indices((side, side)).reshape(2, -1)
    location, scale, shape = gmle.fit(peaks, count, threshold, years, (6, 4)).T
    fits = np.column_stack([location, np.log(scale), shape])
    return Neighbourhood(
        peaks=peaks,
        count=count,
        threshold=threshold,
        years=years,
        gmle=fits,
        covariates=rescale_covariates([column, row]),
        adjacency=graph.grid_adjacency(row, column),
        prior=Prior(intercept_mean=fits.mean(axis=0), sigma_scale=fits.var(axis=0, ddof=1)),
    )


def problem(side: int = 50) -> Neighbourhood:
    storms = simulate_peaks(np.random.default_rng(1), (side, side), storm_range=15)
    return model_of(storms.peaks, storms.count, storms.threshold, storms.years, side)


def ours(model: Neighbourhood) -> tuple[np.ndarray, float]:
    """30-year levels as (cells, 1, draws), and the processor seconds without the warm-up."""
    chain = Chain(model, *arrange(model), np.random.default_rng(1))
    list(chain.warm_up(BURN_IN, np.arange(1)))
    started = time.process_time()
    batches = list(chain.sample(DRAWS, np.arange(model.size)))
    seconds = time.process_time() - started
    theta = np.concatenate([batch.theta for batch in batches])
    location, log_scale, shape = theta.transpose(1, 2, 0)
    levels = return_level(location, np.exp(log_scale), shape, 30)
    return levels[:, None], seconds


def _job(side: int) -> None:
    """Do what a job of the rule `mcmc` does, and print the median ESS."""
    cells = np.arange(side**2)
    cut = Cut(0, problem(side), cells, cells, {"cell": cells})
    draws = mcmc.sample(cut, load({}).mcmc, lifetime_years=30)
    with tempfile.TemporaryDirectory() as folder:
        draws.write(Path(folder, "draws.nc"))
    print(np.median(draws.summary["ess"]))


def whole_job_rate(side: int) -> float:
    """ESS per core-second of a new process, from its imports to its written draws."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    ess = float(subprocess.check_output([sys.executable, __file__, str(side)]))
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return ess / (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)


def report(side: int = 50) -> None:
    if hasattr(os, "sched_setaffinity"):  # one core, so that JAX's idle threads cost NUTS nothing
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    model = problem(side)
    levels, seconds = ours(model)
    whole_job_rate(side)  # so that the timed job finds every kernel compiled
    job_rate = whole_job_rate(side)

    started = time.process_time()
    import nuts

    peer = nuts.sample(model, NUTS_WARM_UP, NUTS_DRAWS)
    peer_job_seconds = time.process_time() - started

    cell_ess = diagnose(levels).ess
    ess = np.median(cell_ess)
    peer_ess = np.median(diagnose(peer.levels).ess)
    deviations = np.abs(levels - np.median(levels, axis=2, keepdims=True))
    spread_ess = np.median(diagnose(deviations).ess)
    rate = ess / seconds
    peer_rate = peer_ess / peer.seconds
    sd = levels.std(axis=(1, 2))
    gap = (peer.levels.mean(axis=(1, 2)) - levels.mean(axis=(1, 2))) / sd
    print(f"Per cell and iteration: {1e9 * seconds / DRAWS / model.size:.0f} ns")
    print(f"Median ESS: {ess:.0f} of {DRAWS}; of the spread, {spread_ess:.0f}")
    print(f"NUTS: {peer_ess:.0f} of {NUTS_DRAWS}, {peer.divergences} divergences")
    print(f"ESS per core-second: {rate:.0f} against {peer_rate:.2f}, {rate / peer_rate:.0f} x NUTS")
    peer_job_rate = peer_ess / peer_job_seconds
    print(
        f"Whole job: {job_rate:.0f} against {peer_job_rate:.2f}, {job_rate / peer_job_rate:.0f} x"
    )
    print(f"Worst cell's ESS over the median: {cell_ess.min() / ess:.2f}")
    print(f"NUTS's means differ by {np.sqrt((gap**2).mean()):.3f} sd (root mean square)")
    print(f"NUTS's sd over ours, median: {np.median(peer.levels.std(axis=(1, 2)) / sd):.3f}")


if __name__ == "__main__":
    _job(int(sys.argv[1]))
