"""`windtail.fit` gives what the workflow stores, and the manual's page on it runs."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.signal import lfilter
from support import QUICK_MCMC, ROOT, era5, ordinary_wind

import windtail


def stored_by(study, **sections):
    study.configure(**sections).run("results/study/risk.nc")
    return windtail.open_results(study.results)


def assert_same(called, stored):
    xr.testing.assert_identical(called.drop_attrs(deep=False), stored.drop_attrs(deep=False))
    assert called.dtypes == stored.dtypes
    assert called.attrs.keys() == stored.attrs.keys()


def simulated_wind_at_two_heights():
    """Hours of four years on 3 × 4 cells, with weather that lasts and a shear that varies."""
    rng = np.random.default_rng(3)
    times = pd.date_range("2001", "2005", freq="h", inclusive="left")
    noise = rng.normal(size=(2, len(times), 1, 1)) + 0.3 * rng.normal(size=(2, len(times), 3, 4))
    weather = lfilter([1], [1, -0.95], noise, axis=1)
    speed = 4.5 * np.hypot(*weather) / weather.std()
    wind = era5(speed, times)
    upper = era5(speed * 10 ** rng.normal(0.11, 0.01, speed.shape), times)
    return wind.assign(u100=upper.u10, v100=upper.v10)


def write_mast(path, wind):
    """Two years of ten-minute means at 100 m, a tenth above those of the first cell."""
    hourly = np.hypot(wind.u100, wind.v100)[: 2 * 8760, 0, 0].to_series()
    means = hourly.resample("10min").interpolate()
    gustiness = np.random.default_rng(4).lognormal(0, 0.04, len(means))
    (1.1 * means * gustiness).round(2).rename("speed_100m (m/s)").rename_axis("time").to_csv(path)


@pytest.mark.slow
def test_simulated_wind_with_a_mast_a_fitted_shear_and_a_dropped_spike(study):
    wind = simulated_wind_at_two_heights()
    write_mast(study.directory / "mast.csv", wind)
    for name in wind.data_vars:
        wind[name].loc["2003-07-01 12:00", 29.75, 40.5] = 45
    wind.to_netcdf(study.directory / "wind.nc")
    mast = {"name": "Mast", "lon": 40, "lat": 30, "radius_km": 25}
    sections = {
        "hub": {"height": 120, "shear": "fit"},
        "masts": [mast | {"files": [str(study.directory / "mast.csv")]}],
        "clusters": {"k": 2},
        "mcmc": QUICK_MCMC,
    }
    stored = stored_by(study, input={"files": ["wind.nc"], "spikes": "drop"}, **sections)
    called = windtail.fit(wind, cores=2, input={"spikes": "drop"}, **sections)
    assert_same(called, stored)
    assert called.warnings == stored.warnings

    # Each of the three settings had something to do.
    assert study.table("flagged.csv").dropped.tolist() == [True]
    assert study.table("masts.csv").status.tolist() == ["ok"]
    assert np.allclose(stored.shear, 0.11, atol=0.01)


@pytest.mark.slow
def test_the_gulf(study, shared):
    pattern = f"{shared}/data/era5-gulf/era5_*.nc"
    sections = {"clusters": {"k": 3}, "mcmc": QUICK_MCMC | {"seed": 7}, "hub": {"height": 120}}
    stored = stored_by(study, input={"files": [pattern]}, **sections)
    called = windtail.fit(xr.open_mfdataset(pattern), cores=2, **sections)
    assert_same(called, stored)
    assert called.warnings == stored.warnings


@pytest.mark.slow
def test_the_irish_stations(study, shared):
    wind = shared / "data/ireland/wind.csv"
    locations = shared / "data/ireland/stations.csv"
    reading = {"height": 10, "units": "knots"}
    sections = {"clusters": {"k": 2}, "mcmc": QUICK_MCMC, "season": {"months": [12, 1, 2]}}
    files = {"files": [str(wind)], "locations": str(locations)}
    stored = stored_by(study, input=reading | files, **sections)
    table = pd.read_csv(wind, index_col="date", parse_dates=True)
    called = windtail.fit(table, locations=pd.read_csv(locations), input=reading, **sections)
    assert_same(called, stored)


def test_the_manuals_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    (tmp_path / "data").mkdir()
    (tmp_path / "results/study").mkdir(parents=True)
    times, speed = ordinary_wind(years=3, step="6h", shape=(3, 4))
    for year, wind in era5(speed, times).groupby("valid_time.year"):
        wind.to_netcdf(f"data/era5_{year}.nc")
    pd.DataFrame(speed[:, 0, :3], times, list("ABC")).to_csv("wind.csv")
    (tmp_path / "stations.csv").write_text("id,lon,lat\nA,5,52\nB,6,53\nC,4,51\n")

    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    first, *others = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert len([line for line in first.splitlines() if line]) <= 10
    names = {}
    exec(first, names)
    assert (tmp_path / "map.png").stat().st_size > 10_000
    names["result"].to_netcdf("results/study/risk.nc")
    for block in others:
        exec(block, names)
    assert sorted(names["at_stations"].station.values) == list("ABC")
