"""The hierarchical model of one neighbourhood (Chen, Castruccio and Genton, 2021), as arrays."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

_FEWEST_OUTSIDE = 10  # cells outside the central cluster, for their variances to be used
# Stands in for the variances of the GMLEs where cells are too few or too alike to give them.
_SMALLEST_SCALE = np.array([1e-4, 1e-6, 1e-6])


PAPER_PRECISIONS = (4.0, 200.0, 500.0)


class PrecisionRange(NamedTuple):
    """A prior under which the logarithm of each τ² is uniform between two limits."""

    lowest: tuple[float, float, float] = (0.04, 2.0, 20.0)
    highest: tuple[float, float, float] = (100.0, 5000.0, 20000.0)


@dataclass(frozen=True)
class Prior:
    """Hyperparameters. Triples are in the order μ, log σ, ξ."""

    intercept_mean: np.ndarray
    sigma_scale: np.ndarray  # the diagonal of the inverse Wishart's scale
    spatial: str = "iar"
    shape: tuple[float, float] = (6, 4)  # a and b of the Beta factor on ξ + ½
    precisions: tuple[float, float, float] = PAPER_PRECISIONS  # τ², of θ about Xβ + φ
    precision_range: PrecisionRange | None = None  # if τ² is fitted; `precisions` is its start
    intercept_variance: float = 100
    slope_variance: float = 10
    sigma_freedom: float = 4  # of the inverse Wishart


@dataclass(frozen=True)
class Neighbourhood:
    """Data and prior. `peaks` holds each cell's `count` peaks in turn."""

    peaks: np.ndarray
    count: np.ndarray
    threshold: np.ndarray
    years: np.ndarray
    gmle: np.ndarray  # (cells, 3): μ, log σ, ξ
    covariates: np.ndarray  # (cells, p), without the constant
    adjacency: sparse.csr_array
    prior: Prior

    @property
    def size(self) -> int:
        return len(self.count)


def sigma_scale(gmle: np.ndarray, central: np.ndarray) -> np.ndarray:
    """The variances of the GMLEs, from outside the central cluster where enough cells lie there."""
    outside = gmle[~central]
    donors = outside if len(outside) >= _FEWEST_OUTSIDE else gmle
    if len(donors) < 2:
        return _SMALLEST_SCALE
    return np.maximum(donors.var(axis=0, ddof=1), _SMALLEST_SCALE)


def rescale_covariates(columns: list[np.ndarray]) -> np.ndarray:
    """Each column mapped onto [0, 1]; one that is constant, or not known everywhere, is dropped."""
    rescaled = [
        (column - column.min()) / np.ptp(column)
        for column in columns
        if np.isfinite(column).all() and np.ptp(column) > 0
    ]
    cells = len(columns[0])
    return np.column_stack(rescaled) if rescaled else np.empty((cells, 0))
