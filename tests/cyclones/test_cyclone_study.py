"""Cyclones in a whole study: ERA5 in the New York Bight, and bad tracks."""

import numpy as np
import pandas as pd
import pytest
from support import QUICK_MCMC, era5, ordinary_wind
from track_support import write_climate

import windtail


@pytest.fixture
def bight(shared):
    """The record as a grid of one cell, and the keys of the study and of its cyclones."""
    table = pd.read_csv(shared / "data/cyclones/ny-bight/era5.csv.gz", parse_dates=["time"])
    table = table[table.time.dt.year <= 2020]
    speed = table.speed_100m.to_numpy()[:, None, None]
    wind = era5(speed, table.time.to_numpy(), [-72.5], [40.0]).rename(u10="u100", v10="v100")
    keys = {"hub": {"height": 100}, "clusters": {"k": 1}, "risk": {"cut_out": 45}}
    keys["season"] = {"months": list(range(1, 13))}
    tracks = str(shared / "data/cyclones/best_tracks_1980_2024.csv.gz")
    return wind, keys, {"tracks": [tracks], "years": [1980, 2024]}


def assert_is_the_reference(cell):
    levels = [cell[name] for name in ("v50", "v50_q05", "v50_q95", "v50_without_cyclones")]
    assert levels == pytest.approx([42.5, 35.0, 53.4, 39.3], rel=0.025)
    assert cell["risk_ten_minute"] == pytest.approx(0.21, abs=0.04)
    assert cell["doubt_cyclone"] == 1


@pytest.mark.slow
def test_new_york_bight_in_python(bight):
    wind, keys, cyclones = bight
    result = windtail.fit(wind, cyclones=cyclones, progress=False, **keys)
    assert_is_the_reference(result.to_dataframe().iloc[0])


@pytest.mark.slow
def test_adding_tracks_to_the_new_york_bight_reruns_no_chain(bight, study):
    wind, keys, cyclones = bight
    wind.to_netcdf(study.directory / "wind.nc")
    keys |= {"input": {"files": ["wind.nc"]}}
    cells = "results/study/cells.csv"
    assert "cyclone_tracks" not in study.configure(**keys).run(cells)
    before = study.table("cells.csv").iloc[0]
    assert before.doubt_cyclone == 1
    assert "v50_cyclones" not in before

    (draws,) = study.results.glob("draws/**/*.nc")
    written = draws.stat().st_mtime_ns
    study.configure(cyclones=cyclones, **keys).run(cells)
    after = study.table("cells.csv").iloc[0]
    assert draws.stat().st_mtime_ns == written
    assert after.v50_without_cyclones == before.v50
    assert_is_the_reference(after)


@pytest.mark.slow
def test_bad_tracks_stop_the_workflow_before_any_job(study):
    times, speed = ordinary_wind(2, "6h", (2, 2))
    era5(speed, times).to_netcdf(study.directory / "wind.nc")
    write_climate(study.directory / "tracks.csv", 40, 30, knots=np.inf)
    study.configure(
        input={"files": ["wind.nc"]},
        clusters={"k": 1},
        mcmc=QUICK_MCMC,
        cyclones={"tracks": ["tracks.csv"]},
    )
    said = study.run(succeeds=False)
    assert "tracks.csv, line 2" in said
    assert "Traceback" not in said
    assert not list(study.directory.glob("results/**/*.nc"))
