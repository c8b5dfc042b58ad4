"""The numbers of one column of wind."""

import numpy as np

from windtail.records import units
from windtail.records.record import Notes
from windtail.records.tables.headings import Column
from windtail.records.tables.series import Values
from windtail.records.tables.sheet import Sheet
from windtail.settings.sections import InputSettings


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
