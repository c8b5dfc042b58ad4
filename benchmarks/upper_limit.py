"""How often the truth lies above `v50_upper`, in simulated patches unlike their surroundings.

The record's error is set to 0, which leaves the fit's alone. Standard errors are over studies.

    python benchmarks/upper_limit.py [STUDIES]
"""

import sys

import numpy as np
import pandas as pd
from intervals import methods, patches, scenarios

from windtail.extremes.point_process import return_level
from windtail.risk.own_record import fit_alone
from windtail.risk.ten_minute import Conversion, LevelDraws
from windtail.settings.loading import load

SIDE = 20
FIRST_SEED = 27_000
PATCHES = {"no patch": patches.Patch(6, 6), **patches.PATCHES}


def score(patch: patches.Patch, seed: int) -> dict[str, float]:
    rng = np.random.default_rng(seed)
    storms, cells = patches.simulate_patch(rng, patch, SIDE)
    case = scenarios.case_of(storms, SIDE)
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
