"""Calibration on storms, and speed-ups, on real records."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyproj
import pytest
from mast_support import calibrated, calibration_of
from support import season_at_hub

from windtail.settings.loading import load
from windtail.settings.sections import Flow
from windtail.ten_minute.sites import RecordWinds, SitePlace, convert_sites

pytestmark = pytest.mark.slow

HAUTE_BORNE = {"lon": 5.586, "lat": 48.452}


def study_of(folder, record, masts, place, **design):
    """`masts` has each one's file and any keys, by its name."""
    (folder / "place.csv").write_text(f"id,lon,lat\nnode,{place['lon']},{place['lat']}\n")
    entries = [
        {"name": name, "files": [str(file)], "units": "m/s", **place, **keys}
        for name, (file, keys) in masts.items()
    ]
    settings = load(
        {
            "input": {"locations": str(folder / "place.csv"), "units": "m/s"},
            "hub": {"height": 80},
            "season": {"months": range(1, 13)},
            "design": {"mast_method": "storms", **design},
            "masts": entries,
        }
    )
    catalogue, season, hub = season_at_hub(folder, [record], settings)
    return settings, catalogue, season, hub


def figures(check):
    return [check.ten_minute_factor, check.mast_error]


def test_la_haute_borne_on_era5(shared, tmp_path):
    folder = shared / "data/la-haute-borne"
    wind = pd.read_csv(folder / "R80711.csv.gz", index_col="time", parse_dates=True)[["speed_80m"]]
    wind.loc["2014"].to_csv(tmp_path / "2014.csv")
    hours = wind.resample("h")
    hours.mean()[hours.count() == 6].to_csv(tmp_path / "hourly.csv")
    masts = {
        "R80711": (folder / "R80711.csv.gz", {"lon": 5.5847, "lat": 48.4569}),
        "R80721": (folder / "R80721.csv.gz", {"lon": 5.5869, "lat": 48.4497}),
        "2014": (tmp_path / "2014.csv", {}),
        "hourly": (tmp_path / "hourly.csv", {}),
    }
    settings, catalogue, record, hub = study_of(
        tmp_path, folder / "era5.csv.gz", masts, HAUTE_BORNE
    )
    turbines = replace(settings, masts=settings.masts[:2])
    both = calibration_of(turbines, catalogue, record, hub)
    assert figures(both.masts[0]) == pytest.approx([1.140, 0.091], abs=0.005)
    assert both.factor[0] == pytest.approx(1.111, abs=0.005)
    places = [SitePlace(mast.name, mast.lon, mast.lat, 0, 80) for mast in turbines.masts]
    sites = convert_sites(places, turbines.masts, both, catalogue.cells, settings.design)
    assert [site.factor for site in sites] == pytest.approx([1.140, 1.083], abs=0.005)

    shortened = replace(settings, masts=settings.masts[2:])
    one_year, hourly = calibration_of(shortened, catalogue, record, hub).masts
    assert figures(one_year) == pytest.approx([1.088, 0.100], abs=0.005)
    assert figures(hourly) == pytest.approx([1.159, 0.096], abs=0.005)

    record_table = pd.read_csv(folder / "era5.csv.gz")
    direction = record_table["direction_100m"].to_numpy(float)
    winds = RecordWinds(record, hub.level, {0: direction}, settings.site_study.least_coverage)

    def carried(mast_place, site_place, **flow):
        lon, lat = mast_place
        mast = replace(settings.masts[0], lon=lon, lat=lat, flow=Flow(**flow))
        moved = replace(both, masts=[replace(both.masts[0], lon=lon, lat=lat)])
        place = SitePlace("A", *site_place, 0, 80)
        return convert_sites([place], [mast], moved, catalogue.cells, settings.design, winds)[0]

    models = shared / "data/flow-models"
    hawaii = carried(
        (-155.87944, 20.254698),
        (-155.875721, 20.260537),
        crs="EPSG:32605",
        at_mast=str(models / "hawaii_mast_100m.wrg"),
        at_sites=str(models / "hawaii_turbines_100m.rsf"),
    )
    assert hawaii.speed_up == pytest.approx(0.954, abs=0.004)
    assert "speed_up_height" in {notice.code for notice in hawaii.notices}

    to_degrees = pyproj.Transformer.from_crs("EPSG:32719", "EPSG:4326", always_xy=True).transform
    on_ridge = to_degrees(264058.9, 6505891), to_degrees(263655, 6506601)
    ridge = carried(*on_ridge, crs="EPSG:32719", at_sites=str(models / "ridge_30m.wrg"))
    assert ridge.speed_up == pytest.approx(1.094, abs=0.004)

    rows = [f"A,{degrees},{1.2 if degrees == 240 else 1}\n" for degrees in range(0, 360, 30)]
    (tmp_path / "flow.csv").write_text("".join(["site,direction,speed_up\n", *rows]))
    by_table = carried(*on_ridge, table=str(tmp_path / "flow.csv"))
    on_mean = np.average(by_table.speed_ups.at(direction), weights=record_table["speed_100m"])
    assert [by_table.speed_up, on_mean] == pytest.approx([1.142, 1.039], abs=0.004)


def test_masts_on_merra2(shared, tmp_path):
    folder = shared / "data/la-haute-borne"
    masts = {"R80711": (folder / "R80711.csv.gz", {})}
    (check,) = calibration_of(
        *study_of(tmp_path, folder / "merra2.csv.gz", masts, HAUTE_BORNE)
    ).masts
    assert figures(check) == pytest.approx([0.927, 0.091], abs=0.005)

    folder = shared / "data/brightwind-mast"
    masts = {"M": (folder / "mast.csv.gz", {})}
    place = {"lon": -6.212, "lat": 53.3049}
    study = study_of(tmp_path, folder / "merra2_ne.csv.gz", masts, place, terrain="gentle")
    (check,) = calibration_of(*study).masts
    assert [check.n_storms, *figures(check)] == pytest.approx([10, 1.052, 0.095], abs=0.005)


def test_the_gulfs_rugged_cells(shared, tmp_path):
    files = [shared / "data/era5-gulf/era5_2003.nc"]
    calibration = calibrated(tmp_path, files, hub={"height": 140})
    on_the_limit = np.abs(calibration.relief - 100) < 0.1
    assert (on_the_limit.sum(), calibration.doubt_terrain[~on_the_limit].sum()) == (1, 13)
