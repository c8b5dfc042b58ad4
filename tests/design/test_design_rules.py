"""The design's formulas, against scipy and against values worked out apart from windtail."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from windtail.design import changes, gumbel
from windtail.design.distribution import fit_weibull
from windtail.design.gumbel import Gumbel
from windtail.design.sectors import NO_SECTOR, sector_of
from windtail.risk import classes


def test_the_gumbel_fit_finds_a_known_truth():
    truth = stats.gumbel_r(25, 3)
    fit = gumbel.fit(truth.rvs(100_000, random_state=1))
    assert fit.level == pytest.approx(truth.ppf(0.98), rel=0.003)
    assert fit.cov == pytest.approx(truth.std() / truth.mean(), rel=0.01)


@pytest.mark.parametrize("maxima", [[20, 22, 25, 21], [20] * 6, []])
def test_few_or_equal_maxima_have_no_fit(maxima):
    assert np.isnan(gumbel.fit(np.array(maxima, float)).level)


def test_the_mixed_level_is_passed_once_in_fifty_years():
    assert gumbel.mixed_level([Gumbel(25, 2), Gumbel(18, 4)]) == pytest.approx(35.12, abs=0.01)
    rng = np.random.default_rng(0)
    for count in (1, 2, 5, 12):
        types = [Gumbel(rng.uniform(5, 30), rng.uniform(0.1, 6)) for _ in range(count)]
        level = gumbel.mixed_level(types)
        assert np.prod([stats.gumbel_r(*one).cdf(level) for one in types]) == pytest.approx(0.98)


def test_classes_at_their_borders():
    speeds = [37.5, 37.51, 42.5, 42.51, 50, 57, 57.01, np.nan]
    assert list(map(classes.class_of, speeds)) == ["III", "II", "II", "I", "I", "T", "S", None]
    assert [classes.allowance(cov) for cov in (0.1, 0.2, 0.4, np.nan)] == pytest.approx(
        [1, 1.05, 1.15, 1]
    )


def test_sectors_are_centred_on_north():
    directions = np.array([0, 14.9, 15, 344.9, 345, 360, np.nan])
    assert list(sector_of(directions, 12)) == [0, 0, 1, 11, 0, 0, NO_SECTOR]


def test_the_weibull_fit_is_scipys_without_calms():
    speed = 8 * np.random.default_rng(2).weibull(2.2, 500)
    shape, _, scale = stats.weibull_min.fit(speed, floc=0)
    assert fit_weibull(np.append(speed, [0, 0, np.nan])) == pytest.approx((scale, shape), rel=1e-4)
    assert np.isnan(fit_weibull(np.full(50, 7.0)).shape)


def test_a_trend_is_per_year_across_missing_years():
    years = np.array([*range(1990, 1995), *range(2005, 2010)])
    assert changes.trend_of(years, 0.1 * years).slope == pytest.approx(0.1)
    assert np.isnan(changes.trend_of(years[1:], 0.1 * years[1:]).slope)


def test_the_break_at_slatteroy(shared):
    observed = pd.read_csv(shared / "data/slatteroy/observed.csv.gz")
    means = observed.speed_10m.groupby(observed.time.str[:4].astype(int)).mean().loc[1957:2023]
    year, statistic, p = changes.break_in(means.index.to_numpy(), means.to_numpy())
    assert (year, statistic, round(p, 4)) == (1978, 682, 0.0002)
