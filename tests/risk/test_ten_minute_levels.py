import numpy as np
import pytest
from scipy import stats

from windtail.risk.classes import class_of
from windtail.risk.ten_minute import Conversion, LevelDraws
from windtail.settings.loading import load
from windtail.spatial.draws import Parameters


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
