"""Cholesky's factor L of a matrix L Lᵀ, at sizes where calling LAPACK would cost more."""

from typing import NamedTuple

import numpy as np

from windtail.common.jit import inline, routine
from windtail.spatial.sampler.lanes import Lanes, sqrt
from windtail.spatial.sampler.triples import Matrix, Vector


class Factor(NamedTuple):
    """A 3 × 3 L on lanes. The diagonal is held as reciprocals, so that solving never divides."""

    per_l00: Lanes
    per_l11: Lanes
    per_l22: Lanes
    l10: Lanes
    l20: Lanes
    l21: Lanes


@inline
def factorise(m: Matrix) -> Factor:
    """For a matrix of lanes."""
    per_l00 = 1.0 / sqrt(m[0][0])
    l10 = m[1][0] * per_l00
    l20 = m[2][0] * per_l00
    per_l11 = 1.0 / sqrt(m[1][1] - l10 * l10)
    l21 = (m[2][1] - l20 * l10) * per_l11
    per_l22 = 1.0 / sqrt(m[2][2] - l20 * l20 - l21 * l21)
    return Factor(per_l00, per_l11, per_l22, l10, l20, l21)


@inline
def solve_lower(factor: Factor, a: Vector) -> Vector:
    """L⁻¹ a"""
    x = a[0] * factor.per_l00
    y = (a[1] - factor.l10 * x) * factor.per_l11
    z = (a[2] - factor.l20 * x - factor.l21 * y) * factor.per_l22
    return x, y, z


@inline
def solve_upper(factor: Factor, a: Vector) -> Vector:
    """L⁻ᵀ a"""
    z = a[2] * factor.per_l22
    y = (a[1] - factor.l21 * z) * factor.per_l11
    x = (a[0] - factor.l10 * y - factor.l20 * z) * factor.per_l00
    return x, y, z


@inline
def lower_root(m: Matrix) -> Matrix:
    """L, for a 3 × 3 matrix of numbers."""
    l00 = np.sqrt(m[0][0])
    l10 = m[1][0] / l00
    l20 = m[2][0] / l00
    l11 = np.sqrt(m[1][1] - l10 * l10)
    l21 = (m[2][1] - l10 * l20) / l11
    l22 = np.sqrt(m[2][2] - l20 * l20 - l21 * l21)
    return (l00, 0.0, 0.0), (l10, l11, 0.0), (l20, l21, l22)


@inline
def _factorise_in_place(matrix: np.ndarray) -> None:
    """The lower triangle becomes L."""
    for i in range(len(matrix)):
        for j in range(i + 1):
            remainder = matrix[i, j]
            for k in range(j):
                remainder -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = np.sqrt(remainder) if i == j else remainder / matrix[j, j]


@inline
def _solve_lower_in_place(factor: np.ndarray, vector: np.ndarray) -> None:
    """vector → L⁻¹ vector"""
    for i in range(len(vector)):
        for k in range(i):
            vector[i] -= factor[i, k] * vector[k]
        vector[i] /= factor[i, i]


@inline
def _solve_upper_in_place(factor: np.ndarray, vector: np.ndarray) -> None:
    """vector → L⁻ᵀ vector"""
    for i in range(len(vector) - 1, -1, -1):
        for k in range(i + 1, len(vector)):
            vector[i] -= factor[k, i] * vector[k]
        vector[i] /= factor[i, i]


@routine
def draw_in_place(precision: np.ndarray, vector: np.ndarray, rng: np.random.Generator) -> None:
    """Replace `vector` by a draw from N(precision⁻¹ vector, precision⁻¹), of any size.

    The draw is L⁻ᵀ (L⁻¹ vector + noise). `precision` is overwritten with L.
    """
    _factorise_in_place(precision)
    _solve_lower_in_place(precision, vector)
    for i in range(len(vector) - 1, -1, -1):
        vector[i] += rng.standard_normal()
    _solve_upper_in_place(precision, vector)
