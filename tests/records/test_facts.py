"""The words in which a record is described."""

import numpy as np
import pytest
from support import era5, ordinary_wind, season_at_hub

from windtail.settings.loading import load


@pytest.mark.parametrize(
    ("lon", "places", "extent"),
    [
        ([8.0], "1 cell", "lon 8, lat 55"),
        ([8.0, 8.25], "2 cells of a 1 × 2 grid", "lon 8 to 8.25, lat 55"),
    ],
)
def test_one_of_a_thing_is_no_plural_and_no_range(tmp_path, lon, places, extent):
    times, speed = ordinary_wind(1, "6h", (1, 1))
    wind = era5(np.repeat(speed, len(lon), axis=2), times, lon, [55.0])
    wind = wind.assign(u100=wind.u10 * 10**0.112, v100=wind.v10 * 10**0.112)
    wind.to_netcdf(tmp_path / "wind.nc")
    settings = load({"hub": {"height": 100, "shear": "fit"}})
    catalogue, _, hub = season_at_hub(tmp_path, [str(tmp_path / "wind.nc")], settings)
    assert catalogue.facts["Places"] == places
    assert catalogue.facts["Extent"] == extent
    assert ", 0.112 in storms" in hub.note and hub.note.endswith("on average 0.112")
