"""The order in which the kernels hold the cells.

Each cell has a *slot*. Slots come in *blocks* of `WIDTH`; the cells of a block share a graph
component and none are neighbours, so a block is updated at once. Spare slots, and one spare block
at the end, always hold zero. A *field* has a row per parameter and a column per slot.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from windtail.common.arrays import run_starts
from windtail.common.jit import kernel
from windtail.spatial.sampler.lanes import WIDTH

_CACHE_LINE = 64  # bytes
_UNSET = -1


class Placement(NamedTuple):
    slot: np.ndarray  # of each cell
    cell_component: np.ndarray
    block_component: np.ndarray


class Lists(NamedTuple):
    """A list of values for each slot. A block's lists stand side by side, padded to one length."""

    rows: np.ndarray  # (rows, WIDTH)
    start: np.ndarray  # (blocks + 1,): each block's first row


@kernel
def colour_and_label(start: np.ndarray, neighbour: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Greedy colours and component numbers, breadth first: two colours suffice on any grid."""
    size = len(start) - 1
    colour = np.full(size, _UNSET)
    component = np.full(size, _UNSET)
    barred_for = np.full(size + 1, _UNSET)  # by colour: the last cell to have it as a neighbour
    queue = np.empty(size, np.int64)
    visited = 0
    queued = 0
    components = 0
    for seed in range(size):
        if component[seed] != _UNSET:
            continue
        component[seed] = components
        queue[queued] = seed
        queued += 1
        while visited < queued:
            cell = queue[visited]
            visited += 1
            for other in neighbour[start[cell] : start[cell + 1]]:
                if colour[other] != _UNSET:
                    barred_for[colour[other]] = cell
                elif component[other] == _UNSET:
                    component[other] = components
                    queue[queued] = other
                    queued += 1
            colour[cell] = 0
            while barred_for[colour[cell]] == cell:
                colour[cell] += 1
        components += 1
    return colour, component


def _place_in_run(lengths: np.ndarray) -> np.ndarray:
    """0, 1, 2, … within each of the runs that lie end to end."""
    return np.arange(lengths.sum()) - np.repeat(run_starts(lengths)[:-1], lengths)


def _round_up(values: np.ndarray, multiple: int) -> np.ndarray:
    return (values + multiple - 1) // multiple * multiple


def place_cells(graph: sparse.csr_array) -> Placement:
    """Give each group of cells with one colour and one component whole blocks of its own."""
    colour, component = colour_and_label(graph.indptr.astype(int), graph.indices.astype(int))
    components = component.max() + 1
    group = colour * components + component
    groups, group_size = np.unique(group, return_counts=True)
    group_slots = _round_up(group_size, WIDTH)
    first_slot = run_starts(group_slots)[:-1]

    cells_by_group = np.argsort(group, kind="stable")
    slot = np.empty(len(group), np.int64)
    slot[cells_by_group] = np.repeat(first_slot, group_size) + _place_in_run(group_size)
    block_component = np.repeat(groups % components, group_slots // WIDTH)
    return Placement(slot, component, block_component)


def _block_count(slot: np.ndarray) -> int:
    return slot.max() // WIDTH + 1


def slot_count(slot: np.ndarray) -> int:
    """The length of a field's rows, with the spare block."""
    return (_block_count(slot) + 1) * WIDTH


def aligned(rows: int, columns: int, dtype: type = np.float32) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector straddles two."""
    padded: np.ndarray = np.zeros(rows * columns + _CACHE_LINE, dtype)
    bytes_to_next_line = -padded.ctypes.data % _CACHE_LINE
    first = bytes_to_next_line // padded.itemsize
    return padded[first : first + rows * columns].reshape(rows, columns)


def to_field(values: np.ndarray, slot: np.ndarray) -> np.ndarray:
    """(cells, k) values as a (k, slots) field."""
    field = aligned(values.shape[1], slot_count(slot))
    field[:, slot] = values.T
    return field


def from_field(field: np.ndarray, slot: np.ndarray) -> np.ndarray:
    """A (k, slots) field as (cells, k) values, in double precision."""
    return field[:, slot].T.astype(float)


def to_slots(values: np.ndarray, slot: np.ndarray) -> np.ndarray:
    """A value per cell as a value per slot."""
    return to_field(values[:, None], slot)[0]


def to_lists(
    values: np.ndarray, counts: np.ndarray, slot: np.ndarray, padding: int, multiple: int = 1
) -> Lists:
    """`values` holds each cell's `counts` in turn. A block gets a `multiple` of rows."""
    block, lane = np.divmod(slot, WIDTH)
    rows_of_block = np.zeros(_block_count(slot), np.int64)
    np.maximum.at(rows_of_block, block, _round_up(counts, multiple))
    start = run_starts(rows_of_block)

    rows = aligned(start[-1], WIDTH, values.dtype.type)
    rows[:] = padding
    # In the flat array, each value of a cell lies one row after the last.
    origin = (start[block] - run_starts(counts)[:-1]) * WIDTH + lane
    rows.ravel()[np.repeat(origin, counts) + np.arange(0, WIDTH * len(values), WIDTH)] = values
    return Lists(rows, start)
