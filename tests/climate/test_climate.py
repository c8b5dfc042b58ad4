"""The target `climate`."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import QUICK_MCMC, Study, era5, marginal, read_record

from windtail import WindtailError
from windtail.climate import daily, projection, scoring, value
from windtail.climate.corrections import METHODS
from windtail.climate.days import Records
from windtail.settings.loading import resolve
from windtail.workflow.plan import Plan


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

    revenue, sites = (
        xr.load_dataset(finished.results / "climate/revenue.nc"),
        finished.table("climate/revenue.csv"),
    )
    assert revenue.revenue_change.shape == (18, 22) and sites.site.tolist() == ["'=A", "B", "total"]
    own = revenue.revenue_change.sel(
        lon=xr.DataArray([39, 39.3]), lat=xr.DataArray([30.6, 29.7])
    ) * [3, 1]
    assert sites.revenue_change.to_numpy() == pytest.approx(
        [*own.values, own.values.sum()], rel=1e-3
    )
    assert (
        sites.revenue_change[0] > 0
        and sites.revenue_change_sd[2] < sites.revenue_change_sd[:2].sum()
    )


def read_days(folder, **config):
    """The climate's records, by the workflow's stages in this process."""
    plan, paths = Plan(config), []
    reference = folder / "reference_catalogue.nc"
    for name in (keys := sorted(plan.runs.records, reverse=True)):
        outputs = {k: folder / f"{name}_{k}.nc" for k in ("catalogue", "days")}
        onto = None if name == "reference" else reference
        daily.write(plan.runs.records[name], plan.config["region"], onto, outputs)
        paths.append(outputs["days"])
    return Records(paths, keys, plan.runs.names), reference


@pytest.mark.slow
def test_the_reanalysis_gusts_are_corrected_towards_the_stations(shared, tmp_path):
    folder = shared / "data/dwd-gusts"
    table = {"locations": f"{folder}/used_stations.csv", "height": 10, "units": "m/s"}
    files = {"historical": [f"{folder}/vmax_*.csv"], "future": [f"{folder}/vmax_evaluation.csv"]}
    records, catalogue = read_days(
        tmp_path,
        input=table | {"files": [f"{folder}/fx_*.csv"], "spikes": "drop"},
        climate={"models": [table | files | {"name": "COSMO-REA6"}]},
    )
    assert np.isnan(records.reference.speed).sum() == 4
    outputs = {k: tmp_path / k for k in ("models", "scores", "run", "present", "future")}
    projection.write_scores(records, catalogue, {"trust": None, "clusters": 3}, outputs)
    scores = pd.read_csv(outputs["scores"]).set_index("method")
    print(scores.round(2).to_string())
    assert scores.kl_symmetric.T1 < scores.kl_symmetric.MV < scores.kl_symmetric.uncorrected
    assert scores.annual_max_rmse.quantile_mapping == pytest.approx(1.66, abs=0.03)  # by xsdba
    choice = projection.read_choice(outputs["run"], outputs["scores"], "best")
    assert choice == ("COSMO-REA6", "quantile_mapping")

    projection.write_corrected(records, catalogue, ("COSMO-REA6", "MV"), 3, outputs)
    found, speeds = read_record(tmp_path, [outputs["present"]])
    stations = pd.concat(map(pd.read_csv, folder.glob("fx_*.csv")))[found.cells["station"]]
    assert speeds[10].mean(axis=0) == pytest.approx(stations.mean().to_numpy(), abs=0.15)


def test_hours_become_daily_means_and_a_grid_too_large_names_the_remedy(tmp_path):
    times = pd.date_range("2001-01-01", "2004-12-31 18:00", freq="6h")
    speed = 5 + np.random.default_rng(0).random((len(times), 2, 3))
    speed[:2], speed[:, 0, 0] = np.nan, np.nan
    era5(speed, times).to_netcdf(tmp_path / "a.nc")
    models = [{"name": "A", "historical": [f"{tmp_path}/a.nc"]}]
    records = read_days(tmp_path, input={"files": f"{tmp_path}/a.nc"}, climate={"models": models})[
        0
    ]
    expected = speed.reshape(-1, 4, 6).mean(axis=1)[1:, 1:]
    assert records.historical["A"].speed == pytest.approx(expected) and not records.future
    assert "1 cells lack" in records.warnings[0]

    era5(np.ones((4, 60, 60)), times[:4]).to_netcdf(tmp_path / "b.nc")
    with pytest.raises(WindtailError, match=r"3,600 cells.*`climate.reference`"):
        read_days(tmp_path, input={"files": f"{tmp_path}/b.nc"}, climate={"models": models})
    value.write_places(f"{tmp_path}/b.nc", tmp_path / "places.nc")
    assert xr.load_dataset(tmp_path / "places.nc").lat.size == 3600


def test_the_tail_decides_and_the_divergence_breaks_a_tie():
    scores = pd.DataFrame(
        {
            "method": [*METHODS, "quantile_mapping", "uncorrected"],
            "kl_symmetric": [9, 5, 4, 6, 1.05, 1, 7, 0],
            "q99_rmse": [3, 1.00, 1.02, 1.01, 0.9, 2, 2, 0],
            "annual_max_rmse": [3, 2.00, 2.02, 2.01, 3, 3, 2, 0],
        }
    )
    assert scoring.choose(scores, "best") == "MC"
    scores.loc[scores.method == "quantile_mapping", ["q99_rmse", "annual_max_rmse"]] = 1.2
    assert scoring.choose(scores, "best") == "quantile_mapping"
    assert scoring.choose(scores, "TC") == "TC"
    assert scoring.choose(scores, "QM") == "quantile_mapping"


def test_the_climate_section_is_checked():
    models = [{"name": "A", "historical": "a", "future": "b"}, {"name": "B", "historical": "c"}]
    with pytest.raises(WindtailError, match="has a future"):
        resolve({"climate": {"models": models, "trust": "B"}})
    with pytest.raises(WindtailError, match=r"`climate.models.0`: nothing matches"):
        Plan({"simulate": {}, "climate": {"models": models}})
