"""Corrections fitted on the first half of the common years, and scored on the second."""

import time
from collections.abc import Iterator

import numpy as np
import pandas as pd

from windtail.climate import quantile_mapping
from windtail.climate.corrections import METHODS, Corrector
from windtail.climate.days import Days, halves
from windtail.climate.divergence import Divergence
from windtail.climate.quantile_mapping import QuantileMapping
from windtail.common.progress import log

_ALIKE = 1.05  # errors in the tail within this ratio of the least count as equal
_ALIASES = {"QM": quantile_mapping.NAME}


def _candidates(
    reference: Days, model: Days, later: Days, points: np.ndarray, clusters: int
) -> Iterator[tuple[str, np.ndarray]]:
    corrector = Corrector(reference, model, points, clusters)
    for method in METHODS:
        started = time.perf_counter()
        yield method, corrector.fit(method)(later)
        log.info("%s took %.1f s.", method, time.perf_counter() - started)
    yield quantile_mapping.NAME, QuantileMapping(reference, model)(later)
    yield "uncorrected", later.speed


def _tail(speed: np.ndarray, year: np.ndarray) -> dict[str, np.ndarray]:
    maxima = [speed[year == one].max(axis=0) for one in np.unique(year)]
    return {"q99": np.quantile(speed, 0.99, axis=0), "annual_max": np.mean(maxima, axis=0)}


def score(reference: Days, model: Days, points: np.ndarray, clusters: int) -> pd.DataFrame:
    """A row per method. `kl_ratio` is over M's; the tail's errors are in m/s, over the cells."""
    (reference, truth), (model, later) = halves(reference.filled()), halves(model.filled())
    divergence, true_tail, rows = Divergence(truth.speed), _tail(truth.speed, truth.year), []
    for method, values in _candidates(reference, model, later, points, clusters):
        speed = np.maximum(values, 0)
        row = {
            "method": method,
            "kl": divergence(speed),
            "kl_symmetric": divergence.symmetric(speed),
        }
        row["spread_ratio"] = np.sqrt(speed.var(axis=0).mean() / truth.speed.var(axis=0).mean())
        for name, own in _tail(speed, later.year).items():
            miss = own - true_tail[name]
            row |= {f"{name}_bias": miss.mean(), f"{name}_rmse": np.sqrt((miss**2).mean())}
        rows.append(row)
    table = pd.DataFrame(rows)
    table.insert(2, "kl_ratio", table["kl"] / table["kl"][0])
    return table


def choose(scores: pd.DataFrame, wanted: str) -> str:
    """`wanted`; for `best`, the least error in the tail, with the divergence to break a near tie.

    The tail's error is the mean of two: that in the annual maximum is what risk turns on, and that
    in the 99% quantile steadies it where the years are few.
    """
    if wanted != "best":
        return _ALIASES.get(wanted, wanted)
    candidates = scores.set_index("method").loc[[*METHODS, quantile_mapping.NAME]]
    tail_error = candidates[["q99_rmse", "annual_max_rmse"]].mean(axis=1)
    leaders = candidates[tail_error <= _ALIKE * tail_error.min()]
    return str(leaders["kl_symmetric"].idxmin())
