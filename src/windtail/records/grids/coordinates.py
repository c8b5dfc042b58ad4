"""Finding a gridded file's longitudes, latitudes and names of stations."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

from windtail.common import geography
from windtail.errors import WindtailError
from windtail.records import limits
from windtail.records.grids import rotated_pole
from windtail.records.grids.attributes import as_text, attribute
from windtail.records.grids.places import SAME_DEGREES, Places, degrees_apart
from windtail.records.grids.producers import PRODUCERS, era5, wrf

_NAMES = ("station", "station_id", "station_name")


def _is_text(variable: xr.Variable) -> bool:
    if variable.dtype.kind == "O":
        return all(isinstance(value, str | bytes) for value in variable.values)
    return variable.dtype.kind in "SUT"


def names_along(dim: str, data: xr.Dataset) -> np.ndarray | None:
    """Those that CF marks as ids, or else a usual name, or else any text that tells them apart."""
    along = {str(name): v for name, v in data.variables.items() if v.dims == (dim,)}
    marked = [name for name in along if attribute(along[name], "cf_role") == "timeseries_id"]
    usual = [name for name in along if name.lower() in _NAMES]
    texts = [name for name in along if _is_text(along[name])]
    texts.sort(key=lambda name: name != dim)
    for name in (*marked, *usual, *texts):
        labels = np.char.strip(as_text(along[name].values))
        if len(set(labels)) == len(labels):
            return labels
    stated = marked + usual
    return _numbered(np.char.strip(as_text(along[stated[0]].values))) if stated else None


def _numbered(labels: np.ndarray) -> np.ndarray:
    """Names that repeat get their position in the file."""
    _, group, counts = np.unique(labels, return_inverse=True, return_counts=True)
    repeats = counts[group] > 1
    return np.array(
        [
            f"{label} ({index + 1})" if repeats[index] else label
            for index, label in enumerate(labels)
        ]
    )


_TIME_DIMENSIONS = ("time", wrf.TIME_DIMENSION, era5.TIME)
_COMPARED_WHOLE = 1_000_000  # values of a coordinate; of more, only some steps are compared
_COMPARED_STEPS = 5
_MOST_DECIMALS = 12
_BLOCK = 2**14  # values that fit the processor's cache


class Axis(NamedTuple):
    """The marks by which a coordinate is recognised."""

    standard_name: str
    names: tuple[str, ...]
    units: tuple[str, ...]


LONGITUDE = Axis(
    standard_name="longitude",
    names=("lon", "longitude", "nav_lon", *(name for p in PRODUCERS for name in p.longitudes)),
    units=("degrees_east", "degree_east", "degrees_E", "degree_E", "degreesE", "degreeE"),
)
LATITUDE = Axis(
    standard_name="latitude",
    names=("lat", "latitude", "nav_lat", *(name for p in PRODUCERS for name in p.latitudes)),
    units=("degrees_north", "degree_north", "degrees_N", "degree_N", "degreesN", "degreeN"),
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


def projection_of(data: xr.Dataset) -> str | None:
    """The name of the file's grid mapping, if it has one."""
    names = (attribute(variable, "grid_mapping_name") for variable in data.variables.values())
    return next(filter(None, names), None)


def _as_meant(values: np.ndarray) -> np.ndarray:
    """Single precision as the shortest decimal that gives it: 54.1, and not 54.099998."""
    meant = values.astype(float, order="C")
    if values.dtype != np.float32:
        return meant
    flat = meant.reshape(-1)
    for start in range(0, flat.size, _BLOCK):
        block = flat[start : start + _BLOCK]
        single = block.astype(np.float32)
        pending = np.ones(len(block), bool)
        for decimals in range(_MOST_DECIMALS):
            rounded = np.round(block, decimals)
            fits = pending & (rounded.astype(np.float32) == single)
            np.copyto(block, rounded, where=fits)
            pending &= ~fits
            if not pending.any():
                break
    return meant


def _is_transposed(lat: np.ndarray) -> bool:
    """Whether latitude changes mostly along the second dimension."""
    if min(lat.shape) < 2:
        return False
    return bool(np.abs(np.diff(lat, axis=1)).mean() > np.abs(np.diff(lat, axis=0)).mean())


def _stated(data: xr.Dataset) -> tuple[xr.Variable, xr.Variable] | None:
    """Longitudes and latitudes, unread."""
    lon_name = name_of(LONGITUDE, data)
    lat_name = name_of(LATITUDE, data)
    if lon_name is None or lat_name is None:
        return None
    return data.variables[lon_name], data.variables[lat_name]


def _time_dims(data: xr.Dataset, time: str | None) -> set[str]:
    return {*_TIME_DIMENSIONS, *(map(str, data[time].dims) if time else ())}


def _sizes(data: xr.Dataset, time: str | None) -> dict[str, int] | None:
    """Of the places' dimensions, from the header."""
    coordinates = _stated(data) or rotated_pole.axes(data)
    if coordinates is None:
        return None
    lon, lat = coordinates
    sizes = {str(dim): size for dim, size in {**lat.sizes, **lon.sizes}.items()}
    time_dims = _time_dims(data, time)
    return {dim: size for dim, size in sizes.items() if dim not in time_dims}


def count(data: xr.Dataset, time: str | None) -> int:
    """How many places the file states, from its header."""
    sizes = _sizes(data, time)
    return math.prod(sizes.values()) if sizes else 0


def check_fixed(path: str, data: xr.Dataset, time_dim: str) -> None:
    """Refuse places that change in time, as those of a moving nest or of a ship do."""
    for coordinate in _stated(data) or ():
        steps = coordinate.sizes.get(time_dim, 1)
        if steps < 2:
            continue
        if coordinate.size > _COMPARED_WHOLE:
            compared = np.unique(np.linspace(0, steps - 1, _COMPARED_STEPS).astype(int))
            coordinate = coordinate.isel({time_dim: compared})
        degrees = coordinate.transpose(time_dim, ...).values.astype(float)
        moved = np.fmax.reduce(degrees_apart(degrees, degrees[0]), axis=None)
        if moved > SAME_DEGREES:
            raise WindtailError(
                f"{path}: the grid moves, by up to {moved:.3g}°, as a moving nest or a ship does. "
                "A study needs fixed places: use the parent domain, or regrid to fixed ones."
            )


def places_of(path: str, data: xr.Dataset, time: str | None) -> Places | None:
    """The file's places at its first step, if it gives them."""
    sizes = _sizes(data, time)
    if sizes is None:
        return None
    dims = tuple(sizes)
    if not dims and time:
        check_fixed(path, data, str(data[time].dims[0]))
    if len(dims) not in (1, 2):
        raise WindtailError(
            f"{path} has its places on the dimensions {sizes}. Give them as a grid or as a list."
        )
    limits.check_places(path, math.prod(sizes.values()))
    first_step = dict.fromkeys(_time_dims(data, time), 0)
    lon, lat = (
        _as_meant(_on(dims, coordinate.isel(first_step, missing_dims="ignore")))
        for coordinate in _stated(data) or rotated_pole.unrotate(data)
    )
    if not (np.abs(lat) <= 90).all() or not (np.abs(lon) <= 720).all():
        raise WindtailError(f"{path}: its coordinates are missing or not in degrees. Correct them.")
    lon = geography.wrap(lon)
    if len(dims) == 1:
        lon, lat = np.broadcast_arrays(lon[:, None], lat[:, None])
        return Places(dims, lon, lat, names_along(dims[0], data))
    if _is_transposed(lat):
        return Places(dims[::-1], lon.T, lat.T)
    return Places(dims, lon, lat)


def _on(dims: tuple[str, ...], coordinate: xr.Variable) -> np.ndarray:
    """With a length of one along the dimensions that it lacks."""
    return coordinate.set_dims(dims).transpose(*dims).values
