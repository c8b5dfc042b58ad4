"""Which station each row of a long table belongs to, and where that is."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.common import geography
from windtail.common.notices import Kind, Severity
from windtail.errors import WindtailError
from windtail.records.archives import stem_of
from windtail.records.tables import cells, collisions, locations
from windtail.records.tables.context import Context
from windtail.records.tables.layout import Layout
from windtail.records.tables.locations import Place
from windtail.records.tables.preamble import Preamble
from windtail.records.tables.sheet import Sheet, listing
from windtail.records.tables.unknowns import NoLocationsError, UnplacedError

_SAME_PLACE_KM = 10
_FEWEST_TO_NUMBER_ROWS = 10
_OF_A_STATION = re.compile(
    r"sta[tcsz]|esta[cz]|poste|site|wmo|icao|usaf|buoy|^nom|name|^indicativo"
)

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
    for column, cell in enumerate(sheet.first_row):
        if context.listed_place(cell) and cells.number(cell) is None:
            return column
    return None


def place_columns(sheet: Sheet, id_column: int | None) -> set[int]:
    columns = (id_column, sheet.column(*locations.LON), sheet.column(*locations.LAT))
    return {column for column in columns if column is not None}


def place_groups(sheet: Sheet, id_column: int | None) -> np.ndarray:
    """A number for each row, which is the same for one id and position."""
    codes = [sheet.coded(column)[0] for column in place_columns(sheet, id_column)]
    return collisions.groups_of(np.zeros(len(sheet.body), int), *codes)


def _names_positions(sheet: Sheet, column: int, positions: np.ndarray) -> bool:
    """Whether it has a text of its own for each position, as a measurement would not."""
    codes, texts = sheet.coded(column)
    is_one_to_one = len(texts) == positions.max() + 1 and np.array_equal(codes, positions)
    if not is_one_to_one or not all(texts) or sheet.names[column] in locations.ELEVATION:
        return False
    name = sheet.names[column]
    if _OF_A_STATION.search(name) and not re.search("status|state|height|hohe|elev|alt", name):
        return True
    are_words = not any(map(cells.is_datum, texts))
    return len(texts) > 1 and (are_words or (column == 0 and all(map(str.isdigit, texts))))


def _is_chosen_by_position(sheet: Sheet, context: Context) -> bool:
    """Whether the user's keys know a station by its file or by its coordinates."""
    positions = locations.coordinates(sheet)
    if positions is None:
        return False
    names = [stem_of(sheet.path), *_names_of_positions(np.unique(positions[:, :2], axis=0))]
    return any(context.chosen.names(name) or context.listed_place(name) for name in names)


def id_column_by_content(
    sheet: Sheet, seconds: np.ndarray, taken: Collection[int], context: Context
) -> int | None:
    """One that goes with the coordinates; or whose listed ids part the rows that share a time."""
    coordinates = place_columns(sheet, None)
    free = [n for n in range(len(sheet.header)) if n not in taken and n not in coordinates]
    if len(coordinates) == 2:
        positions = place_groups(sheet, None)
        column = next((n for n in free if _names_positions(sheet, n, positions)), None)
        return None if column is None or _is_chosen_by_position(sheet, context) else column
    times = collisions.groups_of(seconds)
    if not collisions.are_common(times):
        return None
    for column in free:
        is_listed = context.listed_place(sheet.first_row[column])
        is_named = _OF_A_STATION.search(sheet.names[column]) and "status" not in sheet.names[column]
        if (is_listed or is_named) and collisions.parts_them(sheet, column, times):
            return column
    return None


def _unlisted(sheet: Sheet, station: str, context: Context) -> WindtailError:
    error: UnplacedError
    if context.listed:
        error = UnplacedError(
            f"{sheet.path}: station {station!r} is not in {context.settings.locations}. Add it "
            "there, or list the stations to keep in `input.stations`."
        )
    else:
        cause = f"{sheet.path} does not say where station {station!r} is."
        if Preamble(sheet.above).mentions_place:
            cause = (
                f"{sheet.path} speaks of a place above its header, but windtail finds no plain "
                f"latitude and longitude there for station {station!r}."
            )
        error = NoLocationsError(
            f"{cause} Name a table with id, lon and lat in `input.locations`: a file with the line "
            f"`id,lon,lat`, then `{station},` and its degrees east and north.",
            "locations",
        )
    error.station = station
    return error


def _compare(path: str, listed: Place, lon: np.ndarray, lat: np.ndarray, context: Context) -> None:
    """`input.locations` goes before the file, but the user hears where they disagree."""
    points = geography.space({"lon": np.append(listed.lon, lon), "lat": np.append(listed.lat, lat)})
    apart = np.linalg.norm(points - points[0], axis=1).max()
    if apart > _SAME_PLACE_KM:
        context.notes.warn(
            _POSITIONS_DISAGREE(
                f"{path} puts station {listed.station!r} up to {apart:,.0f} km from its place in "
                f"{context.settings.locations or '`masts`'}, which is used. Check both."
            )
        )


def _place(
    sheet: Sheet, station: str, listed: Place | None, stated: Place | None, context: Context
) -> Place:
    path = sheet.path
    if stated and not (abs(stated.lon) <= 360 and abs(stated.lat) <= 90):
        raise WindtailError(f"{path} states a place that is not in decimal degrees. Correct it.")
    if listed and stated:
        _compare(path, listed, np.array([stated.lon]), np.array([stated.lat]), context)
    place = listed or stated
    if place is None:
        raise _unlisted(sheet, station, context)
    return place


def _own_name(layout: Layout, context: Context) -> str:
    """What the file calls its one station, unless the user chooses it by the file's name."""
    stem = stem_of(layout.sheet.path)
    return stem if context.chosen.names(stem) else layout.station or stem


def _of_whole_file(layout: Layout, context: Context) -> Iterator[StationRows]:
    """A file with no column of ids is one station's: by its name, its own word, or its folder."""
    path = layout.sheet.path
    station = _own_name(layout, context)
    listed = context.listed_place(stem_of(path)) or context.listed_place(station)
    if not listed and not (layout.place and layout.producer):
        listed = context.listed_place(Path(path).parent.name)
        if not listed and len(set(context.listed.values())) == 1:
            listed = next(iter(context.listed.values()))
    if not context.chosen.keeps(listed.station if listed else station):
        return
    if context.listed and not listed and not layout.place:
        error = UnplacedError(
            f"{path} has no column of station ids, and {station!r} is not in "
            f"{context.settings.locations}. Add it there, or head the column of ids `station`."
        )
        error.station = station
        raise error
    stated = layout.place._replace(station=station) if layout.place else None
    place = _place(layout.sheet, station, listed, stated, context)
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
    return pd.Series([f"{lon:g} {lat:g}" for lon, lat in positions[:, :2].tolist()])


def _of_mast(
    layout: Layout, column: int | None, place: Place, context: Context
) -> Iterator[StationRows]:
    """A mast's rows are at its own place, whatever its table calls it."""
    sheet = layout.sheet
    rows = np.arange(len(sheet.body))
    stated = layout.place
    if column is not None:
        ids = _ids(sheet, column)
        kept = [station for station in ids.unique() if context.chosen.keeps(station)]
        if len(kept) > 1:
            raise WindtailError(
                f"{sheet.path} has the stations {listing(kept)}. Name one of them in "
                "`input.stations`."
            )
        if not kept:
            return
        rows = np.flatnonzero(ids.isin(kept))
        stated = layout.places.get(locations.key(kept[0]), stated)
    elif not context.chosen.keeps(_own_name(layout, context)):
        return
    try:
        positions = locations.coordinates(sheet)
    except WindtailError:  # a logger's position may have gaps, and the mast's entry rules anyway
        positions = None
    if positions is not None:
        _compare(sheet.path, place, positions[rows, 0], positions[rows, 1], context)
    elif stated:
        _compare(sheet.path, place, np.array([stated.lon]), np.array([stated.lat]), context)
    yield StationRows(place, rows)


def rows_by_station(layout: Layout, column: int | None, context: Context) -> Iterator[StationRows]:
    """A station that the file puts at several positions comes once for each."""
    sheet = layout.sheet
    if context.only_place:
        yield from _of_mast(layout, column, context.only_place, context)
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
    by_id = ids.groupby(ids.to_numpy()).indices
    for station, rows in by_id.items():
        station = str(station)
        listed = context.listed_place(station)
        stated = layout.places.get(locations.key(station))
        if layout.place and not stated and len(by_id) == 1:
            stated = layout.place._replace(station=station)
        if not context.chosen.keeps(stated.station if stated and not listed else station):
            continue
        if positions is None:
            yield StationRows(_place(sheet, station, listed, stated, context), rows)
        elif listed:
            _compare(sheet.path, listed, positions[rows, 0], positions[rows, 1], context)
            yield StationRows(listed, rows)
        else:
            yield from _at_each_position(station, positions, rows)
