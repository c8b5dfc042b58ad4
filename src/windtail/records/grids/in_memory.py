"""A caller's Dataset or DataArray, made to look as a file does. Lazy wind stays lazy."""

import cftime
import numpy as np
import xarray as xr

from windtail.errors import WindtailError
from windtail.records import limits
from windtail.records.timeline import UNITS

NAME = "The dataset"  # stands for a path
_PACKING = {"scale_factor", "add_offset", "_FillValue", "missing_value"}


def _holds_cftime(variable: xr.Variable) -> bool:
    if variable.dtype.kind != "O" or variable.size == 0:
        return False
    return isinstance(variable.values.flat[0], cftime.datetime)


def _as_numbers(times: xr.Variable) -> xr.Variable:
    """Dates as seconds, with their units and calendar."""
    if times.ndim == 1:
        limits.check_steps(NAME, times.size)
    values = times.values
    if times.dtype.kind == "M":
        if np.isnat(values).any():
            raise WindtailError("The dataset has missing times (NaT). Drop those steps.")
        seconds = values.astype("datetime64[s]").astype(np.int64)
        calendar = "standard"
    else:
        calendar = values.flat[0].calendar
        seconds = np.asarray(cftime.date2num(values, UNITS, calendar))
    attributes = {**times.attrs, "units": UNITS, "calendar": calendar}
    if "bounds" in times.encoding:
        attributes["bounds"] = times.encoding["bounds"]
    return xr.Variable(times.dims, seconds, attributes)


def _unpacked(variable: xr.Variable) -> xr.Variable:
    """For a dataset that was opened with `mask_and_scale=False`."""
    decoded = xr.decode_cf(
        xr.Dataset({"values": variable}), decode_times=False, decode_coords=False
    )
    return decoded.variables["values"]


def as_stored(wind: xr.Dataset) -> xr.Dataset:
    """A shallow copy, with its times encoded and its dask chunks noted as a file's would be."""
    stored = wind.copy()
    for name, variable in wind.variables.items():
        if variable.dtype.kind == "M" or _holds_cftime(variable):
            holder = stored.coords if name in wind.coords else stored
            holder[name] = _as_numbers(variable)
        elif name in wind.data_vars and _PACKING & variable.attrs.keys():
            stored[name] = _unpacked(variable)
    for name in stored.data_vars:
        variable = stored.variables[name]
        if variable.chunks:
            chunks = {dim: max(sizes) for dim, sizes in variable.chunksizes.items()}
            variable.encoding = {**variable.encoding, "preferred_chunks": chunks}
    return stored
