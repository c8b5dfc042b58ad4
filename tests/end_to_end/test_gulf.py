"""Real ERA5 files, against independent implementations."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import optimize, stats
from support import plain_log_likelihood


@pytest.fixture
def files(shared):
    return {"files": [f"{shared}/data/era5-gulf/era5_*.nc"]}


def mend_stalled_fits(reference, study):
    """Finish, with scipy, the two reference GMLEs whose search stalled at ξ = 0 exactly."""
    peaks = xr.load_dataset(study.results / "work/q0.95/peaks.nc")
    speeds = np.split(peaks.speed.values, np.cumsum(peaks.n_peaks.values)[:-1])
    names = ["gmle_location", "gmle_scale", "gmle_shape"]

    def cost(theta, cell):
        value = plain_log_likelihood(speeds[cell], reference.threshold[cell], 5, *theta)
        return -np.nan_to_num(value + stats.beta.logpdf(theta[2] + 0.5, 6, 4), nan=-1e9)

    stalled = np.flatnonzero(reference.gmle_shape == 0)
    assert len(stalled) <= 2
    for cell in stalled:
        start = reference.loc[cell, names].to_numpy()
        best = optimize.minimize(cost, start, (cell,), "Powell", tol=1e-12)
        assert best.fun < cost(start, cell) - 0.1
        reference.loc[cell, names] = best.x


def test_one_cluster_matches_the_reference(study, shared, files):
    mcmc = {"iterations": 45000, "keep_draws": 10000}
    study.configure(input=files, clusters={"k": 1}, mcmc=mcmc).run("results/study/cells.csv")
    ours, theirs = study.table("cells.csv"), pd.read_csv(shared / "reference/gulf_summer.csv")
    mend_stalled_fits(theirs, study)
    tolerances = {
        **dict.fromkeys(["lon", "lat", "n_peaks", "years"], 0),
        "threshold": 1e-4,
        **dict.fromkeys(["gmle_location", "gmle_scale", "gmle_shape"], 2e-3),
        "level_30_mean": 0.1 * theirs.level_30_sd,
        "level_30_sd": 0.15 * theirs.level_30_sd,
        "risk": 0.04,
    }
    for name, tolerance in tolerances.items():
        miss = (ours[name] - theirs[name]).abs()
        print(name, miss.max(), (miss / tolerance).max())
        assert (miss <= tolerance).all(), name


@pytest.mark.slow
def test_the_file_pattern_and_k_are_enough(study, shared, files):
    study.configure(input=files, clusters={"k": 3}).run()
    cells = study.table("cells.csv")
    assert set(cells.cluster) == {0, 1, 2} and set(cells.status) == {"ok"}
    assert (study.results / "report.html").stat().st_size > 1e5
    years = sorted((shared / "data/era5-gulf").glob("*.nc"))
    wind = xr.concat([xr.load_dataset(path) for path in years], "valid_time")
    summer = np.hypot(wind.u10, wind.v10).sel(valid_time=wind.valid_time.dt.season == "JJA")
    good = (summer * 14 ** (1 / 7) > 9).mean("valid_time").values.ravel()
    assert np.allclose(cells.good_wind_fraction, good, atol=3e-4)


def test_the_default_k_is_refused_before_any_job_but_not_for_marginal(study, files):
    said = study.configure(input=files).run(succeeds=False)
    assert "k = 1 suits it" in said and "Traceback" not in said
    assert not study.results.exists()
    assert "gmle" in study.jobs("marginal")
