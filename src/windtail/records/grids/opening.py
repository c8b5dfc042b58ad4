"""Opening a gridded file lazily. Each is unpacked with its own scale and fill value.

A file that is too large is refused before any of its values are read.
"""

import hashlib
import importlib.util
import os
import tempfile
import warnings
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple
from weakref import WeakValueDictionary

import netCDF4
import numpy as np
import xarray as xr

from windtail.errors import WindtailError
from windtail.records import limits
from windtail.records.formats import GRIDDED, kind_of
from windtail.records.grids import forecasts
from windtail.records.grids.producers import era5, wind_toolkit, wrf


class Entry(NamedTuple):
    """What a header says of one variable."""

    name: str
    shape: tuple[int, ...]
    units: str


def check(path: str, entries: Iterable[Entry]) -> None:
    """xarray reads every axis as it opens a file, so this comes first."""
    entries = [entry for entry in entries if entry.shape]
    for entry in entries:
        if entry.name == wrf.STAMPS or (" since " in entry.units and len(entry.shape) == 1):
            limits.check_steps(path, entry.shape[0])
    for entry in entries:
        if len(entry.shape) == 1:
            limits.check_places(path, entry.shape[0])


_GRIB_TIMES = ("time", "step", era5.TIME, forecasts.RANK)
_CDF5 = b"CDF\x05"


def _stored_bytes(variable: xr.Variable) -> int:
    return variable.size * variable.encoding.get("dtype", variable.dtype).itemsize


def _check_length(path: str, data: xr.Dataset) -> None:
    """The NetCDF library reads zeros, and so calm, past the end of a truncated classic file."""
    from scipy.io import netcdf_file  # slow to import, and few files are classic

    if sum(map(_stored_bytes, data.variables.values())) > os.path.getsize(path):
        raise ValueError("it ends early")
    with open(path, "rb") as file, warnings.catch_warnings(action="ignore"):
        if file.read(4) != _CDF5:  # scipy maps every variable, but lacks this version
            netcdf_file(path, mmap=True).close()


@cache
def _index_folder() -> tempfile.TemporaryDirectory[str]:
    """For cfgrib's indexes, which do not belong beside the user's data."""
    return tempfile.TemporaryDirectory(prefix="windtail-")


def _open_grib_group(path: str, parameters: list[int]) -> xr.Dataset:
    index_name = hashlib.sha256(os.fsencode(os.path.abspath(path))).hexdigest()
    options = {
        "indexpath": f"{_index_folder().name}/{index_name}.{{short_hash}}",
        "errors": "raise",
        "filter_by_keys": {"paramId": parameters},
    }
    group = xr.open_dataset(
        path, engine="cfgrib", decode_times=False, cache=False, backend_kwargs=options
    )
    return forecasts.on_one_axis(path, group)


def _at_times_of(wind: xr.Dataset, gusts: xr.Dataset) -> xr.Dataset:
    """Gusts come from forecasts, which reach beyond the analyses of the wind beside them.

    Those that lack some of the wind's times keep an axis of their own.
    """
    if gusts[era5.TIME].ndim != 1:
        gusts = gusts.expand_dims(era5.TIME)
    own_dim = gusts[era5.TIME].dims[0]
    own_times = gusts[era5.TIME].values
    wanted = wind[era5.TIME].variable
    gusts = gusts.drop_vars([name for name in gusts.coords if name in _GRIB_TIMES])
    if not np.isin(wanted.values, own_times).all():
        return gusts.rename_dims({own_dim: era5.GUST_TIME})
    steps = xr.Variable(wanted.dims, np.searchsorted(own_times, wanted.values))
    return gusts.isel({own_dim: steps})


def _open_grib(path: str) -> xr.Dataset:
    if not importlib.util.find_spec("cfgrib"):
        raise WindtailError(f"{path} is GRIB, which needs an extra package: pip install cfgrib")
    groups = [_open_grib_group(path, parameters) for parameters in era5.GRIB_GROUPS.values()]
    groups = [group for group in groups if group.data_vars]
    for parameters in era5.GRIB_GUSTS:
        gusts = _open_grib_group(path, parameters)
        if gusts.data_vars:
            groups.append(_at_times_of(groups[0], gusts) if groups else gusts)
    if not groups:
        raise WindtailError(f"{path} has no wind at 10 m or 100 m. Convert other wind to NetCDF.")
    merged = xr.merge(groups, compat="override", join="exact", combine_attrs="override")
    return merged.drop_vars("heightAboveGround", errors="ignore")


def _open_zarr(path: str) -> xr.Dataset:
    import zarr  # slow to import

    entries = [
        Entry(name, array.shape, str(array.attrs.get("units", "")))
        for name, array in zarr.open_group(path, mode="r").arrays()
    ]
    check(path, entries)
    return xr.open_dataset(path, engine="zarr", decode_times=False, cache=False)


def _check_netcdf(path: str, file: netCDF4.Dataset) -> None:
    entries = [
        Entry(name, variable.shape, str(getattr(variable, "units", "")))
        for name, variable in file.variables.items()
    ]
    check(path, entries)


_stores_in_use: WeakValueDictionary[tuple[object, ...], xr.backends.NetCDF4DataStore] = (
    WeakValueDictionary()
)


def _store_of(path: str) -> xr.backends.NetCDF4DataStore:
    """One for all readers of a file. If one of them closes it, the next read opens it again.

    The NetCDF library can crash when a file with text in it, such as ERA5's, is open twice.
    """
    from windtail.records.grids.fast_deflate import InflatingStore  # rests on xarray's internals

    real_path = os.path.realpath(path)
    status = os.stat(real_path)
    identity = real_path, status.st_ino, status.st_mtime_ns, status.st_size
    store = _stores_in_use.get(identity)
    if store is None:
        store = _stores_in_use[identity] = InflatingStore.open(real_path)
    return store


def _open_with_fast_deflate(path: str) -> xr.Dataset:
    store = _store_of(path)
    try:
        if wind_toolkit.TIMES in store.ds.variables and wind_toolkit.is_in(path):
            store.close()
            return wind_toolkit.open_dataset(path)
        _check_netcdf(path, store.ds)
        return xr.open_dataset(store, engine="store", decode_times=False, cache=False)
    except Exception:
        store.close()
        raise


def _open_netcdf(path: str) -> xr.Dataset:
    try:
        return _open_with_fast_deflate(path)
    except (WindtailError, MemoryError):
        raise
    except Exception:  # xarray may have changed, so only its plain way can show a damaged file
        if wind_toolkit.is_in(path):
            return wind_toolkit.open_dataset(path)
        absolute = os.path.abspath(path)
        with netCDF4.Dataset(absolute) as file:
            _check_netcdf(path, file)
        return xr.open_dataset(absolute, engine="netcdf4", decode_times=False, cache=False)


def open_dataset(path: str) -> xr.Dataset:
    kind = kind_of(path)
    if kind not in GRIDDED:
        raise WindtailError(f"{path} is not NetCDF, Zarr or GRIB. Keep tables and grids apart.")
    try:
        if kind == "grib":
            return _open_grib(path)
        with warnings.catch_warnings(action="ignore"):
            data = _open_zarr(path) if kind == "zarr" else _open_netcdf(path)
        if kind == "netcdf3":
            _check_length(path, data)
    except WindtailError:
        raise
    except MemoryError:
        raise WindtailError(f"{path} is too large to open. Cut your region out first.") from None
    except Exception as error:  # each library has its own errors for a damaged file
        raise WindtailError(f"{path} is truncated or damaged ({error}). Fetch it again.") from None
    return data
