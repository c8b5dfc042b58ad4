"""The fast forms in single precision, against scipy in double."""

import numpy as np
import pytest
from scipy.stats import genextreme

from windtail.extremes.draw_levels import levels_of_draws
from windtail.extremes.point_process import storm_rate


@pytest.fixture(scope="module")
def draws():
    rng = np.random.default_rng(0)
    shape = np.r_[0, 1e-9, -1e-6, 0.6, -0.6, rng.uniform(-0.6, 0.6, 995)]
    values = [rng.uniform(15, 30, 1000), rng.uniform(0.5, 4, 1000), shape]
    return np.array(values, np.float32).reshape(3, 20, 50).mT


def gev(draws):
    location, scale, shape = draws.astype(float)
    return genextreme(-shape, location, scale)


@pytest.mark.parametrize("period", [1.02, 1.582, 30, 1e4, 5e5, 1e9])
def test_levels_are_the_gevs_quantiles(draws, period):
    levels = levels_of_draws(*draws, period)
    assert levels.dtype == np.float32
    np.testing.assert_allclose(levels, gev(draws).isf(1 / period), rtol=5e-6)


@pytest.mark.parametrize("speed", [22.0, 40.0])
def test_rates_follow_the_gev_also_beyond_its_ends(draws, speed):
    chance = np.exp(-storm_rate(*draws, speed).astype(float))
    np.testing.assert_allclose(chance, gev(draws).cdf(speed), atol=2e-6)
