"""A farm's layout, as the sites of a study."""

from dataclasses import replace

import numpy as np
import pandas as pd

from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.common.files import find_file
from windtail.errors import WindtailError
from windtail.farm import columns, positions, sources
from windtail.records import lookup
from windtail.records.tables import cells as table_cells
from windtail.records.tables.sheet import Sheet
from windtail.settings.schema import schema
from windtail.settings.sections import LayoutSettings, Location, Settings, Site

_DECIMALS = 7  # of a degree, which is about a centimetre


def _names(sheet: Sheet, column: int) -> list[str]:
    written = sheet.text(column).str.normalize("NFC").str.removeprefix("'")
    names = written.str.split().str.join(" ")
    if (names == "").any():
        raise sheet.error(names == "", column, "is no name. Give each turbine one.")
    if names.duplicated().any():
        cause = "is an earlier turbine's name too. Give each its own."
        raise sheet.error(names.duplicated(), column, cause)
    return list(names)


def _heights(sheet: Sheet, column: int | None, key: str, thousands: str) -> list[float | None]:
    """Held to the limits that `key` has in an entry of `sites`."""
    if column is None:
        return [None] * len(sheet.body)
    metres = columns.metres(sheet, column, thousands)
    limits = schema()["properties"]["sites"]["items"]["properties"][key]
    absurd = (metres < limits["minimum"]) | (metres > limits["maximum"])
    if absurd.any():
        raise sheet.error(
            absurd,
            column,
            f"is no {key.replace('_', ' ')} from {limits['minimum']} to {limits['maximum']} m. "
            "Correct it, or leave it empty.",
        )
    return [None if np.isnan(value) else value for value in metres.tolist()]


def _sites(source: sources.Source, crs: str | None) -> tuple[Site, ...]:
    sheet = source.sheet
    points, thousands = positions.read(source, crs)
    if source.has_typed_numbers:
        thousands = thousands or ","
    place = points.in_degrees()
    name_column, type_column = columns.name_and_type(sheet)
    names = _names(sheet, name_column)
    types = [""] * len(names) if type_column is None else list(sheet.text(type_column))
    hub_heights = _heights(sheet, columns.hub_height(sheet), "hub_height", thousands)
    elevations = _heights(sheet, columns.find(sheet, columns.ELEVATION), "elevation", thousands)
    return tuple(
        Site(
            name=name,
            turbines=1,
            lon=round(float(place["lon"][row]), _DECIMALS),
            lat=round(float(place["lat"][row]), _DECIMALS),
            hub_height=hub_heights[row],
            elevation=elevations[row],
            turbine=None if table_cells.is_gap(types[row]) else " ".join(types[row].split()),
        )
        for row, name in enumerate(names)
    )


def _source(layout: LayoutSettings, frame: pd.DataFrame | None = None) -> sources.Source | None:
    if frame is not None:
        return sources.of_frame(frame)
    return sources.read(find_file(layout.file, "layout.file")) if layout.file else None


def read(layout: LayoutSettings) -> tuple[Site, ...]:
    """The turbines in `layout.file`, in its order. There are none without a file."""
    source = _source(layout)
    return _sites(source, layout.crs) if source else ()


def from_frame(frame: pd.DataFrame, crs: str | None = None) -> tuple[Site, ...]:
    """The turbines of a DataFrame, which has the columns that a file would."""
    return _sites(sources.of_frame(frame), crs)


def with_turbines(settings: Settings, frame: pd.DataFrame | None = None) -> Settings:
    """The settings with the layout's turbines after their `sites`. A `frame` replaces the file."""
    turbines = read(settings.layout) if frame is None else from_frame(frame, settings.layout.crs)
    listed = {site.name: site for site in settings.sites}
    for turbine in turbines:
        if listed.setdefault(turbine.name, turbine) != turbine:
            raise WindtailError(
                f"{turbine.name!r} is the name of a turbine in the layout, and of an entry of "
                "`sites`. Rename or remove the entry."
            )
    return replace(settings, sites=tuple(listed.values()))


def _have_wind(points: positions.Points, cells: Columns, settings: Settings) -> bool:
    place = points.in_degrees()
    if np.isnan(place["lon"]).any():
        return False
    try:
        for lon, lat in zip(place["lon"], place["lat"], strict=True):
            lookup.find(cells, Location(lon=lon, lat=lat), settings.input, "A turbine")
    except WindtailError:
        return False
    return True


def swap_hint(settings: Settings, cells: Columns, frame: pd.DataFrame | None = None) -> str:
    """A sentence, if the layout lies outside the record's `cells`, but inside once swapped."""
    source = _source(settings.layout, frame)
    if source is None:
        return ""
    points, _ = positions.read(source, settings.layout.crs)
    if _have_wind(points, cells, settings) or not _have_wind(points.swapped(), cells, settings):
        return ""
    place = points.swapped().in_degrees()
    return (
        f"{source.sheet.path} seems to have its two coordinates swapped: the other way round, the "
        f"farm lies within the record, at {geography.place_text(place['lon'][0], place['lat'][0])}"
        ". Exchange the two columns' headings."
    )
