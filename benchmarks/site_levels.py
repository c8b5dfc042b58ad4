"""A site's maximum-likelihood levels and intervals, beside pyextremes', on simulated hours."""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd
from pyextremes import EVA

from windtail import sites
from windtail.settings.loading import load
from windtail.simulate import hourly

PERIODS, YEARS = [2, 5, 10, 25, 50, 75, 100], range(1981, 2015)


def _least(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def report() -> None:
    settings = load({"simulate": {"rows": 2, "columns": 2, "months": list(range(1, 13))}})
    years = (hourly.speeds(settings.simulate, year) for year in YEARS)
    seconds, speed = map(np.concatenate, zip(*years, strict=True))
    wind = pd.Series(speed[:, 0, 0].astype(float), pd.to_datetime(seconds, unit="s"))

    def theirs(method: str, **options: object) -> None:
        model = EVA(wind)
        model.get_extremes(method, **options)
        model.fit_model(distribution="genextreme" if method == "BM" else "genpareto")
        model.get_summary(PERIODS, alpha=0.95)

    pairs = {
        "GEV": (
            lambda: sites.fit_gev(sites.block_maxima(wind)).return_levels(PERIODS),
            lambda: theirs("BM"),
        ),
        "GPD": (
            lambda: sites.fit_gpd(sites.storm_peaks(wind)).return_levels(PERIODS),
            lambda: theirs("POT", threshold=wind.quantile(0.95), r="24h"),
        ),
    }
    for model, pair in pairs.items():
        ours, peer = map(_least, pair)
        print(f"{model}: {ours:.2f} s against {peer:.2f} s for pyextremes, {peer / ours:.1f} x")


if __name__ == "__main__":
    report()
