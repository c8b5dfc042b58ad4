"""Which of a record's cells or stations stands for a place that the user names."""

import difflib
from typing import NamedTuple

import numpy as np

from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.errors import WindtailError
from windtail.records.record import Notes
from windtail.records.tables import locations
from windtail.settings.sections import InputSettings, Location

_STATION_REACH_KM = 50  # from a site to the station that stands for it
_NEIGHBOURS = 3  # that even a corner of a grid has


class Match(NamedTuple):
    cell: int
    distance_km: float


def distances(cells: Columns, lon: float, lat: float) -> np.ndarray:
    point = geography.space({"lon": np.array([lon]), "lat": np.array([lat])})
    return np.linalg.norm(geography.space(cells) - point, axis=1)


def around(cells: Columns, cell: int) -> np.ndarray:
    """The km from one cell to all."""
    return distances(cells, cells["lon"][cell], cells["lat"][cell])


def label(cells: Columns, cell: int) -> str:
    """A cell's coordinates in words, after its name if it is a station."""
    place = geography.place_text(cells["lon"][cell], cells["lat"][cell])
    return f"{cells['station'][cell]} ({place})" if "station" in cells else place


def _by_name(cells: Columns, station: str, reading: InputSettings, what: str) -> int:
    if "station" not in cells:
        raise WindtailError(f"{what} names a station, but the record is a grid. Give lon and lat.")
    stations = cells["station"].tolist()
    cell_of = {locations.key(name): cell for cell, name in enumerate(stations)}
    if reading.locations:
        for alias, place in locations.read(reading.locations, reading.encoding, Notes()).items():
            if place.station in stations:
                cell_of[alias] = stations.index(place.station)
    key = locations.key(station)
    if key not in cell_of:
        nearest = ", ".join(difflib.get_close_matches(key, cell_of, n=3, cutoff=0))
        raise WindtailError(
            f"{what}: the region has no station {station!r}. The nearest names: {nearest}."
        )
    return cell_of[key]


def spacing_km(cells: Columns, cell: int) -> float:
    """A grid's longer spacing at the cell; 0 if it has no other cell.

    Near a pole the nearest cells all lie in the cell's own row, so those of the next count too.
    """
    km = around(cells, cell)
    nearest = np.sort(km)[: _NEIGHBOURS + 1]
    if "row" not in cells:
        return float(nearest.max())
    rows, columns = (np.abs(cells[axis] - cells[axis][cell]) for axis in ("row", "column"))
    return float(max(nearest.max(), km[rows + columns <= 1].max()))


def _reach_km(cells: Columns, cell: int) -> float:
    """How far a site may lie from the cell: on a grid, as far as the cell's neighbours do."""
    if "station" in cells:
        return _STATION_REACH_KM
    return spacing_km(cells, cell) or _STATION_REACH_KM


def find(cells: Columns, where: Location, reading: InputSettings, what: str) -> Match:
    """The named station, or else the nearest cell. A refusal calls the place `what`."""
    if where.station is not None:
        return Match(_by_name(cells, str(where.station), reading, what), distance_km=0.0)
    assert where.lon is not None and where.lat is not None
    km = distances(cells, where.lon, where.lat)
    cell = int(km.argmin())
    if km[cell] > _reach_km(cells, cell):
        raise WindtailError(
            f"{what} lies {km[cell]:.0f} km from the nearest wind, at {label(cells, cell)}. "
            "Check that lon and lat are not swapped, and that `region` includes the place."
        )
    return Match(cell, float(km[cell]))
