"""From wind laid out by time to wind laid out by cell."""

import numpy as np

from windtail.common.jit import kernel

_STRIP = 32  # steps, few enough to stay in the processor's cache


@kernel
def by_cell(speed: np.ndarray) -> np.ndarray:
    """The transpose of (steps, cells), as a copy."""
    steps, cells = speed.shape
    series = np.empty((cells, steps), speed.dtype)
    for first in range(0, steps, _STRIP):
        strip = speed[first : first + _STRIP]
        for cell in range(cells):
            row = series[cell, first : first + _STRIP]
            for step in range(len(row)):
                row[step] = strip[step, cell]
    return series
