"""The Iowa Environmental Mesonet's archive of airports' reports (ASOS and METAR)."""

from dataclasses import replace

from windtail.records.record import Notes
from windtail.records.tables.layout import Layout, service_columns
from windtail.records.tables.time_columns import TimeColumns

_UNITS = {
    "sknt": "knots",
    "sped": "mph",
    "gust": "knots",
    "gustmph": "mph",
    "peakwindgust": "knots",
    "peakwindgustmph": "mph",
}
_GUSTS = ("gust", "gustmph", "peakwindgust", "peakwindgustmph")


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    sheet = layout.sheet
    if not sheet.has("station", "valid") or sheet.column("sknt", "sped", "drct") is None:
        return None
    notes.assume("Times are in the zone that was chosen for the download, and are left so.")
    return replace(
        layout,
        producer="the Iowa Environmental Mesonet",
        columns=service_columns(layout, _UNITS, list(_UNITS), _GUSTS, gap_words=("M",)),
        time=TimeColumns(date=sheet.column("valid")),
        repeats_times=True,
    )
