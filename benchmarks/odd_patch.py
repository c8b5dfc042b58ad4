"""The adjusted intervals at a small patch that differs from the smooth country around it.

Pooling gains on average, and these simulated patches are where it loses.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from intervals import methods, scenarios, scoring

from windtail.extremes.point_process import expm1_ratio, from_excess_form, return_level
from windtail.simulate.copula import SimulatedPeaks, simulate_peaks

SIDE = 30
REPLICATES = 40
TAIL = -0.08
RATE = 100 / 6


def with_patch(
    storms: SimulatedPeaks, in_patch: np.ndarray, tail: float, stretch: float
) -> SimulatedPeaks:
    """The same storms, with this ξ in the patch, and its excesses times `stretch`."""
    old_scale = storms.truth[:, 1] * RATE**-TAIL
    cell = np.repeat(np.arange(len(storms.count)), storms.count)
    excess = storms.peaks - storms.threshold[cell]
    exponential = np.log1p(TAIL * excess / old_scale[cell]) / TAIL

    shape = np.where(in_patch, tail, TAIL)
    excess_scale = np.where(in_patch, stretch, 1) * old_scale
    new_excess = excess_scale[cell] * exponential * expm1_ratio(shape[cell] * exponential)
    rate = np.full(len(shape), RATE)
    truth = np.column_stack([*from_excess_form(storms.threshold, rate, excess_scale, shape), shape])
    return replace(storms, peaks=storms.threshold[cell] + new_excess, truth=truth)


def _scores(seed: int, width: int, tail: float, stretch: float) -> list[dict[str, float | str]]:
    rng = np.random.default_rng(seed)
    storms = simulate_peaks(rng, (SIDE, SIDE), tail=TAIL, rate=RATE)
    in_span = np.isin([storms.row, storms.column], (SIDE - width) // 2 + np.arange(width))
    in_patch = in_span.all(axis=0)
    case = scenarios.case_of(with_patch(storms, in_patch, tail, stretch), SIDE)
    scored = np.flatnonzero(in_patch)
    fit = methods.sample(case.model, scored, rng)
    draws = {"adjusted": methods.adjusted(case, fit, scored, rng), "paper": fit.draws}
    intervals = {
        method: np.quantile(return_level(*values, scenarios.PERIOD), methods.LIMITS, axis=1)
        for method, values in draws.items()
    }
    intervals["per cell"] = methods.per_cell_interval(case.model, rng)[:, scored]
    return [
        {"method": method, **scoring.judge(low, high, case.truth[scored])}
        for method, (low, high) in intervals.items()
    ]


if __name__ == "__main__":
    patches = {
        "6 x 6 cells with ξ = +0.07": (6, 0.07, 1.0),
        "One cell with excesses 30% larger": (1, TAIL, 1.3),
    }
    for title, patch in patches.items():
        table = pd.DataFrame([row for seed in range(REPLICATES) for row in _scores(seed, *patch)])
        print(f"{title}\n{table.groupby('method').mean().round(3).to_string()}\n", flush=True)
