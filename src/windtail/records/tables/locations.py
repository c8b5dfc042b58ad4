"""The table of where the stations are."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.errors import WindtailError
from windtail.records.record import Notes
from windtail.records.tables import sheet as sheets
from windtail.records.tables.sheet import Rows, Sheet, plain

IDS = ("id", "stationid", "stationsid", "stn", "station", "siteid", "site", "code")
NAMES = ("name", "stationname", "stationsname", "sitename")
_LON = ("lon", "longitude", "long", "lng", "geolaenge", "geolange", "laenge", "lange")
_LAT = ("lat", "latitude", "geobreite", "breite")
_ELEVATION = (
    "elevation",
    "elev",
    "altitude",
    "alt",
    "stationshoehe",
    "stationshohe",
    "hoehe",
    "hohe",
)


class Place(NamedTuple):
    station: str
    lon: float
    lat: float
    elevation: float


def key(station: str) -> str:
    """What survives of an id in a spreadsheet: not its case, nor its leading zeros."""
    text = " ".join(unicodedata.normalize("NFKC", station).casefold().lstrip("'").split())
    match = re.fullmatch(r"0*(\d+)(?:[.,]0)?", text)
    return match[1] if match else text


def is_header(rows: Rows) -> bool:
    names = {plain(name) for name in rows[0]}
    return bool(names & set(_LON) and names & set(_LAT))


def coordinates(sheet: Sheet) -> np.ndarray | None:
    """(rows, 3): longitude, latitude and elevation in metres, if the sheet has the first two."""
    lon, lat, height = sheet.column(*_LON), sheet.column(*_LAT), sheet.column(*_ELEVATION)
    if lon is None or lat is None:
        return None
    values = np.column_stack(
        [sheet.numbers(lon), sheet.numbers(lat), np.full(len(sheet.body), np.nan)]
    )
    for number, (column, limit) in enumerate(((lon, 360), (lat, 90))):
        if (bad := pd.Series(~(np.abs(values[:, number]) <= limit), sheet.body.index)).any():
            raise sheet.error(bad, column, "is not in decimal degrees. Correct it.")
    if height is not None:  # the coordinates show which mark is the decimal one
        commas = sheet.body[[lon, lat]].stack().str.contains(",").any()
        feet = re.search(r"\b(ft|feet)\b", sheet.header[height].lower())
        values[:, 2] = sheet.numbers(height, "." if commas else ",") * (0.3048 if feet else 1)
        values[values[:, 2] < -500, 2] = np.nan
    return values


def read(path: str, encoding: str | None, notes: Notes) -> dict[str, Place]:
    return from_sheet(sheets.read(path, is_header, "a longitude and a latitude", encoding, notes))


def from_sheet(sheet: Sheet) -> dict[str, Place]:
    """Places by the `key` of their id, and of their name where that is not ambiguous."""
    path = sheet.path
    ids, names, values = sheet.column(*IDS, *NAMES), sheet.column(*NAMES), coordinates(sheet)
    if ids is None or values is None:
        raise WindtailError(f"{path} has no column of station ids. Call it `id`.")
    places: dict[str, Place] = {}
    for line, station, row in zip(sheet.body.index, sheet.body[ids], values.tolist(), strict=True):
        place = Place(station.lstrip("'"), *row)
        if not station or places.setdefault(key(station), place)[1:3] != place[1:3]:
            cause = f"puts station {station!r} in a second place" if station else "has no id"
            raise WindtailError(f"{path}, line {line} {cause}. Correct or remove the line.")
    if names is None:
        return places
    aliases = sheet.body[names].map(key).drop_duplicates(keep=False)
    return {name: places[key(sheet.body[ids][line])] for line, name in aliases.items()} | places
