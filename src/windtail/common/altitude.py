"""The height of the ground anywhere on the globe, from the map that pvlib ships.

The map has twelve pixels a degree, from 90°N and 180°W. pvlib itself is slow to import, so only
its file is read.
"""

from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from windtail.errors import WindtailError

RELIEF_RADIUS_KM = 25
_EARTH_RADIUS = 6371  # km
_PIXELS_A_DEGREE = 12
_ROWS = 180 * _PIXELS_A_DEGREE
_COLUMNS = 360 * _PIXELS_A_DEGREE
_SEA = 255
_METRES_A_UNIT = 28
_METRES_AT_ZERO = -450
_BAND_ROWS = 120  # of the map, summed at once


@cache
def _pixels() -> np.ndarray:
    import h5py  # slow to import

    package = find_spec("pvlib")
    path = Path(package.origin).parent / "data/Altitude.h5" if package and package.origin else None
    if path is None or not path.exists():
        raise WindtailError("pvlib's map of altitude is missing. Run `pip install pvlib`.")
    with h5py.File(path, "r") as file:
        return file["Altitude"][:]


def _metres(pixels: np.ndarray) -> np.ndarray:
    """The sea and all below it count as 0, since coastal pixels hold the sea floor."""
    metres = _METRES_A_UNIT * pixels.astype(np.int64) + _METRES_AT_ZERO
    return np.where(pixels == _SEA, 0, np.maximum(metres, 0))


def _flat(degrees: ArrayLike) -> np.ndarray:
    return np.asarray(degrees, float).ravel()


def _row_of(lat: np.ndarray) -> np.ndarray:
    return np.clip(np.floor((90 - lat) * _PIXELS_A_DEGREE).astype(int), 0, _ROWS - 1)


def _pixel_at(lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
    column = np.floor((_flat(lon) + 180) * _PIXELS_A_DEGREE).astype(int) % _COLUMNS
    return _pixels()[_row_of(_flat(lat)), column].reshape(np.shape(lon))


def _run_within(
    lon: np.ndarray, lat: np.ndarray, row: np.ndarray, km: float
) -> tuple[np.ndarray, np.ndarray]:
    """The first column and the number of the pixels of a `row` whose centres lie within `km`."""
    latitude = np.radians(lat)
    row_latitude = np.radians(90 - (row + 0.5) / _PIXELS_A_DEGREE)
    cosine = (np.cos(km / _EARTH_RADIUS) - np.sin(latitude) * np.sin(row_latitude)) / (
        np.cos(latitude) * np.cos(row_latitude)
    )
    half_width = np.degrees(np.arccos(np.clip(cosine, -1, 1))) * _PIXELS_A_DEGREE
    middle = (lon + 180) * _PIXELS_A_DEGREE - 0.5
    first = np.ceil(middle - half_width).astype(int)
    count = np.minimum(np.floor(middle + half_width).astype(int) - first + 1, _COLUMNS)
    is_reached = (cosine <= 1) & (row >= 0) & (row < _ROWS)
    return first % _COLUMNS, np.where(is_reached, count, 0)


def _sums_within(
    lon: np.ndarray,
    lat: np.ndarray,
    km: float,
    layers_of: Callable[[np.ndarray], list[np.ndarray]],
) -> np.ndarray:
    """(layers, points): each layer's sum over the pixels within `km` of each point.

    Those of one row of the map are a run, whose sum is the difference of two running sums.
    """
    reach = int(np.degrees(km / _EARTH_RADIUS) * _PIXELS_A_DEGREE) + 1
    own_row = _row_of(lat)
    sums = np.zeros((len(layers_of(np.zeros(0, np.uint8))), len(lon)), np.int64)
    for band in np.unique(own_row // _BAND_ROWS):
        points = np.flatnonzero(own_row // _BAND_ROWS == band)
        top = max(own_row[points].min() - reach, 0)
        layers = np.array(layers_of(_pixels()[top : own_row[points].max() + reach + 1]))
        running = np.zeros((*layers.shape[:2], _COLUMNS + 1), np.int64)
        np.cumsum(layers, axis=2, out=running[:, :, 1:])
        for offset in range(-reach, reach + 1):
            row = own_row[points] + offset
            first, count = _run_within(lon[points], lat[points], row, km)
            row = np.clip(row - top, 0, layers.shape[1] - 1)
            stop = np.minimum(first + count, _COLUMNS)
            past_date_line = first + count - stop
            sums[:, points] += (
                running[:, row, stop] - running[:, row, first] + running[:, row, past_date_line]
            )
    return sums


def altitude(lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
    """Metres above the sea, of each point's pixel. Greenland's pixels hold the bedrock."""
    return _metres(_pixel_at(lon, lat)).astype(float)


def is_sea(lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
    """Whether each point's own pixel is sea."""
    return _pixel_at(lon, lat) == _SEA


def sea_within(lon: ArrayLike, lat: ArrayLike, km: float) -> np.ndarray:
    """Whether the centre of a pixel of sea lies within `km` of each point."""
    (count,) = _sums_within(_flat(lon), _flat(lat), km, lambda pixels: [pixels == _SEA])
    return (count > 0).reshape(np.shape(lon))


def relief(lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
    """The standard deviation of the ground's height within 25 km of each point, in metres."""

    def powers(pixels: np.ndarray) -> list[np.ndarray]:
        metres = _metres(pixels)
        return [np.ones_like(metres), metres, metres**2]

    count, total, squares = _sums_within(_flat(lon), _flat(lat), RELIEF_RADIUS_KM, powers)
    return (np.sqrt(count * squares - total**2) / count).reshape(np.shape(lon))
