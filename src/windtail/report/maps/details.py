"""What the interactive map draws when a cell is clicked: its curve and its largest peaks."""

from typing import NamedTuple

import numpy as np

from windtail.common.arrays import blocks, run_starts
from windtail.extremes.region_peaks import RegionPeaks

MOST_CELLS = 100_000  # of more, an even sample is shown
_MOST_PEAKS_IN_PAGE = 2_000_000
_MOST_PEAKS_AT_CELL = 150
_CELLS_AT_ONCE = 4096


class Details(NamedTuple):
    curves: np.ndarray  # (periods, quantiles, cells)
    peaks: np.ndarray  # (ranks, cells), the largest first; NaN where a cell has no more

    @classmethod
    def of(cls, peaks: RegionPeaks, curves: np.ndarray) -> "Details":
        return cls(curves, _largest_peaks(peaks))


def _largest_peaks(peaks: RegionPeaks) -> np.ndarray:
    cells = len(peaks.count)
    room_per_cell = _MOST_PEAKS_IN_PAGE // min(cells, MOST_CELLS)
    ranks = int(min(room_per_cell, _MOST_PEAKS_AT_CELL, peaks.count.max()))
    starts = run_starts(peaks.count)
    largest = np.full((ranks, cells), np.nan, "f4")
    for block in blocks(cells, _CELLS_AT_ONCE):
        speed = peaks.speed[starts[block.start] : starts[block.stop]]
        by_cell = _padded_rows(speed, peaks.count[block], least_width=ranks)
        descending = -np.sort(-by_cell)  # NaN still comes last
        largest[:, block] = descending[:, :ranks].T
    return largest


def _padded_rows(values: np.ndarray, lengths: np.ndarray, least_width: int) -> np.ndarray:
    """Runs that lie end to end, as a row each, filled up with NaN."""
    width = max(lengths.max(), least_width)
    rows = np.full((len(lengths), width), np.nan, "f4")
    rows[np.arange(width) < lengths[:, None]] = values
    return rows
