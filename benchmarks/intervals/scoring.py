"""Intervals against the truth."""

import numpy as np
import pandas as pd

from intervals.methods import LIMITS, per_cell_interval, spatial_draws
from intervals.scenarios import PERIOD, SCENARIOS
from windtail.extremes.point_process import return_level

MISS_PENALTY = 20  # 2 / α, in the interval score of Gneiting and Raftery (2007)
FIRST_SEED = 1000  # the adjustment was developed on seeds from 5000 up
SCORED_CELLS = 200  # of each replicate, at random; neighbours miss together, so more add little


def judge(low: np.ndarray, high: np.ndarray, truth: np.ndarray) -> dict[str, float]:
    """Means over the cells."""
    miss = np.maximum(low - truth, 0) + np.maximum(truth - high, 0)
    width = high - low
    return {
        "covered": np.mean(miss == 0),
        "above": np.mean(truth > high),
        "width": np.mean(width),
        "score": np.mean(width + MISS_PENALTY * miss),
    }


def measure(row: str, replicates: int, side: int, per_cell: bool = False) -> pd.DataFrame:
    """Means over cells and replicates, a row per method. A lower interval score is better."""
    results = []
    for seed in range(replicates):
        case = SCENARIOS[row].simulate(FIRST_SEED + seed, side)
        rng = np.random.default_rng(seed)
        at_random = rng.permutation(case.model.size)[:SCORED_CELLS]
        scored = at_random if case.patch is None else case.patch
        intervals = {
            method: np.quantile(return_level(*draws, PERIOD), LIMITS, axis=1)
            for method, draws in spatial_draws(case, scored, rng).items()
        }
        if per_cell:
            intervals["per cell"] = per_cell_interval(case.model, rng)[:, scored]
        for method, (low, high) in intervals.items():
            results.append({"method": method, **judge(low, high, case.truth[scored])})
    table = pd.DataFrame(results)
    groups = table.groupby("method", sort=False)
    return groups.mean().assign(
        covered_se=groups.covered.sem(),
        above_se=groups.above.sem(),
        least_covered=groups.covered.min(),
    )
