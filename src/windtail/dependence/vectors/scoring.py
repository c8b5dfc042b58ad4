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
# Errors are counted by their size, in half widths of the model's interval, so that none is kept.
_LOG_SIZES = np.linspace(-7, 7, 1401)


class VectorScore(NamedTuple):
    rmse_u: float
    rmse_v: float
    speed_bias: float
    coverage: float  # by the model's own intervals
    worst_strong_ratio: float  # of a place's kriged 99% quantile of speed to its true one
    sd_factors: tuple[float, float]  # for u and v: what makes those intervals hold as they claim
    worst_coverage: float  # of a place, with those factors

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


def _shares_within(truth: np.ndarray, estimates: Estimates) -> np.ndarray:
    """(2, sizes): the share of each variable's errors that is no larger than each size."""
    with np.errstate(divide="ignore", invalid="ignore"):
        log_size = np.log((estimates.mean - truth) ** 2 / (_HALF_WIDTH**2 * estimates.variance)) / 2
    ends = _LOG_SIZES[0], _LOG_SIZES[-1]
    log_size = np.nan_to_num(log_size, nan=ends[0]).clip(*ends)
    counts = [np.histogram(variable, len(_LOG_SIZES) - 1, ends)[0] for variable in log_size.T]
    return np.pad(np.cumsum(counts, axis=1), [(0, 0), (1, 0)]) / len(truth)


def _pooled(
    places: Sequence[_PlaceMeans], shares_within: np.ndarray, weights: Sequence[int]
) -> VectorScore:
    """`shares_within` are (places, 2, sizes)."""
    means = _PlaceMeans(*np.average(places, axis=0, weights=weights))
    enough = (np.average(shares_within, axis=0, weights=weights) >= _CONFIDENCE).argmax(axis=1)
    factor_u, factor_v = np.exp(_LOG_SIZES[enough])
    return VectorScore(
        rmse_u=np.sqrt(means.square_u),
        rmse_v=np.sqrt(means.square_v),
        speed_bias=means.speed_error,
        coverage=means.covered,
        worst_strong_ratio=min(place.strong_ratio for place in places),
        sd_factors=(float(factor_u), float(factor_v)),
        worst_coverage=float(shares_within[:, [0, 1], enough].mean(axis=1).min()),
    )


def leave_one_out(
    models: Sequence[Model], sample: PlaceField, field: PlaceField, neighbours: int, seed: int
) -> list[VectorScore]:
    """Both variables of each place in the `sample`, from its neighbours in the `field`."""
    rng = np.random.default_rng(seed)
    by_model: list[list[_PlaceMeans]] = [[] for _ in models]
    shares_by_model: list[list[np.ndarray]] = [[] for _ in models]
    weights = []
    for column, (place, point) in enumerate(zip(sample.places, sample.points, strict=True)):
        nearby = field.around(point, neighbours, without=place)
        case = _case(sample.values[:, :, column], nearby.values, rng)
        if case is None:
            continue
        weights.append(case.weight)
        for model, means, shares in zip(models, by_model, shares_by_model, strict=True):
            estimates = Cokriging(model, nearby.points, point).predict(case.observations)
            means.append(_place_means(case.truth, estimates))
            shares.append(_shares_within(case.truth, estimates))
    return [
        _pooled(means, np.array(shares), weights)
        for means, shares in zip(by_model, shares_by_model, strict=True)
    ]
