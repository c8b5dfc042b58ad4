"""Campbell Scientific's TOA5: a line on the logger, then names, units and processing."""

import re
from dataclasses import replace

from windtail.common.notices import Kind, Severity
from windtail.records.record import Notes
from windtail.records.tables.headings import Column
from windtail.records.tables.layout import Layout

_MEANS = ("avg", "smp", "wvc", "")  # and not Std, Min, or TMx for the time of a maximum
_VECTOR_DIRECTION = re.compile(r"(?i)_D[1U]_WVT$")  # SD1 and SDU are its spread

_SINGLE_READINGS = Kind(
    "single_readings", Severity.WARNING, "A logger's speeds are single readings, and no means."
)


def _by_processing(column: Column, processing: str) -> Column:
    """A speed is known by its units, whatever the logger's program calls it."""
    is_gust = column.gust or processing == "max"
    is_speed = column.role != "other" and (column.usual or column.units is not None)
    return replace(column, gust=is_gust, usual=is_speed and processing in (*_MEANS, "max"))


def _with_means_first(layout: Layout, columns: list[Column], processing: list[str]) -> list[Column]:
    """A sample is one reading, so it serves only at a height that has no mean."""
    means = [c for c in columns if c.usual and not c.gust and processing[c.number] != "smp"]
    ranked = []
    for column in columns:
        if column.usual and processing[column.number] == "smp":
            notice = _SINGLE_READINGS(
                f"{layout.sheet.header[column.number]!r} holds single readings (Smp), whose peaks "
                "lie above those of ten-minute means. So the levels may be too high."
            )
            has_mean = any(column.height in (None, mean.height) for mean in means)
            column = replace(column, usual=not has_mean, notice=notice)
        ranked.append(column)
    return ranked


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    sheet = layout.sheet
    if not sheet.preamble.startswith("TOA5,"):
        return None
    processing = sheet.subheader[1] if len(sheet.subheader) > 1 else [""] * len(sheet.header)
    processing = [text.casefold() for text in processing]
    columns = [_by_processing(column, processing[column.number]) for column in layout.columns]
    vanes = [column for column in columns if _VECTOR_DIRECTION.search(sheet.header[column.number])]
    return replace(
        layout,
        producer="a Campbell logger",
        columns=_with_means_first(layout, columns, processing),
        station=sheet.preamble.split(",")[1],
        vanes=vanes or None,
    )
