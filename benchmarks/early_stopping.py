"""Whether `mcmc.target_ess` biases the levels: stopped chains against long ones, simulated."""

from typing import NamedTuple

import numpy as np
from sampler import problem

from windtail.extremes.point_process import return_level
from windtail.settings.loading import load
from windtail.spatial import mcmc
from windtail.spatial.draws import ClusterDraws
from windtail.spatial.neighbourhood import Cut

QUANTILES = (0.05, 0.5, 0.95)
YEARS = 30


class Bias(NamedTuple):
    """For each of `QUANTILES` of the level, in m/s, as a mean over the cells."""

    mean: np.ndarray
    error: np.ndarray  # its standard error
    posterior_sd: float
    lengths: list[int]  # at which the chains stopped


def square(side: int) -> Cut:
    cells = np.arange(side**2)
    return Cut(0, problem(side), cells, cells, {"cell": cells})


def sampled(cut: Cut, **settings: float) -> ClusterDraws:
    return mcmc.sample(cut, load({"mcmc": settings}).mcmc, YEARS)


def _levels(draws: ClusterDraws) -> np.ndarray:
    """(draws, cells) of the first chain."""
    return return_level(*draws.thinned, YEARS)[0].astype(float)


def _quantiles(runs: list[ClusterDraws]) -> np.ndarray:
    """(runs, quantiles)"""
    return np.array([np.quantile(_levels(run), QUANTILES, axis=0).mean(axis=1) for run in runs])


def bias(side: int, runs: int) -> Bias:
    """Against as many runs of the default length, with other seeds."""
    cut = square(side)
    stopped = [sampled(cut, seed=seed, target_ess=400) for seed in range(runs)]
    full = [sampled(cut, seed=runs + seed) for seed in range(runs)]
    of_stopped = _quantiles(stopped)
    of_full = _quantiles(full)
    return Bias(
        mean=of_stopped.mean(axis=0) - of_full.mean(axis=0),
        error=np.sqrt((of_stopped.var(axis=0, ddof=1) + of_full.var(axis=0, ddof=1)) / runs),
        posterior_sd=float(_levels(full[0]).std(axis=0).mean()),
        lengths=[run.trace.shape.shape[1] for run in stopped],
    )


if __name__ == "__main__":
    for side in (3, 22):
        result = bias(side, runs=40)
        print(f"{side} x {side} cells; posterior s.d. {result.posterior_sd:.2f} m/s")
        print(f"  Stopped after {min(result.lengths)} to {max(result.lengths)} iterations")
        for quantile, mean, error in zip(QUANTILES, result.mean, result.error, strict=True):
            print(f"  {quantile:.0%} quantile: {mean:+.4f} ± {error:.4f} m/s")
