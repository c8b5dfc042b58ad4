"""Where a gridded file's values lie."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.errors import WindtailError
from windtail.records.frame import Coordinate
from windtail.records.grids.times import as_text

MOST_PLACES = 20_000_000
_NAMES = {
    "longitude": ("lon", "longitude", "xlong", "xlong_m", "nav_lon"),
    "latitude": ("lat", "latitude", "xlat", "xlat_m", "nav_lat"),
}
_UNITS = {
    "longitude": ("degrees_east", "degree_east"),
    "latitude": ("degrees_north", "degree_north"),
}
_TIME_DIMENSIONS = ("time", "Time", "valid_time")


def at_first_time(variable: xr.Variable) -> xr.Variable:
    return variable.isel(dict.fromkeys(_TIME_DIMENSIONS, 0), missing_dims="ignore")


def coordinate_name(data: xr.Dataset, axis: str) -> str | None:
    variables = {str(name): v.attrs for name, v in data.variables.items()}
    plain = [k for k, v in variables.items() if not str(v.get("standard_name")).startswith("grid_")]
    found = [name for name in plain if name.lower() in _NAMES[axis]]
    found += [name for name in plain if variables[name].get("standard_name") == axis]
    found += [name for name in plain if str(variables[name].get("units")) in _UNITS[axis]]
    return found[0] if found else None


def _unrotate(data: xr.Dataset) -> tuple[xr.Variable, xr.Variable] | None:
    """True longitudes and latitudes of a rotated-pole grid that gives only its own."""
    poles = [v.attrs for v in data.variables.values() if "grid_north_pole_latitude" in v.attrs]
    by_kind = {v.attrs.get("standard_name", name): v for name, v in data.variables.items()}
    x, y = (by_kind.get(f"grid_{k}", by_kind.get(f"r{k[:3]}")) for k in ("longitude", "latitude"))
    if not poles or x is None or y is None:
        return None
    tilt = np.radians(float(poles[0]["grid_north_pole_latitude"]))
    turned = x.values - float(poles[0].get("north_pole_grid_longitude", 0))
    lon, lat = np.meshgrid(np.radians(turned, dtype=float), np.radians(y.values, dtype=float))
    out, east, up = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    out, up = out * np.sin(tilt) - up * np.cos(tilt), out * np.cos(tilt) + up * np.sin(tilt)
    lon = np.degrees(np.arctan2(east, out)) + float(poles[0]["grid_north_pole_longitude"]) + 180
    dims = y.dims + x.dims
    return xr.Variable(dims, lon), xr.Variable(dims, np.degrees(np.arcsin(up.clip(-1, 1))))


def _degrees(values: np.ndarray) -> np.ndarray:
    """Single precision is read as the decimal that it was meant to be."""
    return values.astype(str).astype(float) if values.dtype == np.float32 else values.astype(float)


@dataclass(frozen=True)
class Places:
    """Coordinates on `dims`: (y, x) for a grid, and one dimension for a list.

    `row` runs from north to south and `column` from west to east, however the file is ordered.
    """

    dims: tuple[str, ...]
    lon: np.ndarray  # (y, x), or (1, x) on a regular grid; (places, 1) for a list
    lat: np.ndarray  # (y, x), or (y, 1)
    station: np.ndarray | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(self.lon.shape, self.lat.shape)

    @cached_property
    def order(self) -> tuple[np.ndarray, np.ndarray]:
        """The file's y of each row, and its x of each column."""
        y, x = map(np.arange, self.shape)
        if len(self.dims) == 1:
            return np.lexsort((geography.unwrap(self.lon[:, 0]), -self.lat[:, 0])), x
        lon, lat = geography.unwrap(self.lon[len(self.lon) // 2]), self.lat[:, 0]
        if self.regular:
            return np.argsort(-lat), np.argsort(lon)
        return y[:: 1 if lat[0] >= lat[-1] else -1], x[:: 1 if lon[0] <= lon[-1] else -1]

    @property
    def regular(self) -> bool:
        return len(self.dims) == 2 and len(self.lon) == self.lat.shape[1] == 1

    def cells(self) -> Columns:
        row, column = np.indices(self.shape, np.int32).reshape(2, -1)
        y, x = self.order[0][row], self.order[1][column]
        lon, lat = (np.broadcast_to(values, self.shape)[y, x] for values in (self.lon, self.lat))
        ids = {} if self.station is None else {"station": self.station[y]}
        return {"lon": lon, "lat": lat, "row": row, "column": column, "y": y, "x": x, **ids}

    def same_as(self, other: "Places") -> bool:
        if self.shape != other.shape:
            return False
        if np.array_equal(self.lon, other.lon) and np.array_equal(self.lat, other.lat):
            return True
        a, b = self.cells(), other.cells()
        return all(np.abs((a[k] - b[k] + 180) % 360 - 180).max() < 1e-3 for k in ("lon", "lat"))

    def grid(self) -> dict[str, Coordinate]:
        """The coordinates of the results."""
        if self.regular:
            return {
                "lat": Coordinate(("lat",), self.lat[:, 0]),
                "lon": Coordinate(("lon",), self.lon[0]),
            }
        dims: tuple[str, ...]
        if len(self.dims) == 2:
            dims = ("y", "x") if {"lat", "lon"} & set(self.dims) else self.dims
            return {"lat": Coordinate(dims, self.lat), "lon": Coordinate(dims, self.lon)}
        named = {"lat": self.lat[:, 0], "lon": self.lon[:, 0], "station": self.station}
        dims = ("place",) if self.station is None else ("station",)
        return {
            name: Coordinate(dims, values) for name, values in named.items() if values is not None
        }


def _stations(data: xr.Dataset, dim: str) -> np.ndarray | None:
    for name, v in data.variables.items():
        named = str(name).lower() in ("station", "station_id", "station_name")
        if v.dims == (dim,) and (named or v.attrs.get("cf_role") == "timeseries_id"):
            return np.char.strip(as_text(v.values))
    return None


def find(path: str, data: xr.Dataset) -> Places | None:
    """The file's places, if it gives them."""
    names = [coordinate_name(data, axis) for axis in _NAMES]
    pair = [at_first_time(data[name].variable) for name in names if name]
    if len(pair) < 2 and not (pair := list(_unrotate(data) or [])):
        return None
    dims = tuple(map(str, dict.fromkeys(pair[1].dims + pair[0].dims)))
    if len(dims) > 2 or np.prod([data.sizes[dim] for dim in dims]) > MOST_PLACES:
        sizes = {dim: data.sizes[dim] for dim in dims}
        raise WindtailError(
            f"{path} has places on {sizes}; the limit is {MOST_PLACES:,} on two dimensions. Cut "
            "your region out first."
        )
    lon, lat = (_degrees(v.set_dims(dims).transpose(*dims).values) for v in pair)
    if not (np.abs(lat) <= 90).all() or not (np.abs(lon) <= 720).all():
        raise WindtailError(f"{path}: its coordinates are missing or not in degrees. Correct them.")
    lon = geography.wrap(lon)
    if len(dims) == 1:
        lon, lat = np.broadcast_arrays(lon[:, None], lat[:, None])
        return Places(dims, lon, lat, _stations(data, dims[0]))
    if (
        min(lat.shape) > 1
        and np.abs(np.diff(lat, axis=1)).mean() > np.abs(np.diff(lat, axis=0)).mean()
    ):
        return Places(dims[::-1], lon.T, lat.T)
    return Places(dims, lon, lat)
