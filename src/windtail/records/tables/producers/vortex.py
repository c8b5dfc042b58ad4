"""Vortex's modelled series. `M` is the wind, and `Hub-Height` is the height that it is for."""

from dataclasses import replace

from windtail.records.record import Notes
from windtail.records.tables.layout import Layout, number_after, with_preamble

_SPEED = "M(m/s)"
_DIRECTION = "D(deg)"


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    sheet = layout.sheet
    height = number_after("Hub-Height", sheet)
    if _SPEED not in sheet.header or not height > 0:
        return None
    columns = [
        replace(column, height=height, usual=heading == _SPEED)
        for column, heading in zip(layout.columns, sheet.header, strict=True)
    ]
    vanes = [column for column in columns if sheet.header[column.number] == _DIRECTION]
    return with_preamble(replace(layout, producer="Vortex", columns=columns, vanes=vanes), notes)
