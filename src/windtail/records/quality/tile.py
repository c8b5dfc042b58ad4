"""The wind of some cells, with what several checks need to know of each cell."""

from dataclasses import dataclass

import numpy as np

from windtail.common import columnwise


@dataclass(frozen=True)
class Tile:
    speed: np.ndarray  # (steps, cells)
    cells: slice
    lowest: np.ndarray
    highest: np.ndarray
    has_gap: np.ndarray

    @classmethod
    def of(cls, speed: np.ndarray, cells: slice) -> "Tile":
        lowest = columnwise.reduce(np.minimum, speed)  # NaN spreads, and so shows the gaps
        has_gap = np.isnan(lowest)
        if has_gap.any():
            lowest = columnwise.reduce(np.fmin, speed)
        return cls(speed, cells, lowest, columnwise.reduce(np.fmax, speed), has_gap)
