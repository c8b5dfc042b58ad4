"""How a neighbourhood's posterior mean moves when its cells' likelihood equations do.

That is a sparse, positive definite system of equations, with many right-hand sides.
SuperLU factorises it. Its own solve takes the columns one at a time, and in double precision only.
The one here runs along rows, with vector instructions, and is several times faster.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from windtail.common.jit import inline, kernel
from windtail.spatial.model import Neighbourhood


class _Factors(NamedTuple):
    """L D Lᵀ, with L by columns. Indices are unsigned, which spares tests for negative ones."""

    column_start: np.ndarray
    row: np.ndarray
    lower: np.ndarray  # L's entries, with zeros in place of its unit diagonal
    diagonal: np.ndarray


@inline
def _subtract_multiple(target: np.ndarray, factor: float, source: np.ndarray) -> None:
    for k in range(len(target)):
        target[k] -= factor * source[k]


@kernel
def substitute(factors: _Factors, values: np.ndarray) -> None:
    """Overwrite (unknowns, columns) right-hand sides with the solutions."""
    start, row, lower, diagonal = factors
    solved = np.empty_like(values[0])
    for column in range(len(values)):
        solved[:] = values[column]
        for entry in range(start[column], start[column + 1]):
            _subtract_multiple(values[row[entry]], lower[entry], solved)
    for column in range(len(values) - 1, -1, -1):
        for k in range(len(solved)):
            solved[k] = values[column, k] / diagonal[column]
        for entry in range(start[column], start[column + 1]):
            _subtract_multiple(solved, lower[entry], values[row[entry]])
        values[column] = solved


class SymmetricSystem:
    def __init__(self, matrix: sparse.sparray) -> None:
        factorised = splu(
            matrix.tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )
        self.solve_precisely = factorised.solve
        lower = factorised.L
        lower.setdiag(0)
        self._factors = _Factors(
            column_start=lower.indptr.astype(np.uint32),
            row=lower.indices.astype(np.uint32),
            lower=lower.data.astype(np.float32),
            diagonal=factorised.U.diagonal().astype(np.float32),
        )
        self._equation_of_row = np.argsort(factorised.perm_r)
        self._row_of_unknown = factorised.perm_c

    def solve(self, right_sides: np.ndarray) -> np.ndarray:
        """For (unknowns, columns), in their own precision."""
        if right_sides.dtype != np.float32:
            return self.solve_precisely(right_sides)
        values = right_sides[self._equation_of_row]
        substitute(self._factors, values)
        return values[self._row_of_unknown]


def random_signs(rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    """±1 in single precision, with which to probe an `Influence`."""
    return rng.choice(np.array([-1, 1], np.float32), shape)


def _block_diagonal(matrices: np.ndarray) -> sparse.bsr_array:
    size = len(matrices)
    return sparse.bsr_array((matrices, np.arange(size), np.arange(size + 1)))


def _phi_prior_precision(model: Neighbourhood, sigma: np.ndarray, rho: float) -> sparse.sparray:
    """(ρ (D − W) + (1 − ρ) I) ⊗ Σ⁻¹"""
    diagonal = sparse.diags_array(rho * model.adjacency.sum(axis=1) + 1 - rho)
    return sparse.kron(diagonal - rho * model.adjacency, np.linalg.inv(sigma))


def _regression(model: Neighbourhood) -> tuple[np.ndarray, np.ndarray]:
    """X ⊗ I, and the prior precision of β."""
    x = model.covariates
    variances = [model.prior.slope_variance] * x.shape[1]
    if model.prior.spatial == "car":
        x = np.column_stack([x, np.ones(model.size)])
        variances.append(model.prior.intercept_variance)
    return np.kron(x, np.eye(3)), np.diag(1 / np.repeat(variances, 3))


class Influence:
    """Solves with the precision of the posterior's Gaussian approximation, given Σ and ρ.

    θ is integrated out cell by cell: with the information H and the process precision T, the data
    weigh T (H + T)⁻¹ H on the cell's mean Xβ + φ. That leaves one sparse system in φ, bordered by
    β. Under `iar` the intercepts' prior is as good as flat, so φ takes them in.
    """

    def __init__(
        self, model: Neighbourhood, information: np.ndarray, sigma: np.ndarray, rho: float
    ) -> None:
        process_precision = np.array(model.prior.precisions, float)  # the diagonal of T
        self._theta_covariance = np.linalg.inv(information + np.diag(process_precision))
        self._share_of_mean = self._theta_covariance * process_precision
        data_weight = _block_diagonal(self._share_of_mean.mT @ information)
        self._phi_system = SymmetricSystem(_phi_prior_precision(model, sigma, rho) + data_weight)

        design, beta_prior_precision = _regression(model)
        border = data_weight @ design
        # What φ leaves of each column of the design, and with that the Schur complement for β.
        self._net_design = design - self._phi_system.solve(border)
        self._beta_precision = border.T @ self._net_design + beta_prior_precision

    def __call__(self, scores: np.ndarray) -> np.ndarray:
        """The change of θ for each column of (cells, 3, columns) scores, in their precision.

        Single precision is much faster, and is good to about four digits.
        """
        dtype = scores.dtype
        share_of_mean = self._share_of_mean.astype(dtype)
        net_design = self._net_design.astype(dtype)
        pull_on_mean = (share_of_mean.mT @ scores).reshape(3 * len(scores), -1)
        beta_change = np.linalg.solve(self._beta_precision, net_design.T @ pull_on_mean)
        mean_change = self._phi_system.solve(pull_on_mean)
        mean_change += net_design @ beta_change.astype(dtype)
        with_mean_fixed = self._theta_covariance.astype(dtype) @ scores
        return with_mean_fixed + share_of_mean @ mean_change.reshape(scores.shape)
