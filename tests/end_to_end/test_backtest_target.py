"""The backtest of the `validate` target, on a simulated record."""

import numpy as np
import pytest
from support import QUICK_MCMC, era5, ordinary_wind


@pytest.mark.slow
def test_a_long_record_is_backtested_and_a_short_one_runs_no_more_jobs(study):
    times, speed = ordinary_wind(years=13, step="6h", shape=(2, 3))
    era5(speed, times).to_netcdf(study.directory / "wind.nc")
    settings = {
        "input": {"files": ["wind.nc"]},
        "hub": {"height": 10},
        "clusters": {"k": 1},
        "mcmc": QUICK_MCMC,
    }
    target = "results/study/backtest.csv"
    study.configure(**settings, validate={"folds": 2}).run(target)
    assert study.table("backtest.csv").empty and not list(study.results.glob("work/window*/*"))

    study.configure(**settings, validate={"folds": 2, "window_years": 3, "max_windows": 2})
    chain = study.results / "work/fold0/draws/0.nc"
    sampled = chain.stat().st_mtime
    study.run(target)
    assert chain.stat().st_mtime == sampled
    summer = np.isin(times.month, [6, 7, 8])
    maxima = speed[summer].reshape(13, -1, 6).max(axis=1)
    losses = []
    for fitted, others in [(maxima[:3], maxima[3:]), (maxima[-3:], maxima[:-3])]:
        factor = -np.sqrt(6) / np.pi * (np.euler_gamma + np.log(-np.log(0.9)))
        miss = others - fitted.mean(axis=0) - factor * fitted.std(axis=0, ddof=1)
        losses.append(np.maximum(0.9 * miss, -0.1 * miss))
    table = study.table("backtest.csv").set_index(["period", "method"])
    assert table.quantile_loss[10, "gumbel_moments"] == pytest.approx(np.mean(losses), rel=1e-4)
    assert table.notna().all(axis=None) and set(table.maxima) == {120}
