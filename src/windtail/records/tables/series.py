"""What the readers of tables hand on: the speeds of one station at one height and position."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from windtail.records.averaging import UNSTATED, Averaging
from windtail.records.record import Notes
from windtail.records.tables.locations import Place
from windtail.settings.sections import InputSettings

WIDE_TABLE = "a column per station"  # in place of the name of a variable
_SENTINELS = (-99, -99.9, -999, -999.9, -6999, -7999, -9999)  # no speed is negative


class Parting(NamedTuple):
    """A column that tells apart the rows that share a time."""

    heading: str
    codes: list[str]  # the likeliest to be wanted first
    date: str | None  # the heading of the dates, if they have no time of day


@dataclass(frozen=True)
class Series:
    path: str
    name: str
    place: Place
    height: float
    seconds: np.ndarray
    speed: np.ndarray  # m/s; NaN where a row has none
    read: int | None = None  # the rows read; by default, as many as there are speeds
    # Rows that were removed or set to NaN, counted by a short reason such as "flagged as wrong".
    dropped: dict[str, int] = field(default_factory=dict)
    direction: np.ndarray | None = None  # degrees; only if the `Context` asks for them
    averaging: Averaging = UNSTATED
    on_clashes: Callable[[], Parting | None] | None = None  # if rows share a time; slow to find


@dataclass(frozen=True)
class Values:
    """A column's numbers, and why some that the file had are NaN. A row has one reason at most."""

    numbers: np.ndarray
    blanked: dict[str, np.ndarray] = field(default_factory=dict)  # masks, by the reason

    def without(self, rows: np.ndarray, reason: str) -> "Values":
        rows = rows & ~np.isnan(self.numbers)
        if not rows.any():
            return self
        numbers = np.where(rows, np.nan, self.numbers)
        return Values(numbers, self.blanked | {reason: rows | self.blanked.get(reason, False)})

    def without_codes(
        self, producers_codes: tuple[float, ...], settings: InputSettings, notes: Notes
    ) -> "Values":
        """NaN in place of the numbers that mark a missing value."""
        values = self
        for code in np.intersect1d(
            self.numbers, [*_SENTINELS, *producers_codes, *settings.missing]
        ):
            if code not in settings.missing:
                notes.assume(f"{code:g} marks a missing value.")
            values = values.without(self.numbers == code, f"the missing code {code:g}")
        return values

    def times(self, factor: float | np.ndarray) -> "Values":
        with np.errstate(over="ignore"):
            return Values(self.numbers * factor, self.blanked)

    def of_rows(self, rows: np.ndarray | slice) -> "Values":
        blanked = {reason: mask[rows] for reason, mask in self.blanked.items()}
        return Values(self.numbers[rows], blanked)

    def counts(self) -> dict[str, int]:
        return {reason: int(mask.sum()) for reason, mask in self.blanked.items() if mask.any()}


def speed_from_components(east: Values, north: Values) -> Values:
    blanked = dict(east.blanked)
    has_reason = np.any([*blanked.values()], axis=0)
    for reason, rows in north.blanked.items():
        blanked[reason] = (rows & ~has_reason) | blanked.get(reason, False)
    return Values(np.hypot(east.numbers, north.numbers), blanked)
