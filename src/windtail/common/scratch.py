"""Arrays that may be too large for memory."""

import math
import tempfile

import numpy as np

_MOST_BYTES_IN_MEMORY = 200_000_000


def empty(shape: tuple[int, ...]) -> np.ndarray:
    """In single precision. A large one lies in a nameless temporary file, so none is left over."""
    if 4 * math.prod(shape) <= _MOST_BYTES_IN_MEMORY:
        return np.empty(shape, np.float32)
    with tempfile.TemporaryFile(prefix="windtail-") as file:
        return np.asarray(np.memmap(file, np.float32, "w+", shape=shape))
