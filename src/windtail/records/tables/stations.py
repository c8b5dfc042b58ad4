"""Which station each row of a long table belongs to, and where that is."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.common import geography
from windtail.common.notices import Kind, Severity
from windtail.errors import WindtailError
from windtail.records.archives import stem_of
from windtail.records.record import UnknownError
from windtail.records.tables import cells, locations
from windtail.records.tables.context import Context
from windtail.records.tables.layout import Layout
from windtail.records.tables.locations import Place
from windtail.records.tables.sheet import Sheet

_SAME_PLACE_KM = 10
_FEWEST_TO_NUMBER_ROWS = 10

_POSITIONS_DISAGREE = Kind(
    "positions_disagree",
    Severity.WARNING,
    "A file and the table of locations put a station in different places.",
)


class StationRows(NamedTuple):
    place: Place
    rows: np.ndarray


def id_column(sheet: Sheet, context: Context) -> int | None:
    """By its name, unless it only numbers the rows; or else a column of listed stations' names."""
    for name in (*locations.IDS, *locations.NAMES):
        column = sheet.column(name)
        if column is None:
            continue
        ids = sheet.text(column).unique()
        numbers_rows = len(ids) > len(sheet.body) / 2 and len(sheet.body) > _FEWEST_TO_NUMBER_ROWS
        if not numbers_rows and any(ids):
            return column
    for column, cell in enumerate(sheet.body.iloc[0]):
        if context.listed_place(cell) and cells.number(cell) is None:
            return column
    return None


def _unlisted(path: str, station: str, context: Context) -> WindtailError:
    if not context.listed:
        return UnknownError(
            f"{path} does not say where station {station!r} is. Name a table with id, lon and lat "
            f"in `input.locations`: a file with the line `id,lon,lat`, then `{station},` and its "
            "degrees east and north.",
            "locations",
        )
    return WindtailError(
        f"{path}: station {station!r} is not in {context.settings.locations}. Add it there, or "
        "list the stations to keep in `input.stations`."
    )


def _compare(path: str, listed: Place, lon: np.ndarray, lat: np.ndarray, context: Context) -> None:
    """`input.locations` goes before the file, but the user hears where they disagree."""
    points = geography.space({"lon": np.append(listed.lon, lon), "lat": np.append(listed.lat, lat)})
    apart = np.linalg.norm(points - points[0], axis=1).max()
    if apart > _SAME_PLACE_KM:
        context.notes.warn(
            _POSITIONS_DISAGREE(
                f"{path} puts station {listed.station!r} up to {apart:,.0f} km from its place in "
                f"{context.settings.locations}, which is used. Check both."
            )
        )


def _place(
    path: str, station: str, listed: Place | None, stated: Place | None, context: Context
) -> Place:
    if stated and not (abs(stated.lon) <= 360 and abs(stated.lat) <= 90):
        raise WindtailError(f"{path} states a place that is not in decimal degrees. Correct it.")
    if listed and stated:
        _compare(path, listed, np.array([stated.lon]), np.array([stated.lat]), context)
    place = listed or stated
    if place is None:
        raise _unlisted(path, station, context)
    return place


def _of_whole_file(layout: Layout, context: Context) -> Iterator[StationRows]:
    """A file with no column of ids is one station's: by its name, its own word, or its folder."""
    path = layout.sheet.path
    station = layout.station or stem_of(path)
    listed = context.listed_place(stem_of(path)) or context.listed_place(station)
    if not listed and not layout.place:
        listed = context.listed_place(Path(path).parent.name)
        if not listed and len(set(context.listed.values())) == 1:
            listed = next(iter(context.listed.values()))
    if not context.chosen.keeps(listed.station if listed else station):
        return
    if context.listed and not listed and not layout.place:
        raise WindtailError(
            f"{path} has no column of station ids, and {station!r} is not in "
            f"{context.settings.locations}. Add it there, or head the column of ids `station`."
        )
    stated = layout.place._replace(station=station) if layout.place else None
    place = _place(path, station, listed, stated, context)
    yield StationRows(place, np.arange(len(layout.sheet.body)))


def _at_each_position(
    station: str, positions: np.ndarray, rows: np.ndarray
) -> Iterator[StationRows]:
    lon, lat, _ = positions[rows].T
    codes, _ = pd.factorize(lon + 1j * lat)
    for at_position in pd.Series(codes).groupby(codes).indices.values():
        same = rows[at_position]
        yield StationRows(Place(station, *positions[same[0]].tolist()), same)


def _ids(sheet: Sheet, column: int) -> pd.Series:
    """Each station under the first of its spellings."""
    ids = sheet.text(column)
    if (ids == "").any():
        raise sheet.error(ids == "", column, "is no station's id. Fill it in.")
    first_spelling: dict[str, str] = {}
    spellings = {
        text: first_spelling.setdefault(locations.key(text), text.lstrip("'"))
        for text in ids.unique()
    }
    return ids.map(spellings)


def _names_of_positions(positions: np.ndarray) -> pd.Series:
    return pd.Series([f"{lon:g} {lat:g}" for lon, lat, _ in positions.tolist()])


def rows_by_station(layout: Layout, column: int | None, context: Context) -> Iterator[StationRows]:
    """A station that the file puts at several positions comes once for each."""
    sheet = layout.sheet
    if context.only_place and (column is None or sheet.text(column).nunique() == 1):
        yield StationRows(context.only_place, np.arange(len(sheet.body)))
        return
    positions = locations.coordinates(sheet)
    if column is not None:
        ids = _ids(sheet, column)
    elif positions is None:
        yield from _of_whole_file(layout, context)
        return
    elif context.listed_place(stem_of(sheet.path)) and not np.ptp(positions[:, :2], axis=0).any():
        ids = pd.Series(stem_of(sheet.path), sheet.body.index)
    else:
        ids = _names_of_positions(positions)
    for station, rows in ids.groupby(ids.to_numpy()).indices.items():
        station = str(station)
        listed = context.listed_place(station)
        stated = layout.places.get(locations.key(station))
        if not context.chosen.keeps(stated.station if stated and not listed else station):
            continue
        if positions is None:
            yield StationRows(_place(sheet.path, station, listed, stated, context), rows)
        elif listed:
            _compare(sheet.path, listed, positions[rows, 0], positions[rows, 1], context)
            yield StationRows(listed, rows)
        else:
            yield from _at_each_position(station, positions, rows)
