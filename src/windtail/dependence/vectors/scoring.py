"""Leave-one-out cross-validation: how well each model gives back the sampled places."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from windtail.dependence.vectors.fields import PlaceField
from windtail.dependence.vectors.models import Model
from windtail.geostatistics.cokriging import Cokriging, Estimates, Observations

_CONFIDENCE = 0.9
_HALF_WIDTH = special.ndtri((1 + _CONFIDENCE) / 2)
_STRONG = 0.99  # the quantile of speed at which the kriged wind is checked
_MOST_PATTERNS = 300  # of gaps around one place: each costs a solve


class VectorScore(NamedTuple):
    rmse_u: float
    rmse_v: float
    speed_bias: float
    coverage: float
    worst_strong_ratio: float  # of a place's kriged 99% quantile of speed to its true one

    @property
    def rmse_vector(self) -> float:
        return float(np.hypot(self.rmse_u, self.rmse_v))


class _Case(NamedTuple):
    """One place's values, and its neighbours' at the same steps."""

    truth: np.ndarray  # (steps, 2)
    observations: Observations
    weight: int  # the steps for which these stand


class _PlaceMeans(NamedTuple):
    square_u: float
    square_v: float
    speed_error: float
    covered: float
    strong_ratio: float


def _case(truth: np.ndarray, neighbours: np.ndarray, rng: np.random.Generator) -> _Case | None:
    """Where gaps fall in very many ways, a random share of the steps stands for all."""
    has_neighbour = np.isfinite(neighbours).any(axis=2)
    steps = np.flatnonzero((np.isfinite(truth) & has_neighbour).all(axis=0))
    weight = len(steps)
    if weight == 0:
        return None
    observations = Observations.of(neighbours[:, steps])
    while len(observations.patterns) > _MOST_PATTERNS:
        steps = rng.choice(steps, len(steps) // 2, replace=False)
        observations = Observations.of(neighbours[:, steps])
    return _Case(truth[:, steps].T.astype(float), observations, weight)


def _lengths(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(vectors[:, 0] ** 2 + vectors[:, 1] ** 2)


def _place_means(truth: np.ndarray, estimates: Estimates) -> _PlaceMeans:
    squares = (estimates.mean - truth) ** 2
    speed = _lengths(truth)
    kriged_speed = _lengths(estimates.mean)
    strong = np.quantile(speed, _STRONG)
    return _PlaceMeans(
        square_u=squares[:, 0].mean(),
        square_v=squares[:, 1].mean(),
        speed_error=(kriged_speed - speed).mean(),
        covered=(squares <= _HALF_WIDTH**2 * estimates.variance).mean(),
        strong_ratio=np.quantile(kriged_speed, _STRONG) / strong if strong else 1,
    )


def _pooled(places: Sequence[_PlaceMeans], weights: Sequence[int]) -> VectorScore:
    means = _PlaceMeans(*np.average(places, axis=0, weights=weights))
    return VectorScore(
        rmse_u=np.sqrt(means.square_u),
        rmse_v=np.sqrt(means.square_v),
        speed_bias=means.speed_error,
        coverage=means.covered,
        worst_strong_ratio=min(place.strong_ratio for place in places),
    )


def leave_one_out(
    models: Sequence[Model], sample: PlaceField, field: PlaceField, neighbours: int, seed: int
) -> list[VectorScore]:
    """Both variables of each place in the `sample`, from its neighbours in the `field`."""
    rng = np.random.default_rng(seed)
    by_model: list[list[_PlaceMeans]] = [[] for _ in models]
    weights = []
    for column, (place, point) in enumerate(zip(sample.places, sample.points, strict=True)):
        nearby = field.around(point, neighbours, without=place)
        case = _case(sample.values[:, :, column], nearby.values, rng)
        if case is None:
            continue
        weights.append(case.weight)
        for model, means in zip(models, by_model, strict=True):
            estimates = Cokriging(model, nearby.points, point).predict(case.observations)
            means.append(_place_means(case.truth, estimates))
    return [_pooled(means, weights) for means in by_model]
