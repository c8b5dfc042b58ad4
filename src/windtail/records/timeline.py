"""Time as whole seconds since 1970 in the record's own calendar, and seasons on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import cftime
import numpy as np

UNITS = "seconds since 1970-01-01"


def first_month(months: Sequence[int]) -> int:
    """Where a season starts: after the longest run of months that it leaves out."""
    ordered = sorted(months)
    gaps = [(month - ordered[i - 1]) % 12 for i, month in enumerate(ordered)]
    return ordered[gaps.index(max(gaps))]


@dataclass(frozen=True)
class Seasons:
    """The steps of a timeline that lie in the season."""

    steps: np.ndarray  # positions on the timeline
    start: np.ndarray  # (seasons + 1,): each season's first place in `steps`
    year: np.ndarray  # (seasons,): the year in which it starts
    whole: np.ndarray  # (seasons,): the steps that it would have with no gap

    @property
    def shares(self) -> np.ndarray:
        """How much of each season the steps cover. Stations may stamp one step differently."""
        return np.minimum(np.diff(self.start) / self.whole, 1)

    @property
    def observed(self) -> float:
        """How many whole seasons the steps amount to."""
        return float(self.shares.sum())


@dataclass(frozen=True)
class Timeline:
    seconds: np.ndarray  # ascending, each once
    calendar: str
    step: int  # seconds

    @property
    def span(self) -> str:
        return " to ".join(str(self.date(second)) for second in self.seconds[[0, -1]])

    def date(self, seconds: int) -> cftime.datetime:
        return cftime.num2date(int(seconds), UNITS, self.calendar)

    def month_edges(self, years: range) -> np.ndarray:
        """When each month of these years begins."""
        first_days = [
            cftime.datetime(year, month, 1, calendar=self.calendar)
            for year in years
            for month in range(1, 13)
        ]
        return np.asarray(cftime.date2num(first_days, UNITS, self.calendar), np.int64)

    def seasons(self, months: Sequence[int]) -> Seasons:
        # A season may begin in the year before the record, and end in the year after.
        first_year = self.date(self.seconds[0]).year - 1
        last_year = self.date(self.seconds[-1]).year + 1
        edges = self.month_edges(range(first_year, last_year + 2))
        month_lengths = np.diff(edges)

        # Months are counted from January of the first year.
        counted = np.arange(len(month_lengths))
        in_season = np.isin(counted % 12 + 1, months)
        season_year = first_year + (counted - (first_month(months) - 1)) // 12

        month_of_step = np.searchsorted(edges, self.seconds, side="right") - 1
        steps = np.flatnonzero(in_season[month_of_step])
        years, starts = np.unique(season_year[month_of_step[steps]], return_index=True)
        lengths = [month_lengths[in_season & (season_year == year)].sum() for year in years]
        return Seasons(
            steps=steps,
            start=np.append(starts, len(steps)),
            year=years,
            whole=np.array(lengths) / self.step,
        )
