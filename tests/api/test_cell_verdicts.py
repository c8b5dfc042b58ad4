"""Doubts, classes, cyclones and trends, through `windtail.fit`."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import QUICK_MCMC, era5, ordinary_wind

import windtail
from windtail.api.pipeline import Pipeline

WHOLE_YEAR = {"season": {"months": list(range(1, 13))}, "clusters": {"k": 1}, "progress": False}
MCMC = {"iterations": 3000, "burn_in": 1000}
TRIPLE = ["v50", "v50_q05", "v50_q95"]


def codes(result):
    return {notice["code"]: notice["severity"] for notice in json.loads(result.notices)}


def values(result, names):
    return [result[name].item() for name in names]


def twelve_years(lon, lat):
    times, speed = ordinary_wind(years=12, step="6h", shape=(2, 2))
    return era5(speed, times, lon + np.array([0, 0.25]), lat + np.array([0, 0.25]))


def test_a_far_year_is_refused_before_any_chain(monkeypatch):
    monkeypatch.delattr(Pipeline, "_sample")
    with pytest.raises(windtail.WindtailError, match="Choose a year from 2001 to 2024"):
        windtail.fit(twelve_years(3, 55), trend={"year": 2025}, **WHOLE_YEAR)


def test_a_trend_needs_ten_of_the_seasons_that_are_studied():
    sections = WHOLE_YEAR | {"season": {"years": [2004, 2012]}, "trend": {"year": 2015}}
    with pytest.raises(windtail.WindtailError, match="but the study has 9"):
        windtail.fit(twelve_years(3, 55), **sections)


def test_tracks_and_a_year_leave_alone_a_cell_that_no_cyclone_reaches(tmp_path):
    tracks = tmp_path / "tracks.csv"
    fixes = [
        f"{year},{year}-08-01 {6 * step:02}:00,{20 + step},130,100"
        for year in range(1990, 2021)
        for step in range(3)
    ]
    tracks.write_text("\n".join(["track_id,time,lat,lon,wind_kt_1min", *fixes]) + "\n")
    wind = twelve_years(3, 55)
    plain = windtail.fit(wind, mcmc=QUICK_MCMC, **WHOLE_YEAR)
    more = {"cyclones": {"tracks": [str(tracks)]}, "trend": {"year": 2024}}
    joined = windtail.fit(wind, mcmc=QUICK_MCMC, **more, **WHOLE_YEAR)
    xr.testing.assert_equal(joined[list(plain)], plain)
    assert plain["class"].notnull().all()
    assert (joined.v50_without_cyclones == plain.v50).all()
    assert (joined.v50_cyclones == 0).all()
    assert (joined.v50_in_year_q05 < joined.v50_in_year_q95).all()
    assert not {"v50_cyclones", "v50_in_year"} & set(plain)


def test_a_ridge_in_the_zagros_is_doubtful(shared):
    wind = xr.open_mfdataset(f"{shared}/data/era5-gulf/era5_*.nc")
    result = windtail.fit(wind, mcmc=MCMC, **WHOLE_YEAR)
    ridge = result.sel(lon=54.5, lat=27)
    errors = values(ridge, ["record_error", "record_error_up"])
    assert errors == pytest.approx([0.152, 0.679], abs=0.003)
    assert values(ridge, TRIPLE) == pytest.approx([8.5, 6.3, 24.4], rel=0.05)
    assert values(ridge, ["terrain", "doubt_terrain", "doubt_low"]) == [1, 1, 1]
    near_the_limit = result.sel(lon=54.5, lat=28.5)
    assert near_the_limit.doubt_low == 1
    assert result.terrain.sum() - near_the_limit.terrain == 13
    assert (result["class"].isnull() == result.doubt).all()
    assert not (result.doubt * result.best_site_ten_minute).any()
    assert codes(result)["wind_too_low"] == codes(result)["rugged_terrain"] == "doubt"


def test_the_irish_summers_fall_is_reported_and_lowers_nothing(shared):
    wind = pd.read_csv(shared / "data/ireland/wind.csv", index_col="date", parse_dates=True)
    sections = {
        "locations": pd.read_csv(shared / "data/ireland/stations.csv"),
        "input": {"height": 10, "units": "knots"},
        "design": {"factor": 1.5},
        "mcmc": QUICK_MCMC,
        "progress": False,
    }
    plain = windtail.fit(wind, **sections)
    ahead = windtail.fit(wind, trend={"year": 1990}, **sections)
    assert (plain.regional_trend < 0).all()
    assert (plain.regional_trend_p < 0.05).all()
    assert "falling_trend" in codes(plain)
    xr.testing.assert_equal(ahead[TRIPLE], plain[TRIPLE])


@pytest.mark.slow
def test_the_new_york_bight(shared):
    folder = shared / "data/cyclones"
    wind = pd.read_csv(folder / "ny-bight/era5.csv.gz", index_col="time", parse_dates=True)
    result = windtail.fit(
        wind.loc[:"2020", ["speed_100m"]].set_axis(["bight"], axis="columns"),
        locations=pd.DataFrame({"id": ["bight"], "lon": [-72.5], "lat": [40]}),
        input={"height": 100, "units": "m/s"},
        hub={"height": 100},
        risk={"cut_out": 45},
        cyclones={"tracks": [str(folder / "best_tracks_1980_2024.csv.gz")], "years": [1980, 2024]},
        mcmc=MCMC,
        **WHOLE_YEAR,
    )
    levels = values(result, [*TRIPLE, "v50_without_cyclones"])
    assert levels == pytest.approx([42.5, 35.0, 53.4, 39.3], rel=0.025)
    assert result.risk_ten_minute.item() == pytest.approx(0.21, abs=0.04)
    assert result.doubt_cyclone.item() == 1  # only ten cyclones have passed
