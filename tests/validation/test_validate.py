"""Fitting on some seasons and scoring on the others."""

import json

import numpy as np
import pytest
from lmoments3 import distr
from scipy import integrate, stats

from windtail.extremes.gumbel import fit_by_l_moments
from windtail.report import html
from windtail.spatial.draws import Parameters
from windtail.validation import gumbel, scoring
from windtail.validation.comparison import compare_methods


def test_the_gumbel_fit_matches_lmoments3():
    maxima = stats.gumbel_r(20, 3).rvs((3, 9), random_state=0)
    maxima[1, ::2], maxima[2, 1:] = np.nan, np.nan
    fits = np.transpose(fit_by_l_moments(maxima, fewest=2))
    for fit, row in zip(fits[:2], maxima, strict=False):
        assert fit == pytest.approx(list(distr.gum.lmom_fit(row[~np.isnan(row)]).values()))
    assert np.isnan(fits[2]).all()


@pytest.mark.parametrize("observed", [15.0, 21.0, 27.0])
def test_the_scores_match_integration(observed):
    def cdf(speed):
        return stats.genextreme.cdf(speed, 0.1, 20, 2) ** 0.7

    draws = Parameters(*(np.full((1, 1), value) for value in (20, 2, -0.1)))
    members = scoring.forecast(draws, np.array([0.7]))
    crps, pinball, covered, above = np.ravel(scoring.score(members, np.array([observed])))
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
    parameters = Parameters(
        *(values[:, None] for values in (location, scale, np.zeros_like(scale)))
    )
    forecasts = (
        gumbel.predictive_forecast(location, scale, counts, exposure[:, 0], 500),
        scoring.forecast(parameters, exposure[:, 0]),
    )
    means = (np.mean(scoring.score(members, maxima[:, 0]), axis=1) for members in forecasts)
    return [dict(zip(scoring.SCORES, values, strict=True)) for values in means]


@pytest.mark.parametrize(("fitted_seasons", "exposure"), [(2, 1), (4, 1), (11, 1), (4, 0.6)])
def test_the_predictive_gumbel_covers_90_percent_where_the_plug_in_falls_short(
    fitted_seasons, exposure
):
    predictive, plug_in = scores_on_gumbel_maxima(fitted_seasons, exposure)
    assert predictive["coverage_90"] == pytest.approx(0.9, abs=0.01)  # three standard errors
    assert predictive["above_95"] == pytest.approx(0.05, abs=0.007)
    assert plug_in["coverage_90"] < 0.87


def test_each_cell_is_forecast_by_its_fit_number_of_seasons():
    ones = np.ones(3)
    members = gumbel.predictive_forecast(30 * ones, 2 * ones, np.array([200, 3, 200]), ones, 500)
    upper = np.quantile(members, 0.95, axis=1)
    assert upper[[0, 2]] == pytest.approx(stats.gumbel_r(30, 2).ppf(0.95), abs=0.1)
    assert upper[1] > upper[0] + 2


def make_folds():
    """Two folds of two seasons with ten maxima each. Returns their scores, and CRPS by season."""
    means = np.random.default_rng(0).uniform(size=(4, 5, 4))
    folds = []
    for fold in range(2):
        count = 10 * (np.arange(4) % 2 == fold)
        folds.append(scoring.FoldScores(count[:, None, None] * means, count))
    return folds, means[:, :, 0]


def test_the_table_keeps_its_released_meaning():
    folds, crps = make_folds()
    table = compare_methods(folds)
    names = ["spatial_adjusted", "spatial", "per_cell", "gumbel", "gumbel_predictive"]
    assert table.method.tolist() == names
    for baseline in names[3:]:
        gaps = crps - crps[:, [names.index(baseline)]]
        assert table[f"crps_less_{baseline}"].to_numpy() == pytest.approx(gaps.mean(axis=0))
        assert table[f"crps_less_{baseline}_se"].to_numpy() == pytest.approx(stats.sem(gaps))


def test_the_report_sets_like_against_like(tmp_path):
    folds, crps = make_folds()
    rows = json.loads(compare_methods(folds).to_json(orient="records"))
    page = tmp_path / "section.html"
    section = {"methods": rows, "folds": 2, "notices": []}
    html.render("sections/validate.html", {}, page, validate=section, noun="cell")
    text = page.read_text(encoding="utf-8")
    per_cell_gap = (crps[:, 2] - crps[:, 3]).mean()
    spatial_gap = (crps[:, 1] - crps[:, 4]).mean()
    assert f"{abs(per_cell_gap):.3f} ±" in text
    assert f"{abs(spatial_gap):.3f} ±" in text
    assert text.count("±") == 4  # with the heading's
