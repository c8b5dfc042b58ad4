"""A caller's Dataset or DataArray, made to look as a file does. Lazy wind stays lazy."""

import cftime
import numpy as np
import xarray as xr

from windtail.errors import WindtailError
from windtail.records.timeline import UNITS

NAME = "The dataset"  # stands for a path


def _holds_cftime(variable: xr.Variable) -> bool:
    if variable.dtype.kind != "O" or variable.size == 0:
        return False
    return isinstance(variable.values.flat[0], cftime.datetime)


def _as_numbers(times: xr.Variable) -> xr.Variable | None:
    """Dates as seconds with their units and calendar; None for a variable that holds none."""
    if times.dtype.kind == "M":
        values = times.values
        if np.isnat(values).any():
            raise WindtailError("The dataset has missing times (NaT). Drop those steps.")
        seconds = values.astype("datetime64[s]").astype(np.int64)
        calendar = "standard"
    elif _holds_cftime(times):
        calendar = times.values.flat[0].calendar
        seconds = np.asarray(cftime.date2num(times.values, UNITS, calendar))
    else:
        return None
    return xr.Variable(times.dims, seconds, {**times.attrs, "units": UNITS, "calendar": calendar})


def as_stored(wind: xr.Dataset) -> xr.Dataset:
    """A shallow copy, with its times encoded and its dask chunks noted as a file's would be."""
    stored = wind.copy()
    for name, variable in wind.variables.items():
        encoded = _as_numbers(variable)
        if encoded is not None and name in wind.coords:
            stored.coords[name] = encoded
        elif encoded is not None:
            stored[name] = encoded
    scalars = " ".join(str(name) for name, values in stored.coords.items() if values.ndim == 0)
    for name in stored.data_vars:
        variable = stored.variables[name]
        encoding = {"coordinates": scalars, **variable.encoding}
        if variable.chunks:
            encoding["preferred_chunks"] = {
                dim: max(sizes) for dim, sizes in variable.chunksizes.items()
            }
        variable.encoding = encoding
    return stored
