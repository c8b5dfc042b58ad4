"""The Matérn correlation, which depends on distance alone."""

from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.spatial.distance import cdist

from windtail.geostatistics.correlation import (
    LOG_NUGGET,
    MOST_FITTED,
    Search,
    median_distance,
    most_likely,
    with_nugget,
)

_TABLE_STEPS = 4000
_LOG_SMOOTHNESS = Search(start=-0.3, lowest=np.log(0.2), highest=np.log(4))


def _read_between(table: np.ndarray, position: np.ndarray) -> np.ndarray:
    """Linear interpolation at fractional indices."""
    below = position.astype(np.intp)
    return table[below] + (position - below) * np.diff(table)[below]


class Matern(NamedTuple):
    """2^(1−ν) / Γ(ν) · r^ν K_ν(r) at r = √(2ν) h / range, with a share `nugget` of local noise."""

    correlation_range: float
    smoothness: float  # ν
    nugget: float

    def smooth_part(self, distance: np.ndarray) -> np.ndarray:
        """Read from a table in √h, since a Bessel function per pair of places is slow."""
        nu = self.smoothness
        longest = max(distance.max(), 1e-9)
        shares_of_longest = (np.arange(1, _TABLE_STEPS + 2) / _TABLE_STEPS) ** 2
        r = np.sqrt(2 * nu) * longest / self.correlation_range * shares_of_longest
        beyond_zero = 2 ** (1 - nu) / special.gamma(nu) * r**nu * special.kv(nu, r)
        table = np.append(1, beyond_zero)
        return _read_between(table, _TABLE_STEPS * np.sqrt(distance / longest))

    def __call__(self, distance: np.ndarray) -> np.ndarray:
        """The correlation matrix, from a square matrix of distances."""
        return with_nugget(self.smooth_part(distance), self.nugget)


def fit_matern(observed: np.ndarray, points: np.ndarray) -> Matern:
    """From a sample correlation. Of many places, those nearest the middle stand for all."""
    from_middle = cdist(points, [points.mean(axis=0)]).ravel()
    central = np.argsort(from_middle)[:MOST_FITTED]
    distance = cdist(points[central], points[central])
    log_distance = np.log(median_distance(points[central]))
    log_reach = Search(start=log_distance - 1, lowest=log_distance - 6, highest=log_distance + 4)

    def from_logs(logs: np.ndarray) -> Matern:
        return Matern(*np.exp(logs))

    best_logs = most_likely(
        lambda logs: from_logs(logs)(distance),
        observed[np.ix_(central, central)],
        [log_reach, _LOG_SMOOTHNESS, LOG_NUGGET],
    )
    return from_logs(best_logs)
