"""The season's strongest wind against that of the months left out. Nothing here touches a file.

Each cell is judged alone, so that calm cells cannot hide a stormy one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windtail.common.notices import Kind, Notice, Severity
from windtail.common.wording import counted
from windtail.records.months.coverage import label

PERIOD_YEARS = 50
_WEEK_SECONDS = 7 * 86400
_WEEKS_PER_MONTH = 365.25 / 7 / 12
_STORMS_PER_YEAR = 3  # that the rough level is fitted to
_FEWEST_STORMS = 6
_NEGLIGIBLE = 0.1  # m/s: the precision to which figures are told

_STRONGER_MONTHS_LEFT_OUT = Kind(
    "stronger_months_left_out",
    Severity.DOUBT,
    "The months that the study leaves out hold stronger wind.",
)


class WeeklyMaxima:
    """Each cell's highest wind in each week of some months, gathered a block at a time."""

    def __init__(self, months: Sequence[int], seconds: np.ndarray, cells: int) -> None:
        """`seconds` holds every time that may be added."""
        self.months = list(months)
        self._weeks = np.unique(seconds // _WEEK_SECONDS)
        self.speed = np.full((len(self._weeks), cells), np.nan, np.float32)

    def add(self, seconds: np.ndarray, cells: np.ndarray, speed: np.ndarray) -> None:
        """`speed` is (steps, cells) at ascending times, with NaN for what is missing."""
        weeks, starts = np.unique(seconds // _WEEK_SECONDS, return_index=True)
        block = np.ix_(np.searchsorted(self._weeks, weeks), cells)
        self.speed[block] = np.fmax(self.speed[block], np.fmax.reduceat(speed, starts, axis=0))


@dataclass(frozen=True)
class Strength:
    """The strong wind of some months, per cell, in m/s. NaN where there is too little data."""

    months: list[int]
    highest: np.ndarray
    level: np.ndarray  # for `PERIOD_YEARS`

    def describe(self, cell: int) -> str:
        text = f"{self.highest[cell]:.1f} m/s in {label(self.months)}"
        if np.isnan(self.level[cell]):
            return text
        return f"{text} (a rough {PERIOD_YEARS}-year wind of {self.level[cell]:.1f} m/s)"


def _rough_level(weekly: np.ndarray, weeks_per_year: float) -> float:
    """The level of an exponential tail through one cell's stormiest weeks."""
    descending = np.sort(weekly[~np.isnan(weekly)])[::-1]
    years = len(descending) / weeks_per_year
    storms = max(round(_STORMS_PER_YEAR * years), _FEWEST_STORMS)
    if len(descending) <= storms:
        return np.nan
    threshold = descending[storms]
    mean_excess = descending[:storms].mean() - threshold
    return float(threshold + mean_excess * np.log(PERIOD_YEARS * storms / years))


def strength_of(maxima: WeeklyMaxima) -> Strength:
    weeks_per_year = _WEEKS_PER_MONTH * len(maxima.months)
    levels = [_rough_level(weekly, weeks_per_year) for weekly in maxima.speed.T]
    return Strength(maxima.months, np.fmax.reduce(maxima.speed, axis=0), np.array(levels))


@dataclass(frozen=True)
class Comparison:
    """Both strengths are at hub height, and from the same cells and share of the time steps."""

    season: Strength
    left_out: Strength
    time_share: float = 1.0

    @property
    def shortfall(self) -> np.ndarray:
        """Per cell, the most by which a figure of the season is below that of the other months."""
        in_highest = self.left_out.highest - self.season.highest
        return np.fmax(in_highest, self.left_out.level - self.season.level)

    @property
    def stronger(self) -> np.ndarray:
        """Per cell, whether the months left out hold stronger wind."""
        return self.shortfall > _NEGLIGIBLE

    @property
    def worst_cell(self) -> int | None:
        """None if no cell has wind both in the season and outside it."""
        shortfall = self.shortfall
        return None if np.isnan(shortfall).all() else int(np.nanargmax(shortfall))

    def describe(self, places: Sequence[str]) -> str:
        """The finding in words. `places` names the cells."""
        cell = self.worst_cell
        if cell is None:
            return "No sampled place has wind both in the season and outside it."
        compared = int(np.count_nonzero(~np.isnan(self.shortfall)))
        text = (
            f"The months left out hold stronger wind at {self.stronger.sum():,} of "
            f"{counted(compared, 'sampled place')}. In the worst case, {places[cell]}, the highest "
            f"wind seen at hub height is {self.left_out.describe(cell)}, against "
            f"{self.season.describe(cell)}."
        )
        if self.time_share < 1:
            text += (
                f" Only {100 * self.time_share:.2g}% of the time steps were read, so the true "
                "figures are likely to be higher."
            )
        return text

    def notices(self, places: Sequence[str]) -> list[Notice]:
        if not self.stronger.any():
            return []
        return [
            _STRONGER_MONTHS_LEFT_OUT(
                f"The levels are those of {label(self.season.months)} only, and understate the "
                f"year's wind. {self.describe(places)} Before choosing a turbine, add "
                f"{label(self.left_out.months)} to `season.months`."
            )
        ]
