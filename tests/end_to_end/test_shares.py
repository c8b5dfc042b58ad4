"""A study whose stages are shared among jobs gives what one job for each gives."""

import numpy as np
import pytest
import xarray as xr
from support import QUICK_MCMC, Study, era5, ordinary_wind

SHARED_STAGES = ("hub_height", "screen", "peaks", "gmle", "spectral_factor", "operation", "risk")
SETTINGS = {
    "season": {"months": list(range(1, 13))},
    "hub": {"height": 120, "shear": "fit"},
    "clusters": {"k": 3},
    "mcmc": QUICK_MCMC,
    "trend": {"year": 2015},
}
RESULTS = ("flagged.csv", "account.csv", "marginal.csv", "cells.csv")


def write_faulty_wind(path):
    """Four tiles of cells, with a spike, a stuck sensor and a gap in different ones."""
    times, speed = ordinary_wind(years=10, step="3h", shape=(23, 23))
    upper = speed * np.random.default_rng(1).uniform(1.2, 1.4, speed.shape[1:])
    upper[500, 2, 2] = 75
    upper[2000:2400, 10, 10] = 6.5
    upper[9000:9200, 20, 20] = np.nan
    above = era5(upper, times).rename(u10="u100", v10="v100")
    xr.merge([era5(speed, times), above]).to_netcdf(path)


@pytest.mark.slow
def test_the_results_are_the_same_for_any_number_of_jobs(tmp_path):
    write_faulty_wind(tmp_path / "wind.nc")
    results = {}
    for jobs in (1, 5):  # five leave a share without a tile
        reading = {"files": ["wind.nc"], "spikes": "drop", "tile_jobs": jobs}
        study = Study(tmp_path).configure(**SETTINGS, name=f"jobs{jobs}", input=reading)
        target = f"results/jobs{jobs}/cells.csv", f"results/jobs{jobs}/marginal.csv"
        planned = study.jobs(*target)
        shares = [planned.get(f"{stage}_share", 0) for stage in SHARED_STAGES]
        assert shares == ([0] * 7 if jobs == 1 else [5] * 6 + [3])
        study.run(*target)
        assert "Nothing to be done" in study.run(*target)
        results[jobs] = study.results

    for name in RESULTS:
        assert (results[1] / name).read_bytes() == (results[5] / name).read_bytes(), name
    alone, shared = (xr.load_dataset(results[jobs] / "risk.nc") for jobs in (1, 5))
    xr.testing.assert_equal(alone, shared)
    assert alone.warnings == shared.warnings
    assert all(text in shared.warnings for text in ("no support", "stuck", "another height"))
    assert np.isfinite(shared.v50_in_year).all()
    assert not list(results[5].glob("work/**/*of5.nc"))


@pytest.mark.slow
def test_the_folds_and_windows_find_the_same_fits_with_any_number_of_jobs(tmp_path):
    times, speed = ordinary_wind(years=13, step="3h", shape=(23, 23))
    era5(speed, times).to_netcdf(tmp_path / "wind.nc")
    fits = ("work/fold1/gmle.nc", "work/window2001-2003/gmle.nc")
    found = {}
    for jobs in (1, 3):
        study = Study(tmp_path).configure(
            name=f"jobs{jobs}",
            input={"files": ["wind.nc"], "tile_jobs": jobs},
            season=SETTINGS["season"],
            clusters={"k": 3},
        )
        study.run(*(f"results/jobs{jobs}/{name}" for name in fits))
        found[jobs] = [xr.load_dataset(study.results / name) for name in fits]

    for alone, shared in zip(found[1], found[3], strict=True):
        xr.testing.assert_equal(alone, shared)
    assert [fit.years.max().round() for fit in found[3]] == [9, 3]  # of 13, in three folds
    for stage in ("fold1/peaks", "window2001-2003/peaks", "fold1/gmle"):
        assert len(list(study.results.glob(f"logs/{stage}/*of3.log"))) == 3
