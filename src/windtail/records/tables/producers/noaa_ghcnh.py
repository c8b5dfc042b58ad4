"""NOAA's Global Historical Climatology Network hourly, which took over from ISD in 2025.

Times are UTC, and speeds are in m/s. The digits of its quality codes are those of ISD.
"""

import string
from dataclasses import replace

from windtail.records.record import Notes
from windtail.records.tables.headings import Column, Flag
from windtail.records.tables.layout import Layout, service_columns, vanes_named
from windtail.records.tables.sheet import Sheet

_UNITS = {"windspeed": "m/s", "windgust": "m/s"}
_ACCEPTED = set("AIMPR")  # ISD's letters, for values that were accepted or corrected by hand
_FAILED_CHECKS = set(string.ascii_letters) - _ACCEPTED


def _with_quality(sheet: Sheet, column: Column) -> Column:
    quality = sheet.column(sheet.names[column.number] + "qualitycode")
    if quality is None:
        return column
    return replace(column, flag=Flag(quality, {"3", "7", *_FAILED_CHECKS}, suspect={"2", "6"}))


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    sheet = layout.sheet
    if not sheet.has("windspeed", "windspeedqualitycode", "windspeedmeasurementcode"):
        return None
    columns = service_columns(layout, _UNITS, list(_UNITS), ["windgust"], codes=(999.9,))
    layout = replace(layout, columns=[_with_quality(sheet, column) for column in columns])
    vanes = vanes_named(layout, "winddirection")
    return replace(layout, producer="NOAA's GHCNh", repeats_times=True, vanes=vanes)
