"""BADC-CSV, as of the Met Office's MIDAS. `G` marks the lines that describe the whole file."""

from dataclasses import replace

from windtail.records.record import Notes
from windtail.records.tables.layout import Layout, with_preamble

_USUAL_KEYS = {"location": "lat/lon", "height": "elevation"}


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    """Its `location` has the latitude first, and its `height` is the ground's."""
    sheet = layout.sheet
    if not sheet.preamble.startswith("Conventions,G,BADC-CSV"):
        return None
    above = []
    for key, *values in filter(None, sheet.above):
        if values[:1] == ["G"]:
            above.append([_USUAL_KEYS.get(key, key), *values[1:]])
        else:
            above.append([key, *values])
    return with_preamble(replace(layout, sheet=replace(sheet, above=above)), notes)
