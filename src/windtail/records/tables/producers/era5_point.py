"""ERA5 at one point, as the Climate Data Store's `reanalysis-era5-single-levels-timeseries`."""

from dataclasses import replace

from windtail.records.record import Notes
from windtail.records.tables.layout import Layout

_COMPONENTS = ("u10", "v10", "u100", "v100")


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    sheet = layout.sheet
    names = set(sheet.header)
    if sheet.above or not names >= {"valid_time", "latitude", "longitude"}:
        return None
    if names.isdisjoint(_COMPONENTS):
        return None
    columns = [
        replace(column, units=column.units or "m/s") if heading in _COMPONENTS else column
        for column, heading in zip(layout.columns, sheet.header, strict=True)
    ]
    return replace(layout, producer="ERA5's series of one point", columns=columns)
