"""The climate corrections: the simulation study of Zhang and others (2021), and their size.

python benchmarks/corrections.py study [SIMULATIONS] | size
"""

import resource
import sys
import time
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from windtail.climate.corrector import METHODS, Corrector
from windtail.climate.days import DailyWind
from windtail.climate.divergence import Divergence
from windtail.simulate.copula import gaussian_fields

# The paper's squares of side 1 do not give the largest correlations that it states, 0.77 within a
# region and 0.24 between regions. These spacings do.
WITHIN = -0.2 * np.log(0.77)
BETWEEN = -0.5 * np.log(0.24)
CENTRES = BETWEEN * np.indices((4, 2)).reshape(2, -1).T
OFFSETS = WITHIN * np.indices((5, 5)).reshape(2, -1).T
POINTS = (CENTRES[:, None] + OFFSETS).reshape(-1, 2)
REPLICATES = 100


def _field(rng: np.random.Generator, points: np.ndarray, reach: float, count: int) -> np.ndarray:
    root = np.linalg.cholesky(np.exp(-cdist(points, points) / reach))
    return rng.standard_normal((count, len(points))) @ root.T


def skew_t(rng: np.random.Generator) -> np.ndarray:
    large = np.abs(_field(rng, CENTRES, 0.5, REPLICATES))[..., None]
    small = _field(rng, OFFSETS, 0.2, 8 * REPLICATES).reshape(REPLICATES, 8, -1)
    mixing = rng.gamma(4, 1 / 4, (REPLICATES, 8, 1))
    return ((0.8 * large + small) / np.sqrt(mixing)).reshape(REPLICATES, -1)


def gaussian_log_gaussian(rng: np.random.Generator) -> np.ndarray:
    mixing = np.exp(np.sqrt(8) * _field(rng, POINTS, 0.7, REPLICATES) - 4)
    noise = rng.normal(0, np.sqrt(0.1), mixing.shape)
    return _field(rng, POINTS, 0.2, REPLICATES) / np.sqrt(mixing) + noise


def _days(values: np.ndarray) -> DailyWind:
    return DailyWind.at(values.astype(np.float32), 86400 * np.arange(len(values)))


class Score(NamedTuple):
    method: str
    kl: float
    over_mv: float
    symmetric: float
    typical_size: float  # of a departure from the mean, in the truth's standard deviations


def _simulation(seed: int) -> list[Score]:
    rng = np.random.default_rng(seed)
    observed = _days(skew_t(rng))
    model = _days(gaussian_log_gaussian(rng))
    past = np.arange(REPLICATES) < REPLICATES // 2
    corrector = Corrector(observed[past], model[past], POINTS, clusters=8, steady=True)
    corrected = {method: corrector.fit(method)(model[~past]) for method in METHODS if method != "M"}
    corrector.reach = 1
    for method in ("T1", "TC"):
        corrected[f"{method}, λ within 1"] = corrector.fit(method)(model[~past])
    corrected["the truth's law"] = _days(skew_t(rng))[~past].speed

    divergence = Divergence(observed[~past].speed)
    kl_of_mv = divergence(corrected["MV"])
    true_sd = observed.speed.std(axis=0)
    scores = []
    for method, values in corrected.items():
        kl = divergence(values)
        typical_size = np.median(np.abs(values - values.mean(axis=0)) / true_sd)
        scores.append(Score(method, kl, kl / kl_of_mv, divergence.symmetric(values), typical_size))
    return scores


def study(simulations: int = 100) -> None:
    table = pd.DataFrame([score for seed in range(simulations) for score in _simulation(seed)])
    quartiles = table.groupby("method", sort=False).quantile([0.25, 0.5, 0.75]).unstack()
    print(quartiles.round(2).to_string())


def size(cells: int = 614, days: int = 9497) -> None:
    """All six, each fitted on all the days and applied to as many."""
    rng = np.random.default_rng(0)
    points = 0.55 * np.indices((25, 25)).reshape(2, -1).T[:cells]

    def record(reach: float, skew: float) -> DailyWind:
        field = sum(gaussian_fields(rng, days, (25, 25), reach * share) for share in (1, 0.3, 0))
        scores = field.reshape(days, -1)[:, :cells] / 2
        return _days(5 + np.expm1(skew * scores) / skew)

    reference = record(reach=6, skew=0.3)
    model = record(reach=10, skew=0.1)
    started = time.perf_counter()
    corrector = Corrector(reference, model, points, clusters=20)
    divergence = Divergence(reference.speed)
    for method in METHODS:
        kl = divergence(corrector.fit(method)(model))
        print(f"{method}: KL {kl:.1f}, done at {time.perf_counter() - started:.0f} s", flush=True)
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB\n")


if __name__ == "__main__":
    part, *numbers = sys.argv[1:]
    benchmark = {"study": study, "size": size}[part]
    benchmark(*map(int, numbers))
