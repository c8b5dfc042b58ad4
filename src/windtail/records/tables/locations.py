"""The table of where the stations are."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from windtail.errors import WindtailError
from windtail.records.record import Notes
from windtail.records.tables import cells, finding
from windtail.records.tables.headings import FOOT
from windtail.records.tables.pages import Rows
from windtail.records.tables.producers import dwd_stations
from windtail.records.tables.sheet import Sheet, listing

IDS = (
    *("id", "stationid", "stationsid", "stn", "station", "siteid", "site", "code"),
    *("climateid", "locationid", "stationnumber", "stationcode"),
)
NAMES = ("name", "stationname", "stationsname", "sitename")
LON = ("lon", "longitude", "long", "lng", "geolaenge", "geolange", "laenge", "lange")
LAT = ("lat", "latitude", "geobreite", "breite")
ELEVATION = (
    *("elevation", "elev", "altitude", "alt", "stationshoehe", "stationshohe", "hoehe", "hohe"),
    *("elevationm", "elevm", "altitudem", "elevationft", "elevft"),
)
LOWEST_GROUND = -500  # metres; below it, a number is a code for an unknown elevation
HIGHEST_GROUND = 9000


class Place(NamedTuple):
    station: str
    lon: float
    lat: float
    elevation: float


class _Axis(NamedTuple):
    positive: str
    negative: str
    limit: float  # degrees


_EAST = _Axis("east", "west", 360)
_NORTH = _Axis("north", "south", 90)


def key(station: str) -> str:
    """What survives of an id in a spreadsheet: not its case, nor its leading zeros."""
    text = " ".join(unicodedata.normalize("NFKC", station).casefold().lstrip("'").split())
    whole_number = re.fullmatch(r"(\d+)(?:[.,]0+)?", text)
    return (whole_number[1].lstrip("0") or "0") if whole_number else text


def is_header(rows: Rows) -> bool:
    names = {cells.plain(name) for name in rows[0]}
    return bool(names & set(LON) and names & set(LAT))


def _degrees(sheet: Sheet, column: int, axis: _Axis) -> np.ndarray:
    """From `-8.25`, from `8.25° W`, or from `8.25` under the heading `lon (°W)`."""
    positive = axis.positive[0].upper()
    negative = axis.negative[0].upper()
    heading_is_negative = re.search(
        rf"(?i)[(\[](°|deg|degrees)?[ _]?({negative}|{axis.negative})[)\]]", sheet.header[column]
    )

    def to_degrees(text: str) -> float:
        side = text[-1:].upper()
        degrees = cells.number(text.upper().rstrip(f"{positive}{negative}° "))
        if degrees is None:
            return np.nan
        if side == negative or (heading_is_negative and side != positive):
            return -abs(degrees)
        return degrees

    values = sheet.convert(column, to_degrees)
    outside = ~(np.abs(values) <= axis.limit)
    if outside.any():
        raise sheet.error(outside, column, "is not in decimal degrees. Correct it.")
    return values


def _elevations(sheet: Sheet, lon: int, lat: int) -> np.ndarray:
    column = sheet.column(*ELEVATION)
    if column is None:
        return np.full(len(sheet.body), np.nan)
    # The coordinates show which mark is the decimal one.
    decimal_commas = any(sheet.body[axis].str.contains(",").any() for axis in (lon, lat))
    decimal_points = any(
        sheet.body[axis].str.contains(".", regex=False).any() for axis in (lon, lat)
    )
    grouping = "." if decimal_commas and not decimal_points else ","
    in_feet = re.search(r"(?i)(?<![a-z])(ft|feet)\b", sheet.header[column])
    metres = sheet.numbers(column, grouping) * (FOOT if in_feet else 1)
    return np.where((metres < LOWEST_GROUND) | (metres > HIGHEST_GROUND), np.nan, metres)


def coordinates(sheet: Sheet) -> np.ndarray | None:
    """(rows, 3): longitude, latitude and elevation in metres, if the sheet has the first two."""
    lon = sheet.column(*LON)
    lat = sheet.column(*LAT)
    if lon is None or lat is None:
        return None
    return np.column_stack(
        [_degrees(sheet, lon, _EAST), _degrees(sheet, lat, _NORTH), _elevations(sheet, lon, lat)]
    )


def read_sheet(path: str, encoding: str | None, notes: Notes) -> Sheet:
    sought = finding.Sought(
        is_header,
        "a longitude and a latitude",
        "Head their columns `lon` and `lat`.",
        [dwd_stations.split],
    )
    return finding.read(path, sought, encoding, notes)


def read(path: str, encoding: str | None, notes: Notes) -> dict[str, Place]:
    return from_sheet(read_sheet(path, encoding, notes))


def from_sheet(sheet: Sheet) -> dict[str, Place]:
    """Places by the `key` of their id, and of their name where that is not ambiguous."""
    id_column = sheet.column(*IDS, *NAMES)
    positions = coordinates(sheet)
    if id_column is None or positions is None:
        raise WindtailError(
            f"{sheet.path} has no column of ids among {listing(sheet.header)}. Call it `id`."
        )
    ids = sheet.text(id_column)
    places: dict[str, Place] = {}
    for line, station, position in zip(ids.index, ids, positions.tolist(), strict=True):
        place = Place(station.lstrip("'"), *position)
        earlier = places.setdefault(key(station), place)
        if not station or (earlier.lon, earlier.lat) != (place.lon, place.lat):
            cause = f"puts station {station!r} in a second place" if station else "has no id"
            raise WindtailError(f"{sheet.path}, line {line} {cause}. Correct or remove the line.")
    name_column = sheet.column(*NAMES)
    if name_column is None:
        return places
    aliases = sheet.text(name_column).map(key).drop_duplicates(keep=False)
    return {name: places[key(ids[line])] for line, name in aliases.items() if name} | places
