"""Algebra on 3-vectors and 3 × 3 matrices held as tuples, of numbers or of lanes alike."""

from typing import Any

import numpy as np

from windtail.common.jit import inline
from windtail.spatial.sampler.lanes import load_row, sqrt, store_row, total, where

Vector = tuple[Any, Any, Any]
Matrix = tuple[Vector, Vector, Vector]  # rows

ONES = (1.0, 1.0, 1.0)
ZERO = ((0.0, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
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
def reciprocal(a: Vector) -> Vector:
    return 1.0 / a[0], 1.0 / a[1], 1.0 / a[2]


@inline
def dot(a: Vector, b: Vector) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def apply(m: Matrix, a: Vector) -> Vector:
    """m a"""
    return dot(m[0], a), dot(m[1], a), dot(m[2], a)


@inline
def transpose(m: Matrix) -> Matrix:
    return (
        (m[0][0], m[1][0], m[2][0]),
        (m[0][1], m[1][1], m[2][1]),
        (m[0][2], m[1][2], m[2][2]),
    )


@inline
def diagonal(m: Matrix) -> Vector:
    return m[0][0], m[1][1], m[2][2]


@inline
def from_diagonal(a: Vector) -> Matrix:
    return (a[0], 0.0, 0.0), (0.0, a[1], 0.0), (0.0, 0.0, a[2])


@inline
def rows_scaled(m: Matrix, factors: Vector) -> Matrix:
    """diag(factors) m"""
    return scaled(m[0], factors[0]), scaled(m[1], factors[1]), scaled(m[2], factors[2])


@inline
def product(a: Matrix, b: Matrix) -> Matrix:
    columns = transpose(b)
    return apply(columns, a[0]), apply(columns, a[1]), apply(columns, a[2])


@inline
def sandwich(a: Matrix, m: Matrix) -> Matrix:
    """a m aᵀ"""
    return product(product(a, m), transpose(a))


@inline
def matrix_sum(a: Matrix, b: Matrix) -> Matrix:
    return add(a[0], b[0]), add(a[1], b[1]), add(a[2], b[2])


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
    """a bᵀ"""
    return scaled(b, a[0]), scaled(b, a[1]), scaled(b, a[2])


@inline
def inner(a: Matrix, b: Matrix) -> float:
    """tr(a bᵀ)"""
    return dot(a[0], b[0]) + dot(a[1], b[1]) + dot(a[2], b[2])


@inline
def _cross(a: Vector, b: Vector) -> Vector:
    return (
        a[1] * b[2] - a[2] * b[1],
        a[2] * b[0] - a[0] * b[2],
        a[0] * b[1] - a[1] * b[0],
    )


@inline
def determinant(m: Matrix) -> float:
    return dot(m[0], _cross(m[1], m[2]))


@inline
def inverse(m: Matrix) -> Matrix:
    """The transposed cofactors, over the determinant."""
    per_determinant = 1.0 / determinant(m)
    columns = (
        scaled(_cross(m[1], m[2]), per_determinant),
        scaled(_cross(m[2], m[0]), per_determinant),
        scaled(_cross(m[0], m[1]), per_determinant),
    )
    return transpose(columns)


@inline
def vector_of(array: np.ndarray) -> Vector:
    return array[0], array[1], array[2]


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
def _load_rows(field: np.ndarray, first_row: int, first_slot: int) -> Vector:
    return (
        load_row(field, first_row, first_slot),
        load_row(field, first_row + 1, first_slot),
        load_row(field, first_row + 2, first_slot),
    )


@inline
def _store_rows(field: np.ndarray, first_row: int, first_slot: int, a: Vector) -> None:
    store_row(field, first_row, first_slot, a[0])
    store_row(field, first_row + 1, first_slot, a[1])
    store_row(field, first_row + 2, first_slot, a[2])


@inline
def load3(field: np.ndarray, first_slot: int) -> Vector:
    """One block of a field."""
    return _load_rows(field, 0, first_slot)


@inline
def store3(field: np.ndarray, first_slot: int, a: Vector) -> None:
    _store_rows(field, 0, first_slot, a)


@inline
def accumulate3(field: np.ndarray, first_slot: int, a: Vector) -> None:
    """Add `a` to one block of a field."""
    store3(field, first_slot, add(load3(field, first_slot), a))


@inline
def load_matrix(matrices: np.ndarray, first_slot: int) -> Matrix:
    """One block of a (9, slots) array, which holds a matrix per slot, row after row."""
    return (
        _load_rows(matrices, 0, first_slot),
        _load_rows(matrices, 3, first_slot),
        _load_rows(matrices, 6, first_slot),
    )


@inline
def accumulate_matrix(matrices: np.ndarray, first_slot: int, m: Matrix) -> None:
    """Add `m` to one block of a (9, slots) array."""
    for i in range(3):
        row_sum = add(_load_rows(matrices, 3 * i, first_slot), m[i])
        _store_rows(matrices, 3 * i, first_slot, row_sum)


@inline
def sqrt3(a: Vector) -> Vector:
    return sqrt(a[0]), sqrt(a[1]), sqrt(a[2])


@inline
def where3(mask: Any, yes: Vector, no: Vector) -> Vector:
    return where(mask, yes[0], no[0]), where(mask, yes[1], no[1]), where(mask, yes[2], no[2])


@inline
def total3(a: Vector) -> Vector:
    return total(a[0]), total(a[1]), total(a[2])
