"""Chunks that windtail inflates itself hold what the NetCDF library reads."""

from types import SimpleNamespace

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr

from windtail.records.grids import fast_deflate
from windtail.records.grids.opening import open_dataset

SHAPE = (11, 2, 9, 8)
CHUNK = (4, 1, 5, 8)
ORDINARY = {
    "shuffled": {"datatype": "f4"},
    "not shuffled": {"datatype": "f4", "shuffle": False},
    "double": {"datatype": "f8"},
    "packed": {"datatype": "i2", "fill_value": -32767},
    "bytes": {"datatype": "u1", "fill_value": 255},
}
ODD = {
    "checksum": {"datatype": "f4", "fletcher32": True},
    "big-endian": {"datatype": ">f4", "endian": "big"},
}


@pytest.fixture(autouse=True)
def inflated(monkeypatch):
    """Even small variables are inflated. This lists the chunks that were."""
    corners = []
    inflate = fast_deflate._inflated_chunk

    def listing(dataset, corner, is_shuffled):
        chunk = inflate(dataset, corner, is_shuffled)
        corners.append(corner)
        return chunk

    monkeypatch.setattr(fast_deflate, "_LEAST_CHUNK_BYTES", 0)
    monkeypatch.setattr(fast_deflate, "_LEAST_VALUES", 0)
    monkeypatch.setattr(fast_deflate, "_inflated_chunk", listing)
    return corners


def write(path, written=slice(SHAPE[0]), **options):
    values = np.ma.masked_greater(np.random.default_rng(0).uniform(0, 25, SHAPE), 24)
    with netCDF4.Dataset(path, "w") as file:
        for name, size in zip("tzyx", (None, *SHAPE[1:]), strict=True):
            file.createDimension(name, size)
        file.createVariable("t", "i4", "t")[:] = np.arange(SHAPE[0])
        wind = file.createVariable(
            "wind", dimensions=tuple("tzyx"), compression="zlib", chunksizes=CHUNK, **options
        )
        if wind.dtype.kind in "iu":
            wind.setncatts({"scale_factor": 0.1, "add_offset": -0.2})
        wind[written] = values[written]
    return str(path)


def assert_read_alike(path):
    rng = np.random.default_rng(1)
    windows = [(), (-1, 1), (slice(0, 9, 2),), ([1, 7],), (slice(3, 3),), (slice(4, 8), 0, 2)]
    for _ in range(12):
        ends = np.sort([rng.choice(size + 1, 2, replace=False) for size in SHAPE])
        windows.append(tuple(slice(*pair) for pair in ends))
    expected = xr.load_dataset(path).wind
    with open_dataset(path) as data:
        for window in windows:
            xr.testing.assert_identical(data.wind[window].load(), expected[window])
            assert data.wind[window].dtype == expected.dtype


@pytest.mark.parametrize("kind", ORDINARY | ODD)
def test_any_window_of_any_type(tmp_path, inflated, kind):
    assert_read_alike(write(tmp_path / "wind.nc", **(ORDINARY | ODD)[kind]))
    assert inflated or kind in ODD


@pytest.mark.parametrize("written", [slice(0, 6), slice(8, 11)], ids=["end", "start"])
def test_steps_that_were_never_written_stay_missing(tmp_path, written):
    assert_read_alike(write(tmp_path / "wind.nc", written, datatype="f4", fill_value=-9))


def test_a_damaged_chunk_is_an_error(tmp_path):
    path = write(tmp_path / "wind.nc", datatype="f4")
    with h5py.File(path) as file:
        chunk = file["wind"].id.get_chunk_info(0)
    with open(path, "r+b") as file:
        file.seek(chunk.byte_offset + chunk.size // 2)
        file.write(b"damage")
    with open_dataset(path) as data, pytest.raises(RuntimeError, match="HDF error"):
        data.wind[:2].load()


def changed(*arguments, **keywords):
    raise TypeError("takes other arguments now")


@pytest.mark.parametrize(
    "part", ["InflatingStore.open_store_variable", "InflatingStore.open", "_filters_of"]
)
def test_a_sound_file_is_read_after_a_change_in_the_libraries(tmp_path, monkeypatch, part):
    monkeypatch.setattr(f"{fast_deflate.__name__}.{part}", changed)
    assert_read_alike(write(tmp_path / "wind.nc", datatype="f4"))


def test_a_sound_file_is_read_after_a_change_in_xarrays_indexing(tmp_path, monkeypatch):
    known = vars(fast_deflate.indexing) | {"explicit_indexing_adapter": changed}
    monkeypatch.setattr(fast_deflate, "indexing", SimpleNamespace(**known))
    assert_read_alike(write(tmp_path / "wind.nc", datatype="f4"))
