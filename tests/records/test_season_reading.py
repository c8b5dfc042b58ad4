"""The stored season is the files' wind, however the reading is cut up."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
from support import era5, reader_of

from windtail.records import reader, season_reading
from windtail.settings.loading import load


@pytest.mark.parametrize("chunks", [(2, 4, 5), (48, 1, 5)], ids=["by time", "by rows"])
@pytest.mark.parametrize("batch_values", [1, 130, 10**6])
def test_slabs_are_stored_in_their_places(tmp_path, monkeypatch, chunks, batch_values):
    monkeypatch.setattr(reader, "_SLAB_VALUES", 40)
    monkeypatch.setattr(season_reading, "_BATCH_VALUES", batch_values)
    times = pd.date_range("2001-06-01", "2001-08-31", freq="D")
    speed = np.random.default_rng(0).uniform(1, 20, (len(times), 4, 5))
    encoding = {name: {"chunksizes": chunks} for name in ("u10", "v10")}
    era5(speed, times).to_netcdf(tmp_path / "wind.nc", encoding=encoding)
    source = reader_of(tmp_path, [tmp_path / "wind.nc"], load({}))

    parts = []
    for part in range(2):
        season_reading.write_part(source, [6, 7, 8], part, 2, tmp_path / "part.nc")
        with netCDF4.Dataset(tmp_path / "part.nc") as file:
            parts.append(file["speed"][0].data)
    cells = source.catalogue.cells
    row = np.rint((30 - cells["lat"]) / 0.25).astype(int)
    column = np.rint((cells["lon"] - 40) / 0.25).astype(int)
    assert np.concatenate(parts) == pytest.approx(speed[:, row, column], rel=1e-6)
