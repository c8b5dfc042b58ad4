"""Ireland's weather service: the hourly and daily CSV of its historical data, in UTC."""

import re
from dataclasses import replace

from windtail.records.record import Notes
from windtail.records.tables.layout import Layout, labelled_place, service_columns

# A day's highest ten-minute mean, the mean, and the highest gust.
_UNITS = {"hm": "knots", "wdsp": "knots", "hg": "knots"}


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    sheet = layout.sheet
    if not sheet.has("date", "ind") or sheet.column(*_UNITS) is None:
        return None
    station = re.search(r"Station Name: *([^,\n]+)", sheet.preamble)
    return replace(
        layout,
        producer="Met Éireann",
        columns=service_columns(layout, _UNITS, list(_UNITS), gusts=["hg"]),
        station=station[1].strip() if station else None,
        place=labelled_place(sheet, "Station Height"),  # of the ground, and not of the anemometer
    )
