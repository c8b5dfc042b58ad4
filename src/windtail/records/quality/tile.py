"""The wind of some cells, with what several checks need to know of each cell."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Tile:
    speed: np.ndarray  # (steps, cells)
    cells: slice
    lowest: np.ndarray
    highest: np.ndarray
    has_gap: np.ndarray

    @classmethod
    def of(cls, speed: np.ndarray, cells: slice) -> "Tile":
        lowest = np.minimum.reduce(speed)  # NaN spreads, and so shows the gaps at no cost
        has_gap = np.isnan(lowest)
        if has_gap.any():
            lowest = np.fmin.reduce(speed)
        return cls(speed, cells, lowest, np.fmax.reduce(speed), has_gap)
