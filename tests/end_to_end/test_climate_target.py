"""The target `climate`, on simulated records."""

import numpy as np
import pytest
import xarray as xr
from support import QUICK_MCMC, Study, marginal

from windtail.climate.corrector import METHODS


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("climate")).configure(
        simulate={"rows": 18, "columns": 22, "years": 1},
        region={"land_only": True},
        clusters={"k": 1},
        mcmc=QUICK_MCMC,
        climate={"fine_grid": "study", "simulated_years": 16},
        sites=[
            {"name": "=A", "lon": 39, "lat": 30.6, "turbines": 3},
            {"name": "B", "lon": 39.3, "lat": 29.7},
        ],
    )
    study.run("climate")
    return study


@pytest.mark.slow
@pytest.mark.xdist_group("climate")
def test_the_nearer_model_is_trusted_and_corrected(finished):
    page = (finished.results / "report.html").read_text(encoding="utf-8")
    assert "<strong>Simulated near</strong>" in page and 'id="climate-sites"' in page
    scores = finished.table("climate/scores.csv").set_index("method")
    assert list(scores.index) == [*METHODS, "quantile_mapping", "uncorrected"]
    assert scores.kl_ratio.to_numpy() == pytest.approx(scores.kl / scores.kl.M)
    assert (
        scores.kl_symmetric.T1 < 0.5 * scores.kl_symmetric.MV
        and scores.q99_rmse.T1 < scores.q99_rmse.MV
    )
    assert finished.jobs() == finished.jobs("climate") == {}
    changed = finished.jobs("climate", "--config", "climate={shear_sd: 0.05}")
    assert set(changed) == {"climate_value", "climate_section", "report"}


@pytest.mark.slow
@pytest.mark.xdist_group("climate")
def test_the_future_keeps_the_simulated_change_and_is_input_for_the_main_study(finished, tmp_path):
    present, future = (
        xr.load_dataset(finished.results / f"climate/{k}.nc") for k in ("present", "future")
    )
    assert future.sfcWind.min() >= 0 and future.time.dt.year[0] == 2040
    gain = (future.sfcWind.mean(["time", "lon"]) / present.sfcWind.mean(["time", "lon"])).values
    assert gain == pytest.approx(np.linspace(1.06, 0.97, len(gain)), abs=0.035)
    table = marginal(tmp_path, [finished.results / "climate/future.nc"])[0].query("status == 'ok'")
    summer = future.sfcWind.sel(time=future.time.dt.season == "JJA").quantile(0.95, "time").values
    assert table.threshold.to_numpy() == pytest.approx(summer[~np.isnan(summer)] * 14 ** (1 / 7))

    revenue = xr.load_dataset(finished.results / "climate/revenue.nc")
    sites = finished.table("climate/revenue.csv")
    assert revenue.revenue_change.shape == (18, 22) and sites.site.tolist() == ["'=A", "B", "total"]
    per_site = revenue.revenue_change.sel(
        lon=xr.DataArray([39, 39.3]), lat=xr.DataArray([30.6, 29.7])
    ) * [3, 1]
    assert sites.revenue_change.to_numpy() == pytest.approx(
        [*per_site.values, per_site.values.sum()], rel=1e-3
    )
    assert (
        sites.revenue_change[0] > 0
        and sites.revenue_change_sd[2] < sites.revenue_change_sd[:2].sum()
    )
