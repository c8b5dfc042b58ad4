"""The true levels of the coverage benchmark's simulators, against long records of their own."""

import numpy as np
import pytest
from intervals import roughness
from intervals.weibull import WeibullWind

from windtail.extremes.point_process import return_level
from windtail.simulate.copula import DAYS, simulate_peaks


def test_rough_stations_pass_their_ten_year_level_once_in_ten_seasons():
    rng = np.random.default_rng(0)
    seasons = 3000
    smooth = simulate_peaks(rng, (2, 4), storm_range=0, seasons=seasons)
    rough = roughness.roughened(smooth, rng, speed_sd=0.2, excess_sd=0.2)
    storms = roughness.at_cells(rough, np.arange(8) % 2 == 1)
    cell = np.repeat(np.arange(4), storms.count)
    passes = storms.peaks > return_level(*storms.truth.T, 10)[cell]
    seasons_passed = [len(set(storms.day[passes & (cell == i)] // DAYS)) for i in range(4)]
    assert np.divide(seasons_passed, seasons) == pytest.approx(0.1, abs=0.018)
    assert np.std(np.log(rough.threshold / smooth.threshold)) > 0.1


@pytest.mark.slow
def test_weibull_hours_pass_their_five_year_level_once_in_five_seasons():
    rng = np.random.default_rng(0)
    wind = WeibullWind(side=10, storm_range=0)
    maxima = np.array([wind.season(rng).max(axis=0) for _ in range(20)])
    assert np.mean(maxima > wind.true_level(5)) == pytest.approx(0.2, abs=0.027)
