"""How often the truth lies above `v50_upper`, in simulated patches unlike their surroundings.

The record's error is set to 0, which leaves the fit's alone. Standard errors are over studies.

    python benchmarks/upper_limit.py [STUDIES]
"""

import sys
from typing import NamedTuple

import numpy as np
import pandas as pd
from intervals import methods, scenarios
from odd_patch import RATE, TAIL, with_patch

from windtail.extremes.point_process import return_level
from windtail.risk.own_record import fit_alone
from windtail.risk.ten_minute import Conversion, LevelDraws
from windtail.settings.loading import load
from windtail.simulate.copula import simulate_peaks

SIDE = 20
FIRST_SEED = 27_000


class Patch(NamedTuple):
    rows: int
    columns: int
    tail: float = TAIL  # ξ
    stretch: float = 1.0  # of the excesses


PATCHES = {
    "no patch": Patch(6, 6),
    "6 x 6 cells with ξ = +0.07": Patch(6, 6, tail=0.07),
    "3 x 3 cells with ξ = +0.15": Patch(3, 3, tail=0.15),
    "a gap of 2 x 8 cells, excesses 30% larger": Patch(2, 8, stretch=1.3),
    "one cell, excesses 30% larger": Patch(1, 1, stretch=1.3),
}


def _in_middle(place: np.ndarray, width: int) -> np.ndarray:
    return np.isin(place, (SIDE - width) // 2 + np.arange(width))


def score(patch: Patch, seed: int) -> dict[str, float]:
    rng = np.random.default_rng(seed)
    smooth = simulate_peaks(rng, (SIDE, SIDE), tail=TAIL, rate=RATE)
    in_patch = _in_middle(smooth.row, patch.rows) & _in_middle(smooth.column, patch.columns)
    storms = with_patch(smooth, in_patch, patch.tail, patch.stretch)
    case = scenarios.case_of(storms, SIDE)
    cells = np.flatnonzero(in_patch)
    draws = methods.adjusted(case, methods.sample(case.model, cells, rng), cells, rng)

    own = fit_alone(storms.peaks, storms.count, storms.threshold, storms.years).at(cells)
    no_error = np.zeros(len(cells))
    exact = Conversion(1 + no_error, no_error, no_error, seed)
    columns = LevelDraws(draws, exact).columns(load({}).risk, own)
    truth = return_level(*storms.truth[cells].T, 50)
    return {
        "above v50_q95, %": 100 * np.mean(truth > columns["v50_q95"]),
        "above v50_upper, %": 100 * np.mean(truth > columns["v50_upper"]),
        "v50_upper over v50_q95, %": 100 * np.mean(columns["v50_upper"] / columns["v50_q95"] - 1),
    }


if __name__ == "__main__":
    studies = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    for number, (title, patch) in enumerate(PATCHES.items()):
        seeds = FIRST_SEED + 1000 * number + np.arange(studies)
        table = pd.DataFrame([score(patch, int(seed)) for seed in seeds])
        print(f"{title}\n{table.agg(['mean', 'sem']).round(1).to_string()}\n", flush=True)
