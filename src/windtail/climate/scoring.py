"""Corrections fitted on the first half of the common years, and scored on the second."""

import time
from collections.abc import Iterator

import numpy as np
import pandas as pd

from windtail.climate import quantile_mapping
from windtail.climate.corrector import METHODS, Corrector
from windtail.climate.days import DailyWind
from windtail.climate.divergence import Divergence
from windtail.climate.quantile_mapping import QuantileMapping
from windtail.common.arrays import Columns
from windtail.common.progress import log

_ALIKE = 1.05  # errors in the tail within this ratio of the least count as equal
_ALIASES = {"QM": quantile_mapping.NAME}


def _candidates(
    reference: DailyWind, model: DailyWind, held_out: DailyWind, points: np.ndarray, clusters: int
) -> Iterator[tuple[str, np.ndarray]]:
    """Each method's name, and the held-out wind as it corrects it."""
    corrector = Corrector(reference, model, points, clusters)
    for method in METHODS:
        started = time.perf_counter()
        correction = corrector.fit(method)
        yield method, correction(held_out)
        log.info("%s took %.1f s.", method, time.perf_counter() - started)
    yield quantile_mapping.NAME, QuantileMapping(reference, model)(held_out)
    yield "uncorrected", held_out.speed


def _tail(speed: np.ndarray, years: np.ndarray) -> Columns:
    maxima = [speed[years == year].max(axis=0) for year in np.unique(years)]
    return {"q99": np.quantile(speed, 0.99, axis=0), "annual_max": np.mean(maxima, axis=0)}


def _tail_errors(tail: Columns, true_tail: Columns) -> dict[str, float]:
    errors = {}
    for name in true_tail:
        miss = tail[name] - true_tail[name]
        errors[f"{name}_bias"] = miss.mean()
        errors[f"{name}_rmse"] = np.sqrt((miss**2).mean())
    return errors


def score(
    reference: DailyWind, model: DailyWind, points: np.ndarray, clusters: int
) -> pd.DataFrame:
    """A row per method. `kl_ratio` is over M's; the tail's errors are in m/s, over the cells."""
    fitted_reference, truth = reference.filled().halves()
    fitted_model, held_out = model.filled().halves()
    divergence = Divergence(truth.speed)
    true_tail = _tail(truth.speed, truth.year)
    true_variance = truth.speed.var(axis=0).mean()
    rows = []
    for method, values in _candidates(fitted_reference, fitted_model, held_out, points, clusters):
        speed = np.maximum(values, 0)
        rows.append(
            {
                "method": method,
                "kl": divergence(speed),
                "kl_symmetric": divergence.symmetric(speed),
                "spread_ratio": np.sqrt(speed.var(axis=0).mean() / true_variance),
                **_tail_errors(_tail(speed, held_out.year), true_tail),
            }
        )
    table = pd.DataFrame(rows)
    kl_of_m = table.set_index("method")["kl"]["M"]
    table.insert(table.columns.get_loc("kl_symmetric"), "kl_ratio", table["kl"] / kl_of_m)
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
