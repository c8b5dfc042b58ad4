"""Counts and extremes down each column of (steps, cells) wind, as quick for few cells as for many.

numpy works through such an array a row at a time, and pays for each row. A long record's tile has
very many rows of about ten cells.
"""

import numpy as np

from windtail.common.jit import kernel

_FOLDED_WIDTH = 512  # values in a row, beside which numpy's cost for the row is small


def reduce(operation: np.ufunc, values: np.ndarray) -> np.ndarray:
    """`operation.reduce(values)`, for one such as `np.fmax` to which order does not matter."""
    rows = _FOLDED_WIDTH // max(values[:1].size, 1)
    if rows < 2 or len(values) < rows:
        return operation.reduce(values)
    whole = len(values) - len(values) % rows
    folded = operation.reduce(values[:whole].reshape(-1, rows, *values.shape[1:]))
    return operation.reduce(np.concatenate([folded, values[whole:]]))


@kernel
def highest_in_runs(speed: np.ndarray, start: np.ndarray) -> np.ndarray:
    """(runs, cells), where run i is from step `start[i]` up to `start[i + 1]`. NaN is a gap."""
    cells = speed.shape[1]
    highest = np.full((len(start) - 1, cells), -np.inf, speed.dtype)
    for run in range(len(highest)):
        so_far = highest[run]
        for values in speed[start[run] : start[run + 1]]:
            for cell in range(cells):
                so_far[cell] = values[cell] if values[cell] > so_far[cell] else so_far[cell]
        for cell in range(cells):
            if so_far[cell] == -np.inf:
                so_far[cell] = np.nan
    return highest


@kernel
def _count_above(speed: np.ndarray, level: np.ndarray) -> np.ndarray:
    steps, cells = speed.shape
    count = np.zeros(cells, np.int32)
    for step in range(steps):
        for cell in range(cells):
            count[cell] += speed[step, cell] > level[cell]
    return count


def count_above(speed: np.ndarray, level: np.ndarray | float) -> np.ndarray:
    """Each cell's values above its `level`, which is taken in the precision of `speed`."""
    steps, cells = speed.shape
    levels = np.full(cells, level, speed.dtype)
    rows = max(_FOLDED_WIDTH // cells, 1)
    whole = steps - steps % rows
    folded = _count_above(speed[:whole].reshape(-1, rows * cells), np.tile(levels, rows))
    return folded.reshape(rows, cells).sum(axis=0) + _count_above(speed[whole:], levels)
