"""Ireland's weather service: the hourly and daily CSV of its historical data, in UTC."""

import re
from dataclasses import replace

from windtail.records import averaging
from windtail.records.record import Notes
from windtail.records.tables.headings import Column, Flag
from windtail.records.tables.layout import Layout, labelled_place, service_columns, vanes_named
from windtail.records.tables.sheet import Sheet

# A day's highest ten-minute mean, the mean, and the highest gust.
_UNITS = {"hm": "knots", "wdsp": "knots", "hg": "knots"}
_OF_HOURS = {"wdsp": averaging.HOURLY_MEANS}
_OF_DAYS = {"wdsp": averaging.DAILY_MEANS, "hm": averaging.HIGHEST_TEN_MINUTE_MEANS}


def _with_indicator(sheet: Sheet, column: Column) -> Column:
    """In hourly files, the `ind` before a wind is 4 if it is defective, and 6 if it partly is."""
    before = column.number - 1
    if sheet.names[column.number] not in ("wdsp", "wddir") or sheet.names[before] != "ind":
        return column
    return replace(column, flag=Flag(before, wrong=["4"], suspect=["6"]))


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    sheet = layout.sheet
    if not sheet.has("date", "ind") or sheet.column(*_UNITS) is None:
        return None
    station = re.search(r"Station Name: *([^,\n]+)", sheet.preamble)
    is_hourly = ":" in sheet.first_row[sheet.names.index("date")]
    averagings = _OF_HOURS if is_hourly else _OF_DAYS
    columns = service_columns(layout, _UNITS, list(_UNITS), ["hg"], averagings=averagings)
    if is_hourly:
        columns = [_with_indicator(sheet, column) for column in columns]
    layout = replace(layout, columns=columns)
    return replace(
        layout,
        producer="Met Éireann",
        vanes=vanes_named(layout, "wddir", "ddhm"),
        station=station[1].strip() if station else None,
        place=labelled_place(sheet, "Station Height"),  # of the ground, and not of the anemometer
    )
