"""Fitting the six corrections of `bias_correction`."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans

from windtail.climate import transform
from windtail.climate.bias_correction import LEAST_SD, BiasCorrection, Margins, Pair
from windtail.climate.days import DailyWind
from windtail.climate.divergence import Divergence
from windtail.climate.seasonal import Seasonal
from windtail.geostatistics.correlation import matrix_power, sample_correlation
from windtail.geostatistics.matern import fit_matern
from windtail.geostatistics.nonstationary import fit_nonstationary

METHODS = ("M", "MV", "MC", "MN", "T1", "TC")
_CLUSTER_WEIGHTS = (0.01, 0.01, 0.98)  # the paper's, for longitude, latitude and λ
_CLUSTER_AREA = 9.6  # the paper's, in square degrees
_FEWEST_PER_CLUSTER = 5
_SEARCH_STEPS = np.array([0.4, 0.4, 0.2])  # shares of how far λ may move from its likeliest value
_SEARCH_DAYS = 1600
_SEARCH_QUERIES = 400

Lambdas = Pair[np.ndarray]  # λ per cell


class _Move(NamedTuple):
    """A cluster of one record, whose λ the search changes as one."""

    record: str  # a field of `Pair`
    members: np.ndarray

    def applied(self, lambdas: Lambdas, change: float) -> Lambdas:
        moved = getattr(lambdas, self.record) + change * self.members
        return replace(lambdas, **{self.record: np.clip(moved, *transform.LIMITS)})


def _compass_search(
    cost: Callable[[Lambdas], float], start: Lambdas, clusters: Pair[np.ndarray], reach: float
) -> Lambdas:
    """Move each cluster's λ up or down in turn, and keep each move that lowers the cost."""
    moves = [
        _Move(record, labels == label)
        for record, labels in vars(clusters).items()
        for label in np.unique(labels)
    ]
    best = start
    least_cost = cost(start)
    for step, move in product(reach * _SEARCH_STEPS, moves):
        for change in (step, -step):
            trial = move.applied(best, change)
            trial_cost = cost(trial)
            if trial_cost < least_cost:
                best = trial
                least_cost = trial_cost
                break
    return best


def _margins(residuals: Pair[np.ndarray], lambdas: Lambdas) -> Pair[Margins]:
    return Pair(
        reference=Margins.of(residuals.reference, lambdas.reference),
        model=Margins.of(residuals.model, lambdas.model),
    )


def _likeliest_per_cluster(profile: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Each cell's λ, from the summed profiles of its cluster."""
    membership = labels[:, None] == np.arange(labels.max() + 1)
    return transform.most_likely(profile @ membership)[labels]


def _thinned(residuals: np.ndarray) -> np.ndarray:
    stride = math.ceil(len(residuals) / _SEARCH_DAYS)
    return residuals[::stride]


class Corrector:
    """Fits corrections of `model` towards `reference`, whose cells lie at plane `points`.

    `reach` limits the search for λ. The divergence hardly sees the tail, which a free search bends.
    """

    def __init__(
        self,
        reference: DailyWind,
        model: DailyWind,
        points: np.ndarray,
        clusters: int,
        steady: bool = False,
        reach: float = 0.25,
    ) -> None:
        self.points = points
        self.clusters = clusters
        self.reach = reach
        self.seasonal = Pair(Seasonal(reference, steady), Seasonal(model, steady))
        self._residuals = self.seasonal.map(lambda seasonal: seasonal.residuals)

    def fit(self, method: str) -> BiasCorrection:
        ones = np.ones(len(self.points))
        untransformed = Pair(ones, ones)
        if method == "M":
            return BiasCorrection(self.seasonal)
        if method == "MV":
            return BiasCorrection(self.seasonal, _margins(self._residuals, untransformed))
        if method in ("MC", "MN"):
            return self._with_correlation(untransformed, stationary=method == "MC")
        most_clusters = {"T1": 1, "TC": self.clusters}
        return self._with_transformation(most_clusters[method])

    def _correlation(self, seasonal: Seasonal, margins: Margins, stationary: bool) -> np.ndarray:
        innovations = seasonal.innovations(margins.scores(seasonal.residuals))
        observed = sample_correlation(innovations)
        if not stationary:
            return fit_nonstationary(observed, self.points)
        matern = fit_matern(observed, self.points)
        return matern(cdist(self.points, self.points))

    def _with_correlation(self, lambdas: Lambdas, stationary: bool = False) -> BiasCorrection:
        margins = _margins(self._residuals, lambdas)
        reference = self._correlation(self.seasonal.reference, margins.reference, stationary)
        model = self._correlation(self.seasonal.model, margins.model, stationary)
        mixing = matrix_power(model, -0.5) @ matrix_power(reference, 0.5)
        return self._with_mixing(margins, mixing)

    def _with_mixing(self, margins: Pair[Margins], mixing: np.ndarray) -> BiasCorrection:
        """Rescaled, so that a misfit of the correlations does not spoil any cell's variance."""
        mixed_scores = margins.model.scores(self._residuals.model) @ mixing
        sd = np.maximum(mixed_scores.std(axis=0), LEAST_SD)
        return BiasCorrection(self.seasonal, margins, mixing / sd)

    @cached_property
    def _profiles(self) -> Pair[np.ndarray]:
        return self._residuals.map(transform.profiles)

    def _cluster_labels(self, profile: np.ndarray, most_clusters: int) -> np.ndarray:
        """k-means on place and λ, with places scaled so that the paper's weights still apply."""
        distinct_places = len(np.unique(self.points, axis=0))
        count = min(most_clusters, distinct_places // _FEWEST_PER_CLUSTER)
        if count <= 1:
            return np.zeros(len(self.points), int)
        area = 6 * self.points.var(axis=0).sum()  # exact for an evenly filled square
        places = self.points * np.sqrt(_CLUSTER_AREA * count / area)
        features = np.c_[places, transform.most_likely(profile)] * np.sqrt(_CLUSTER_WEIGHTS)
        return KMeans(count, n_init=3, random_state=0).fit_predict(features)

    def _with_transformation(self, most_clusters: int) -> BiasCorrection:
        """From each cluster's likeliest λ, a search lowers the symmetric divergence."""
        clusters = self._profiles.map(lambda profile: self._cluster_labels(profile, most_clusters))
        likeliest = Pair(
            reference=_likeliest_per_cluster(self._profiles.reference, clusters.reference),
            model=_likeliest_per_cluster(self._profiles.model, clusters.model),
        )
        correction = self._with_correlation(likeliest)
        sample = self._residuals.map(_thinned)
        divergence = Divergence(sample.reference, _SEARCH_QUERIES)

        def cost(lambdas: Lambdas) -> float:
            trial = replace(correction, margins=_margins(sample, lambdas))
            return divergence.symmetric(trial.of_residuals(sample.model))

        best = _compass_search(cost, likeliest, clusters, self.reach)
        assert correction.mixing is not None
        return self._with_mixing(_margins(self._residuals, best), correction.mixing)
