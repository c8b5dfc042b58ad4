"""A sparse, positive definite system of equations, solved for many right-hand sides at once.

SuperLU factorises it. Its own solve takes the columns one at a time, and in double precision only.
The one here runs along rows, with vector instructions, and is several times faster.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from windtail.common.jit import inline, kernel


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
