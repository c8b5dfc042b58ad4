"""The climate's records, and the choice of a correction."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import era5, read_record

from windtail import WindtailError
from windtail.climate import daily, projection, scoring
from windtail.climate.alignment import align
from windtail.climate.assessment import Choice, assess
from windtail.climate.corrector import METHODS
from windtail.climate.fine_grid import FineGrid
from windtail.settings.loading import load
from windtail.workflow.plan import Plan


def read_days(**config):
    """The climate's records, by the workflow's stages in this process."""
    plan = Plan(config)
    sources = dict(plan.runs.sources)
    reference = sources.pop("reference")
    catalogue = daily.catalogue_of(reference, plan.settings.region)
    frame = catalogue.frame
    records = {reference.role: daily.of_reference(reference, catalogue)}
    for source in sources.values():
        model = daily.catalogue_of(source, daily.around(frame))
        records[source.role] = daily.of_model(source, model, frame)
    return align(records, frame)


@pytest.mark.slow
def test_the_reanalysis_gusts_are_corrected_towards_the_stations(shared, tmp_path):
    folder = shared / "data/dwd-gusts"
    table = {"locations": f"{folder}/used_stations.csv", "height": 10, "units": "m/s"}
    files = {"historical": [f"{folder}/vmax_*.csv"], "future": [f"{folder}/vmax_evaluation.csv"]}
    records = read_days(
        input=table | {"files": [f"{folder}/fx_*.csv"], "spikes": "drop"},
        climate={"models": [table | files | {"name": "COSMO-REA6"}]},
    )
    assert np.isnan(records.reference.speed).sum() == 4
    assessment = assess(records, trust=None, clusters=3)
    scores = assessment.scores.set_index("method")
    print(scores.round(2).to_string())
    assert scores.kl_symmetric.T1 < scores.kl_symmetric.MV < scores.kl_symmetric.uncorrected
    # xsdba, which keeps the gap above the highest node and not the ratio, gives 1.66.
    assert 1.66 < scores.annual_max_rmse.quantile_mapping < 1.8
    assert assessment.choice("best") == ("COSMO-REA6", "quantile_mapping")

    choice = Choice("COSMO-REA6", "MV")
    present = projection.project(records, choice, clusters=3).present
    projection.wind_dataset(present, records, choice).to_netcdf(tmp_path / "present.nc")
    read_back = projection.read_wind(tmp_path / "present.nc", records)
    assert read_back.speed == pytest.approx(present.speed, nan_ok=True)
    catalogue, speeds = read_record(tmp_path, [tmp_path / "present.nc"])
    stations = pd.concat(map(pd.read_csv, folder.glob("fx_*.csv")))[catalogue.cells["station"]]
    assert speeds[10].mean(axis=0) == pytest.approx(stations.mean().to_numpy(), abs=0.15)


def test_hours_become_daily_means_and_a_grid_too_large_names_the_remedy(tmp_path):
    times = pd.date_range("2001-01-01", "2004-12-31 18:00", freq="6h")
    speed = 5 + np.random.default_rng(0).random((len(times), 2, 3))
    speed[:2], speed[:, 0, 0] = np.nan, np.nan
    era5(speed, times).to_netcdf(tmp_path / "a.nc")
    models = [{"name": "A", "historical": [f"{tmp_path}/a.nc"]}]
    records = read_days(input={"files": f"{tmp_path}/a.nc"}, climate={"models": models})
    expected = speed.reshape(-1, 4, 6).mean(axis=1)[1:, 1:]
    assert records.historical["A"].speed == pytest.approx(expected) and not records.future
    assert "1 cell is left out" in records.warnings[0]

    era5(np.ones((4, 60, 60)), times[:4]).to_netcdf(tmp_path / "b.nc")
    with pytest.raises(WindtailError, match=r"3,600 cells.*`climate.reference`"):
        read_days(input={"files": f"{tmp_path}/b.nc"}, climate={"models": models})
    assert FineGrid.read(f"{tmp_path}/b.nc").frame.cells["lat"].size == 3600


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
        load({"climate": {"models": models, "trust": "B"}})
    with pytest.raises(WindtailError, match=r"`climate.models.0`: nothing matches"):
        Plan({"simulate": {}, "climate": {"models": models}})


def test_a_reference_is_not_replaced_by_the_simulated_one(tmp_path):
    (tmp_path / "wind.nc").touch()
    files = f"{tmp_path}/wind.nc"
    climate = {"reference": {"files": files}}
    runs = Plan({"simulate": {}, "climate": climate}).runs  # other targets are not held up
    with pytest.raises(WindtailError, match=r"`climate.reference` is set.*List your models"):
        runs.checked()
    assert "reference" in Plan({"simulate": {}}).runs.checked()
    climate["models"] = [{"name": "A", "historical": files}]
    runs = Plan({"simulate": {}, "climate": climate}).runs
    assert "reference" in runs.checked()
    assert runs.sources["reference"].all_files == [files]


def test_a_fine_grid_of_several_files_is_refused(tmp_path):
    (tmp_path / "north.csv").touch()
    config = {"simulate": {}, "climate": {"fine_grid": f"{tmp_path}/*.csv"}}
    assert Plan(config).runs.fine_grid == [f"{tmp_path}/north.csv"]
    (tmp_path / "south.csv").touch()
    with pytest.raises(WindtailError, match=r"`climate.fine_grid` matches 2 files.*study"):
        Plan(config)


def test_a_model_is_read_by_its_own_keys_and_not_by_those_of_the_study(tmp_path):
    wind = tmp_path / "wind.csv"
    stations = tmp_path / "stations.csv"
    wind.touch()
    stations.touch()
    model = {"name": "A", "historical": f"{tmp_path}/*", "height": 50, "locations": str(stations)}
    plan = Plan({"input": {"files": wind, "units": "knots"}, "climate": {"models": [model]}})
    expected = replace(load({}).input, files=(str(wind),), height=50, locations=str(stations))
    assert plan.runs.sources["historical0"].reading == expected
