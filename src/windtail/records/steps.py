"""A record's time step, and whether its times can give an answer."""

from collections.abc import Mapping, Sequence

import numpy as np

from windtail.common.durations import DAY, HOUR
from windtail.errors import WindtailError
from windtail.records.timeline import Seasons, Timeline

SHORTEST_RECORD = 0.8  # seasons
_RUN = 60  # so many equal intervals in a row are a step, and no chance gaps
_STRAY_SHARE = 0.05  # of the intervals may be shorter than the step


def describe(seconds: float) -> str:
    for unit, size in (("d", DAY), ("h", HOUR), ("min", 60)):
        if seconds >= size:
            return f"{seconds / size:.4g} {unit}"
    return f"{seconds:g} s"


def refuse_coarse(name: str, step: int) -> None:
    if step <= DAY:
        return
    meaning = ""
    if step > 300 * DAY:
        meaning = ", so annual values"
    elif step > 27 * DAY:
        meaning = ", so monthly means"
    raise WindtailError(
        f"{name} has a value every {describe(step)}{meaning}. These say nothing about single "
        "storms. Give values for each day or more often."
    )


def _most_common(intervals: np.ndarray) -> int:
    values, counts = np.unique(intervals, return_counts=True)
    return int(values[counts.argmax()])


def _second_step(intervals: np.ndarray, step: int) -> int | None:
    """Another interval that is too persistent or too frequent to be chance."""
    run_starts = np.flatnonzero(np.diff(intervals, prepend=0))
    run_lengths = np.diff(run_starts, append=len(intervals))
    persistent = intervals[run_starts[run_lengths >= _RUN]]
    others = persistent[persistent != step]
    if len(others):
        return int(others[0])
    if (intervals < step).mean() > _STRAY_SHARE:
        return int(intervals.min())
    return None


def _step_of(name: str, seconds: np.ndarray) -> int:
    intervals = np.diff(seconds)
    step = _most_common(intervals)
    refuse_coarse(name, step)
    second_step = _second_step(intervals, step)
    if second_step is not None:
        raise WindtailError(
            f"{name} has steps of both {describe(step)} and {describe(second_step)}, so its time "
            "observed cannot be counted. Resample it to one step."
        )
    return step


def only_step(step_by_name: Mapping[str, int]) -> int:
    """The step, if all have the same."""
    first_name, step = next(iter(step_by_name.items()))
    for name, other_step in step_by_name.items():
        if other_step != step:
            raise WindtailError(
                f"{first_name} has a step of {describe(step)}, but {name} has "
                f"{describe(other_step)}. Resample them to one step, or study them apart."
            )
    return step


def common_step(series: Mapping[str, np.ndarray]) -> int:
    """The one step of the named series of ascending times."""
    steps = {name: _step_of(name, times) for name, times in series.items() if len(times) > 1}
    if not steps:
        raise WindtailError(f"{next(iter(series))} has under two times. Give years of wind.")
    return only_step(steps)


def usable_seasons(timeline: Timeline, months: Sequence[int]) -> Seasons:
    """The record's seasons, if there is enough of them."""
    seasons = timeline.seasons(months)
    if len(seasons.steps) == 0:
        raise WindtailError(
            f"The record ({timeline.span}) has no step in `season.months` {list(months)}. "
            "Choose months that it covers."
        )
    if seasons.observed < SHORTEST_RECORD:
        raise WindtailError(
            f"The record ({timeline.span}) is too short: it covers {seasons.observed:.2g} of one "
            f"season of the months {list(months)}. Give a whole season, and better ten."
        )
    return seasons
