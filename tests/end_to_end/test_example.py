"""A simulated study, against its known truth."""

import json
import re

import numpy as np
import pytest
import xarray as xr
from scipy.stats import genextreme

from windtail import __version__
from windtail.settings.loading import load
from windtail.settings.sections import HubSettings
from windtail.simulate import hourly

pytestmark = pytest.mark.xdist_group("example")
CUT_OUT = 32


@pytest.fixture(scope="module")
def risk(example):
    return xr.load_dataset(example.results / "risk.nc")


@pytest.fixture(scope="module")
def truth(example):
    return xr.load_dataset(example.results / "simulated/truth.nc").level_30.values


def test_the_spatial_model_is_closer_to_the_truth_than_per_cell_fits(risk, truth):
    alone = genextreme.ppf(1 - 1 / 30, -risk.gmle_shape, risk.gmle_location, risk.gmle_scale)
    spatial, alone = (np.sqrt(np.nanmean((x - truth) ** 2)) for x in (risk.level_30_mean, alone))
    print(f"RMSE: {spatial:.2f} against {alone:.2f} m/s")
    assert spatial < 0.9 * alone


def steps(field):
    return np.abs(np.concatenate([np.diff(field, axis=axis).ravel() for axis in (0, 1)]))


def test_borders_step_as_they_do_in_one_fit_of_the_whole_region(example, risk):
    """k-means draws borders where ξ changes, so only a fit without borders shows a seam."""
    whole = example.results / "work/q0.95/k1/risk.nc"
    example.run(whole.relative_to(example.directory))
    single = np.full(risk.cell.shape, np.nan)
    single[risk.cell.notnull()] = xr.load_dataset(whole).level_30_mean
    border = steps(risk.cluster.values) > 0
    stitched, unstitched = (steps(x)[border].mean() for x in (risk.level_30_mean.values, single))
    print(f"Mean step at borders: {stitched:.3f} stitched against {unstitched:.3f} m/s with k = 1")
    assert stitched < 1.1 * unstitched


def test_some_windy_ground_is_safe_and_some_is_not(risk, truth):
    windy = (risk.good_wind_fraction >= 0.5).values
    safe = (risk.best_site_ten_minute == 1).values
    assert 0.25 < safe.sum() / windy.sum() < 0.75
    assert (risk.risk_ten_minute > 0.5).sum() > 20
    ten_minute_truth = truth * risk.ten_minute_factor.values
    assert ten_minute_truth[safe].max() < CUT_OUT
    assert ten_minute_truth[safe].mean() < ten_minute_truth[windy & ~safe].mean()


def test_the_papers_best_sites_are_truly_safe(example, risk, truth):
    best = example.table("best_sites.csv")
    assert len(best) == (risk.best_site == 1).sum() > 20
    assert best.good_wind_fraction.is_monotonic_decreasing
    assert best.good_wind_fraction.min() >= 0.5 and best.risk.max() < 0.01
    assert (truth[risk.best_site == 1] < CUT_OUT).all()
    points = json.loads((example.results / "best_sites.geojson").read_text())["features"]
    assert np.allclose([p["geometry"]["coordinates"] for p in points], best[["lon", "lat"]])


def test_the_adjustment_widens_the_intervals_and_covers_more_of_the_truth(example, risk, truth):
    ends = {k: [risk[f"level_30_{q}{k}"] for q in ("q05", "q95")] for k in ("", "_adjusted")}
    plain, adjusted = (((low < truth) & (truth < high)).sum() for low, high in ends.values())
    assert adjusted > max(plain, 0.85 * risk.cell.count())
    best = example.table("best_sites_adjusted.csv")
    assert len(best) == (risk.best_site_adjusted == 1).sum() > 20
    assert best.risk_adjusted.max() < 0.01 and (truth[risk.best_site_adjusted == 1] < CUT_OUT).all()


def test_the_table_and_the_grid_hold_the_same(example, risk):
    cells = example.table("cells.csv")
    at_cells = risk.sel(lon=xr.DataArray(cells.lon), lat=xr.DataArray(cells.lat))
    assert set(cells.terrain) == {"gentle"} and (at_cells.terrain == 0).all()
    assert cells["class"].isna().all() and at_cells["class"].isnull().all()  # summers alone
    words = ["status", "months", "terrain", "class", "class_q95"]
    for name in cells.columns.drop(["lon", "lat", *words]):
        assert np.allclose(at_cells[name], cells[name].astype(float), rtol=1e-5, equal_nan=True), (
            name
        )
        assert risk[name].units
    assert set(cells.months) == {risk.attrs["months"]} == {"June to August"}
    assert cells.columns[:9].equals(example.table("marginal.csv").columns)
    assert (risk.windtail_version, risk.format_version) == (__version__, 1)
    assert json.loads(risk.configuration)["mcmc"]["iterations"] == 10000
    assert "simulated" in (example.results / "report.html").read_text(encoding="utf-8").lower()


def test_the_columns_follow_from_the_stored_draws(example):
    draws = xr.load_dataset(example.results / "draws/q0.95/k6/2.nc", group="posterior")
    cells = example.table("cells.csv").iloc[draws.cell.values]
    assert (cells.cluster == 2).all()
    gev = genextreme(-draws["shape"][0], draws.location[0], draws.scale[0])
    assert np.allclose(cells.level_50_q95, np.quantile(gev.ppf(0.98), 0.95, axis=0), atol=1e-3)
    assert np.allclose(cells.risk, (gev.ppf(1 - 1 / 30) > CUT_OUT).mean(axis=0), atol=0.0011)
    assert np.allclose(
        cells.lifetime_exceedance, 1 - (gev.cdf(CUT_OUT) ** 30).mean(axis=0), atol=1e-4
    )


def test_the_run_says_little_and_ends_with_the_answer(example):
    lines = example.said.splitlines()
    assert len(lines) <= 60 and len(set(lines)) == len(lines) and "\033" not in example.said
    assert f"{example.table('cells.csv').v50.max():.1f} m/s at the worst" in example.said
    assert lines[-1] == f"The report is at {example.results / 'report.html'}"


@pytest.mark.slow
def test_gdal_finds_the_cells_on_the_maps(example):
    rasterio = pytest.importorskip("rasterio")
    cells = example.table("cells.csv")
    for path in (example.results / "maps/v50.tif", f'NETCDF:"{example.results}/risk.nc":v50'):
        with rasterio.open(path) as raster:
            values = np.ravel(list(raster.sample(cells[["lon", "lat"]].to_numpy())))
        np.testing.assert_allclose(values, cells.v50, rtol=1e-6)


def test_draws_open_in_arviz(example):
    import arviz

    draws = arviz.from_netcdf(example.results / "draws/q0.95/k6/0.nc")
    assert draws.posterior.location.dims == ("chain", "draw", "cell")
    assert arviz.ess(draws, var_names="location").location.min() > 400


def test_no_kernel_is_compiled_by_two_jobs(example):
    logs = sorted((example.results / "logs").rglob("*.log"))
    compiled = [name for log in logs for name in re.findall(r"Compiled (\w+)", log.read_text())]
    assert len(logs) > 25
    assert len(compiled) == len(set(compiled))


def test_a_second_run_has_nothing_to_do(example):
    assert "Nothing to be done" in example.run()


def test_a_new_cut_out_or_period_reruns_no_chain(example):
    jobs = example.jobs("--config", "risk={cut_out: 30, return_periods: [10]}")
    after_the_chains = {"risk", "tables", "maps", "site_rows", "figures", "report"}
    assert set(jobs) == {"operation", "truth", *after_the_chains}


def test_the_simulated_maxima_follow_the_stated_truth(tmp_path):
    small = {"rows": 30, "columns": 30, "storm_range": 0, "months": [6]}
    settings = load({"simulate": small}).simulate
    hourly.write_truth(settings, HubSettings(height=10, shear=None), [2, 30], tmp_path / "truth.nc")
    truth, maxima = xr.load_dataset(tmp_path / "truth.nc"), []
    for year in range(2001, 2007):
        hourly.write_year(settings, year, tmp_path / "wind.nc", compress=False)
        wind = xr.load_dataset(tmp_path / "wind.nc")
        maxima.append(np.hypot(wind.u10, wind.v10).max("valid_time").values)
    for period in (2, 30):
        above = np.array(maxima) > truth[f"level_{period}"].values
        assert abs(above.mean() - 1 / period) < 3.5 * np.sqrt((period - 1) / period**2 / above.size)
