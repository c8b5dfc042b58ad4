"""Three nested models of the correlations, by weighted least squares.

Each stage holds what came before, as in Gneiting, Genton and Guttorp (2007). The earlier stages
explain part of any travel in their own way, so the advected model ends with a search over all.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import optimize

from windtail.dependence.space_time.correlations import Correlations
from windtail.geostatistics.space_time import SpaceTime

_DIRECTIONS = 8  # of the travel's starts, since the loss has local minima
_START_SPEED = 400  # km a day
_SHORTEST_KM = 0.01  # for a start, where most places coincide
_MOST_ROWS_FOR_STARTS = 20_000
_MOST_EVALUATIONS = 100
_LEAST_WEIGHT_GAP = 1e-6  # of 1 − ρ
_AT_BOUND = 1e-4  # of the range that is searched


class ParameterRange(NamedTuple):
    """The search for a parameter runs from 0 at `lowest` to 1 at `highest`."""

    lowest: float
    highest: float
    in_logs: bool = False

    def value_at(self, position: float) -> float:
        if self.in_logs:
            return float(self.lowest * (self.highest / self.lowest) ** position)
        return float(self.lowest + (self.highest - self.lowest) * position)

    def position_of(self, value: float) -> float:
        if self.in_logs:
            return float(np.log(value / self.lowest) / np.log(self.highest / self.lowest))
        return (value - self.lowest) / (self.highest - self.lowest)

    def ends_at(self, value: float) -> bool:
        return not _AT_BOUND < self.position_of(value) < 1 - _AT_BOUND


RANGES = {
    "nugget": ParameterRange(0.001, 0.999),
    "c": ParameterRange(1e-7, 100, in_logs=True),
    "a": ParameterRange(1e-4, 1e6, in_logs=True),
    "alpha": ParameterRange(0.05, 1),
    "beta": ParameterRange(0, 1),
    "travelling_share": ParameterRange(0, 1),
    "v_east": ParameterRange(-3000, 3000),
    "v_north": ParameterRange(-3000, 3000),
    "reach_km": ParameterRange(10, 10_000, in_logs=True),
}
_IN_SPACE = ("nugget", "c")
_IN_TIME = ("a", "alpha")
_TRAVEL = ("travelling_share", "v_east", "v_north", "reach_km")
PARAMETERS = {
    "separable": (*_IN_SPACE, *_IN_TIME),
    "symmetric": (*_IN_SPACE, *_IN_TIME, "beta"),
    "advected": (*_IN_SPACE, *_IN_TIME, "beta", *_TRAVEL),
}


class CorrelationFit(NamedTuple):
    name: str  # of `PARAMETERS`
    model: SpaceTime
    loss: float

    @property
    def at_bound(self) -> list[str]:
        names = PARAMETERS[self.name]
        return [name for name in names if RANGES[name].ends_at(getattr(self.model, name))]


class CorrelationFits(NamedTuple):
    separable: CorrelationFit
    symmetric: CorrelationFit
    advected: CorrelationFit


def _errors(observed: Correlations, modelled: np.ndarray) -> np.ndarray:
    """Their squares sum to the loss, Σ n ((r − ρ) / (1 − ρ))² / Σ n."""
    weights = np.sqrt(observed.count / observed.count.sum())
    return weights * (observed.value - modelled) / np.maximum(1 - modelled, _LEAST_WEIGHT_GAP)


def loss_of(model: SpaceTime, observed: Correlations) -> float:
    return float(np.sum(_errors(observed, model(observed.separation)) ** 2))


def _search(
    start: SpaceTime, names: Sequence[str], errors: Callable[[SpaceTime], np.ndarray]
) -> SpaceTime:
    """The model with the least squared `errors`, of which only the parameters `names` change."""

    def model_at(positions: np.ndarray) -> SpaceTime:
        pairs = zip(names, positions, strict=True)
        return replace(start, **{name: RANGES[name].value_at(at) for name, at in pairs})

    first = np.clip([RANGES[name].position_of(getattr(start, name)) for name in names], 0, 1)
    best = optimize.least_squares(
        lambda positions: errors(model_at(positions)),
        first,
        bounds=(0, 1),
        x_scale=0.1,
        gtol=1e-12,
        max_nfev=_MOST_EVALUATIONS,
    )
    return model_at(best.x)


def _fitted(start: SpaceTime, names: Sequence[str], observed: Correlations) -> SpaceTime:
    return _search(start, names, lambda model: _errors(observed, model(observed.separation)))


def _typical_km(observed: Correlations) -> float:
    return max(float(np.median(observed.simultaneous.separation.distance)), _SHORTEST_KM)


def _separable(observed: Correlations) -> SpaceTime:
    start = SpaceTime(nugget=0.2, c=1 / _typical_km(observed), a=2, alpha=0.5)
    in_space = _fitted(start, _IN_SPACE, observed.simultaneous)
    return _fitted(in_space, _IN_TIME, observed.at_same_place)


def _travelling(start: SpaceTime, observed: Correlations) -> SpaceTime:
    symmetric_part = start.symmetric_part(observed.separation)

    def errors(model: SpaceTime) -> np.ndarray:
        return _errors(observed, model.with_travel(symmetric_part, observed.separation))

    return _search(start, _TRAVEL, errors)


def _thinned(observed: Correlations) -> Correlations:
    if len(observed.value) <= _MOST_ROWS_FOR_STARTS:
        return observed
    shuffled = np.random.default_rng(0).permutation(len(observed.value))
    return observed.at(shuffled[:_MOST_ROWS_FOR_STARTS])


def fit_travel(symmetric: SpaceTime, observed: Correlations) -> SpaceTime:
    """Of many correlations, a part chooses among the starts, and all refine the best."""
    # A pattern that reaches no other place would leave the search without a slope.
    reach_km = min(max(1 / symmetric.c, _typical_km(observed)), RANGES["reach_km"].highest / 2)
    starts = [
        replace(
            symmetric,
            travelling_share=0.1,
            v_east=_START_SPEED * np.sin(bearing),
            v_north=_START_SPEED * np.cos(bearing),
            reach_km=reach_km,
        )
        for bearing in np.arange(_DIRECTIONS) * 2 * np.pi / _DIRECTIONS
    ]
    part = _thinned(observed)
    candidates = [_travelling(start, part) for start in starts]
    refined = _travelling(min(candidates, key=lambda model: loss_of(model, observed)), observed)
    without_travel = replace(refined, travelling_share=0.0)
    return min(without_travel, refined, key=lambda model: loss_of(model, observed))


def _jointly(staged: SpaceTime, observed: Correlations) -> SpaceTime:
    """Of many correlations, a part does most of the search."""
    names = PARAMETERS["advected"]
    near = _fitted(staged, names, _thinned(observed))
    return min(staged, _fitted(near, names, observed), key=lambda model: loss_of(model, observed))


def fit_models(observed: Correlations) -> CorrelationFits:
    separable = _separable(observed)
    symmetric = _fitted(replace(separable, beta=0.5), ["beta"], observed)
    advected = _jointly(fit_travel(symmetric, observed), observed)
    models = zip(PARAMETERS, (separable, symmetric, advected), strict=True)
    return CorrelationFits(
        *(CorrelationFit(name, model, loss_of(model, observed)) for name, model in models)
    )
