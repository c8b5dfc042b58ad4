import numpy as np
import pytest
from scipy import stats

from windtail.risk.classes import class_of
from windtail.risk.own_record import fit_alone
from windtail.risk.ten_minute import Conversion, LevelDraws
from windtail.settings.loading import load
from windtail.spatial.draws import Parameters
from windtail.trends.stored import Growth

GUMBEL_LEVEL = stats.gumbel_r(25, 2).isf(1 / 50)


def test_the_records_error_and_the_fits_add_as_independent_errors_do():
    """Lognormal levels times a lognormal error are lognormal."""
    spread = np.exp(0.1 * np.random.default_rng(1).standard_normal((3, 20_000)))
    draws = Parameters(25 * spread, 2 * spread, 0 * spread)
    error = np.array([0, 0.2, 0.1])
    conversion = Conversion(np.array([1.1, 1.1, np.nan]), error, error, seed=1)
    columns = LevelDraws(draws, conversion).columns(load({"risk": {"cut_out": 40}}).risk)

    level_50, level_30 = stats.gumbel_r(25, 2).isf([1 / 50, 1 / 30])
    for cell, sd in enumerate([0.1, np.hypot(0.1, 0.2)]):
        expected = stats.lognorm(sd, scale=1.1 * level_50).ppf([0.05, 0.5, 0.95])
        quantiles = [columns[name][cell] for name in ("v50_q05", "v50", "v50_q95")]
        assert quantiles == pytest.approx(expected, rel=0.01)
        risk = stats.lognorm(sd, scale=1.1 * level_30).sf(40)
        assert columns["risk_ten_minute"][cell] == pytest.approx(risk, abs=0.01)
    assert np.isnan([columns["v50"][2], columns["risk_ten_minute"][2]]).all()
    assert columns["v50_record"] == pytest.approx(level_50, rel=0.01)


def test_a_class_holds_its_own_reference_speed():
    assert [class_of(v) for v in (37.5, 37.6, 42.6, 50.1, 57.1)] == [
        "III",
        "II",
        "I",
        "T",
        "S",
    ]


def sure_draws(rows):
    """All alike, with a 50-year level of `GUMBEL_LEVEL`."""
    return Parameters(*(np.full((rows, 4000), value, np.float32) for value in (25, 2, 0)))


def test_the_upward_error_moves_the_upper_limit_alone():
    conversion = Conversion(np.ones(1), np.array([0.15]), np.array([0.6]), seed=1)
    columns = LevelDraws(sure_draws(1), conversion).columns(load({}).risk)
    limits = [columns[name][0] for name in ("v50_q05", "v50", "v50_q95")]
    expected = GUMBEL_LEVEL * np.exp([-1.645 * 0.15, 0, 1.645 * 0.6])
    assert limits == pytest.approx(expected, rel=0.003)


def test_the_trends_error_adds_to_the_records_and_leaves_v50_alone():
    error = np.full(2, 0.1)
    draws = LevelDraws(sure_draws(2), Conversion(np.ones(2), error, error, seed=1))
    growth = Growth(np.array([0.2, -0.2]), error)
    columns = draws.columns(load({}).risk, growth=growth)
    assert columns["v50"] == pytest.approx(GUMBEL_LEVEL, rel=1e-4)
    grown = stats.lognorm(np.hypot(0.1, 0.1), scale=GUMBEL_LEVEL * np.exp(growth.log_factor))
    assert columns["v50_in_year"] == pytest.approx(grown.median(), rel=0.01)
    assert columns["v50_in_year_q95"] == pytest.approx(grown.ppf(0.95), rel=0.01)


def test_the_truth_passes_the_own_records_guard_a_fifth_of_the_time():
    """The pooled draws are far too low, so `v50_upper` is the own record's 80% point."""
    cells, count, years, shape = 600, 100, 6, -0.05
    excess = stats.genpareto(shape, scale=2)
    peaks = 15 + excess.rvs(cells * count, random_state=1)
    own = fit_alone(peaks, *(np.full(cells, value) for value in (count, 15.0, years)))
    pooled = Parameters(*(np.full((cells, 10), value, np.float32) for value in (5, 1, shape)))
    no_error = np.zeros(cells)
    draws = LevelDraws(pooled, Conversion(np.full(cells, 1.2), no_error, no_error, seed=1))
    truth = 1.2 * (15 + excess.isf(-np.log(0.98) * years / count))
    assert 0.14 < np.mean(truth > draws.columns(load({}).risk, own)["v50_upper"]) < 0.25
