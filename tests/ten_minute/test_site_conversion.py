"""Each site on its own mast."""

import numpy as np
import pandas as pd
import pytest
from mast_support import HOURS, WIND, calibration_of
from support import era5, season_at_hub

from windtail.common import altitude
from windtail.records import lookup
from windtail.settings.loading import load
from windtail.ten_minute.sites import RecordWinds, SitePlace, convert_sites


@pytest.fixture
def convert(tmp_path):
    """Sites along a row of three cells, by their longitudes."""
    speed = np.tile(WIND[:, None, None], (1, 1, 3))
    era5(speed, HOURS, lon=[10.0, 10.1, 10.2], lat=[50.0]).to_netcdf(tmp_path / "wind.nc")

    def run(lons, masts=(), hub=100, direction=240.0, file="wind.nc", input=None, **design):
        design = {"factor": 1.1, "terrain": "gentle"} | design
        sections = {"hub": {"height": 100}, "masts": masts, "design": design}
        settings = load(sections | {"input": input or {}})
        catalogue, record, hub_height = season_at_hub(tmp_path, [tmp_path / file], settings)
        cells = catalogue.cells
        calibration = calibration_of(settings, catalogue, record, hub_height)
        places = [
            SitePlace(f"S{number}", lon, 50, int(lookup.distances(cells, lon, 50).argmin()), hub)
            for number, lon in enumerate(lons)
        ]
        directions = {1: np.full(len(record.seconds), direction)}
        winds = RecordWinds(record, hub_height.level, directions, 0.8)
        return convert_sites(places, settings.masts, calibration, cells, settings.design, winds)

    return run


def codes(site):
    return {notice.code for notice in site.notices}


def s(error, hub, height):
    return pytest.approx(np.hypot(error, 0.03 * np.log(hub / height)), rel=1e-3)


def test_a_site_takes_the_nearest_mast_in_its_cell_and_its_warnings(convert, mast):
    masts = [mast("west", 1.6) | {"lon": 10.07}, mast("east", 0.9) | {"lon": 10.14}]
    west, east, outside = convert([10.08, 10.12, 10.16], masts, hub=130)
    assert [site.mast for site in (west, east, outside)] == ["west", "east", ""]
    assert [west.factor, east.factor, outside.factor] == pytest.approx([1.76, 0.99, 1.1], rel=1e-4)
    assert [west.mean_ratio, outside.mean_ratio] == pytest.approx([1.6, 1], rel=1e-4)
    assert [east.error_up, outside.error] == [s(0.08, 130, 80), s(0.13, 130, 10)]
    assert (codes(west), codes(east)) == ({"mast_ratio"}, set())


def test_in_rugged_terrain_a_mast_serves_only_a_kilometre(convert, mast):
    near, far = convert([10.113, 10.115], [mast()], terrain="rugged")
    assert near.factor == far.factor == pytest.approx(1.32, rel=1e-4)
    assert [near.error_up, far.error] == [s(0.08, 100, 80), s(0.13, 100, 10)]
    assert far.error_up == s(max(far.relief, 100) / 400, 100, 10)
    assert [near.doubt_terrain, far.doubt_terrain] == [False, True]
    assert (codes(near), codes(far)) == (set(), {"rugged_terrain"})


def test_a_speed_up_carries_a_mast_to_a_site_in_another_cell(convert, mast, tmp_path):
    table = tmp_path / "flow.csv"
    table.write_text("site,direction,speed_up\nS0,0,1.3\nS0,180,1.1\n")
    masts = [mast(flow={"table": str(table)})]
    carried, uncovered = convert([10.2, 10.2], masts, terrain="rugged")
    assert (carried.cell, carried.mast, carried.doubt_terrain) == (1, "M", False)
    assert [carried.speed_up, carried.factor] == pytest.approx([1.1, 1.1 * 1.32], rel=1e-4)
    assert carried.error == carried.error_up == s(np.hypot(0.08, np.log(1.1) / 2), 100, 80)
    assert (codes(carried), codes(uncovered)) == (set(), {"no_speed_up", "rugged_terrain"})

    (blind,) = convert([10.2], masts, direction=np.nan)
    assert blind.speed_up == pytest.approx(1.3)
    assert codes(blind) == {"speed_up_without_directions", "large_speed_up"}


@pytest.mark.parametrize(
    ("step", "height", "error"),
    [("10min", 50, 0.05), ("h", 50, 0.08), ("h", 49, None), ("3h", 80, None)],
)
def test_a_measured_record_counts_as_a_mast_at_its_place(convert, tmp_path, step, height, error):
    times = pd.date_range("2001-06-01", "2001-09-01", freq=step)
    columns = {"time": times, "station": "A", "lon": 10.0, "lat": 50.0}
    table = pd.DataFrame(columns | {f"speed_{height}m (m/s)": np.resize(WIND, len(times))})
    table.to_csv(tmp_path / "a.csv", index=False)
    near, far = convert([10, 10.1], file="a.csv", input={"measured": True}, terrain="rugged")
    assert near.error == s(error or 0.13, 100, height)
    assert [near.doubt_terrain, far.doubt_terrain] == [error is None, True]


def station_file(folder, lon, step="h"):
    """One station at 50°N, whose wind at 80 m is that of the masts of ratio 1."""
    hourly = pd.Series(8 ** (1 / 7) * WIND, HOURS)
    speed = hourly.resample(step).interpolate()
    columns = {"time": speed.index, "station": "A", "lon": lon, "lat": 50.0}
    pd.DataFrame(columns | {"speed_80m (m/s)": speed.values}).to_csv(folder / "a.csv", index=False)
    return "a.csv"


def test_a_site_beyond_the_ground_around_its_station_is_judged_on_its_own(convert, tmp_path):
    """From the plain at Frankfurt to the hills of the Rheingau."""
    station, near, hills = 8.6, 8.3, 7.95
    assert altitude.relief(station, 50) < 100 < altitude.relief(hills, 50)
    inside, beyond = convert([near, hills], file=station_file(tmp_path, station), terrain="auto")
    assert (inside.relief, inside.terrain) == (altitude.relief(station, 50), "gentle")
    assert (beyond.relief, beyond.doubt_terrain) == (altitude.relief(hills, 50), True)
    assert beyond.error_up == s(beyond.relief / 400, 100, 80)

    (measured,) = convert([hills], file="a.csv", input={"measured": True}, terrain="auto")
    assert measured.doubt_terrain
    (overruled,) = convert([hills], file="a.csv", terrain="gentle")
    assert not overruled.doubt_terrain


@pytest.mark.parametrize("terrain", ["gentle", "rugged"])
def test_a_measured_record_goes_before_a_mast_that_is_further(convert, mast, tmp_path, terrain):
    keys = {"file": station_file(tmp_path, 10.0), "input": {"measured": True}, "terrain": terrain}
    at_station, at_mast = convert([10.0, 10.1], [mast(ratio=0.8)], **keys)
    assert (at_station.mast, at_station.calibrated, at_station.mean_ratio) == ("A", True, 1)
    assert [at_station.factor, at_mast.factor] == pytest.approx([1.1, 1.1 * 0.8], rel=1e-3)

    (beside,) = convert([10.0], [mast(ratio=0.8) | {"lon": 10.0}], **keys)
    assert beside.mast == "M"


def test_a_mast_far_from_the_station_that_it_corrects_is_warned_of(convert, mast, tmp_path):
    (far,) = convert([9.6], [mast()], file=station_file(tmp_path, 9.6))
    assert codes(far) == {"mast_far_from_station"}
    assert "36 km" in far.notices[0].text  # half a degree of 71.5 km
    (near,) = convert([9.8], [mast()], file=station_file(tmp_path, 9.8))
    assert codes(near) == set()
