"""The map of altitude, the error in rugged terrain, and air density."""

import numpy as np
import pandas as pd
import pytest
from mast_support import HOURS, WIND, calibrated
from support import era5

from windtail.common import altitude, geography
from windtail.ten_minute import terrain


def test_relief_at_known_places():
    lon = [5.586, -0.947, 7.75, 54.5, 179.95, 54.5]
    lat = [48.452, 52.4, 55.5, 27, -16.8, 28.5]
    assert altitude.relief(lon, lat) == pytest.approx([26.6, 21.7, 0, 269.8, 178.2, 100], abs=0.1)


def test_sums_by_rows_agree_with_a_search_of_every_pixel():
    rng = np.random.default_rng(0)
    lon = np.append(rng.uniform(-360, 360, 30), [180, -179.99, 20, 8.6, 9.6])
    lat = np.append(rng.uniform(-89, 89, 30), [67, -84, -90, 53.2, 52.6])
    relief = altitude.relief(lon, lat)
    near_sea = altitude.sea_within(lon, lat, 100)
    all_lon, all_lat = (np.arange(4320) + 0.5) / 12 - 180, 90 - (np.arange(2160) + 0.5) / 12
    for point, here in enumerate(geography.space({"lon": lon, "lat": lat})):
        grid = np.meshgrid(all_lon, all_lat[np.abs(all_lat - lat[point]) < 1])
        pixels = {"lon": grid[0].ravel(), "lat": grid[1].ravel()}
        km = geography.great_circle(geography.space(pixels), here)
        heights = altitude.altitude(pixels["lon"][km <= 25], pixels["lat"][km <= 25])
        assert relief[point] == pytest.approx(heights.std(), abs=1e-6)
        sea = altitude.is_sea(pixels["lon"][km <= 100], pixels["lat"][km <= 100])
        assert near_sea[point] == sea.any()


def test_the_error_grows_upward_only_in_rugged_cells(tmp_path):
    """The Gulf itself, and a ridge of the Zagros."""
    speed = np.tile(WIND[:, None, None], (1, 2, 1))
    era5(speed, HOURS, lon=[54.5], lat=[27.0, 25.5]).to_netcdf(tmp_path / "wind.nc")

    def columns(**design):
        files = [tmp_path / "wind.nc"]
        return calibrated(tmp_path, files, hub={"height": 140}, design=design).columns

    by_map = columns()
    assert by_map["record_error"] == pytest.approx([0.152, 0.152], abs=0.001)
    assert by_map["record_error_up"] == pytest.approx([0.679, 0.152], abs=0.001)
    assert by_map["doubt_terrain"].tolist() == by_map["terrain"].tolist() == [1, 0]
    assert columns(terrain="gentle")["record_error_up"] == pytest.approx([0.152] * 2, abs=0.001)
    assert columns(terrain="rugged")["record_error_up"] == pytest.approx([0.679, 0.262], abs=0.001)


def test_simulated_wind_is_gentle_wherever_it_is_put():
    zagros = {"lon": np.array([54.5]), "lat": np.array([27.0])}
    assert not terrain.is_rugged(terrain.relief_of(zagros, simulated=True), "auto").any()


def test_the_bands_hold_the_stations_storms(shared):
    stations = pd.read_csv(shared / "data/storm-ratios/stations.csv")
    relief = altitude.relief(stations["lon"], stations["lat"])
    rugged = terrain.is_rugged(relief, "auto")
    upward = np.where(rugged, terrain.upward_error(0.13, relief), 0.13)
    inside = np.log(stations["ratio"]).between(-1.645 * 0.13, 1.645 * upward)
    assert (inside[~rugged].sum(), (~rugged).sum()) == (100, 104)
    assert (inside[rugged].sum(), rugged.sum()) == (22, 24)


def test_air_density_takes_the_best_elevation_that_is_known():
    def density(stated, in_record):
        cells = {"elevation": np.array([in_record])}
        return terrain.air_density(80 + terrain.ground_elevation(stated, 5.586, 48.452, cells, 0))

    found = [density(411, 1336), density(None, np.nan), density(None, 1336)]
    assert found == pytest.approx([1.168, 1.174, 1.067], abs=0.001)
