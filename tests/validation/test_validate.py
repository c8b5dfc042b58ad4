"""Fitting on some seasons and scoring on the others."""

import json

import numpy as np
import pytest
import xarray as xr
from lmoments3 import distr
from scipy import integrate, stats
from support import QUICK_MCMC

from windtail.common import storage
from windtail.report import html
from windtail.validation import gumbel, scoring


def test_the_gumbel_fit_matches_lmoments3():
    maxima = stats.gumbel_r(20, 3).rvs((3, 9), random_state=0)
    maxima[1, ::2], maxima[2, 1:] = np.nan, np.nan
    found = np.transpose(gumbel.fit_gumbel(maxima))
    for own, row in zip(found[:2], maxima, strict=False):
        assert own == pytest.approx(list(distr.gum.lmom_fit(row[~np.isnan(row)]).values()))
    assert np.isnan(found[2]).all()


@pytest.mark.parametrize("observed", [15.0, 21.0, 27.0])
def test_the_scores_match_integration(observed):
    def cdf(speed):
        return stats.genextreme.cdf(speed, 0.1, 20, 2) ** 0.7

    members = scoring.forecast([np.full((1, 1), v) for v in (20, 2, -0.1)], np.array([0.7]))
    crps, pinball, covered, above = scoring.score(members, np.array([observed]))[:, 0]
    below = integrate.quad(lambda z: cdf(z) ** 2, 0, observed)[0]
    beyond = integrate.quad(lambda z: (1 - cdf(z)) ** 2, observed, 40)[0]
    miss = observed - stats.genextreme.ppf(0.95 ** (1 / 0.7), 0.1, 20, 2)
    assert [crps, pinball] == pytest.approx([below + beyond, max(0.95 * miss, -0.05 * miss)], 0.003)
    assert (covered, above) == (0.05 < cdf(observed) < 0.95, cdf(observed) > 0.95)


def scores_on_gumbel_maxima(fitted_seasons, exposure):
    """Mean scores of the predictive and plug-in forecasts, on 10,000 simulated places."""
    exposure = np.full((10_000, fitted_seasons + 1), exposure)
    maxima = stats.gumbel_r(30 + 2 * np.log(exposure), 2).rvs(exposure.shape, random_state=99)
    location, scale = gumbel.fit_whole_seasons(maxima[:, 1:], exposure[:, 1:])
    counts = np.full(len(maxima), fitted_seasons)
    parameters = [values[:, None] for values in (location, scale, np.zeros_like(scale))]
    forecasts = (
        gumbel.predictive_forecast(location, scale, counts, exposure[:, 0], 500),
        scoring.forecast(parameters, exposure[:, 0]),
    )
    means = (scoring.score(members, maxima[:, 0]).mean(axis=1) for members in forecasts)
    return [dict(zip(scoring.SCORES, values, strict=True)) for values in means]


@pytest.mark.parametrize(("fitted_seasons", "exposure"), [(2, 1), (4, 1), (11, 1), (4, 0.6)])
def test_the_predictive_gumbel_covers_90_percent_where_the_plug_in_falls_short(
    fitted_seasons, exposure
):
    predictive, plug_in = scores_on_gumbel_maxima(fitted_seasons, exposure)
    assert predictive["coverage_90"] == pytest.approx(0.9, abs=0.01)  # three standard errors
    assert predictive["above_95"] == pytest.approx(0.05, abs=0.007)
    assert plug_in["coverage_90"] < 0.87


def test_each_cell_is_forecast_by_its_own_number_of_seasons():
    ones = np.ones(3)
    members = gumbel.predictive_forecast(30 * ones, 2 * ones, np.array([200, 3, 200]), ones, 500)
    upper = np.quantile(members, 0.95, axis=1)
    assert upper[[0, 2]] == pytest.approx(stats.gumbel_r(30, 2).ppf(0.95), abs=0.1)
    assert upper[1] > upper[0] + 2


def write_folds(directory, methods_by_fold):
    """Two folds of two seasons with ten maxima each. Returns the files, and CRPS by season."""
    means = np.random.default_rng(0).uniform(size=(4, 5, 4))
    paths = []
    for fold, methods in enumerate(methods_by_fold):
        count = 10 * (np.arange(4) % 2 == fold)
        paths.append(directory / f"{fold}.nc")
        with storage.create(paths[-1]) as file:
            sums = count[:, None, None] * means[:, :methods]
            storage.put(file, "season method score", {"sums": sums})
            storage.put(file, "season", {"count": count})
    return paths, means[:, :, 0]


@pytest.mark.parametrize("methods_by_fold", [(4, 4), (4, 5), (5, 5)])
def test_the_table_keeps_its_released_meaning_and_opens_released_folds(tmp_path, methods_by_fold):
    paths, crps = write_folds(tmp_path, methods_by_fold)
    table = scoring.table(paths)
    names = ["spatial_adjusted", "spatial", "per_cell", "gumbel", "gumbel_predictive"]
    names = names[: min(methods_by_fold)]
    assert table.method.tolist() == names
    for baseline in names[3:]:
        gaps = crps[:, : len(names)] - crps[:, [names.index(baseline)]]
        assert table[f"crps_less_{baseline}"].to_numpy() == pytest.approx(gaps.mean(axis=0))
        assert table[f"crps_less_{baseline}_se"].to_numpy() == pytest.approx(stats.sem(gaps))


@pytest.mark.parametrize("methods", [4, 5])
def test_the_report_sets_like_against_like(tmp_path, methods):
    paths, crps = write_folds(tmp_path, (methods, methods))
    rows = json.loads(scoring.table(paths).to_json(orient="records"))
    page = tmp_path / "section.html"
    section = {"methods": rows, "folds": 2}
    html.render("sections/validate.html", {}, page, validate=section, noun="cell")
    text = page.read_text(encoding="utf-8")
    per_cell_gap = (crps[:, 2] - crps[:, 3]).mean()
    spatial_gap = (crps[:, 1] - crps[:, 4]).mean()
    assert f"{abs(per_cell_gap):.3f} ±" in text
    assert (f"{abs(spatial_gap):.3f} ±" in text) == (methods == 5)
    assert text.count("±") == (4 if methods == 5 else 2)  # with the heading's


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
