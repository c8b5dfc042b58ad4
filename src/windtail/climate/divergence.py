"""The nearest-neighbour Kullback–Leibler divergence (Wang, Kulkarni and Verdú, 2009)."""

import math

import numpy as np

_QUERIES_AT_ONCE = 500


def _kth_squared_distance(queries: np.ndarray, sample: np.ndarray, k: int) -> np.ndarray:
    """By |q − s|² = |q|² − 2 q·s + |s|², since no tree helps in hundreds of dimensions."""
    squared_lengths = (sample**2).sum(axis=1)
    distances = []
    for first in range(0, len(queries), _QUERIES_AT_ONCE):
        batch = queries[first : first + _QUERIES_AT_ONCE]
        ranking = (-2 * batch) @ sample.T  # |q|² changes no rank, so it is added last
        ranking += squared_lengths
        ranking.partition(k - 1, axis=1)
        distances.append(ranking[:, k - 1] + (batch**2).sum(axis=1))
    return np.concatenate(distances).astype(float)


class Divergence:
    """KL(observed ‖ other) = (d / m) Σ log(ν_i / ρ_i) + log(m′ / (m − 1)), for samples in rows.

    ρ_i and ν_i are the distances from observed row i to its k-th neighbours in the two samples,
    with k = √m. `most_queries` limits the rows i to an even sample. In many dimensions the estimate
    is biased, and falls below zero where the other sample is too narrow.
    """

    def __init__(self, observed: np.ndarray, most_queries: int | None = None) -> None:
        self._observed = observed
        self._most_queries = most_queries
        self._k = round(len(observed) ** 0.5)
        self._centre = observed.mean(axis=0)
        centred = observed - self._centre
        stride = math.ceil(len(observed) / most_queries) if most_queries else 1
        self._queries = centred[::stride]
        self._floor = 1e-6 * float((centred**2).mean())  # ties would give a distance of zero
        # Within its own sample, a row's nearest neighbour is itself.
        self._mean_log_rho = self._mean_log_distance(centred, self._k + 1)

    def _mean_log_distance(self, centred: np.ndarray, k: int) -> float:
        squared = _kth_squared_distance(self._queries, centred, min(k, len(centred)))
        return float(np.log(np.maximum(squared, self._floor)).mean()) / 2

    def __call__(self, other: np.ndarray) -> float:
        rows, dimensions = other.shape
        mean_log_nu = self._mean_log_distance(other - self._centre, self._k)
        size_term = float(np.log(rows / (len(self._observed) - 1)))
        return dimensions * (mean_log_nu - self._mean_log_rho) + size_term

    def symmetric(self, other: np.ndarray) -> float:
        """The mean of both directions, in which narrowing the other sample gains nothing."""
        reverse = Divergence(other, self._most_queries)
        return (self(other) + reverse(self._observed)) / 2
