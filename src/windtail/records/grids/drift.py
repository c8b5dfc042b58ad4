"""Stamps that wander about an even step.

WRF writes at the first model step after each output time, and times in single precision are off
by minutes.
"""

from typing import NamedTuple

import numpy as np

_ROUND_STEPS = 60 * np.array([5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 720, 1440])
_LARGEST_DRIFT = 600  # seconds
_LARGEST_SHARE = 0.4  # of the step
_STEP_TOLERANCE = 0.02


class Beat(NamedTuple):
    """The times `phase + n * step`."""

    step: int
    phase: int

    def nearest(self, seconds: np.ndarray) -> np.ndarray:
        beats = (seconds - self.phase + self.step // 2) // self.step
        return beats * self.step + self.phase


def _round_step(intervals: np.ndarray) -> int | None:
    """The step that the intervals have on average, gaps apart, if it is a round one."""
    typical = np.median(intervals)
    ordinary = intervals[np.abs(intervals - typical) < typical / 2]
    if len(ordinary) == 0:
        return None
    misfit = np.abs(ordinary.mean() / _ROUND_STEPS - 1)
    return int(_ROUND_STEPS[misfit.argmin()]) if misfit.min() < _STEP_TOLERANCE else None


def beat_of(seconds: np.ndarray) -> Beat | None:
    """For ascending times. None if they are even already, or too uneven to be mere drift."""
    intervals = np.diff(seconds)
    step = _round_step(intervals) if len(intervals) else None
    if step is None or not (intervals % step).any():
        return None
    allowed = min(_LARGEST_DRIFT, _LARGEST_SHARE * step)
    for phase in (0, step // 2, int(seconds[0])):
        beat = Beat(step, phase)
        even = beat.nearest(seconds)
        if np.abs(even - seconds).max() <= allowed and np.diff(even).all():
            return beat
    return None
