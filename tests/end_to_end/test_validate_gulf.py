"""The `validate` target on a real record."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from support import QUICK_MCMC


@pytest.mark.slow
def test_validate_on_the_gulf_sees_no_held_out_season(study, shared):
    files = sorted(map(str, (shared / "data/era5-gulf").glob("*.nc")))
    settings = {"input": {"files": files}, "clusters": {"k": 1}, "mcmc": QUICK_MCMC}
    study.configure(**settings, validate={"folds": 2}).run("validate")
    wind = xr.concat([xr.load_dataset(path) for path in files], "valid_time")
    speed = np.hypot(wind.u10, wind.v10).sel(valid_time=wind.valid_time.dt.season == "JJA")
    speed, year = speed * 14 ** (1 / 7), speed.valid_time.dt.year
    fitted = xr.load_dataset(study.results / "work/fold0/gmle.nc")
    assert np.allclose(
        fitted.threshold, speed[year % 2 == 0].quantile(0.95, "valid_time").values.ravel()
    )

    maxima, misses = speed.groupby(year).max().values.reshape(5, -1), []
    for fold in (0, 1):
        fits = xr.load_dataset(study.results / f"work/fold{fold}/gmle.nc")
        high = stats.genextreme.ppf(0.95, -fits.gmle_shape, fits.gmle_location, fits.gmle_scale)
        misses += list(maxima[fold::2] - high)
    table, misses = study.table("validation.csv").set_index("method"), np.array(misses)
    expected = np.maximum(0.95 * misses, -0.05 * misses).mean()
    assert table.quantile_score_95.per_cell == pytest.approx(expected, rel=1e-3)
    assert table.maxima.tolist() == [420] * 5 and table.notna().all(axis=None)
    assert 'id="validation"' in (study.results / "report.html").read_text(encoding="utf-8")
    said = study.configure(**settings, validate={"folds": 6}).run("validate", succeeds=False)
    assert "only 5 seasons" in said and "Traceback" not in said
