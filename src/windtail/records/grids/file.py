"""One gridded file, whose wind is read as (steps, cells) whatever its own layout."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import xarray as xr

from windtail.errors import WindtailError
from windtail.records.formats import kind_of
from windtail.records.grids import coordinates, forecasts, times
from windtail.records.grids.opening import open_dataset
from windtail.records.grids.places import Places
from windtail.records.grids.validity import Validity
from windtail.records.record import Field, UnknownError

_ROUNDING = 1e-6  # by which an unpacked value may miss the code that the user typed


def _point_without_time(data: xr.Dataset, names: tuple[str, str], time_dim: str) -> xr.Dataset:
    """One place that is repeated at every step becomes a scalar, as long as it stays put."""
    for name in names:
        coordinate = data.variables[name]
        if coordinate.dims == (time_dim,) and coordinate.size and np.ptp(coordinate.values) == 0:
            data = data.drop_vars(name).assign_coords({name: coordinate[0]})
    return data


def _with_axes(data: xr.Dataset, time: str | None) -> xr.Dataset:
    """A file of one step or of one point gets the dimensions that it lacks."""
    lat = coordinates.name_of(coordinates.LATITUDE, data)
    lon = coordinates.name_of(coordinates.LONGITUDE, data)
    if time and lat and lon and data[time].ndim == 1:
        data = _point_without_time(data, (lat, lon), str(data[time].dims[0]))
    for name in (time, lat, lon):
        if name and data[name].ndim == 0:
            data = data.set_coords(name).expand_dims(name)
    return data


def _enclosing(indices: np.ndarray) -> slice:
    return slice(int(indices.min()), int(indices.max()) + 1)


class GriddedFile:
    """`borrowed` gives the places of a file that has no coordinates of its own.

    With `data`, no file is opened, and `path` is only a name.
    """

    def __init__(
        self, path: str, borrowed: Places | None = None, data: xr.Dataset | None = None
    ) -> None:
        self.path = path
        self.is_held = data is not None
        self.is_grib = data is None and kind_of(path) == "grib"
        self._opened = open_dataset(path) if data is None else data
        self._borrowed = borrowed
        self._validities: dict[str, Validity] = {}
        by_time = forecasts.on_one_axis(path, self._opened)
        self.time = times.find(by_time)
        self.data = _with_axes(by_time, self.time)

    def close(self) -> None:
        """A caller's data stays open."""
        if not self.is_held:
            self._opened.close()

    @cached_property
    def stated_places(self) -> Places | None:
        return coordinates.places_of(self.path, self.data, self.time)

    def _has_dimensions_of(self, places: Places) -> bool:
        sizes = zip(places.dims, places.shape, strict=False)
        return all(self.data.sizes.get(dim) == size for dim, size in sizes)

    @property
    def places(self) -> Places:
        if self.stated_places:
            return self.stated_places
        borrowed = self._borrowed
        if borrowed and self._has_dimensions_of(borrowed):
            return borrowed
        cause = f", nor the dimensions {borrowed.dims} of size {borrowed.shape}" if borrowed else ""
        projection = coordinates.projection_of(self.data)
        if projection and not borrowed:
            raise WindtailError(
                f"{self.path} gives its places only as x and y in a projection ({projection}). "
                "windtail needs their longitudes and latitudes: add `lon` and `lat`, for example "
                "with pyproj, or name a file that has them in `input.static`."
            )
        raise UnknownError(
            f"{self.path} has no longitudes and latitudes{cause}. Name a file that has its grid, "
            "such as WRF's geo_em, in `input.static`.",
            "static",
        )

    @property
    def time_dim(self) -> str:
        if self.time is None or self.data[self.time].ndim != 1:
            cause = "times on several axes" if self.time else "no times with a date of origin"
            raise WindtailError(
                f"{self.path} has {cause}. It needs one time axis, with units such as "
                "'hours since 2000-01-01', or WRF's Times or XTIME."
            )
        return str(self.data[self.time].dims[0])

    @property
    def dims(self) -> tuple[str, ...]:
        return self.time_dim, *self.places.dims

    def chunks(self, name: str) -> tuple[int, int]:
        """The steps and rows that are compressed together."""
        preferred = self.data[name].encoding.get("preferred_chunks", {})
        return preferred.get(self.time_dim, 1), preferred.get(self.places.dims[0], 1)

    def validity(self, name: str) -> Validity:
        if name not in self._validities:
            self._validities[name] = Validity.of(name, self.data.variables[name])
        return self._validities[name]

    def _block(self, field: Field, steps: slice, rows: slice, columns: slice) -> np.ndarray:
        """(steps, places) of a rectangle of the file."""
        window = dict(zip(self.dims, (steps, rows, columns), strict=False))  # a list has no columns
        try:
            block = self.data[field.name].variable.isel(window | field.where).load()
        except Exception as error:  # each library has its own errors for a damaged chunk
            message = f"{self.path}: {field.name!r} is damaged ({error}). Fetch the file again."
            raise WindtailError(message) from None
        values = block.transpose(*self.dims).values
        return values.reshape(len(values), -1)

    def read(
        self,
        field: Field,
        steps: slice,
        row: np.ndarray,
        column: np.ndarray,
        missing: Sequence[float] = (),
    ) -> np.ndarray:
        """In m/s, with NaN for what is missing."""
        y = self.places.order.y[row]
        x = self.places.order.x[column]
        rows = _enclosing(y)
        columns = _enclosing(x)
        in_block = (y - rows.start) * (columns.stop - columns.start) + (x - columns.start)
        values = self._block(field, steps, rows, columns).take(in_block, axis=1)
        values = values.astype(np.float32, copy=False)
        self.validity(field.name).mask(values)
        for code in missing:
            values[np.abs(values - code) <= abs(code) * _ROUNDING] = np.nan
        if field.factor != 1:
            values *= field.factor
        return values


def lent_places(statics: Sequence[GriddedFile]) -> Places | None:
    """The first places that these files state."""
    return next((file.stated_places for file in statics if file.stated_places), None)
