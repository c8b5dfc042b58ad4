"""Transposes that numpy is slow at: wind by time to wind by cell, and shuffled bytes."""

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


@kernel
def unshuffle(planes: tuple[np.ndarray, ...]) -> np.ndarray:
    """The bytes of values in turn, from all their first bytes, all their second bytes, and so on.

    A tuple's length is known when this is compiled, which allows vector instructions.
    """
    width = len(planes)
    octets = np.empty(width * len(planes[0]), np.uint8)
    for value in range(len(planes[0])):
        for place in range(width):
            octets[width * value + place] = planes[place][value]
    return octets
