"""Cross-validation of the methods: hide a tenth of the values, refit, and predict them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from windtail.common.durations import DAY
from windtail.dependence.common.lagged import LaggedSums
from windtail.dependence.common.usable import LEAST_SHARED_DAYS, is_constant
from windtail.dependence.common.wind import PlaceSeries
from windtail.dependence.fill.network import Estimate, FillNetwork
from windtail.dependence.space_time.correlations import correlations_of
from windtail.dependence.space_time.fitting import fit_models
from windtail.errors import WindtailError
from windtail.geostatistics.simple_kriging import Prediction
from windtail.geostatistics.space_time import SpaceTime
from windtail.settings.sections import DependenceSettings, FillSettings

KRIGING_METHODS = ("model", "blend")
METHODS = (*KRIGING_METHODS, "neighbour", "climatology")
_FOLDS = 10
_TOP_QUANTILE = 0.99


class Roles(NamedTuple):
    """What the columns of a series are for."""

    numbers: np.ndarray  # each one's rank among the record's sorted ids
    modelled: np.ndarray  # the columns to which the model is fitted
    scored: np.ndarray


class Hidden(NamedTuple):
    """One station's hidden values, and each method's estimate of them."""

    column: int
    rows: np.ndarray
    truth: np.ndarray
    is_top: np.ndarray  # above the station's 99% quantile
    estimates: dict[str, Estimate]


class FillScore(NamedTuple):
    n: int
    rmse: float
    bias: float
    coverage: float
    bias_top: float


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else np.nan


@dataclass(frozen=True)
class Trial:
    stations: list[Hidden]

    def score(self, method: str) -> FillScore:
        truth = np.concatenate([station.truth for station in self.stations])
        is_top = np.concatenate([station.is_top for station in self.stations])
        estimate = self.estimate(method)
        error = estimate.speed - truth
        return FillScore(
            n=len(truth),
            rmse=float(np.sqrt(_mean(error**2))),
            bias=_mean(error),
            coverage=_mean((estimate.lower <= truth) & (truth <= estimate.upper)),
            bias_top=_mean(error[is_top]),
        )

    def estimate(self, method: str) -> Estimate:
        """Of all the stations, end to end."""
        return Estimate(*np.hstack([station.estimates[method] for station in self.stations]))

    def scores_by_station(self, method: str) -> list[FillScore]:
        return [Trial([station]).score(method) for station in self.stations]

    @property
    def best_method(self) -> str:
        return min(KRIGING_METHODS, key=lambda method: self.score(method).rmse)


def without_hidden(speeds: PlaceSeries, numbers: np.ndarray, holdout_days: int) -> PlaceSeries:
    """Station k loses the days d with (⌊d / `holdout_days`⌋ + k) mod 10 = 0.

    A station that would be left with too little to fit loses none.
    """
    seconds = speeds.clock.seconds
    spell = (seconds - seconds[0]) // DAY // holdout_days
    is_hidden = np.equal.outer(spell % _FOLDS, -numbers % _FOLDS)
    rest = replace(speeds, values=np.where(is_hidden, np.nan, speeds.values))
    days_left = np.isfinite(rest.values).sum(axis=0) * speeds.clock.step_days
    is_spared = (days_left < LEAST_SHARED_DAYS) | is_constant(rest)
    rest.values[:, is_spared] = speeds.values[:, is_spared]
    return rest


def _refitted(network: FillNetwork, columns: np.ndarray, max_lag_hours: float) -> SpaceTime:
    scores = PlaceSeries(network.clock, columns, network.residuals.scores[:, columns]).latest()
    try:
        observed = correlations_of(
            scores.values, scores.clock, network.points[columns], max_lag_hours
        )
    except WindtailError:
        raise WindtailError(
            "Once a tenth of the values is hidden to score the filling, the places share too few "
            "days: lower `fill.holdout_days`, or give records that overlap for longer."
        ) from None
    return fit_models(observed).advected.model


def _from_neighbour(scores: np.ndarray, rows: np.ndarray, correlation: np.ndarray) -> Prediction:
    """r z of the best-correlated place that is present, or else 0."""
    prediction = Prediction(np.zeros(len(rows)), np.ones(len(rows)))
    waiting = np.arange(len(rows))
    for place in np.argsort(-correlation, kind="stable"):
        if len(waiting) == 0 or np.isnan(correlation[place]):
            break
        values = scores[rows[waiting], place]
        is_present = np.isfinite(values)
        prediction.mean[waiting[is_present]] = correlation[place] * values[is_present]
        prediction.variance[waiting[is_present]] = max(1 - correlation[place] ** 2, 0)
        waiting = waiting[~is_present]
    return prediction


def _simultaneous_correlations(network: FillNetwork, columns: np.ndarray) -> np.ndarray:
    """(columns, all places); NaN for a pair that shares too few days."""
    scores = network.residuals.scores
    sums = LaggedSums.between(scores[:, columns], scores, network.clock, 0)
    shares_enough = sums.n * network.clock.step_days >= LEAST_SHARED_DAYS
    return np.where(shares_enough, sums.correlation, np.nan)


def run_trial(
    speeds: PlaceSeries,
    points: np.ndarray,
    roles: Roles,
    dependence: DependenceSettings,
    settings: FillSettings,
) -> Trial:
    """A hidden value whose window holds nothing would not be filled, and so is not scored."""
    rest = without_hidden(speeds, roles.numbers, settings.holdout_days)
    network = FillNetwork.of(rest, points, dependence.transform)
    model = _refitted(network, roles.modelled, dependence.max_lag_hours)
    correlations = _simultaneous_correlations(network, roles.scored)
    stations = []
    for column, correlation in zip(roles.scored, correlations, strict=True):
        speed = speeds.values[:, column]
        window = network.window(column, settings)
        rows = np.flatnonzero(np.isfinite(speed) & np.isnan(rest.values[:, column]))
        rows = rows[window.holds_anything(rows)]
        scores = {method: window.krige(rows, method, model) for method in KRIGING_METHODS}
        scores["neighbour"] = _from_neighbour(network.residuals.scores, rows, correlation)
        scores["climatology"] = Prediction(np.zeros(len(rows)), np.ones(len(rows)))
        estimates = {name: network.estimate(column, rows, score) for name, score in scores.items()}
        is_top = speed[rows] > np.nanquantile(speed, _TOP_QUANTILE)
        stations.append(Hidden(int(column), rows, speed[rows], is_top, estimates))
    if not any(len(station.rows) for station in stations):
        raise WindtailError(
            "No hidden value has another in its window, so the filling cannot be scored: raise "
            "`fill.neighbours` or `fill.steps`, or lower `fill.holdout_days`."
        )
    return Trial(stations)
