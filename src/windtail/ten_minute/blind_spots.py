"""Where the storms that rule are too small or too rare for a record to see."""

from typing import NamedTuple

import numpy as np

from windtail.common.notices import Kind, Notice, Severity

TROPICS = 23.5  # degrees from the equator

_TROPICS = Kind(
    "tropics",
    Severity.WARNING,
    "The region lies in the tropics, where records miss the strongest thunderstorms.",
)


class _Box(NamedTuple):
    south: float
    north: float
    west: float  # the box runs eastward from here, across the date line if need be
    east: float


_CYCLONE_BASINS = (
    _Box(8, 45, -100, -50),
    _Box(8, 32, -180, -100),
    _Box(5, 45, 100, 180),
    _Box(5, 26, 56, 100),
    _Box(-35, -5, 30, -130),
)


def in_each_basin(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """(basins, places). By rough boxes, which take in much land that no cyclone reaches."""
    inside = []
    for box in _CYCLONE_BASINS:
        in_lon = (lon - box.west) % 360 <= (box.east - box.west) % 360
        inside.append(in_lon & (lat >= box.south) & (lat <= box.north))
    return np.array(inside)


def in_cyclone_basin(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    return np.asarray(in_each_basin(lon, lat).any(axis=0))


def in_tropics(lat: np.ndarray) -> np.ndarray:
    return np.abs(lat) <= TROPICS


def region_notices(lon: np.ndarray, lat: np.ndarray) -> list[Notice]:
    """Those about cyclones depend on the tracks, and come from `cyclones.doubt`."""
    tropical = np.count_nonzero(in_tropics(lat))
    if not tropical:
        return []
    return [
        _TROPICS(
            f"{tropical:,} of {len(lon):,} places lie in the tropics, where thunderstorms "
            "often bring the strongest wind. They are too brief and too small for most "
            "records, so the levels there may be too low. Check them against long measurements."
        )
    ]
