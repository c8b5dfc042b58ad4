"""The backtest's windows of a few years, and the record cut down to one."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from windtail.records.season import SeasonRecord

FEWEST_OTHER_SEASONS = 10  # so that a right 10-year level is passed about once at each cell


class Window(NamedTuple):
    """The years in which its first and last seasons start."""

    first: int
    last: int

    @classmethod
    def named(cls, name: str) -> "Window":
        first, last = name.split("-")
        return cls(int(first), int(last))

    @property
    def name(self) -> str:
        return f"{self.first}-{self.last}"

    def holds(self, year: np.ndarray) -> np.ndarray:
        return (self.first <= year) & (year <= self.last)


def seasons_needed(window_years: int) -> int:
    return window_years + FEWEST_OTHER_SEASONS


def choose_windows(years: np.ndarray, window_years: int, max_windows: int) -> list[Window]:
    """The fewest windows that cover the seasons of these `years`, or `max_windows` evenly spread.

    A short record has none.
    """
    if len(years) < seasons_needed(window_years):
        return []
    count = min(math.ceil(len(years) / window_years), max_windows)
    starts = np.linspace(0, len(years) - window_years, count).round().astype(int)
    return [Window(int(years[start]), int(years[start + window_years - 1])) for start in starts]


@dataclass(frozen=True, kw_only=True)
class WindowRecord(SeasonRecord):
    """A record that begins and ends with a window, as if there were no other years."""

    whole: SeasonRecord
    offset: int  # the whole record's steps before the window

    @classmethod
    def of(cls, record: SeasonRecord, window: Window) -> "WindowRecord":
        seasons = np.flatnonzero(window.holds(record.seasons.year))
        start = record.seasons.start[seasons[0]]
        stop = record.seasons.start[seasons[-1] + 1]
        timeline = replace(record.timeline, seconds=record.seconds[start:stop])
        return cls(
            timeline=timeline,
            months=record.months,
            parts=record.parts,
            tile=record.tile,
            share=record.share,
            whole=record,
            offset=start,
        )

    def read(self, level: int, cells: slice, steps: slice = slice(None)) -> np.ndarray:
        start, stop, _ = steps.indices(len(self.seconds))
        return self.whole.read(level, cells, slice(self.offset + start, self.offset + stop))
