"""Campbell Scientific's TOA5: a line on the logger, then names, units and processing."""

from dataclasses import replace

from windtail.records.record import Notes
from windtail.records.tables.headings import Column
from windtail.records.tables.layout import Layout

_MEANS = ("avg", "smp", "wvc", "")  # and not Std, Min, or TMx for the time of a maximum


def _by_processing(column: Column, processing: str) -> Column:
    """A speed is known by its units, whatever the logger's program calls it."""
    is_gust = column.gust or processing == "max"
    is_speed = column.role != "other" and (column.usual or column.units is not None)
    return replace(column, gust=is_gust, usual=is_speed and processing in (*_MEANS, "max"))


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    sheet = layout.sheet
    if not sheet.preamble.startswith("TOA5,"):
        return None
    processing = sheet.subheader[1] if len(sheet.subheader) > 1 else [""] * len(sheet.header)
    columns = [
        _by_processing(column, processing[column.number].casefold()) for column in layout.columns
    ]
    station = sheet.preamble.split(",")[1]
    return replace(layout, producer="a Campbell logger", columns=columns, station=station)
