"""Finding a gridded file's longitudes, latitudes and names of stations."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

from windtail.common import geography
from windtail.errors import WindtailError
from windtail.records.grids import rotated_pole
from windtail.records.grids.attributes import as_text, attribute
from windtail.records.grids.places import Places
from windtail.records.grids.producers import PRODUCERS, era5, wrf

MOST_PLACES = 20_000_000
_TIME_DIMENSIONS = ("time", wrf.TIME_DIMENSION, era5.TIME)
_STATION_NAMES = ("station", "station_id", "station_name")


class Axis(NamedTuple):
    """The marks by which a coordinate is recognised."""

    standard_name: str
    names: tuple[str, ...]
    units: tuple[str, ...]


LONGITUDE = Axis(
    standard_name="longitude",
    names=("lon", "longitude", "nav_lon", *(name for p in PRODUCERS for name in p.longitudes)),
    units=("degrees_east", "degree_east"),
)
LATITUDE = Axis(
    standard_name="latitude",
    names=("lat", "latitude", "nav_lat", *(name for p in PRODUCERS for name in p.latitudes)),
    units=("degrees_north", "degree_north"),
)


def at_first_time(variable: xr.Variable) -> xr.Variable:
    return variable.isel(dict.fromkeys(_TIME_DIMENSIONS, 0), missing_dims="ignore")


def name_of(axis: Axis, data: xr.Dataset) -> str | None:
    unrotated = {
        str(name): variable
        for name, variable in data.variables.items()
        if not attribute(variable, "standard_name").startswith("grid_")
    }
    names = [name for name in unrotated if name.lower() in axis.names]
    for key, marks in (("standard_name", (axis.standard_name,)), ("units", axis.units)):
        names += [name for name in unrotated if attribute(unrotated[name], key) in marks]
    return names[0] if names else None


def _degrees(coordinate: xr.Variable, dims: tuple[str, ...]) -> np.ndarray:
    """Single precision is read as the decimal that it was meant to be."""
    values = coordinate.set_dims(dims).transpose(*dims).values
    return values.astype(str).astype(float) if values.dtype == np.float32 else values.astype(float)


def _stations(data: xr.Dataset, dim: str) -> np.ndarray | None:
    for name, variable in data.variables.items():
        is_marked = attribute(variable, "cf_role") == "timeseries_id"
        if variable.dims == (dim,) and (is_marked or str(name).lower() in _STATION_NAMES):
            return np.char.strip(as_text(variable.values))
    return None


def _dimensions(path: str, lon: xr.Variable, lat: xr.Variable) -> tuple[str, ...]:
    sizes = {str(dim): size for dim, size in {**lat.sizes, **lon.sizes}.items()}
    if len(sizes) > 2 or math.prod(sizes.values()) > MOST_PLACES:
        raise WindtailError(
            f"{path} has places on {sizes}; the limit is {MOST_PLACES:,} on two dimensions. Cut "
            "your region out first."
        )
    return tuple(sizes)


def _is_transposed(lat: np.ndarray) -> bool:
    """Whether latitude changes mostly along the second dimension."""
    if min(lat.shape) < 2:
        return False
    return bool(np.abs(np.diff(lat, axis=1)).mean() > np.abs(np.diff(lat, axis=0)).mean())


def _lon_and_lat(data: xr.Dataset) -> tuple[xr.Variable, xr.Variable] | None:
    lon_name = name_of(LONGITUDE, data)
    lat_name = name_of(LATITUDE, data)
    if lon_name and lat_name:
        return at_first_time(data[lon_name].variable), at_first_time(data[lat_name].variable)
    rotated = rotated_pole.axes(data)
    return rotated_pole.unrotate(data, *rotated) if rotated else None


def places_of(path: str, data: xr.Dataset) -> Places | None:
    """The file's places, if it gives them."""
    coordinates = _lon_and_lat(data)
    if coordinates is None:
        return None
    dims = _dimensions(path, *coordinates)
    lon, lat = (_degrees(coordinate, dims) for coordinate in coordinates)
    if not (np.abs(lat) <= 90).all() or not (np.abs(lon) <= 720).all():
        raise WindtailError(f"{path}: its coordinates are missing or not in degrees. Correct them.")
    lon = geography.wrap(lon)
    if len(dims) == 1:
        lon, lat = np.broadcast_arrays(lon[:, None], lat[:, None])
        return Places(dims, lon, lat, _stations(data, dims[0]))
    if _is_transposed(lat):
        return Places(dims[::-1], lon.T, lat.T)
    return Places(dims, lon, lat)
