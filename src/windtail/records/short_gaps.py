"""Shutdowns in a record with many short gaps.

A storm outlasts a short gap, so a record that lacks a third of its hours still shows nearly all
its shutdowns. Divided by the time observed, they come out far too frequent. So, for counting
shutdowns alone, short gaps are filled several times: by a line between their ends, and a random
walk about it (a Brownian bridge) as rough as the record's own strong wind. The line alone would
miss the storms whose brief peak fell in a gap.
"""

from typing import NamedTuple

import numpy as np

from windtail.common.durations import DAY

_LEAST_SHARE = 0.01  # of a cell's time in short gaps; fewer move no figure
_LONGEST_SHORT_GAP = DAY / 2  # a longer one hides whole storms, as time not observed should
_STRONG = 0.98  # the quantile above which the wind's roughness is measured
_TRIALS = 16


class Bridged(NamedTuple):
    """One cell's wind, with its short gaps filled and without its long ones."""

    speed: np.ndarray  # (steps, trials)
    seconds: np.ndarray
    share: float  # of the steps that are filled


def _steps_missed_after(seconds: np.ndarray, step: int) -> np.ndarray:
    """The steps of the short gap that follows each of these times, or 0."""
    missed = np.maximum(np.rint(np.diff(seconds, append=seconds[-1]) / step).astype(int) - 1, 0)
    return np.where(missed * step <= _LONGEST_SHORT_GAP, missed, 0)


def steps_if_bridged(seconds: np.ndarray, step: int) -> int:
    """These times and the steps of the short gaps between them."""
    return len(seconds) + int(_steps_missed_after(seconds, step).sum())


def cells_to_examine(values: np.ndarray, steps: int) -> np.ndarray:
    """Those that may have enough short gaps, from each cell's `values` in so many `steps`."""
    return np.flatnonzero((values > 2) & (values <= (1 - _LEAST_SHARE) * steps))


def _roughness(speed: np.ndarray, seconds: np.ndarray, step: int) -> float:
    """The spread of a walk's step that explains how strong winds miss their neighbours' line."""
    intervals = np.diff(seconds) / step
    before, after = intervals[:-1], intervals[1:]
    line = (after * speed[:-2] + before * speed[2:]) / (before + after)
    variance = (speed[1:-1] - line) ** 2 * (before + after) / (before * after)
    is_near = (np.maximum(before, after) - 1) * step <= _LONGEST_SHORT_GAP
    if not is_near.any():
        return 0.0
    is_strong = line[is_near] >= np.quantile(line[is_near], _STRONG)
    return float(np.sqrt(variance[is_near][is_strong].mean()))


def bridged(speed: np.ndarray, seconds: np.ndarray, step: int) -> Bridged | None:
    """For one cell's wind. None if it has next to no short gaps."""
    is_valid = ~np.isnan(speed)
    speed = speed[is_valid]
    seconds = seconds[is_valid]
    lengths = 1 + _steps_missed_after(seconds, step)
    steps = np.arange(lengths.sum())
    share = 1 - len(speed) / len(steps)
    if share < _LEAST_SHARE:
        return None
    known = np.cumsum(lengths) - lengths
    roughness = _roughness(speed, seconds, step)
    random = np.random.default_rng(0)  # the same for every cell, so that tiles do not matter
    trials = np.empty((len(steps), _TRIALS), np.float32)
    for trial in trials.T:
        walk = roughness * np.cumsum(random.standard_normal(len(steps)))
        trial[:] = walk + np.interp(steps, known, speed - walk[known])
    trials[known] = speed[:, None]
    all_seconds = np.repeat(seconds - known * step, lengths) + steps * step
    return Bridged(trials, all_seconds, float(share))
