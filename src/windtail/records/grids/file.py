"""One gridded file, whose wind is read as (steps, cells) whatever its own layout."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from windtail.errors import WindtailError
from windtail.records.formats import kind_of
from windtail.records.grids import places, times
from windtail.records.grids.opening import open_dataset
from windtail.records.record import Field

_UNWRITTEN = 1e30  # NetCDF's default fill value lies above this, and need not be declared


class GriddedFile:
    """`borrowed` gives the places of a file that has no coordinates of its own.

    With `data`, no file is opened, and `path` is only a name.
    """

    def __init__(
        self, path: str, borrowed: places.Places | None = None, data: xr.Dataset | None = None
    ) -> None:
        self.path = path
        self.is_grib = data is None and kind_of(path) == "grib"
        self.close = lambda: None  # the caller's own data stays open
        if data is None:
            data = open_dataset(path)
            self.close = data.close
        self.time = times.find(data)
        scalars = [self.time, *(places.coordinate_name(data, k) for k in ("latitude", "longitude"))]
        for name in scalars:
            if name and data[name].ndim == 0:  # one step, or one point
                data = data.set_coords(name).expand_dims(name)
        self.data = data
        self.own_places = places.find(path, data)
        self._borrowed = borrowed

    @property
    def places(self) -> places.Places:
        if self.own_places:
            return self.own_places
        lent = self._borrowed
        if (
            lent
            and tuple(self.data.sizes.get(dim) for dim in lent.dims) == lent.shape[: len(lent.dims)]
        ):
            return lent
        cause = f", nor the dimensions {lent.dims} of size {lent.shape}" if lent else ""
        raise WindtailError(
            f"{self.path} has no longitudes and latitudes{cause}. Name a file that has its grid, "
            "such as WRF's geo_em, in `input.static`."
        )

    @property
    def dims(self) -> tuple[str, ...]:
        if self.time is None or self.data[self.time].ndim != 1:
            cause = "times per forecast and step" if self.time else "no times with a date of origin"
            raise WindtailError(
                f"{self.path} has {cause}. It needs one time axis, with units such as "
                "'hours since 2000-01-01', or WRF's Times or XTIME."
            )
        return str(self.data[self.time].dims[0]), *self.places.dims

    def chunks(self, name: str) -> tuple[int, int]:
        """The steps and rows that are compressed together."""
        preferred = self.data[name].encoding.get("preferred_chunks", {})
        return preferred.get(self.dims[0], 1), preferred.get(self.dims[1], 1)

    def read(
        self,
        field: Field,
        steps: slice,
        row: np.ndarray,
        column: np.ndarray,
        missing: Sequence[float] = (),
    ) -> np.ndarray:
        """In m/s, with NaN for what is missing."""
        y, x = self.places.order[0][row], self.places.order[1][column]
        rows, columns = (slice(int(index.min()), int(index.max()) + 1) for index in (y, x))
        window = dict(zip(self.dims, (steps, rows, columns), strict=False)) | field.where
        try:
            block = self.data[field.name].variable.isel(window).load().transpose(*self.dims).values
        except Exception as error:  # each library has its own errors for a damaged chunk
            message = f"{self.path}: {field.name!r} is damaged ({error}). Fetch the file again."
            raise WindtailError(message) from None
        flat = (y - rows.start) * (columns.stop - columns.start) + x - columns.start
        values = block.reshape(len(block), -1).take(flat, axis=1).astype(np.float32, copy=False)
        if missing or np.fmax.reduce(values, axis=None) > _UNWRITTEN:
            values[(values > _UNWRITTEN) | np.isin(values, np.array(missing, "f4"))] = np.nan
        if field.factor != 1:
            values *= field.factor
        return values


def lent_places(statics: Sequence[GriddedFile]) -> places.Places | None:
    """The first places that these files state."""
    return next((file.own_places for file in statics if file.own_places), None)
