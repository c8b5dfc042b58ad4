"""Shutdowns in a record with many short gaps.

A storm outlasts a short gap, so a record that lacks a third of its hours still shows nearly all
its shutdowns. Divided by the time observed, they come out far too frequent. What the gaps do to a
figure is measured by doing it again: the record's own pattern of gaps is laid over it a second
time, elsewhere. The figure is then taken to have changed by the same factor the first time. This
is simulation and extrapolation, after Cook and Stefanski (1994).
"""

from typing import NamedTuple

import numpy as np

from windtail.common.durations import DAY

LEAST_SHARE = 0.01  # of a cell's time in short gaps; fewer move no figure
_LONGEST_SHORT_GAP = DAY  # a longer one hides whole storms, as time not observed should
_TRIALS = 8


class Thinned(NamedTuple):
    speed: np.ndarray  # (steps, trials): a cell's wind with its gaps twice over
    share: float  # of the cell's time that is in short gaps


def _steps_missed_after(seconds: np.ndarray, step: int) -> np.ndarray:
    """The steps of the short gap that follows each of these times, or 0."""
    missed = np.maximum(np.rint(np.diff(seconds, append=seconds[-1]) / step).astype(int) - 1, 0)
    return np.where(missed * step <= _LONGEST_SHORT_GAP, missed, 0)


def cells_to_examine(values: np.ndarray, seconds: np.ndarray, step: int) -> np.ndarray:
    """Those that may have enough short gaps, from each cell's number of `values`."""
    steps = len(seconds) + _steps_missed_after(seconds, step).sum()
    return np.flatnonzero((values > 0) & (values <= (1 - LEAST_SHARE) * steps))


def thinned(speed: np.ndarray, seconds: np.ndarray, step: int) -> Thinned | None:
    """For one cell's wind. None if it has next to no short gaps."""
    valid = np.flatnonzero(~np.isnan(speed))
    lengths = 1 + _steps_missed_after(seconds[valid], step)
    share = 1 - len(valid) / lengths.sum()
    if share < LEAST_SHARE:
        return None
    position = np.cumsum(lengths) - lengths  # on a clock that skips the long gaps
    is_gap = np.ones(lengths.sum(), bool)
    is_gap[position] = False
    trials = np.repeat(speed[:, None], _TRIALS, axis=1)
    # By chance, so as not to be in step with gaps that recur; the same for every study.
    shifts = np.random.default_rng(0).integers(len(is_gap), size=_TRIALS)
    for trial, shift in enumerate(shifts):
        trials[valid[np.roll(is_gap, shift)[position]], trial] = np.nan
    return Thinned(trials, float(share))


def correction(figure: float, values: int, thinned_figures: np.ndarray, trials: Thinned) -> float:
    """The factor for a sum over a cell's `values`, once that is divided by the time observed."""
    if figure == 0 or thinned_figures.sum() == 0:
        return 1.0
    thinned_values = np.count_nonzero(~np.isnan(trials.speed))
    return float((figure / values) / (thinned_figures.sum() / thinned_values))
