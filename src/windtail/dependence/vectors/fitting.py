"""A variogram model by weighted least squares, from several starts."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize

from windtail.dependence.vectors.empirical import CURVES
from windtail.dependence.vectors.models import FAMILIES, Model

_STARTS = 8
_MOST_EVALUATIONS = 120
_TOLERANCE = 1e-6
_LEAST_NUGGET = 1e-6  # of the variogram's level; with none, a smooth model's system is singular
_NEAR_BOUND = 1e-3  # of the range of a parameter's starts


class VariogramFit(NamedTuple):
    model: Model
    loss: float  # the weighted mean of the squared relative errors
    at_bound: list[str]


class _Search(NamedTuple):
    """A parameter is its `unit` times a number of order 1, for which these are the limits."""

    unit: float
    bounds: tuple[float, float]
    starts: tuple[float, float]


def _search(name: str, bins: pd.DataFrame) -> _Search:
    level_u = bins["gamma_uu"].mean()
    level_v = bins["gamma_vv"].mean()
    sign = np.copysign(1, (bins["gamma_uv"] / bins["distance_km"] ** 2).sum())
    nearest, farthest = bins["distance_km"].iloc[[0, -1]]
    shortest = nearest / farthest
    loading_u = _Search(np.sqrt(level_u), (0, np.inf), (0.3, 1.2))
    loading_v = _Search(sign * np.sqrt(level_v), (-np.inf, np.inf), (0.3, 1.2))
    searches = {
        **dict.fromkeys(("s_u", "p", "e"), loading_u),
        **dict.fromkeys(("s_v", "q"), loading_v),
        "f": loading_u._replace(unit=np.sqrt(level_v)),
        "theta": _Search(1, (0, np.inf), (0.01, 2)),
        "length_km": _Search(farthest, (shortest / 4, 4), (shortest, 1)),
        "alpha": _Search(1, (0.1, 2), (0.8, 1.9)),
        "beta": _Search(1, (-4, 1.95), (-1.5, 1.5)),
        "nugget_u": _Search(level_u, (_LEAST_NUGGET, np.inf), (0.001, 0.1)),
        "nugget_v": _Search(level_v, (_LEAST_NUGGET, np.inf), (0.001, 0.1)),
    }
    return searches[re.sub(r"_\d$", "", name)]


def fit_model(family: str, bins: pd.DataFrame, seed: int) -> VariogramFit:
    """Each error is relative to √(γ_aa γ_bb), and weighs by pairs / distance²."""
    names = FAMILIES[family].parameters
    searches = [_search(name, bins) for name in names]
    units = np.array([search.unit for search in searches])
    lowest, highest = np.transpose([search.bounds for search in searches])
    lowest_start, highest_start = np.transpose([search.starts for search in searches])

    distance = bins["distance_km"].to_numpy()
    observed = bins[list(CURVES)].to_numpy().T
    uu, vv, _ = observed
    weights = bins["pairs"].to_numpy() / distance**2
    factors = np.sqrt(weights / weights.sum()) / np.array([uu, vv, np.sqrt(uu * vv)])

    def model_at(scaled: np.ndarray) -> Model:
        return Model(family, dict(zip(names, (units * scaled).tolist(), strict=True)))

    def errors(scaled: np.ndarray) -> np.ndarray:
        return (factors * (model_at(scaled).curves(distance) - observed)).ravel()

    starts = np.random.default_rng(seed).uniform(lowest_start, highest_start, (_STARTS, len(names)))
    results = [
        optimize.least_squares(
            errors, start, bounds=(lowest, highest), ftol=_TOLERANCE, max_nfev=_MOST_EVALUATIONS
        )
        for start in starts
    ]
    best = min(results, key=lambda result: result.cost)
    margin = np.minimum(best.x - lowest, highest - best.x)
    is_at_bound = margin < _NEAR_BOUND * (highest_start - lowest_start)
    at_bound = [names[number] for number in np.flatnonzero(is_at_bound)]
    return VariogramFit(model_at(best.x), 2 * float(best.cost), at_bound)
