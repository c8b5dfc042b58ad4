"""Whether a file's wind components follow its grid's axes, and how those lie against true north."""

import re

import numpy as np
import xarray as xr

from windtail.records.grids import coordinates, rotated_pole
from windtail.records.grids.attributes import attribute, description
from windtail.records.grids.file import GriddedFile

_WRF_Y = "south_north"
_Y_NAMES = (_WRF_Y, "y", "rlat")
_Y_STANDARD_NAMES = ("projection_y_coordinate", "grid_latitude")
_ALONG_THE_GRID = r"\bgrid (eastward|relative)|\bx wind\b"
_ALONG_THE_EARTH = r"eastward|zonal|earth.(relative|rotated)"
_CMIP_NAME = r"uas|ua\d+m"


def _is_from_wrf(file: GriddedFile) -> bool:
    data = file.data
    return "MAP_PROJ" in data.attrs or "XLAT" in data.variables or _WRF_Y in data.dims


def _follows_grid(file: GriddedFile, name: str) -> bool | None:
    """For the component u. None if nothing says."""
    variable = file.data[name]
    words = description(variable).replace("-", " ")
    if attribute(variable, "GRIB_uvRelativeToGrid") == "1" or re.search(_ALONG_THE_GRID, words):
        return True
    if re.search(_ALONG_THE_EARTH, words) or re.fullmatch(_CMIP_NAME, name):
        return False
    return True if _is_from_wrf(file) else None


def _bearing(
    lon: np.ndarray, lat: np.ndarray, to_lon: np.ndarray | float, to_lat: np.ndarray | float
) -> np.ndarray:
    """In radians clockwise from north: how a great circle sets out between places in degrees."""
    start = np.radians(lat)
    end = np.radians(to_lat)
    across = np.radians(to_lon - lon)
    northward = np.cos(start) * np.sin(end) - np.sin(start) * np.cos(end) * np.cos(across)
    return np.arctan2(np.cos(end) * np.sin(across), northward)


def _is_y(data: xr.Dataset, dim: str) -> bool:
    return dim.lower() in _Y_NAMES or attribute(data[dim], "standard_name") in _Y_STANDARD_NAMES


def _y_ascends(file: GriddedFile, name: str, dim: str) -> bool:
    """Whether y rises with the row's number. Rows of GRIB have no y, but a flag that tells."""
    if dim not in file.data.variables:
        return attribute(file.data[name], "GRIB_jScansPositively") != "0"
    values = file.data[dim].values
    return bool(values[-1] > values[0])


def _along_y_axis(file: GriddedFile, name: str, y: np.ndarray, x: np.ndarray) -> np.ndarray | None:
    """The bearing from each cell to its neighbour on the grid's own y axis."""
    places = file.places
    axis = next((i for i, dim in enumerate(places.dims) if _is_y(file.data, dim)), None)
    if axis is None or not places.is_grid or places.shape[axis] < 2:
        return None
    index = [y, x]
    step = np.where(index[axis] + 1 < places.shape[axis], 1, -1)
    index[axis] = index[axis] + step
    neighbour = tuple(index)
    lon, lat = np.broadcast_arrays(places.lon, places.lat)
    bearing = _bearing(lon[y, x], lat[y, x], lon[neighbour], lat[neighbour])
    ascends = _y_ascends(file, name, places.dims[axis])
    return np.where((step > 0) == ascends, bearing, bearing + np.pi)


def _wrf_field(file: GriddedFile, name: str) -> np.ndarray:
    variable = coordinates.at_first_time(file.data[name].variable)
    return variable.set_dims(file.places.dims).values.reshape(file.places.shape)


def grid_north(
    file: GriddedFile, name: str, row: np.ndarray, column: np.ndarray
) -> np.ndarray | None:
    """At some cells, the bearing in radians along which the partner of the component `name` blows.

    It is 0 for components that point east and north, and None where that cannot be told.
    """
    places = file.places
    y = places.order.y[row]
    x = places.order.x[column]
    follows_grid = _follows_grid(file, name)
    pole = rotated_pole.position(file.data)
    is_unrotated = pole is None and not _is_from_wrf(file)
    if follows_grid is None:
        is_curved = places.is_grid and not places.is_regular
        return np.zeros(len(y)) if is_unrotated and not is_curved else None
    if not follows_grid:
        return np.zeros(len(y))
    if "SINALPHA" in file.data and "COSALPHA" in file.data:
        return -np.arctan2(_wrf_field(file, "SINALPHA"), _wrf_field(file, "COSALPHA"))[y, x]
    if pole:
        lon, lat = np.broadcast_arrays(places.lon, places.lat)
        return _bearing(lon[y, x], lat[y, x], *pole)
    if is_unrotated and places.is_regular and places.shape != (1, 1):
        return np.zeros(len(y))
    return _along_y_axis(file, name, y, x)
