"""Algebra on 3-vectors and 3 × 3 matrices held as tuples, of numbers or of lanes alike."""

from typing import Any

import numpy as np

from windtail.common.jit import inline
from windtail.spatial.sampler.lanes import load, sqrt, store, total, where

Vector = tuple[Any, Any, Any]
Matrix = tuple[Vector, Vector, Vector]  # rows
Triangle = tuple[Any, Any, Any, Any, Any, Any]  # entries 00, 10, 11, 20, 21, 22

IDENTITY = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


@inline
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inline
def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inline
def times(a: Vector, b: Vector) -> Vector:
    """The product entry by entry."""
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]


@inline
def scaled(a: Vector, factor: Any) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inline
def dot(a: Vector, b: Vector) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def apply(m: Matrix, a: Vector) -> Vector:
    """m a"""
    return dot(m[0], a), dot(m[1], a), dot(m[2], a)


@inline
def transpose(m: Matrix) -> Matrix:
    return (m[0][0], m[1][0], m[2][0]), (m[0][1], m[1][1], m[2][1]), (m[0][2], m[1][2], m[2][2])


@inline
def product(a: Matrix, b: Matrix) -> Matrix:
    columns = transpose(b)
    return apply(columns, a[0]), apply(columns, a[1]), apply(columns, a[2])


@inline
def sandwich(a: Matrix, m: Matrix) -> Matrix:
    """a m aᵀ"""
    return product(product(a, m), transpose(a))


@inline
def plus(a: Matrix, b: Matrix, weight: float) -> Matrix:
    """a + weight b"""
    return (
        add(a[0], scaled(b[0], weight)),
        add(a[1], scaled(b[1], weight)),
        add(a[2], scaled(b[2], weight)),
    )


@inline
def outer(a: Vector, b: Vector) -> Matrix:
    return scaled(b, a[0]), scaled(b, a[1]), scaled(b, a[2])


@inline
def inner(a: Matrix, b: Matrix) -> float:
    """tr(a bᵀ)"""
    return dot(a[0], b[0]) + dot(a[1], b[1]) + dot(a[2], b[2])


@inline
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline
def determinant(m: Matrix) -> float:
    return dot(m[0], _cross(m[1], m[2]))


@inline
def inverse(m: Matrix) -> Matrix:
    factor = 1.0 / determinant(m)
    a, b, c = _cross(m[1], m[2]), _cross(m[2], m[0]), _cross(m[0], m[1])
    return transpose((scaled(a, factor), scaled(b, factor), scaled(c, factor)))


@inline
def row_of(array: np.ndarray, i: int) -> Vector:
    return array[i, 0], array[i, 1], array[i, 2]


@inline
def matrix_of(array: np.ndarray) -> Matrix:
    return row_of(array, 0), row_of(array, 1), row_of(array, 2)


@inline
def set_row(array: np.ndarray, i: int, a: Vector) -> None:
    array[i, 0], array[i, 1], array[i, 2] = a


@inline
def set_matrix(array: np.ndarray, m: Matrix) -> None:
    for i in range(3):
        set_row(array, i, m[i])


@inline
def load3(field: np.ndarray, row: int, cell: int) -> Vector:
    """Lanes from three successive rows."""
    return load(field, row, cell), load(field, row + 1, cell), load(field, row + 2, cell)


@inline
def store3(field: np.ndarray, row: int, cell: int, a: Vector) -> None:
    store(field, row, cell, a[0])
    store(field, row + 1, cell, a[1])
    store(field, row + 2, cell, a[2])


@inline
def where3(mask: Any, yes: Vector, no: Vector) -> Vector:
    return where(mask, yes[0], no[0]), where(mask, yes[1], no[1]), where(mask, yes[2], no[2])


@inline
def total3(a: Vector) -> Vector:
    return total(a[0]), total(a[1]), total(a[2])


@inline
def cholesky(m: Matrix) -> Triangle:
    """The factor L of m = L Lᵀ, on lanes, with its diagonal stored as reciprocals."""
    r0 = 1.0 / sqrt(m[0][0])
    l10, l20 = m[1][0] * r0, m[2][0] * r0
    r1 = 1.0 / sqrt(m[1][1] - l10 * l10)
    l21 = (m[2][1] - l20 * l10) * r1
    return r0, l10, r1, l20, l21, 1.0 / sqrt(m[2][2] - l20 * l20 - l21 * l21)


@inline
def solve_lower(factor: Triangle, a: Vector) -> Vector:
    """L⁻¹ a"""
    r0, l10, r1, l20, l21, r2 = factor
    x = a[0] * r0
    y = (a[1] - l10 * x) * r1
    return x, y, (a[2] - l20 * x - l21 * y) * r2


@inline
def solve_upper(factor: Triangle, a: Vector) -> Vector:
    """L⁻ᵀ a"""
    r0, l10, r1, l20, l21, r2 = factor
    z = a[2] * r2
    y = (a[1] - l21 * z) * r1
    return (a[0] - l10 * y - l20 * z) * r0, y, z
