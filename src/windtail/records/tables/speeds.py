"""The numbers of one column of wind."""

import re

import numpy as np

from windtail.common.notices import Kind, Severity
from windtail.records import units
from windtail.records.record import Notes
from windtail.records.tables.headings import Column, is_units
from windtail.records.tables.series import Values
from windtail.records.tables.sheet import Sheet
from windtail.settings.sections import InputSettings

_UNITS_HEADING = re.compile(r"(wind|ws)?(speed|value)?(units?|uom|einheit)")

_UNITS_COLUMN_DISAGREES = Kind(
    "units_column_disagrees",
    Severity.DOUBT,
    "A table states the wind's units, and its column of units names others.",
)


def as_written(sheet: Sheet, column: Column, settings: InputSettings, notes: Notes) -> Values:
    """In the file's units, without what is marked as missing or wrong."""
    codes, texts = sheet.coded(column.number)
    is_written = np.array(list(map(bool, texts)))[codes]
    blanked = {}
    unusable = np.zeros(len(is_written), bool)
    for reason, rows in column.rejected.items():
        blanked[reason] = rows & is_written & ~unusable
        unusable |= rows
    if unusable.any():  # such a cell need not be a number
        sheet = sheet.with_text(column.number, sheet.body[column.number].mask(unusable, ""))
    numbers = sheet.numbers(column.number, gaps=column.gap_words)
    blanked["marked as missing"] = np.isnan(numbers) & is_written & ~unusable
    return Values(numbers, blanked).without_codes(column.codes, settings, notes)


def in_metres_per_second(
    sheet: Sheet, column: Column, settings: InputSettings, notes: Notes
) -> Values:
    values = as_written(sheet, column, settings, notes)
    what = f"{sheet.path}: {sheet.header[column.number]!r}"
    return values.times(units.choose_factor(column.units, settings, what, notes))


def units_column(sheet: Sheet) -> int | None:
    """The column of a long table that gives each row's units of speed, if it has one."""
    for number, name in enumerate(sheet.names):
        if _UNITS_HEADING.fullmatch(name):
            _, texts = sheet.coded(number)
            if any(map(is_units, texts)):
                return number
    return None


def by_units_of_rows(sheet: Sheet, column: Column, settings: InputSettings, notes: Notes) -> Values:
    """In m/s. A column of units serves where the speed's own column states none."""
    number = units_column(sheet)
    if number is None:
        return in_metres_per_second(sheet, column, settings, notes)
    values = as_written(sheet, column, settings, notes)
    codes, texts = sheet.coded(number)
    in_use = np.unique(codes[~np.isnan(values.numbers)])
    speed = sheet.header[column.number]
    of_units = sheet.header[number]
    if column.units:
        own = units.speed_factor(column.units)
        named = filter(is_units, (texts[code] for code in in_use))
        if others := [text for text in named if units.speed_factor(text) != own]:
            notes.warn(
                _UNITS_COLUMN_DISAGREES(
                    f"{sheet.path}: {speed!r} is read in {column.units}, as the table states, but "
                    f"the column {of_units!r} says {others[0]}. Check which is right."
                )
            )
        return in_metres_per_second(sheet, column, settings, notes)
    notes.assume(f"The column {of_units!r} gives the units of {speed!r}.")
    factors = np.ones(len(texts))
    for code in in_use:
        if not is_units(texts[code]) and len(in_use) > 1:
            cause = "is no unit of speed, as the other rows have. Correct it, or remove the row."
            raise sheet.error((codes == code) & ~np.isnan(values.numbers), number, cause)
        factors[code] = units.choose_factor(texts[code], settings, sheet.path, notes)
    return values.times(factors[codes])
