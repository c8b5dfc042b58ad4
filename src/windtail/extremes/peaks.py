"""Peaks over threshold (POT) by runs declustering, for a block of cells at once."""

from dataclasses import dataclass

import numpy as np

from windtail.common import quantiles
from windtail.common.durations import HOUR
from windtail.common.jit import kernel
from windtail.common.transpose import by_cell


@dataclass(frozen=True)
class Storms:
    """`speed` and `step` hold the peaks of each cell's `count` storms in turn, in time order."""

    threshold: np.ndarray
    count: np.ndarray
    speed: np.ndarray
    step: np.ndarray
    constant: np.ndarray  # whether all of a cell's values are equal


@kernel
def decluster(
    series: np.ndarray, seconds: np.ndarray, threshold: np.ndarray, separation: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's number of storms, and the steps of all their maxima.

    Values above the threshold are one storm until two lie over `separation` seconds apart.
    """
    count = np.zeros(len(series), np.int64)
    peak_steps = np.empty(series.size, np.int32)
    storms = 0
    for cell, speeds in enumerate(series):
        cell_threshold = threshold[cell]
        last_above = -np.inf
        for step, speed in enumerate(speeds):
            if speed > cell_threshold:
                if seconds[step] - last_above > separation:
                    peak_steps[storms] = step
                    storms += 1
                    count[cell] += 1
                elif speed > speeds[peak_steps[storms - 1]]:
                    peak_steps[storms - 1] = step
                last_above = seconds[step]
    return count, peak_steps[:storms].copy()


def _is_constant(series: np.ndarray, threshold: np.ndarray, count: np.ndarray) -> np.ndarray:
    """Whether a row has no value above its threshold, and none below."""
    constant = count == 0
    constant[count == 0] = ~(series[constant] < threshold[constant, None]).any(axis=1)
    return constant


def find(
    speed: np.ndarray,
    seconds: np.ndarray,
    factor: np.ndarray,
    quantile: float,
    separation_hours: float,
) -> Storms:
    """The peaks of (steps, cells) speeds times each cell's `factor`; NaN marks a gap."""
    series = by_cell(speed)
    threshold = quantiles.of_rows(series, quantile)
    count, step = decluster(series, seconds, threshold, float(HOUR * separation_hours))
    cell = np.repeat(np.arange(len(series)), count)
    return Storms(
        threshold=threshold * factor,
        count=count,
        speed=series[cell, step] * factor[cell],
        step=step,
        constant=_is_constant(series, threshold, count),
    )


@kernel
def _count_runs(
    speed: np.ndarray, seconds: np.ndarray, level: np.ndarray, separation: float
) -> np.ndarray:
    """The counts that `decluster` gives, from (steps, cells), which spares the transpose."""
    steps, cells = speed.shape
    count = np.zeros(cells, np.int64)
    last_above = np.full(cells, -np.inf)
    for step in range(steps):
        now = float(seconds[step])
        for cell in range(cells):  # without branches, so that it compiles to vector instructions
            is_above = speed[step, cell] > level[cell]
            count[cell] += is_above & (now - last_above[cell] > separation)
            last_above[cell] = now if is_above else last_above[cell]
    return count


def count_storms(
    speed: np.ndarray, seconds: np.ndarray, level: np.ndarray, separation_hours: float
) -> np.ndarray:
    """The storms above each cell's `level`, in (steps, cells) speeds."""
    return _count_runs(speed, seconds, level, float(HOUR * separation_hours))
