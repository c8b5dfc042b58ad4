"""The three-stage model's chances against the truth, on simulated hours of which 25% are calm."""

import numpy as np
import pandas as pd
from scipy import signal, stats

from windtail import sites

RECORDS = 20
YEARS = 3
PERSISTENCE = 0.9  # from one hour to the next
SPEEDS = (5, 10, 17)

_DAY = np.cos(2 * np.pi * np.arange(24) / 24)[:, None]
SCALE = 8 * np.exp(-0.15 * _DAY + np.array([0.15, 0, -0.2, 0.05]))  # by hour and season
CALM = 0.25 + 0.2 * _DAY * np.ones(4)


def report() -> None:
    times = pd.date_range("2001-01-01", periods=8760 * YEARS, freq="h")
    cell = times.hour, times.month % 12 // 3
    rng = np.random.default_rng(1)
    tables = []
    for _ in range(RECORDS):
        noise = rng.normal(0, np.sqrt(1 - PERSISTENCE**2), len(times))
        rank = stats.norm.cdf(signal.lfilter([1], [1, -PERSISTENCE], noise))
        rank_in_wind = np.maximum(rank - CALM[cell], 0) / (1 - CALM[cell])
        wind = stats.weibull_min.ppf(rank_in_wind, 2.2, scale=SCALE[cell])
        fit = sites.fit_cycles(pd.Series(wind, times))
        for speed in SPEEDS:
            truth = (1 - CALM) * stats.weibull_min.sf(speed, 2.2, scale=SCALE)
            tables.append(fit.chance_above(speed).assign(speed=speed, truth=truth.ravel()))
    table = pd.concat(tables)
    table["held"] = table["truth"].between(table["lower"], table["upper"])
    print(table.groupby("speed")[["chance", "observed", "truth", "held"]].mean().round(3))


if __name__ == "__main__":
    report()
