"""How often a site's 95% intervals hold the true level, on simulated maxima and peaks.

python benchmarks/site_coverage.py METHOD RECORDS [SIZE ...]
"""

import sys
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

from windtail import sites

SHAPES = (-0.3, -0.1, 0.0, 0.2)
PERIODS = np.array([10, 50, 100])
STORMS_A_YEAR = 3


def _maxima(size: int, shape: float, method: str, seed: int) -> tuple[sites.Fit, np.ndarray]:
    law = stats.genextreme(-shape, 25, 3)
    maxima = pd.Series(law.rvs(size, random_state=seed))
    return sites.fit_gev(maxima, method, seed=seed), law.isf(1 / PERIODS)


def _peaks(size: int, shape: float, method: str, seed: int) -> tuple[sites.Fit, np.ndarray]:
    rng = np.random.default_rng([seed, 1])
    law = stats.genpareto(shape, 20, 3)
    values = pd.Series(law.rvs(rng.poisson(size), random_state=rng))
    peaks = sites.Peaks(values, 20, size / STORMS_A_YEAR)
    truth = law.isf(-np.log1p(-1 / PERIODS) / STORMS_A_YEAR)
    return sites.fit_gpd(peaks, method, seed=seed), truth


def report(method: str, records: int, sizes: list[int]) -> None:
    simulators = {"gev": _maxima, "gpd": _peaks}
    tables = []
    for case, (model, size, shape) in enumerate(product(simulators, sizes, SHAPES)):
        for record in range(records):
            fit, truth = simulators[model](size, shape, method, case * records + record)
            levels = fit.return_levels(PERIODS).reset_index()
            tables.append(levels.assign(model=model, size=size, shape=shape, truth=truth))
    table = pd.concat(tables, ignore_index=True)
    table["held"] = table["truth"].between(table["lower"], table["upper"])
    table["too_low"] = table["upper"] < table["truth"]
    table["width"] = table["upper"] - table["lower"]
    summary = table.groupby(["model", "size", "shape", "period"]).agg(
        held=("held", "mean"), too_low=("too_low", "mean"), median_width=("width", "median")
    )
    print(summary.round(3).to_string())
    print(summary.groupby("model").agg(["mean", "min", "max"]).round(3).to_string())
    by_period = table.groupby(["model", "period"])[["held", "too_low"]].agg(["mean", "sem"])
    print(by_period.round(3).to_string())


if __name__ == "__main__":
    report(sys.argv[1], int(sys.argv[2]), [int(size) for size in sys.argv[3:]] or [25])
