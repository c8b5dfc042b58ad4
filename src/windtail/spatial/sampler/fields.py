"""Sums and linear maps over whole fields."""

import numpy as np

from windtail.common.jit import inline, routine
from windtail.spatial.sampler.lanes import WIDTH, gather, load, splat
from windtail.spatial.sampler.layout import DEGREE, Layout
from windtail.spatial.sampler.state import State
from windtail.spatial.sampler.triples import (
    Matrix,
    Vector,
    add,
    load3,
    row_of,
    scaled,
    set_row,
    store3,
    subtract,
    total3,
)


@inline
def zeros() -> Vector:
    return splat(0.0), splat(0.0), splat(0.0)


@inline
def neighbour_sum(layout: Layout, field: np.ndarray, block: int) -> Vector:
    table, result = layout.neighbours, zeros()
    for j in range(layout.neighbour_start[block], layout.neighbour_start[block + 1]):
        one = gather(field, 0, table, j), gather(field, 1, table, j), gather(field, 2, table, j)
        result = add(result, one)
    return result


@inline
def combination(basis: np.ndarray, weights: np.ndarray, cell: int) -> Vector:
    """Σ_j weights[j] basis[j] at one block; the trend Xβ is one."""
    result = zeros()
    for j in range(len(weights)):
        result = add(result, scaled(row_of(weights, j), load(basis, j, cell)))
    return result


@routine
def add_combination(field: np.ndarray, basis: np.ndarray, weights: np.ndarray) -> None:
    for cell in range(0, field.shape[1], WIDTH):
        store3(field, 0, cell, add(load3(field, 0, cell), combination(basis, weights, cell)))


@routine
def residual(layout: Layout, state: State) -> np.ndarray:
    """θ − Xβ − φ, in the first scratch field."""
    out = state.scratch[0]
    for cell in range(0, out.shape[1], WIDTH):
        mean = add(load3(state.phi, 0, cell), combination(layout.x, state.beta, cell))
        store3(out, 0, cell, subtract(load3(state.theta, 0, cell), mean))
    return out


@inline
def difference(a: np.ndarray, b: np.ndarray, out: np.ndarray) -> None:
    for cell in range(0, out.shape[1], WIDTH):
        store3(out, 0, cell, subtract(load3(a, 0, cell), load3(b, 0, cell)))


@inline
def roughen(layout: Layout, field: np.ndarray, out: np.ndarray) -> None:
    """out = L field"""
    for block in range(len(layout.component)):
        cell = block * WIDTH
        own = scaled(load3(field, 0, cell), load(layout.cells, DEGREE, cell))
        store3(out, 0, cell, subtract(own, neighbour_sum(layout, field, block)))


@routine
def project(basis: np.ndarray, row: int, field: np.ndarray) -> Vector:
    """The inner products of one row of `basis` with the rows of `field`."""
    result = zeros()
    for cell in range(0, field.shape[1], WIDTH):
        result = add(result, scaled(load3(field, 0, cell), load(basis, row, cell)))
    return total3(result)


@routine
def gram(a: np.ndarray, b: np.ndarray) -> Matrix:
    """a bᵀ"""
    row = len(a) - 3  # zero, but no literal: numba would compile `project` for each literal
    return project(a, row, b), project(a, row + 1, b), project(a, row + 2, b)


@routine
def component_means(layout: Layout, field: np.ndarray) -> np.ndarray:
    """(components, 3); no rows under `car`."""
    means = np.zeros((len(layout.component_size), 3))
    blocks, running = len(layout.component) if len(means) else 0, zeros()
    for block in range(blocks):
        running, c = add(running, load3(field, 0, block * WIDTH)), layout.component[block]
        if block + 1 == blocks or layout.component[block + 1] != c:
            share = scaled(total3(running), 1 / layout.component_size[c])
            set_row(means, c, add(row_of(means, c), share))
            running = zeros()
    return means


@routine
def intercepts(layout: Layout, state: State) -> np.ndarray:
    """Each component's intercept, (components, 3); no rows under `car`."""
    result = component_means(layout, state.phi)
    for c in range(len(result)):
        for j in range(len(state.beta)):
            shift = scaled(row_of(state.beta, j), layout.component_x[c, j])
            set_row(result, c, subtract(row_of(result, c), shift))
    return result
