"""Sums and linear maps over whole fields."""

import numpy as np

from windtail.common.jit import inline, routine
from windtail.spatial.sampler.lanes import WIDTH, gather, load, load_row, splat
from windtail.spatial.sampler.layout import Components, Layout
from windtail.spatial.sampler.slots import Lists
from windtail.spatial.sampler.state import State
from windtail.spatial.sampler.triples import (
    Matrix,
    Vector,
    accumulate3,
    add,
    load3,
    reciprocal,
    row_of,
    scaled,
    set_row,
    store3,
    subtract,
    times,
    total3,
    vector_of,
)


@inline
def _zeros() -> Vector:
    return splat(0.0), splat(0.0), splat(0.0)


@inline
def neighbour_sum(neighbours: Lists, field: np.ndarray, block: int) -> Vector:
    """W field, at one block."""
    result = _zeros()
    for entry in range(neighbours.start[block], neighbours.start[block + 1]):
        at_neighbour = (
            gather(field, 0, neighbours.rows, entry),
            gather(field, 1, neighbours.rows, entry),
            gather(field, 2, neighbours.rows, entry),
        )
        result = add(result, at_neighbour)
    return result


@inline
def combination(basis: np.ndarray, weights: np.ndarray, first_slot: int) -> Vector:
    """Σ_j weights[j] basis[j] at one block; the trend Xβ is one."""
    result = _zeros()
    for j in range(len(weights)):
        result = add(result, scaled(row_of(weights, j), load_row(basis, j, first_slot)))
    return result


@routine
def add_combination(field: np.ndarray, basis: np.ndarray, weights: np.ndarray) -> None:
    """field += Σ_j weights[j] basis[j]"""
    for first_slot in range(0, field.shape[1], WIDTH):
        accumulate3(field, first_slot, combination(basis, weights, first_slot))


@routine
def residual(x: np.ndarray, state: State) -> np.ndarray:
    """θ − Xβ − φ, in the scratch field."""
    for first_slot in range(0, x.shape[1], WIDTH):
        theta = load3(state.theta, first_slot)
        phi = load3(state.phi, first_slot)
        trend = combination(x, state.beta, first_slot)
        store3(state.scratch, first_slot, subtract(theta, add(phi, trend)))
    return state.scratch


@inline
def residual_precision(state: State) -> Vector:
    """1 / scatter²"""
    scatter = vector_of(state.scatter)
    return reciprocal(times(scatter, scatter))


@inline
def difference(a: np.ndarray, b: np.ndarray, out: np.ndarray) -> None:
    """out = a − b"""
    for first_slot in range(0, out.shape[1], WIDTH):
        store3(out, first_slot, subtract(load3(a, first_slot), load3(b, first_slot)))


@inline
def roughen(layout: Layout, field: np.ndarray, out: np.ndarray) -> None:
    """out = L field = D field − W field"""
    for block in range(layout.blocks):
        first_slot = block * WIDTH
        times_degree = scaled(load3(field, first_slot), load(layout.degree, first_slot))
        from_neighbours = neighbour_sum(layout.neighbours, field, block)
        store3(out, first_slot, subtract(times_degree, from_neighbours))


@routine
def project(basis: np.ndarray, row: int, field: np.ndarray) -> Vector:
    """The inner products of one row of `basis` with the rows of `field`."""
    result = _zeros()
    for first_slot in range(0, field.shape[1], WIDTH):
        products = scaled(load3(field, first_slot), load_row(basis, row, first_slot))
        result = add(result, products)
    return total3(result)


@routine
def gram(a: np.ndarray, b: np.ndarray) -> Matrix:
    """a bᵀ"""
    # For the rows 0, 1 and 2 written as literals, numba would compile `project` three times.
    last_row = len(a) - 1
    return project(a, last_row - 2, b), project(a, last_row - 1, b), project(a, last_row, b)


@routine
def component_means(components: Components, field: np.ndarray) -> np.ndarray:
    """(components, 3); no rows under `car`."""
    means = np.zeros((len(components.size), 3))
    if len(means) == 0:
        return means
    blocks = len(components.of_block)
    # Adding across lanes is slow, so it waits for the end of a run of one component's blocks.
    run_sum = _zeros()
    for block in range(blocks):
        component = components.of_block[block]
        run_sum = add(run_sum, load3(field, block * WIDTH))
        run_ends = block + 1 == blocks or components.of_block[block + 1] != component
        if run_ends:
            share = scaled(total3(run_sum), 1 / components.size[component])
            set_row(means, component, add(row_of(means, component), share))
            run_sum = _zeros()
    return means


@routine
def intercepts(components: Components, phi: np.ndarray, beta: np.ndarray) -> np.ndarray:
    """(components, 3): the mean of φ − (mean of the covariates) · β. No rows under `car`."""
    result = component_means(components, phi)
    for component in range(len(result)):
        for j in range(len(beta)):
            shift = scaled(row_of(beta, j), components.mean_x[component, j])
            set_row(result, component, subtract(row_of(result, component), shift))
    return result
