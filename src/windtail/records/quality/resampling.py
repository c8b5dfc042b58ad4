"""From a station's own times to one step: changes of step, odd minutes and special reports."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from windtail.common.durations import DAY, HOUR
from windtail.records import steps
from windtail.records.quality.trace import YEAR, Trace, true_runs

_MINUTE = 60
_WINDOW = 61  # intervals that show the step around a value
_PERCENTILE = 25  # low, since gaps lengthen intervals
_REPORTING_STEPS = np.array([1, 3, 6, 12, 24]) * HOUR
_IRREGULAR_SHARE = 0.1
_SLIGHT_SHARE = 0.05  # of the time observed
_ENOUGH_SHARE = 1 / 3
_ENOUGH_TIME = 10 * YEAR
_SHORTEST_SPAN = 30 * DAY  # a shorter change of step is a spell with gaps
_LOGGER_STEPS = (5 * _MINUTE, 10 * _MINUTE)
_PATCHY_SHARE = 1 / 3  # of a window's intervals
_ROUTINE_SHARE = 0.25  # of the values, at the station's usual minute


class Span(NamedTuple):
    values: slice
    step: int


def _intervals(seconds: np.ndarray) -> np.ndarray:
    """In whole minutes, unless most are shorter, since a logger's clock may waver."""
    intervals = np.diff(seconds)
    if np.median(intervals) < _MINUTE:
        return intervals
    return np.maximum(np.round(intervals / _MINUTE).astype(np.int64), 1) * _MINUTE


def _despite_patchy_values(local: np.ndarray, intervals: np.ndarray) -> np.ndarray:
    """A lidar's top loses most of its values at random, and still has its logger's step."""
    from scipy.ndimage import uniform_filter1d

    logger_step = np.gcd.reduce(intervals)
    at_each_minute = np.bincount(np.cumsum(intervals) % HOUR // _MINUTE)
    has_routine = at_each_minute.max() >= _ROUTINE_SHARE * len(intervals)
    if logger_step not in _LOGGER_STEPS or has_routine:
        return local
    share_off_step = uniform_filter1d((intervals % local != 0).astype(float), _WINDOW)
    share_in_a_row = uniform_filter1d((intervals == logger_step).astype(float), _WINDOW)
    is_patchy = (share_off_step > _PATCHY_SHARE) | (share_in_a_row > _IRREGULAR_SHARE)
    return np.where(is_patchy, logger_step, local)


def local_steps(seconds: np.ndarray) -> np.ndarray:
    """The step around each of some ascending times.

    Where reports come at odd minutes, it is the reporting step that they fill: an hour or more.
    """
    if len(seconds) < 2:
        return np.full(len(seconds), HOUR)
    intervals = _intervals(seconds)
    local = intervals
    if np.ptp(intervals):
        from scipy.ndimage import percentile_filter  # slow to import, and grids seldom need it

        local = percentile_filter(intervals, _PERCENTILE, _WINDOW, mode="reflect")
        local = _despite_patchy_values(local, intervals)
    if (intervals % local != 0).mean() > _IRREGULAR_SHARE:
        position = np.searchsorted(_REPORTING_STEPS, local)
        reporting = _REPORTING_STEPS[np.minimum(position, len(_REPORTING_STEPS) - 1)]
        local = np.maximum(local, reporting)
    return np.append(local, local[-1])


def own_step(trace: Trace) -> int:
    """The step at which to study a trace.

    An hour is always fine enough. A coarser step is taken only if too little would be left without.
    """
    local = local_steps(trace.seconds)
    candidates, position = np.unique(local, return_inverse=True)
    observed = np.minimum(np.diff(trace.seconds, append=trace.seconds[-1] + local[-1]), local)
    time_at_step = np.bincount(position, observed)
    time_up_to_step = np.cumsum(time_at_step)
    total = time_up_to_step[-1]
    is_enough = time_up_to_step >= min(_ENOUGH_SHARE * total, _ENOUGH_TIME)
    step = int(candidates[is_enough][0])
    is_fine = (candidates <= HOUR) & (time_at_step >= _SLIGHT_SHARE * total)
    step = int(candidates[is_fine].max(initial=step))
    steps.refuse_coarse(trace.subject, step)
    return step


def shared_step(step_by_subject: Mapping[str, int]) -> int:
    """Stations may differ in their steps up to an hour. The coarsest then serves them all."""
    coarsest = max(step_by_subject.values())
    return coarsest if coarsest <= HOUR else steps.only_step(step_by_subject)


def _long_spans(trace: Trace, local: np.ndarray, is_chosen: np.ndarray) -> list[Span]:
    spans = []
    for run in true_runs(is_chosen):
        observed = np.minimum(np.diff(trace.seconds[run]), 2 * local[run][1:]).sum()
        if observed >= _SHORTEST_SPAN:
            spans.append(Span(run, int(np.median(local[run]))))
    return spans


def coarser_spans(trace: Trace, step: int) -> list[Span]:
    local = local_steps(trace.seconds)
    return _long_spans(trace, local, local >= 2 * step)


def finer_spans(trace: Trace, step: int) -> list[Span]:
    local = local_steps(trace.seconds)
    return _long_spans(trace, local, 2 * local <= step)


def phase_of(seconds: np.ndarray, step: int) -> int:
    """How far into a step the routine reports fall; its middle if there is no routine."""
    phases, counts = np.unique(seconds % step, return_counts=True)
    if counts.max() < _ROUTINE_SHARE * len(seconds) and step == DAY:
        return step // 2
    return int(phases[counts.argmax()])


def shared_phase(phases: Sequence[int]) -> int:
    return phases[0] if len(set(phases)) == 1 else 0


def _shift(phase: int, target: int, step: int) -> int:
    """The shortest way from one phase to another. A daily value stays within its day."""
    if step == DAY:
        return target - phase
    return (target - phase + step // 2) % step - step // 2


def slotted(trace: Trace, step: int, target_phase: int, by_mean: bool = False) -> Trace:
    """One value in a step, the highest or the mean, stamped at `target_phase` into the step."""
    phase = phase_of(trace.seconds, step)
    slot = (trace.seconds - phase + step // 2) // step
    slots, starts = np.unique(slot, return_index=True)
    seconds = slots * step + phase + _shift(phase, target_phase, step)
    if by_mean:
        speed = np.add.reduceat(trace.speed, starts) / np.diff(starts, append=len(slot))
    else:
        speed = np.maximum.reduceat(trace.speed, starts)
    return Trace(trace.subject, seconds, speed, trace.calendar)
