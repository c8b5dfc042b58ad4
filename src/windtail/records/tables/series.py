"""One table, wide or long, as a series per station and height."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windtail.errors import WindtailError
from windtail.records import units
from windtail.records.record import Notes, UnknownError
from windtail.records.tables import dates, locations, producers
from windtail.records.tables import sheet as sheets
from windtail.records.tables.locations import Place
from windtail.records.tables.producers import Column
from windtail.records.tables.sheet import Sheet
from windtail.settings.sections import InputSettings

WIDE_TABLE = "a column per station"  # in place of the name of a variable
_SENTINELS = (-99, -99.9, -999, -999.9, -6999, -7999, -9999)  # no speed is negative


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


def without_codes(values: np.ndarray, settings: InputSettings, notes: Notes) -> np.ndarray:
    """NaN in place of the numbers that mark a missing value."""
    for marker in np.intersect1d(values, _SENTINELS):
        notes.assume(f"{marker:g} marks a missing value.")
    return np.where(np.isin(values, [*_SENTINELS, *settings.missing]), np.nan, values)


class _Table:
    def __init__(
        self,
        path: str,
        settings: InputSettings,
        places: dict[str, Place],
        notes: Notes,
        annual: bool,
    ) -> None:
        self.path, self.settings, self.places, self.notes = path, settings, places, notes
        sheet = sheets.read(path, dates.is_header, "a date or a time", settings.encoding, notes)
        self.time_columns = dates.columns(sheet, annual)
        # A logger puts units, and how it averaged, between the header and the first date.
        when = sheet.body[self.time_columns.get("date", self.time_columns.get("year"))]
        skip = int(when.head(4).str.contains(r"\d").argmax())
        self.columns = producers.columns(sheet, sheet.body.iloc[0].tolist() if skip else [])
        self.sheet: Sheet = replace(sheet, body=sheet.body.iloc[skip:])

    def speeds(self, column: Column) -> np.ndarray:
        name = self.sheet.header[column.number]
        values = without_codes(self.sheet.numbers(column.number), self.settings, self.notes)
        what = f"{self.path}: {name!r}"
        return values * units.choose_factor(column.units, self.settings, what, self.notes)

    def place(self, station: str) -> Place:
        if place := self.places.get(locations.key(station)):
            return place
        if not self.places:
            raise UnknownError(
                f"{self.path} does not say where station {station!r} is. Name a table with id, lon "
                "and lat in `input.locations`.",
                "locations",
            )
        raise WindtailError(
            f"{self.path}: station {station!r} is not in {self.settings.locations}. Add it "
            "there; or, if this column is no station, name the wind in `input.variables`."
        )

    def wind_columns(self) -> list[Column]:
        """Those of a long table; none if it is wide."""
        header = self.sheet.header
        if not self.settings.variables:
            if sum(locations.key(name) in self.places for name in header) > len(header) / 2:
                return []
            usual = [column for column in self.columns if column.usual]
            return [column for column in usual if not column.gust] or usual
        chosen = []
        for name in self.settings.variables:
            number = header.index(name) if name in header else self.sheet.column(sheets.plain(name))
            if number is None:
                raise WindtailError(
                    f"{self.path} has no column {name!r} among {', '.join(header[:40])}. Correct "
                    "`input.variables`."
                )
            chosen.append(self.columns[number])
        if len(chosen) == 2 and not (chosen[0].height and chosen[0].role == chosen[1].role):
            return [replace(column, role=role) for column, role in zip(chosen, "uv", strict=True)]
        return chosen

    def levels(self, chosen: list[Column]) -> Iterator[tuple[str, float, np.ndarray]]:
        """A name, a height and the speeds, for each height."""
        header, given = self.sheet.header, self.settings.height
        stated = [None if given and column.standard_height else column.height for column in chosen]
        heights = units.choose_heights(stated, self.settings, self.path, self.notes)
        for height in sorted({height for height in heights if height}):
            own = [c for c, h in zip(chosen, heights, strict=True) if h == height]
            by_role = {column.role: column for column in reversed(own)}
            used = [by_role[r] for r in (["speed"] if "speed" in by_role else "uv") if r in by_role]
            name = " and ".join(header[column.number] for column in used)
            if len(used) == 1 and used[0].role != "speed":
                raise WindtailError(f"{self.path} has only the component {name!r}. Add the other.")
            if len(own) > len(used) or used[0].standard_height:
                self.notes.assume(f"The wind at {height:g} m is {name}; `input.variables` chooses.")
            if used[0].standard_height and not given:
                self.notes.assume("The wind is at the standard 10 m; `input.height` sets another.")
            if used[0].gust:
                self.notes.gusts(name)
            values = [self.speeds(column) for column in used]
            yield name, height, np.hypot(*values) if len(values) == 2 else values[0]

    def stations(self) -> Iterator[tuple[Place, Any]]:
        """Each station of a long table, and its rows."""
        sheet, stem = self.sheet, Path(self.path).stem
        own, column = locations.coordinates(sheet), sheet.column(*locations.IDS, *locations.NAMES)
        if column is not None and sheet.body[column].nunique() > len(sheet.body) / 2 > 5:
            column = None  # it numbers the rows
        if column is None and own is None:
            given = producers.place_in_preamble(sheet, self.notes)
            only = set(self.places.values()) if locations.key(stem) not in self.places else set()
            if given and locations.key(stem) not in self.places:
                yield Place(stem, *given), slice(None)
            else:
                yield only.pop() if len(only) == 1 else self.place(stem), slice(None)
            return
        if column is None:
            assert own is not None
            names = pd.Series([f"{lon:g} {lat:g}" for lon, lat, _ in own])
        else:
            names = sheet.body[column].reset_index(drop=True)
        for station, rows in names.groupby(names).indices.items():
            listed = own is None or locations.key(station) in self.places
            yield self.place(station) if listed else Place(station, *own[rows[0]]), rows  # type: ignore[index]


def read(
    path: str, settings: InputSettings, places: dict[str, Place], notes: Notes, annual: bool
) -> Iterator[Series]:
    table = _Table(path, settings, places, notes, annual)
    sheet, chosen = table.sheet, table.wind_columns()
    seconds = dates.seconds(sheet, settings.date_order, notes)
    if chosen:
        levels = list(table.levels(chosen))
        for place, rows in table.stations():
            for name, height, speed in levels:
                yield Series(path, name, place, height, seconds[rows], speed[rows])
        return
    if re.search(r"(?i)gust|(?<![a-z])(fx|vmax)(?![a-z])", f"{Path(path).stem} {sheet.preamble}"):
        notes.gusts("By its name or title, the table")
    others = [c for c in table.columns if c.number not in table.time_columns.values()]
    for column in (c for c in others if sheet.header[c.number]):
        name = sheet.header[column.number]
        bare = name if locations.key(name) in places else name.split(" (")[0].split(" [")[0]
        place, (given,) = table.place(bare), units.choose_heights([None], settings, path, notes)
        yield Series(path, WIDE_TABLE, place, given or 0, seconds, table.speeds(column))
