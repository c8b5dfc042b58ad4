"""Correlation matrices of places, and the fit of a model for one by maximum likelihood.

The variogram here is bounded or not as its parameters say (Schlather and Moreva, 2017).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize
from scipy.spatial.distance import pdist
from scipy.special import exprel

_LOG_2 = np.log(2)


def bridging(x: np.ndarray, alpha: float, beta: float) -> np.ndarray:
    """((1 + x^α)^(β/α) − 1) / (2^(β/α) − 1), which is 0 at x = 0 and 1 at x = 1.

    It grows as x^α near zero, and as x^β far off: β < 0 bounds it. `exprel` carries it through
    β = 0, where it is log(1 + x^α) / log 2.
    """
    logarithm = np.log1p(x**alpha)
    power = beta / alpha
    return logarithm * exprel(power * logarithm) / (_LOG_2 * exprel(power * _LOG_2))


MOST_FITTED = 700  # places in one likelihood
_LEAST_SD = 1e-6
_LEAST_EIGENVALUE = 1e-8
_COST_IF_SINGULAR = 1e6


class Search(NamedTuple):
    """Where the search for one parameter starts, and its limits."""

    start: float
    lowest: float
    highest: float


LOG_NUGGET = Search(start=-3, lowest=np.log(1e-4), highest=-0.01)


def sample_correlation(values: np.ndarray) -> np.ndarray:
    """Between the columns. A constant column correlates with no other."""
    scores = values - values.mean(axis=0)
    scores /= np.maximum(scores.std(axis=0), _LEAST_SD)
    correlation = (scores.T @ scores).astype(float) / len(values)
    np.fill_diagonal(correlation, 1)
    return correlation


def matrix_power(correlation: np.ndarray, exponent: float) -> np.ndarray:
    """A symmetric root. Unlike Cholesky's it does not depend on the places' order."""
    eigenvalues, vectors = np.linalg.eigh(correlation)
    powers = np.maximum(eigenvalues, _LEAST_EIGENVALUE) ** exponent
    return ((vectors * powers) @ vectors.T).astype(np.float32)


def with_nugget(correlation: np.ndarray, nugget: np.ndarray | float) -> np.ndarray:
    """The correlation once a share `nugget` of each place's variance is local noise."""
    shared_sd = np.sqrt(1 - nugget) * np.ones(len(correlation))
    weakened = shared_sd[:, None] * correlation * shared_sd
    np.fill_diagonal(weakened, 1)
    return weakened


def median_distance(points: np.ndarray) -> float:
    distances = pdist(points)
    return float(np.median(distances[distances > 0])) if distances.any() else 1.0


def _gaussian_cost(modelled: np.ndarray, observed: np.ndarray) -> float:
    """log|C| + tr(C⁻¹ S), per place: −2 times the log-likelihood, but for a constant."""
    factor, failed = linalg.lapack.dpotrf(modelled, lower=True)
    if failed:
        return _COST_IF_SINGULAR
    lower_inverse, _ = linalg.lapack.dpotri(factor, lower=True)
    # Twice one triangle counts the diagonal twice, and there the observed correlation is 1.
    trace = 2 * (lower_inverse * observed).sum() - lower_inverse.trace()
    log_determinant = 2 * np.log(factor.diagonal()).sum()
    return (log_determinant + trace) / len(observed)


def most_likely(
    model: Callable[[np.ndarray], np.ndarray], observed: np.ndarray, searches: Sequence[Search]
) -> np.ndarray:
    """The parameters at which `model` gives the correlation that best explains `observed`."""
    return optimize.minimize(
        lambda parameters: _gaussian_cost(model(parameters), observed),
        [search.start for search in searches],
        method="L-BFGS-B",
        bounds=[(search.lowest, search.highest) for search in searches],
        options={"eps": 1e-6, "maxiter": 60, "ftol": 1e-7},
    ).x
