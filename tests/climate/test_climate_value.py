"""The priced wind: each place's mean, and the shear that takes it to the hub."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import era5, reader_of, season_at_hub
from test_climate import read_days

from windtail.climate import value
from windtail.climate.fine_grid import FineGrid
from windtail.climate.local_climate import FittedShear
from windtail.climate.projection import ProjectedWind
from windtail.common.notices import from_json
from windtail.risk import turbines
from windtail.settings.loading import load
from windtail.workflow.plan import Plan

TIMES = pd.date_range("2001-01-01", "2004-12-31")
COARSE = {"lon": 40 + 0.5 * np.arange(4), "lat": 30 + 0.5 * np.arange(4)}
FINE = {"lon": 40 + 0.25 * np.arange(7), "lat": 30 + 0.25 * np.arange(7)}


def price(folder, **config):
    """The valuation's fields and table, with the reference as both the present and the future."""
    records = read_days(**config)
    plan = Plan(config)
    whole_year = load(config | {"season": {"months": range(1, 13)}})
    study = reader_of(folder, plan.files, whole_year).catalogue
    fine = None
    if plan.runs.fine_grid:
        fine = FineGrid.read(*plan.runs.fine_grid)
    elif whole_year.climate.fine_grid:
        fine = FineGrid.of_study(study)
    shear = None
    if whole_year.hub.shear == "fit":
        *_, hub = season_at_hub(folder, plan.files, whole_year)
        shear = FittedShear.of(study.cells, hub.fitted_shear)
    settings = value.ValueSettings(
        method=1,
        hub=whole_year.hub,
        turbine=whole_year.turbine,
        sites=whole_year.sites,
        cut_out=whole_year.risk.cut_out,
        reading=plan.reading,
        fine_grid=whole_year.climate.fine_grid,
        shear_sd=whole_year.climate.shear_sd,
    )
    wind = ProjectedWind(records.reference, records.reference)
    curve = turbines.load(settings.turbine.name)
    valuation = value.price(records, wind, fine, shear, curve, settings)
    return valuation.fields, valuation.sites


@pytest.fixture
def terrain(tmp_path):
    """Simulated wind on a rough fine grid, and a reference at every other one of its places."""
    rng = np.random.default_rng(0)
    winter = 1 + 0.4 * np.cos(2 * np.pi * TIMES.day_of_year.to_numpy() / 365)
    weather = winter * rng.weibull(3, len(TIMES))
    noise = rng.uniform(0.7, 1.3, (len(TIMES), 7, 7))
    speed = weather[:, None, None] * noise * rng.uniform(4, 12, (7, 7))
    era5(speed[:, ::2, ::2], TIMES, **COARSE).to_netcdf(tmp_path / "coarse.nc")
    return speed


def price_terrain(folder, study, fine_grid, **config):
    coarse = [f"{folder}/coarse.nc"]
    climate = {"reference": {"files": coarse}, "models": [{"name": "A", "historical": coarse}]}
    config = {"hub": {"height": 10}} | config
    climate["fine_grid"] = fine_grid
    return price(folder, input={"files": [f"{folder}/{study}"]}, climate=climate, **config)


@pytest.mark.parametrize("source", ["study", "file"])
def test_the_mean_comes_from_the_fine_record_and_a_cell_keeps_its_days(tmp_path, terrain, source):
    era5(terrain, TIMES, **FINE).to_netcdf(tmp_path / "fine.nc")
    if source == "study":
        result, _ = price_terrain(tmp_path, "fine.nc", "study")
    else:
        result, _ = price_terrain(tmp_path, "coarse.nc", f"{tmp_path}/fine.nc")
    assert result.wind_present.values == pytest.approx(terrain.mean(axis=0), rel=1e-3)
    density = 1.225 / 2 * (terrain[TIMES.month.isin([6, 7, 8])] ** 3).mean(axis=0)
    kept = result.power_density_jja_present.values[::2, ::2]
    assert kept == pytest.approx(density[::2, ::2], rel=1e-4)
    assert "its cells (16); from the fine record at 10 m (33)" in result.mean_wind_source
    assert json.loads(result.warnings) == []


def test_a_fine_record_of_summers_at_another_height_gives_the_years_mean(tmp_path, terrain):
    summer = TIMES.month.isin([6, 7, 8]) & (TIMES.year > 2001)
    aloft = era5(terrain[summer] * 10**0.2, TIMES[summer], **FINE)
    aloft.rename(u10="u100", v10="v100").to_netcdf(tmp_path / "fine.nc")
    result, _ = price_terrain(tmp_path, "fine.nc", "study", hub={"height": 100, "shear": 0.2})
    assert result.wind_present.values == pytest.approx(terrain.mean(axis=0) * 10**0.2, rel=0.05)
    assert "covers only Jun, Jul, Aug" in result.warnings


@pytest.mark.parametrize("kind", ["table", "short record"])
def test_without_a_fine_record_the_means_are_interpolated_exactly(tmp_path, terrain, kind):
    lon = np.array([40.5, 40.505, 40.75])
    path = tmp_path / ("places.csv" if kind == "table" else "places.nc")
    if kind == "table":
        pd.DataFrame({"lon": lon, "lat": 30.5}).to_csv(path, index=False)
    else:
        era5(np.full((5, 1, 3), 30), TIMES[:5], lon, np.array([30.5])).to_netcdf(path)
    result, _ = price_terrain(tmp_path, "coarse.nc", str(path))
    at_cell, beside_it, between = result.wind_present.values.ravel()
    means = terrain.mean(axis=0)[::2, ::2]
    assert at_cell == pytest.approx(means[1, 1], rel=1e-4)
    assert beside_it == pytest.approx(means[1, 1], rel=0.02)
    assert means.min() < between < means.max()
    assert "At 2 places" in result.warnings
    assert [notice.code for notice in from_json(result.notices)] == ["climate_mean_interpolated"]


def test_the_brocken_keeps_its_wind(shared, tmp_path):
    folder = shared / "data/dwd-gusts"
    table = {"locations": f"{folder}/used_stations.csv", "height": 10, "units": "m/s"}
    model = table | {"name": "COSMO-REA6", "historical": [f"{folder}/vmax_*.csv"]}
    result, _ = price(
        tmp_path,
        input=table | {"files": [f"{folder}/fx_*.csv"], "spikes": "drop"},
        hub={"height": 10},
        climate={"models": [model], "fine_grid": "study"},
    )
    observed = pd.concat(map(pd.read_csv, folder.glob("fx_*.csv")))["00722"].mean()
    assert observed == pytest.approx(15.0, abs=0.05)
    assert float(result.wind_present.max()) == pytest.approx(observed, abs=0.01)


def test_revenue_from_10_m_matches_that_of_the_wind_at_100_m(shared, tmp_path):
    files = [
        f"{shared}/data/era5-hornsrev/1997-1999.nc",
        f"{shared}/data/era5-hornsrev/2000-2002.nc",
    ]
    _, table = price(
        tmp_path,
        input={"files": files},
        hub={"height": 100, "shear": "fit"},
        climate={"models": [{"name": "A", "historical": files}]},
        sites=[{"name": "Horns Rev", "lon": 8, "lat": 55.5}],
    )
    points = [xr.load_dataset(path).sel(longitude=8, latitude=55.5) for path in files]
    hourly = np.concatenate([np.hypot(point.u100, point.v100) for point in points])
    defaults = load({})
    curve = turbines.load(defaults.turbine.name)
    power = curve(hourly.reshape(-1, 24).mean(axis=1), defaults.risk.cut_out)
    expected = 24 * defaults.turbine.tariff * power.mean()
    assert table.revenue_present[0] == pytest.approx(expected, rel=0.015)


def test_a_sites_revenue_is_that_at_its_own_hub_and_its_own_type_is_told_of(tmp_path, terrain):
    site = {"name": "A", "lon": 40.5, "lat": 30.5}
    tall = site | {"name": "B", "hub_height": 60, "turbine": "X1"}
    fields, mixed = price_terrain(tmp_path, "coarse.nc", None, sites=[site, tall])
    _, at_sixty = price_terrain(tmp_path, "coarse.nc", None, sites=[site], hub={"height": 60})
    assert mixed.revenue_present[1] == pytest.approx(at_sixty.revenue_present[0])
    assert mixed.revenue_present[0] < mixed.revenue_present[1]
    assert [notice.code for notice in from_json(fields.notices)] == ["climate_other_turbines"]


def test_a_reference_of_maxima_is_said_to_overstate_the_revenue(tmp_path, terrain):
    files = [f"{tmp_path}/coarse.nc"]
    records = read_days(
        input={"files": files, "values": "gusts"},
        climate={"models": [{"name": "A", "historical": files}]},
    )
    assert "climate_reference_maxima" in [notice.code for notice in records.notices]
