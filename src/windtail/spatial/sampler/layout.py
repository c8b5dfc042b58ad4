"""A neighbourhood as the kernels see it.

Units. Parameters are *whitened*: (θ − prior mean of the intercepts) × τ, so that the process
level has the identity as its covariance.

Order. A *field* has a row per parameter and a column per *slot*. Slots come in blocks of
`WIDTH`; the cells of a block share a graph component and none are neighbours, so a block is
updated at once. Spare slots, and one spare block at the end, always hold zero.

Intercepts. Under `iar` each component has an intercept of its own, which is what frees islands
and lone cells. The kernels fold it into φ, which then needs no constraint, and centre the
covariates per component: intercept = mean of φ − (mean of the covariates) · β.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from windtail.common.jit import kernel
from windtail.spatial.model import Neighbourhood
from windtail.spatial.sampler.lanes import WIDTH
from windtail.spatial.sampler.leroux import log_determinant_series

# Rows of `Layout.cells`. POWERS is followed by three more: the sums of y, y², y³ and y⁴.
LIVE, DEGREE, THRESHOLD, COUNT, YEARS, LARGEST, POWERS = range(7)
PEAK_ROWS = 4  # a block's rows of excesses are padded with zeros to a multiple of this


class Layout(NamedTuple):
    """The data and the prior; nothing here changes during a chain."""

    cells: np.ndarray  # (10, slots)
    excess: np.ndarray  # (rows, WIDTH): peaks above the threshold
    excess_start: np.ndarray  # (blocks + 1,)
    neighbours: np.ndarray  # (rows, WIDTH): slots
    neighbour_start: np.ndarray  # (blocks + 1,)
    component: np.ndarray  # (blocks,)
    component_size: np.ndarray  # (components,); empty under `car`, as is the next
    component_x: np.ndarray  # (components, p): the covariate means that were removed
    x: np.ndarray  # (p, slots)
    rough_x: np.ndarray  # (p, slots): L x, with L = D − W
    x_gram: np.ndarray  # (2, p, p): x L xᵀ and x xᵀ
    beta_precision: np.ndarray  # (p, 3)
    intercept_precision: tuple[float, float, float]
    sigma_scale: np.ndarray  # (3, 3)
    sigma_freedom: float
    log_determinant: np.ndarray  # see `leroux`; empty under `iar`
    size: int
    centre: tuple[float, float, float]
    unit: tuple[float, float, float]  # 1 / τ
    shape_powers: tuple[float, float]  # (a − 1, b − 1)


@kernel
def colour_and_label(start: np.ndarray, neighbour: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Greedy colours and component numbers, breadth first: two colours suffice on any grid."""
    size = len(start) - 1
    colour, component = np.full(size, -1), np.full(size, -1)
    queue, taken_by = np.empty(size, np.int64), np.full(size + 1, -1)
    head = tail = components = 0
    for seed in range(size):
        if component[seed] >= 0:
            continue
        component[seed], queue[tail] = components, seed
        tail += 1
        while head < tail:
            cell = queue[head]
            head += 1
            for other in neighbour[start[cell] : start[cell + 1]]:
                if colour[other] >= 0:
                    taken_by[colour[other]] = cell
                elif component[other] < 0:
                    component[other], queue[tail] = components, other
                    tail += 1
            colour[cell] = 0
            while taken_by[colour[cell]] == cell:
                colour[cell] += 1
        components += 1
    return colour, component


def _rank_in_group(sizes: np.ndarray) -> np.ndarray:
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


def _assign_slots(colour: np.ndarray, component: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's slot and each block's component."""
    components = component.max() + 1
    key = colour * components + component
    keys, sizes = np.unique(key, return_counts=True)
    blocks = -(-sizes // WIDTH)
    first = (np.cumsum(blocks) - blocks) * WIDTH
    slot = np.empty(len(key), np.int64)
    slot[np.argsort(key, kind="stable")] = np.repeat(first, sizes) + _rank_in_group(sizes)
    return slot, np.repeat(keys % components, blocks)


def aligned(rows: int, columns: int, dtype: type = np.float32) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector straddles two."""
    raw: np.ndarray = np.zeros(rows * columns + 64, dtype)
    skip = -raw.ctypes.data % 64 // raw.itemsize
    return raw[skip : skip + rows * columns].reshape(rows, columns)


def _stack(
    values: np.ndarray, counts: np.ndarray, slot: np.ndarray, multiple: int, fill: int
) -> tuple[np.ndarray, np.ndarray]:
    """Ragged values per cell, as rows of lanes per block; and each block's first row."""
    rows = np.zeros(slot.max() // WIDTH + 1, np.int64)
    np.maximum.at(rows, slot // WIDTH, -(-counts // multiple) * multiple)
    start = np.concatenate([[0], np.cumsum(rows)])
    table = aligned(start[-1], WIDTH, values.dtype.type)
    table[:] = fill
    first = start[slot // WIDTH] * WIDTH + slot % WIDTH
    table.ravel()[np.repeat(first, counts) + _rank_in_group(counts) * WIDTH] = values
    return table, start


def to_field(values: np.ndarray, slot: np.ndarray) -> np.ndarray:
    """(cells, k) values as a (k, slots) field."""
    field = aligned(values.shape[1], (slot.max() // WIDTH + 2) * WIDTH)
    field[:, slot] = values.T
    return field


def laplacian(adjacency: sparse.csr_array) -> sparse.csr_array:
    """L = D − W"""
    return sparse.diags_array(np.diff(adjacency.indptr).astype(float)).tocsr() - adjacency


def _cell_table(model: Neighbourhood, excess: np.ndarray) -> np.ndarray:
    owner = np.repeat(np.arange(model.size), model.count)
    largest = np.zeros(model.size, np.float32)
    np.maximum.at(largest, owner, excess)
    powers = [np.bincount(owner, excess.astype(float) ** k, model.size) for k in (1, 2, 3, 4)]
    degree = np.diff(model.adjacency.indptr)
    return np.column_stack(
        [np.ones(model.size), degree, model.threshold, model.count, model.years, largest, *powers]
    )


def _triple(values: np.ndarray) -> tuple[float, float, float]:
    return float(values[0]), float(values[1]), float(values[2])


def arrange(model: Neighbourhood) -> tuple[Layout, np.ndarray]:
    """The layout, and each cell's slot in it."""
    prior, graph = model.prior, model.adjacency
    colour, component = colour_and_label(graph.indptr.astype(int), graph.indices.astype(int))
    slot, block_component = _assign_slots(colour, component)
    excess = (model.peaks - np.repeat(model.threshold, model.count)).astype(np.float32)
    cells = to_field(_cell_table(model, excess), slot)
    spare = cells.shape[1] - 1

    x, rough = model.covariates, laplacian(graph)
    variance = np.full(x.shape[1], prior.slope_variance)
    if prior.spatial == "iar":
        sizes = np.bincount(component).astype(float)
        means = np.zeros((len(sizes), x.shape[1]))
        np.add.at(means, component, x / sizes[component, None])
        x, series = x - means[component], np.empty(0)
    else:
        x = np.column_stack([np.ones(model.size), x])
        variance = np.concatenate([[prior.intercept_variance], variance])
        sizes, means, series = np.empty(0), np.empty((0, x.shape[1])), log_determinant_series(rough)

    tau = np.sqrt(np.asarray(prior.precisions, float))
    layout = Layout(
        cells,
        *_stack(excess, model.count, slot, PEAK_ROWS, 0),
        *_stack(slot[graph.indices].astype(np.uint32), np.diff(graph.indptr), slot, 1, spare),
        component=block_component,
        component_size=sizes,
        component_x=means,
        x=to_field(x, slot),
        rough_x=to_field(rough @ x, slot),
        x_gram=np.stack([x.T @ (rough @ x), x.T @ x]),
        beta_precision=1 / np.outer(variance, tau**2),
        intercept_precision=_triple(1 / (prior.intercept_variance * tau**2)),
        sigma_scale=np.diag(prior.sigma_scale * tau**2),
        sigma_freedom=float(prior.sigma_freedom),
        log_determinant=series,
        size=model.size,
        centre=_triple(prior.intercept_mean),
        unit=_triple(1 / tau),
        shape_powers=(prior.shape[0] - 1.0, prior.shape[1] - 1.0),
    )
    return layout, slot
