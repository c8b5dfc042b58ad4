"""A grid that fits no projection, laid on even longitudes and latitudes by nearest cell."""

import math
from typing import NamedTuple

import numpy as np

from windtail.common import geography
from windtail.results.gis.lattice import LON_LAT, Axis, Lattice

_PIXELS_PER_CELL = 8  # so that a cell's outline is true to a tenth of a cell
_MOST_PIXELS = 4_000_000
_KM_PER_DEGREE = 111.2
_REACH = 0.55  # of a cell's diagonal: a little beyond its corners


class Resampling(NamedTuple):
    lattice: Lattice
    nearest: np.ndarray  # each pixel's place in the flattened grid
    covered: np.ndarray  # whether the pixel lies on the grid at all

    def of(self, field: np.ndarray) -> np.ndarray:
        return np.where(self.covered, field.ravel()[self.nearest], np.nan)


def _sides(points: np.ndarray) -> list[np.ndarray]:
    """Each cell's two sides in km, from (y, x, 3) points. A lone row's cells count as square."""
    sides = [
        np.linalg.norm(np.gradient(points, axis=axis), axis=-1)
        for axis in (0, 1)
        if points.shape[axis] > 1
    ]
    return [sides[0], sides[-1]]


def _axis(low: float, high: float, step: float) -> Axis:
    size = math.ceil((high - low) / step)
    step = (high - low) / size
    return Axis(low + step / 2, step, size)


def _covering(lon: np.ndarray, lat: np.ndarray, side: float, margin: float) -> Lattice:
    """For cells of this `side`, with a `margin` round them. Both are in degrees of latitude."""
    south = max(lat.min() - margin, -90)
    north = min(lat.max() + margin, 90)
    widening = 1 / math.cos(math.radians(np.median(np.abs(lat))))
    lon = geography.unwrap(lon)
    west = lon.min() - margin * widening
    east = lon.max() + margin * widening
    if east - west >= 360:
        west, east = -180, 180
    finest = math.sqrt((north - south) * (east - west) / widening / _MOST_PIXELS)
    step = max(side / _PIXELS_PER_CELL, finest)
    return Lattice(LON_LAT, _axis(west, east, step * widening), _axis(south, north, step))


def by_nearest_cell(lon: np.ndarray, lat: np.ndarray) -> Resampling:
    from scipy.spatial import KDTree  # slow to import, and few grids need it

    points = geography.space({"lon": lon.ravel(), "lat": lat.ravel()})
    height, width = _sides(points.reshape(*lon.shape, 3))
    reach = _REACH * np.hypot(height, width).ravel()
    side = min(np.median(height), np.median(width))
    lattice = _covering(lon, lat, side / _KM_PER_DEGREE, reach.max() / _KM_PER_DEGREE)
    pixel_lon, pixel_lat = np.meshgrid(lattice.x.centres, lattice.y.centres)
    pixels = geography.space({"lon": pixel_lon.ravel(), "lat": pixel_lat.ravel()})
    distance, nearest = KDTree(points).query(pixels, distance_upper_bound=reach.max())
    nearest = nearest.clip(max=len(points) - 1)  # a pixel out of reach has an infinite distance
    covered = distance <= reach[nearest]
    return Resampling(lattice, nearest.reshape(pixel_lon.shape), covered.reshape(pixel_lon.shape))
