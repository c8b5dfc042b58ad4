"""All that a table says of itself. A producer's adapter adds what only its manual says."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from windtail.common.notices import Kind, Severity
from windtail.records.record import Notes
from windtail.records.tables import headings
from windtail.records.tables.headings import Column
from windtail.records.tables.locations import Place
from windtail.records.tables.sheet import Sheet
from windtail.records.tables.time_columns import TimeColumns
from windtail.records.units import speed_factor

STANDARD_HEIGHT = 10.0  # metres, of a weather service's anemometer
NUMBER = r"(-?\d+(?:\.\d+)?)"
_STATED_HEIGHT = re.compile(r"(?im)^\W*(?:sensor|anemometer|measurement|measuring)[ _]height(.*)")
_STATED_UNITS = re.compile(r"(?im)^\W*(?:wind |speed |wind speed )?units?\s*[:=,][ ,]*(.*?)[, ]*$")
_STATED_PLACE = re.compile(rf"(?im)latitude\s+{NUMBER}\s+longitude\s+{NUMBER}[ ,]*$")

_TABLE_UNITS_DISAGREE = Kind(
    "table_units_disagree", Severity.DOUBT, "A column's heading and the row of units disagree."
)
_TABLE_HEIGHTS_DISAGREE = Kind(
    "table_heights_disagree", Severity.DOUBT, "A table states one height, and its heading another."
)


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    columns: list[Column]  # all of them, in order
    producer: str | None = None  # a producer's table never has a column per station
    time: TimeColumns | None = None  # if the usual names would not find it
    to_utc: Callable[[np.ndarray], np.ndarray] | None = None
    station: str | None = None  # the id of a file's one station
    place: Place | None = None  # and where the file says it is
    places: Mapping[str, Place] = field(default_factory=dict)  # those of several, by `key`
    repeats_times: bool = False  # several kinds of report may share a time
    directions: np.ndarray | None = None  # degrees in each row, if no column holds them alone


def _in_preamble(pattern: re.Pattern[str], sheet: Sheet) -> str:
    """What the lines above the header state, if they state one thing."""
    statements = set(pattern.findall(sheet.preamble))
    return statements.pop() if len(statements) == 1 else ""


def _with_stated_units(sheet: Sheet, column: Column, for_all: str, notes: Notes) -> Column:
    """A row of units goes before the heading; the preamble serves where neither speaks."""
    below = [row[column.number].strip("()[] ") for row in sheet.subheader]
    units = next(filter(headings.is_units, below), None)
    if units is None:
        is_angle = any(re.match(r"(?i)deg|°", text) for text in below)
        if is_angle:
            return replace(column, role="other", usual=False)
        return replace(column, units=column.units or for_all or None)
    if column.units and speed_factor(column.units) != speed_factor(units):
        notes.warn(
            _TABLE_UNITS_DISAGREE(
                f"{sheet.path}: the column {sheet.header[column.number]!r} has {units} in the row "
                "of units, which is used, against its heading. `input.units` overrides both."
            )
        )
    return replace(column, units=units)


def _with_stated_height(sheet: Sheet, columns: list[Column], notes: Notes) -> list[Column]:
    """The preamble's height, unless the headings name several."""
    height = stated_height(sheet)
    in_headings = {column.height for column in columns if column.usual and column.height}
    if height is None or len(in_headings) > 1:
        return columns
    if in_headings - {height}:
        notes.warn(
            _TABLE_HEIGHTS_DISAGREE(
                f"{sheet.path} states a height of {height:g} m, which is used, but its heading "
                f"says {in_headings.pop():g} m. `input.height` overrides both."
            )
        )
    return [replace(column, height=height) for column in columns]


def stated_height(sheet: Sheet) -> float | None:
    return headings.height_in(_in_preamble(_STATED_HEIGHT, sheet).strip(":=, "))


def generic(sheet: Sheet, notes: Notes) -> Layout:
    """The layout of anybody's table."""
    for_all = _in_preamble(_STATED_UNITS, sheet)
    for_all = for_all if headings.is_units(for_all) else ""
    columns = [headings.describe(number, text) for number, text in enumerate(sheet.header)]
    columns = [_with_stated_units(sheet, column, for_all, notes) for column in columns]
    place = None
    if stated := _STATED_PLACE.search(sheet.preamble):
        place = Place("", lon=float(stated[2]), lat=float(stated[1]), elevation=np.nan)
    return Layout(sheet, _with_stated_height(sheet, columns, notes), place=place)


def number_after(label: str, sheet: Sheet) -> float:
    """The number that follows a label in the preamble, or NaN."""
    stated = re.search(rf"(?i){label}[ :=,]*{NUMBER}", sheet.preamble)
    return float(stated[1]) if stated else np.nan


def labelled_place(sheet: Sheet, elevation_label: str) -> Place | None:
    """From a producer's preamble that has `Latitude` and `Longitude` in signed degrees."""
    lon = number_after("longitude", sheet)
    lat = number_after("latitude", sheet)
    if np.isnan(lon + lat):
        return None
    return Place("", lon, lat, number_after(elevation_label, sheet))


def service_columns(
    layout: Layout,
    units: Mapping[str, str],
    preferred: Sequence[str],
    gusts: Collection[str],
    height: float | None = STANDARD_HEIGHT,
    codes: tuple[float, ...] = (),
    gap_words: tuple[str, ...] = (),
) -> list[Column]:
    """The columns of a weather service, which has fixed names for its winds.

    `units` has every wind, by its plain name. The first of `preferred` that the file has is read.
    Units and a height that the file states go before the service's.
    """
    usual = layout.sheet.column(*preferred)
    columns = []
    for column, name in zip(layout.columns, layout.sheet.names, strict=True):
        if name not in units:
            columns.append(replace(column, usual=False))
            continue
        wind = Column(
            column.number,
            height=column.height or height,
            units=column.units or units[name],
            gust=name in gusts,
            usual=column.number == usual,
            standard_height=not column.height and height is not None,
            codes=codes,
            gap_words=gap_words,
        )
        columns.append(wind)
    return columns
