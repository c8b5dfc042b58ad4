"""All that a table says of itself. A producer's adapter adds what only its manual says."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from windtail.common.durations import HOUR
from windtail.common.notices import Kind, Severity
from windtail.records.averaging import UNSTATED, Averaging
from windtail.records.record import Notes
from windtail.records.tables import cells, headings
from windtail.records.tables.headings import Column
from windtail.records.tables.locations import Place
from windtail.records.tables.preamble import Preamble
from windtail.records.tables.sheet import Sheet
from windtail.records.tables.time_columns import TimeColumns
from windtail.records.units import speed_factor

STANDARD_HEIGHT = 10.0  # metres, of a weather service's anemometer
NUMBER = r"(-?\d+(?:\.\d+)?)"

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
    utc_offset: float | None = None  # seconds; for times that state none themselves
    station: str | None = None  # the id of a file's one station
    place: Place | None = None  # and where the file says it is
    places: Mapping[str, Place] = field(default_factory=dict)  # those of several, by `key`
    repeats_times: bool = False  # several kinds of report may share a time
    directions: np.ndarray | None = None  # degrees in each row, if no column holds them alone
    vanes: list[Column] | None = None  # the columns of directions, if the producer names them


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


def _with_stated_height(
    sheet: Sheet, columns: list[Column], height: float | None, notes: Notes
) -> list[Column]:
    """The preamble's height, unless the headings name several."""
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


def generic(sheet: Sheet, notes: Notes) -> Layout:
    """What every table says in the same way, whoever made it."""
    stated = Preamble(sheet.above)
    for_all = stated.units or ""
    columns = [headings.describe(number, text) for number, text in enumerate(sheet.header)]
    columns = [_with_stated_units(sheet, column, for_all, notes) for column in columns]
    return Layout(sheet, _with_stated_height(sheet, columns, stated.height, notes))


def _with_legends(layout: Layout, stated: Preamble) -> list[Column]:
    """A column's own line gives its units and height, and may show that it is the wind."""
    legends = stated.legends(layout.sheet.header)
    has_wind = any(column.usual for column in layout.columns)
    columns = []
    for column, heading in zip(layout.columns, layout.sheet.header, strict=True):
        for legend in legends.get(heading, ()):
            told = headings.describe(column.number, legend)
            has_own_units = headings.units_in(heading) or column.units != stated.units
            units = (column.units or told.units) if has_own_units else (told.units or column.units)
            column = replace(column, units=units, height=column.height or told.height)
            if told.usual and not has_wind:
                column = replace(column, usual=True, role=told.role, gust=told.gust)
        columns.append(column)
    return columns


def _with_gap(column: Column, missing: str | None) -> Column:
    if missing is None:
        return column
    code = cells.number(missing)
    if code is None:
        return replace(column, gap_words=(missing,))
    return replace(column, codes=(code,))


def _say_what_is_stated(sheet: Sheet, stated: Preamble, notes: Notes) -> None:
    facts = []
    if stated.station:
        facts.append(f"the name {stated.station!r}")
    if place := stated.place:
        facts.append(f"lon {place.lon:g}, lat {place.lat:g}")
        if np.isfinite(place.elevation):
            facts.append(f"ground at {place.elevation:g} m")
    if stated.height:
        facts.append(f"a height of {stated.height:g} m")
    if stated.units:
        facts.append(f"the units {stated.units}")
    if stated.utc_offset is not None:
        facts.append(f"the time zone UTC{stated.utc_offset / HOUR:+g}")
    elif stated.zone_name:
        notes.assume(f"{sheet.path} names the time zone {stated.zone_name!r}. Times are left so.")
    if facts:
        notes.assume(f"Read above the header of {sheet.path}: {'; '.join(facts)}.")


def with_preamble(layout: Layout, notes: Notes) -> Layout:
    """With all else that stands above the header, for a table of no known producer."""
    if not layout.sheet.above:
        return layout
    stated = Preamble(layout.sheet.above)
    _say_what_is_stated(layout.sheet, stated, notes)
    return replace(
        layout,
        columns=[_with_gap(column, stated.missing) for column in _with_legends(layout, stated)],
        station=stated.station,
        place=stated.place,
        utc_offset=stated.utc_offset,
    )


def vanes_named(layout: Layout, *names: str) -> list[Column]:
    """Those that the table has, by their plain names."""
    numbers = (layout.sheet.column(name) for name in names)
    return [layout.columns[number] for number in numbers if number is not None]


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
    averagings: Mapping[str, Averaging] | None = None,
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
        stated = (averagings or {}).get(name)
        wind = Column(
            column.number,
            height=column.height or height,
            units=column.units or units[name],
            gust=name in gusts,
            usual=column.number == usual,
            standard_height=not column.height and height is not None,
            codes=codes,
            gap_words=gap_words,
            averaging=replace(stated, measured=True) if stated else UNSTATED,
        )
        columns.append(wind)
    return columns
