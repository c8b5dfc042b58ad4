"""Reading a compressed NetCDF-4 variable with libdeflate, which is over twice as fast as zlib.

Only the stored numbers are read this way: xarray unpacks and masks them as ever. Whatever is out
of the ordinary, a damaged chunk included, is left to the NetCDF library.
"""

import itertools
import math
from typing import Any

import deflate
import numpy as np
import xarray as xr
from xarray.core import indexing

_LEAST_CHUNK_BYTES = 2**15  # below this, the work for each chunk outweighs the gain
_LEAST_VALUES = 2**24  # of a variable; below this, so do the imports
_DEFLATE = 1  # HDF5's numbers for its filters
_SHUFFLE = 2

Window = tuple[slice, ...]


class _OutOfTheOrdinary(Exception):
    pass


def _filters_of(dataset: Any) -> list[int]:
    properties = dataset.id.get_create_plist()
    return [properties.get_filter(number)[0] for number in range(properties.get_nfilters())]


def _inflated_chunk(dataset: Any, corner: tuple[int, ...], is_shuffled: bool) -> np.ndarray:
    from windtail.common.transpose import unshuffle  # slow to import

    skipped_filters, stored = dataset.id.read_direct_chunk(corner)
    if skipped_filters:
        raise _OutOfTheOrdinary
    width = dataset.dtype.itemsize
    inflated = deflate.zlib_decompress(stored, width * math.prod(dataset.chunks))
    octets = np.frombuffer(inflated, np.uint8)
    if is_shuffled:
        octets = unshuffle(tuple(octets.reshape(width, -1)))
    return octets.view(dataset.dtype).reshape(dataset.chunks)


def _overlap(window: Window, corner: tuple[int, ...], chunk: tuple[int, ...]) -> Window:
    return tuple(
        slice(max(span.start, first), min(span.stop, first + length))
        for span, first, length in zip(window, corner, chunk, strict=True)
    )


def _seen_from(window: Window, origin: tuple[int, ...]) -> Window:
    pairs = zip(window, origin, strict=True)
    return tuple(slice(span.start - first, span.stop - first) for span, first in pairs)


def _read(dataset: Any, window: Window) -> np.ndarray:
    filters = _filters_of(dataset)
    if filters not in ([_DEFLATE], [_SHUFFLE, _DEFLATE]):
        raise _OutOfTheOrdinary
    firsts_by_axis = [
        range(span.start // length * length, span.stop, length)
        for span, length in zip(window, dataset.chunks, strict=True)
    ]
    corners = list(itertools.product(*firsts_by_axis))
    if len(corners) == 1:  # which needs no copy
        chunk = _inflated_chunk(dataset, corners[0], _SHUFFLE in filters)
        return chunk[_seen_from(window, corners[0])]

    origin = tuple(span.start for span in window)
    values = np.empty([span.stop - span.start for span in window], dataset.dtype)
    for corner in corners:
        overlap = _overlap(window, corner, dataset.chunks)
        chunk = _inflated_chunk(dataset, corner, _SHUFFLE in filters)
        values[_seen_from(overlap, origin)] = chunk[_seen_from(overlap, corner)]
    return values


class _DeflatedArray(xr.backends.BackendArray):
    """`ordinary` is the same variable, as the NetCDF library reads it."""

    def __init__(self, path: str, name: str, ordinary: xr.Variable) -> None:
        self._path = path
        self._name = name
        self._ordinary = ordinary
        self.shape = ordinary.shape
        self.dtype = ordinary.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        try:
            support = indexing.IndexingSupport.OUTER
            return indexing.explicit_indexing_adapter(key, self.shape, support, self._values)
        except (AttributeError, TypeError):  # a change in xarray
            if isinstance(key, indexing.VectorizedIndexer):  # which a variable reads otherwise
                raise
            return self._ordinary[key.tuple].values

    def _inflated(self, key: tuple[Any, ...]) -> np.ndarray:
        import h5py  # slow to import

        if not all(isinstance(index, int | np.integer | slice) for index in key):
            raise _OutOfTheOrdinary
        chosen = [range(size)[index] for size, index in zip(self.shape, key, strict=True)]
        runs = [run if isinstance(run, range) else range(run, run + 1) for run in chosen]
        if any(len(run) == 0 or run.step != 1 for run in runs):
            raise _OutOfTheOrdinary
        with h5py.File(self._path) as file:
            dataset = file[self._name]
            if dataset.shape != self.shape or dataset.dtype != self.dtype:
                raise _OutOfTheOrdinary
            if dataset.id.get_type() != h5py.h5t.py_create(self.dtype):  # fewer bits, say
                raise _OutOfTheOrdinary
            values = _read(dataset, tuple(slice(run.start, run.stop) for run in runs))
        return values.reshape([len(run) for run in chosen if isinstance(run, range)])

    def _values(self, key: tuple[Any, ...]) -> np.ndarray:
        try:
            return self._inflated(key)
        except Exception:  # a chunk that was never written, say, or a change in h5py
            return self._ordinary[key].values


def _is_worth_it(variable: xr.Variable) -> bool:
    chunk = variable.encoding.get("chunksizes")
    if not chunk or not variable.encoding.get("zlib") or variable.dtype.kind not in "iuf":
        return False
    chunk_bytes = variable.dtype.itemsize * math.prod(chunk)
    return chunk_bytes >= _LEAST_CHUNK_BYTES and variable.size >= _LEAST_VALUES


class InflatingStore(xr.backends.NetCDF4DataStore):
    def open_store_variable(self, name: str, var: Any) -> xr.Variable:
        ordinary = super().open_store_variable(name, var)
        if not _is_worth_it(ordinary):
            return ordinary
        array = _DeflatedArray(ordinary.encoding["source"], name, ordinary)
        lazy = indexing.LazilyIndexedArray(array)
        return xr.Variable(ordinary.dims, lazy, ordinary.attrs, ordinary.encoding)
