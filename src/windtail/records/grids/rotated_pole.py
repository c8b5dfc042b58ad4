"""True longitudes and latitudes of a rotated-pole grid that gives only its rotated ones."""

import numpy as np
import xarray as xr


def _axis(data: xr.Dataset, standard_name: str, usual_name: str) -> xr.Variable | None:
    for variable in data.variables.values():
        if variable.attrs.get("standard_name") == standard_name:
            return variable
    return data.variables.get(usual_name)


def _tilted(lon: np.ndarray, lat: np.ndarray, pole_lat: float) -> tuple[np.ndarray, np.ndarray]:
    """Where points come to lie when the north pole is tipped down to `pole_lat`. In radians."""
    outward = np.cos(lat) * np.cos(lon)
    eastward = np.cos(lat) * np.sin(lon)
    upward = np.sin(lat)
    tilted_outward = outward * np.sin(pole_lat) - upward * np.cos(pole_lat)
    tilted_upward = outward * np.cos(pole_lat) + upward * np.sin(pole_lat)
    return np.arctan2(eastward, tilted_outward), np.arcsin(tilted_upward.clip(-1, 1))


def position(data: xr.Dataset) -> tuple[float, float] | None:
    """The true longitude and latitude of the grid's north pole."""
    pole = _pole(data)
    if pole is None:
        return None
    return float(pole["grid_north_pole_longitude"]), float(pole["grid_north_pole_latitude"])


def axes(data: xr.Dataset) -> tuple[xr.Variable, xr.Variable] | None:
    """The rotated longitudes and latitudes, if the file also says where its pole is."""
    x = _axis(data, "grid_longitude", "rlon")
    y = _axis(data, "grid_latitude", "rlat")
    if x is None or y is None or _pole(data) is None:
        return None
    return x, y


def _pole(data: xr.Dataset) -> dict[str, float] | None:
    for variable in data.variables.values():
        if {"grid_north_pole_latitude", "grid_north_pole_longitude"} <= variable.attrs.keys():
            return variable.attrs
    return None


def unrotate(data: xr.Dataset) -> tuple[xr.Variable, xr.Variable]:
    """Longitudes and latitudes in degrees, for a file that has rotated `axes`."""
    pole = _pole(data)
    rotated = axes(data)
    assert pole is not None and rotated is not None
    x, y = rotated
    turned = x.values - float(pole.get("north_pole_grid_longitude", 0))
    lon, lat = _tilted(
        lon=np.radians(turned, dtype=float)[None, :],
        lat=np.radians(y.values, dtype=float)[:, None],
        pole_lat=np.radians(float(pole["grid_north_pole_latitude"])),
    )
    true_lon = np.degrees(lon) + float(pole["grid_north_pole_longitude"]) + 180
    dims = y.dims + x.dims
    return xr.Variable(dims, true_lon), xr.Variable(dims, np.degrees(lat))
