"""NREL's WIND Toolkit, as HDF5, which follows none of NetCDF's conventions.

Its times are text in `time_index`, its places are rows of `meta`, and its `scale_factor` divides.
"""

from typing import Any

import numpy as np
import xarray as xr
from xarray.core import indexing

from windtail.errors import WindtailError
from windtail.records import limits
from windtail.records.grids.attributes import as_text
from windtail.records.timeline import UNITS

TIMES = "time_index"
_PLACES = "meta"
_DIMS = ("time", "site")


class _Stored(xr.backends.BackendArray):
    def __init__(self, path: str, dataset: Any) -> None:
        self._path = path
        self._name = dataset.name
        self.shape = dataset.shape
        self.dtype = dataset.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._values)

    def _values(self, key: tuple[Any, ...]) -> np.ndarray:
        import h5py  # slow to import

        with h5py.File(self._path) as file:
            return np.asarray(file[self._name][key])


def is_in(path: str) -> bool:
    import h5py

    if not h5py.is_hdf5(path):
        return False
    with h5py.File(path) as file:
        is_netcdf = "_NCProperties" in file.attrs
        return not is_netcdf and TIMES in file and file[TIMES].dtype.kind in "SO"


def _seconds(path: str, stamps: Any) -> np.ndarray:
    import pandas as pd

    limits.check_steps(path, stamps.size)
    texts = as_text(stamps[:])
    form = "%Y%m%d%H%M%S" if np.char.isdigit(texts).all() else "ISO8601"
    dates = pd.to_datetime(texts, utc=True, format=form, errors="coerce")
    if dates.hasnans:
        raise WindtailError(f"{path}: some times in {TIMES!r} are no dates. Fetch it again.")
    return dates.as_unit("s").asi8


def _places(path: str, file: Any) -> dict[str, xr.Variable]:
    columns = file[_PLACES].dtype.names or () if _PLACES in file else ()
    if {"latitude", "longitude"} <= set(columns):
        limits.check_places(path, len(file[_PLACES]))
        units = {"latitude": "degrees_north", "longitude": "degrees_east", "elevation": "m"}
        names = [name for name in units if name in columns]
        rows = file[_PLACES].fields(names)[:]
        return {name: xr.Variable("site", rows[name], {"units": units[name]}) for name in names}
    if "coordinates" in file and file["coordinates"].shape[1:] == (2,):
        limits.check_places(path, len(file["coordinates"]))
        lat, lon = file["coordinates"][:].T
        return {"latitude": xr.Variable("site", lat), "longitude": xr.Variable("site", lon)}
    raise WindtailError(
        f"{path} is laid out as the WIND Toolkit's HDF5, but has no places in {_PLACES!r}. "
        "Fetch it again, with that table."
    )


def _attributes(dataset: Any) -> dict[str, Any]:
    """As the CF conventions have them."""
    stated = {key: np.ravel(value) for key, value in dataset.attrs.items()}
    attributes: dict[str, Any] = {}
    if "units" in stated:
        attributes["units"] = str(as_text(stated["units"])[0])
    if "fill_value" in stated:
        attributes["_FillValue"] = stated["fill_value"][0]
    scale = float(stated.get("scale_factor", [1])[0])
    adder = float(stated.get("scale_adder", [0])[0])
    if adder:  # only then does the factor multiply
        return attributes | {"scale_factor": scale, "add_offset": adder}
    return attributes if scale in (0, 1) else attributes | {"scale_factor": 1 / scale}


def open_dataset(path: str) -> xr.Dataset:
    """With the values left on disk."""
    import h5py

    with h5py.File(path) as file:
        seconds = _seconds(path, file[TIMES])
        places = _places(path, file)
        shape = len(seconds), places["latitude"].size
        variables = {
            name: xr.Variable(
                _DIMS, indexing.LazilyIndexedArray(_Stored(path, dataset)), _attributes(dataset)
            )
            for name, dataset in file.items()
            if getattr(dataset, "shape", None) == shape and name != "coordinates"
        }
        for name, variable in variables.items():
            chunks = file[name].chunks or ()
            variable.encoding["preferred_chunks"] = dict(zip(_DIMS, chunks, strict=False))
    time = xr.Variable("time", seconds, {"units": UNITS})
    return xr.decode_cf(xr.Dataset(variables, {**places, "time": time}), decode_times=False)
