"""Which cells and time steps to read, so that a look at a record of any size has a bounded cost.

A compressed file is inflated a whole chunk at a time, so the sample is made of whole chunks. A
*patch* is the cells that share a chunk. Patches are thinned first, since a cell's whole record
gives the best figures; where too few would be left to span the region, time is thinned as well.
"""

import math
from dataclasses import dataclass

import numpy as np

BUDGET = 250_000_000  # cells × steps inflated
_MOST_CELLS = 2000
_FEWEST_PATCHES = 100
_SMALLEST_READ = 80_000  # values: a smaller read costs about as much as this one
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Chunking:
    """The size of what a file stores together."""

    steps: int
    rows: int
    columns: int


@dataclass(frozen=True)
class Sample:
    patches: list[np.ndarray]  # the cells to read together
    blocks: list[np.ndarray]  # the positions on the timeline to read together


def _scattered(count: int, wanted: int) -> np.ndarray:
    """So many of `range(count)`, evenly spread, yet in step with no period such as a day or row."""
    phase = np.arange(count) * _GOLDEN_RATIO % 1
    return np.sort(np.argsort(phase, kind="stable")[:wanted])


def _patches(row: np.ndarray, column: np.ndarray, chunking: Chunking) -> list[np.ndarray]:
    patch_row = row // chunking.rows
    patch_column = column // chunking.columns
    patch = patch_row * (patch_column.max() + 1) + patch_column
    order = np.argsort(patch, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(patch[order])) + 1)


def _blocks(steps: int, file_starts: np.ndarray, length: int) -> list[np.ndarray]:
    """The timeline in runs of `length` steps, counted from the start of each file as chunks are."""
    blocks = []
    for file_steps in np.split(np.arange(steps), file_starts):
        blocks += [file_steps[i : i + length] for i in range(0, len(file_steps), length)]
    return blocks


def choose(
    row: np.ndarray,
    column: np.ndarray,
    strata: np.ndarray,
    file_starts: np.ndarray,
    chunking: Chunking,
    budget: int = BUDGET,
) -> Sample:
    """Sample the cells at these rows and columns of a file.

    `strata` has a label for each time step, such as whether it lies in the season; each label gets
    the same share of its steps, and at least one block. `file_starts` are the ascending positions
    on the timeline at which a file begins.
    """
    area = chunking.rows * chunking.columns
    block_length = chunking.steps * math.ceil(_SMALLEST_READ / (area * chunking.steps))
    blocks = _blocks(len(strata), file_starts, block_length)
    patch_cost = sum(max(area * len(block), _SMALLEST_READ) for block in blocks)

    patches = _patches(row, column, chunking)
    affordable = min(max(budget // patch_cost, _FEWEST_PATCHES), _MOST_CELLS)
    patches = [patches[i] for i in _scattered(len(patches), affordable)]
    cells_per_patch = _MOST_CELLS // len(patches)
    patches = [cells[_scattered(len(cells), cells_per_patch)] for cells in patches]

    time_share = budget / (patch_cost * len(patches))
    if time_share >= 1:
        return Sample(patches, blocks)
    chosen: set[int] = set()
    for stratum in np.unique(strata):
        members = [i for i, block in enumerate(blocks) if stratum in strata[block]]
        chosen.update(members[i] for i in _scattered(len(members), int(time_share * len(members))))
        if chosen.isdisjoint(members):
            chosen.add(members[0])
    return Sample(patches, [blocks[i] for i in sorted(chosen)])
