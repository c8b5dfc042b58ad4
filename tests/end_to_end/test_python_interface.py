"""`windtail.fit` gives what the workflow stores, and the manual's page on it runs."""

import re

import pandas as pd
import pytest
import xarray as xr
from support import QUICK_MCMC, ROOT, era5, ordinary_wind

import windtail


def stored_by(study, **sections):
    study.configure(**sections).run("results/study/risk.nc")
    return windtail.open_results(study.results)


def assert_same(called, stored):
    xr.testing.assert_identical(called.drop_attrs(deep=False), stored.drop_attrs(deep=False))
    assert called.dtypes == stored.dtypes
    assert called.attrs.keys() == stored.attrs.keys()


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
