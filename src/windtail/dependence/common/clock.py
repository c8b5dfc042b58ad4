"""The season's steps on an even clock, so that 31 August is never next to 1 June."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windtail.common.durations import DAY
from windtail.records.timeline import Timeline


def _ticks(seconds: np.ndarray, step: int) -> tuple[np.ndarray, int]:
    """Each time in whole steps, and the commonest remainder in seconds.

    Stations may stamp one step differently. A daily value belongs to its date, and any other to
    the nearest of the commonest stamps.
    """
    remainders, counts = np.unique(seconds % step, return_counts=True)
    offset = int(remainders[counts.argmax()])
    if step == DAY:
        return seconds // step, offset
    return (seconds - offset + step // 2) // step, offset


@dataclass(frozen=True)
class Clock:
    ticks: np.ndarray  # whole steps since 1970; ascending, each once
    step: int  # seconds
    offset: int  # seconds by which every time follows its tick
    calendar: str
    months: tuple[int, ...]  # of the season

    @classmethod
    def of(cls, timeline: Timeline, months: tuple[int, ...]) -> "Clock":
        """Of the timeline's steps in the season."""
        ticks, offset = _ticks(timeline.seconds[timeline.seasons(months).steps], timeline.step)
        return cls(np.unique(ticks), timeline.step, offset, timeline.calendar, months)

    def __len__(self) -> int:
        return len(self.ticks)

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.ticks * self.step + self.offset, self.calendar, self.step)

    @property
    def seconds(self) -> np.ndarray:
        return self.timeline.seconds

    @property
    def step_days(self) -> float:
        return self.step / DAY

    def at(self, rows: np.ndarray | slice) -> "Clock":
        return replace(self, ticks=self.ticks[rows])

    def gather(self, seconds: np.ndarray, values: np.ndarray) -> np.ndarray:
        """(ticks, places) from the season's (steps, places): each tick's first value."""
        if len(seconds) == len(self):
            return values
        rows = np.searchsorted(self.ticks, _ticks(seconds, self.step)[0])
        gathered = np.full((len(self), values.shape[1]), np.nan, values.dtype)
        for place, series in enumerate(values.T):
            present = np.flatnonzero(np.isfinite(series))
            filled_rows, first = np.unique(rows[present], return_index=True)
            gathered[filled_rows, place] = series[present[first]]
        return gathered

    def pairs(self, lag: int) -> tuple[np.ndarray, np.ndarray]:
        """The rows that have a row `lag` steps later, and those later rows."""
        later = np.searchsorted(self.ticks, self.ticks + lag).clip(max=len(self) - 1)
        earlier = np.flatnonzero(self.ticks[later] == self.ticks + lag)
        return earlier, later[earlier]

    @cached_property
    def month_edges(self) -> np.ndarray:
        """When each month begins, from January of the first year to that after the last."""
        first_year, last_year = (self.timeline.date(end).year for end in self.seconds[[0, -1]])
        return self.timeline.month_edges(range(first_year, last_year + 2))

    @cached_property
    def month_number(self) -> np.ndarray:
        """Of each step, counted from January of the first year."""
        return np.searchsorted(self.month_edges, self.seconds, side="right") - 1

    @property
    def share_of_year(self) -> np.ndarray:
        year_edges = self.month_edges[::12]
        year = self.month_number // 12
        return (self.seconds - year_edges[year]) / np.diff(year_edges)[year]

    @property
    def share_of_day(self) -> np.ndarray:
        return self.seconds % DAY / DAY
