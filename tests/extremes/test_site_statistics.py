"""The statistics that several targets share, against plain loops and textbook formulas."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from windtail import sites
from windtail.design import changes
from windtail.extremes import block_maxima, gumbel, trend_tests


@pytest.mark.parametrize("least_coverage", [0, 0.5, 0.8])
def test_block_maxima_are_those_of_pandas(least_coverage):
    rng = np.random.default_rng(0)
    speed = rng.weibull(2, (200, 30))
    speed[rng.random(speed.shape) < np.linspace(0, 1, 30)] = np.nan
    by_season = pd.DataFrame(speed).groupby(np.arange(200) // 10)
    counts = by_season.count()
    found = block_maxima.of_covered_seasons(
        speed, np.arange(0, 201, 10), counts.to_numpy() / 10, least_coverage
    )
    np.testing.assert_array_equal(found, by_season.max().where(counts >= 10 * least_coverage))


@pytest.mark.parametrize("fit", [gumbel.fit_by_l_moments, gumbel.fit_by_moments])
def test_the_caller_says_how_few_maxima_a_gumbel_fit_may_have(fit):
    maxima = np.array([[20, 24, 21, np.nan], [20, 24, 21, 27]])
    assert np.isnan(fit(maxima, fewest=4)).tolist() == [[True, False], [True, False]]
    assert np.isfinite(fit(maxima, fewest=3)).all()


def test_the_trend_test_is_mann_and_kendalls():
    years = np.arange(1950, 2020)
    values = np.random.default_rng(1).gumbel(25, 3, 70) + 0.03 * (years - 1950)
    slopes = [(values[j] - values[i]) / (j - i) for i, j in combinations(range(70), 2)]
    score = np.sign(slopes).sum() / np.sqrt(70 * 69 * 145 / 18)
    trend = trend_tests.mann_kendall(years, values)
    slope = trend_tests.sens_slope(years, values)
    assert slope.per_year == pytest.approx(np.median(slopes))
    assert trend.tau == pytest.approx(np.sign(slopes).mean())
    assert trend.p == pytest.approx(2 * stats.norm.sf(abs(score)))
    assert slope.lower < slope.per_year < slope.upper


def test_the_design_and_a_sites_page_find_one_trend():
    maxima = pd.Series(np.random.default_rng(2).gumbel(25, 3, 30), np.arange(1990, 2020))
    trend = changes.trend_of(maxima.index.to_numpy(), maxima.to_numpy())
    table = sites.check_series(maxima)
    assert trend.slope == table.statistic["Sen's slope"]
    assert trend.p == table.p_value["Kendall"]
