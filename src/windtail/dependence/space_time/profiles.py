"""The many correlations as a few curves, of the record and of each model."""

from typing import NamedTuple

import numpy as np

from windtail.common.durations import HOUR
from windtail.dependence.space_time.correlations import Correlations
from windtail.dependence.space_time.study import Dependence

HALF = 0.5
_MOST_CLASSES = 16
_PAIRS_PER_CLASS = 6  # at least


class Halving(NamedTuple):
    """Where a curve first falls to `HALF`; or its end, if it does so before or beyond that."""

    at: float
    relation: str  # `about`, `less than` or `more than`


class Profile(NamedTuple):
    """Correlations along an axis, and their means in classes along it."""

    position: np.ndarray
    value: np.ndarray
    centres: np.ndarray  # of the classes
    observed: np.ndarray
    modelled: dict[str, np.ndarray]  # by the model's name

    @property
    def halving(self) -> Halving:
        below = np.flatnonzero(self.observed <= HALF)
        if len(below) == 0:
            return Halving(float(self.centres[-1]), "more than")
        if below[0] == 0:
            return Halving(float(self.centres[0]), "less than")
        rising = [below[0], below[0] - 1]
        return Halving(float(np.interp(HALF, self.observed[rising], self.centres[rising])), "about")


def _classes(position: np.ndarray, power: float = 1) -> np.ndarray:
    """Each row's class. They are of equal count, or with a `power` below 1 finer at first."""
    share_before = np.argsort(np.argsort(position, kind="stable")) / len(position)
    finest = max(len(position) // _PAIRS_PER_CLASS, 2) * share_before
    return np.minimum(_MOST_CLASSES * share_before**power, finest).astype(int)


def _profile(
    dependence: Dependence, observed: Correlations, position: np.ndarray, classes: np.ndarray
) -> Profile:
    members = np.unique(classes, return_inverse=True)[1]

    def means(values: np.ndarray) -> np.ndarray:
        return np.bincount(members, observed.count * values) / np.bincount(members, observed.count)

    modelled = {fit.name: means(fit.model(observed.separation)) for fit in dependence.fits}
    return Profile(position, observed.value, means(position), means(observed.value), modelled)


def by_distance(dependence: Dependence) -> Profile:
    """Two places at the same time, by km."""
    pairs = dependence.correlations.simultaneous
    distance = pairs.separation.distance
    return _profile(dependence, pairs, distance, _classes(distance, power=0.5))


def by_lag(dependence: Dependence) -> Profile:
    """One place at two times, by hours."""
    lagged = dependence.correlations.at_same_place
    return _profile(dependence, lagged, lagged.lag * dependence.clock.step / HOUR, lagged.lag)


def along_travel(dependence: Dependence) -> Profile:
    """A place now and another later, by the km that the other lies along the weather's way."""
    lag = dependence.travel.plainest_lag
    observed = dependence.correlations
    pairs = observed.at((observed.lag == lag) & ~observed.separation.same_place)
    bearing = np.radians(dependence.travel.bearing)
    along = pairs.separation.east * np.sin(bearing) + pairs.separation.north * np.cos(bearing)
    return _profile(dependence, pairs, along, _classes(along))
