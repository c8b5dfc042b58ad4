"""Which values are missing, and which of them may be filled.

A gap is counted in the season's steps, so the months between two seasons are no part of it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windtail.common.durations import DAY, HOUR
from windtail.dependence.common.clock import Clock
from windtail.dependence.common.wind import PlaceSeries
from windtail.errors import WindtailError

MOST_FILLED = 5_000_000
_FEWEST_SEEN = 5


class Gaps(NamedTuple):
    """A station's missing values, between the record's first step in season and its last."""

    missing: int
    outside_span: int  # before its own first value or after its last
    in_long_gaps: int
    rows: np.ndarray  # of the series: those to fill


def unbroken(clock: Clock) -> Clock:
    """Every step of the season from the clock's first to its last, whether it has them or not."""
    all_months = replace(clock, ticks=np.arange(clock.ticks[0], clock.ticks[-1] + 1))
    in_season = all_months.ticks[all_months.timeline.seasons(clock.months).steps]
    return replace(clock, ticks=np.union1d(in_season, clock.ticks))


def with_absent_steps(series: PlaceSeries, season: Clock, reach: int) -> PlaceSeries:
    """With empty rows for the steps that the files skip, within `reach` of one that they have."""
    near = np.add.outer(series.clock.ticks, np.arange(-reach, reach + 1))
    clock = replace(season, ticks=np.intersect1d(near, season.ticks))
    if len(clock) == len(series.clock):
        return series
    values = np.full((len(clock), len(series.cells)), np.nan, series.values.dtype)
    values[np.searchsorted(clock.ticks, series.clock.ticks)] = series.values
    return PlaceSeries(clock, series.cells, values)


def _gaps_of(is_present: np.ndarray, position: np.ndarray, steps: int, longest: float) -> Gaps:
    """`position` is each row's among the season's `steps`, and `longest` is in steps too."""
    present = position[is_present]
    if len(present) == 0:
        return Gaps(missing=steps, outside_span=steps, in_long_gaps=0, rows=np.empty(0, int))
    lengths = np.diff(present) - 1
    in_span = np.flatnonzero(~is_present & (present[0] < position) & (position < present[-1]))
    gap_number = np.searchsorted(present, position[in_span]) - 1
    return Gaps(
        missing=steps - len(present),
        outside_span=int(steps - (present[-1] - present[0] + 1)),
        in_long_gaps=int(lengths[lengths > longest].sum()),
        rows=in_span[lengths[gap_number] <= longest],
    )


def find_gaps(series: PlaceSeries, season: Clock, max_gap_days: float) -> list[Gaps]:
    """For each place. `season` is the `unbroken` clock."""
    position = np.searchsorted(season.ticks, series.clock.ticks)
    longest = round(max_gap_days / season.step_days, 6)
    return [
        _gaps_of(np.isfinite(values), position, len(season), longest) for values in series.values.T
    ]


def at_unseen_times(clock: Clock, is_present: np.ndarray, rows: np.ndarray) -> bool:
    """Whether any of `rows` lies at an hour of the day, or in a month, that has hardly a value."""
    for part_of_cycle in (clock.seconds % DAY // HOUR, clock.month_number % 12):
        values_seen = np.bincount(part_of_cycle, is_present)
        if (values_seen[part_of_cycle[rows]] < _FEWEST_SEEN).any():
            return True
    return False


def refuse_too_many(gaps: list[Gaps]) -> None:
    count = sum(len(station.rows) for station in gaps)
    if count > MOST_FILLED:
        raise WindtailError(
            f"There are {count:,} values to fill, and the limit is {MOST_FILLED:,}: lower "
            "`fill.max_gap_days`, or choose fewer stations with `input.stations`."
        )
