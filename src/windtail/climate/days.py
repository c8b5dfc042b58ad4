"""Daily wind at some cells, with each day's place in the calendar."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import cftime
import numpy as np

from windtail.records.timeline import UNITS


class Halves(NamedTuple):
    earlier: "DailyWind"
    later: "DailyWind"


@dataclass(frozen=True)
class DailyWind:
    speed: np.ndarray  # (days, cells)
    seconds: np.ndarray
    year: np.ndarray
    month: np.ndarray
    phase: np.ndarray  # the share of its year that has passed
    calendar: str = "standard"

    @classmethod
    def at(cls, speed: np.ndarray, seconds: np.ndarray, calendar: str = "standard") -> "DailyWind":
        dates = cftime.num2date(seconds, UNITS, calendar)
        day_of_year = np.array([date.dayofyr for date in dates])
        year_length = 360 if calendar == "360_day" else 365.25
        return cls(
            speed=speed,
            seconds=seconds,
            year=np.array([date.year for date in dates]),
            month=np.array([date.month for date in dates]),
            phase=(day_of_year - 0.5) / year_length,
            calendar=calendar,
        )

    def __getitem__(self, rows: np.ndarray) -> "DailyWind":
        return DailyWind(
            speed=self.speed[rows],
            seconds=self.seconds[rows],
            year=self.year[rows],
            month=self.month[rows],
            phase=self.phase[rows],
            calendar=self.calendar,
        )

    @property
    def span(self) -> str:
        return f"{self.year[0]} to {self.year[-1]}"

    def monthly_means(self) -> np.ndarray:
        """(months, cells), for the months of the year that occur."""
        months = np.unique(self.month)
        return np.array([np.nanmean(self.speed[self.month == month], axis=0) for month in months])

    def halves(self) -> Halves:
        """The first half of the years, and the second."""
        years = np.unique(self.year)
        is_earlier = self.year < years[len(years) // 2]
        return Halves(self[is_earlier], self[~is_earlier])

    def filled(self) -> "DailyWind":
        """With a cell's mean for the month in its gaps; lacking that, its mean over all days."""
        speed = self.speed.copy()
        has_gap = np.isnan(speed).any(axis=1)
        for month in np.unique(self.month[has_gap]):
            in_month = speed[self.month == month]
            count = np.isfinite(in_month).sum(axis=0)
            month_mean = np.nansum(in_month, axis=0) / np.maximum(count, 1)
            filling = np.where(count > 0, month_mean, np.nanmean(speed, axis=0))
            speed[self.month == month] = np.where(np.isnan(in_month), filling, in_month)
        return replace(self, speed=speed)
