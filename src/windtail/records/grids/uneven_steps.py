"""Gridded records with uneven times. One whose step changes is studied in its fine spans.

Stamps that wander about an even step.

WRF writes at the first model step after each output time, and times in single precision are off
by minutes.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windtail.common.notices import Kind, Severity
from windtail.errors import WindtailError
from windtail.records import steps
from windtail.records.grids.sources import times_of
from windtail.records.quality import resampling
from windtail.records.quality.remarks import first_few
from windtail.records.quality.trace import Trace
from windtail.records.record import SKIPPED, Notes, Source

_ROUND_STEPS = 60 * np.array([5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 720, 1440])
_LARGEST_DRIFT = 600  # seconds
_LARGEST_SHARE = 0.4  # of the step
_STEP_TOLERANCE = 0.02

_COARSE_GRID_SPANS = Kind(
    "coarse_grid_spans",
    Severity.WARNING,
    "Spans of a grid's record have too coarse a step, and are left out.",
)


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


def without(sources: list[Source], calendar: str, notes: Notes) -> list[Source] | None:
    """The sources without their coarse spans; None unless that leaves one step.

    A span that is finer than the step would have to be thinned, and so would lose its peaks.
    """
    seconds = times_of(sources)
    if len(seconds) < 2:
        return None
    stamps = Trace("The record", seconds, np.zeros(len(seconds)), calendar)
    is_coarse = np.zeros(len(seconds), bool)
    try:
        step = resampling.own_step(stamps)
        spans = resampling.coarser_spans(stamps, step)
        for span in spans:
            is_coarse[span.values] = True
        if not spans or steps.common_step({stamps.subject: seconds[~is_coarse]}) != step:
            return None
    except WindtailError:
        return None

    cases = [
        f"a value every {steps.describe(span.step)} from {stamps.only(span.values).span}"
        for span in spans
    ]
    for case in cases:
        notes.leave_out(f"The span with {case}", "its step is too coarse")
    notes.warn(
        _COARSE_GRID_SPANS(
            f"The step changes. Spans that are coarser than {steps.describe(step)} are left out "
            f"with their storms, and count as not observed: {first_few(cases)}. To use them, study "
            "them apart."
        )
    )
    coarse = seconds[is_coarse]
    trimmed = [
        replace(source, seconds=np.where(np.isin(source.seconds, coarse), SKIPPED, source.seconds))
        for source in sources
    ]
    return [source for source in trimmed if (source.seconds != SKIPPED).any()]
