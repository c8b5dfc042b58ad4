"""Environment and Climate Change Canada: the hourly and daily CSV of its historical data."""

import re
from dataclasses import replace

from windtail.common.notices import Kind, Severity
from windtail.records.record import Notes
from windtail.records.tables import pages
from windtail.records.tables.headings import Column
from windtail.records.tables.layout import Layout, labelled_place, service_columns
from windtail.records.tables.pages import Page
from windtail.records.tables.sheet import Sheet

_UNITS = {"windspd": "km/h", "spdofmaxgust": "km/h"}
_ENDS_AFTER_ITS_TIME = re.compile(r',"?\d\d:\d\d"?$')
_LONGEST_PREAMBLE = 30  # lines, in older downloads

_CANADA_LOW_GUSTS = Kind(
    "canada_low_gusts",
    Severity.WARNING,
    "Environment Canada's daily files omit the gusts of quiet days.",
)
_LOW_GUSTS = _CANADA_LOW_GUSTS(
    "Environment Canada gives a day's highest gust only above about 30 km/h. Quieter days count "
    "as not observed, so the levels are too high. Its hourly files have every wind."
)


def split(name: str, lines: list[str], notes: Notes) -> Page | None:
    """The row of an unobserved hour ends after its time. As the last, it would look cut off."""
    if not _ENDS_AFTER_ITS_TIME.search(lines[-1]):
        return None
    header = next((line for line in lines[:_LONGEST_PREAMBLE] if "Wind Spd Flag" in line), None)
    if header is None:
        return None
    return pages.split(name, [*lines[:-1], lines[-1] + "," * header.count(",")])


def _with_flags(sheet: Sheet, column: Column) -> Column:
    """The flag M is for a missing value. An estimated one, E, is kept."""
    flags = sheet.column(sheet.names[column.number] + "flag")
    if flags is None or sheet.names[column.number] not in _UNITS:
        return column
    rejected = {"flagged as missing": (sheet.text(flags) == "M").to_numpy()}
    if not column.gust:
        return replace(column, rejected=rejected)
    is_low = sheet.text(column.number).str.fullmatch(r"<\d+").to_numpy(bool)
    rejected["below the limit for reporting a gust"] = is_low
    return replace(column, rejected=rejected, notice=_LOW_GUSTS)


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    sheet = layout.sheet
    if not any(sheet.has(name, name + "flag") for name in _UNITS):
        return None
    if not any("UTC" in heading for heading in sheet.header):
        notes.assume("Times are Environment Canada's local standard time, and are left so.")
    columns = service_columns(layout, _UNITS, list(_UNITS), gusts=["spdofmaxgust"])
    station = re.search(r"Climate Identifier,(\w+)", sheet.preamble)  # in older downloads
    return replace(
        layout,
        producer="Environment Canada",
        columns=[_with_flags(sheet, column) for column in columns],
        station=station[1] if station else None,
        place=labelled_place(sheet, "elevation"),
    )
