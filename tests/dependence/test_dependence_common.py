import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import pdist

from windtail import WindtailError
from windtail.common.durations import DAY, HOUR
from windtail.dependence.common.bootstrap import MonthBlocks
from windtail.dependence.common.clock import Clock
from windtail.dependence.common.lagged import LaggedSums
from windtail.dependence.common.normality import normality
from windtail.dependence.common.plane import TangentPlane
from windtail.dependence.common.residuals import residuals_of
from windtail.dependence.common.sample import sample_places
from windtail.dependence.common.usable import usable_places
from windtail.dependence.common.wind import PlaceSeries, read_speeds
from windtail.records.hub import HubHeight
from windtail.records.season import SeasonRecord
from windtail.records.timeline import Timeline

ALL_YEAR = tuple(range(1, 13))


def clock_of(steps, step=DAY, months=ALL_YEAR):
    return Clock.of(Timeline(np.arange(steps) * step, "standard", step), months)


def test_the_plane_points_east_and_north_across_the_date_line():
    places = {"lon": np.array([179.5, -179.5, 180, 180]), "lat": np.array([60, 60, 59.5, 60.5])}
    west, east, south, north = TangentPlane.around(places).project(places)
    assert east - west == pytest.approx([55.6, 0], abs=0.1)
    assert north - south == pytest.approx([0, 111.2], abs=0.1)


def test_a_wide_area_is_warned_of_and_a_wider_refused():
    assert not TangentPlane.around({"lon": np.array([0, 26]), "lat": np.zeros(2)}).warnings
    assert TangentPlane.around({"lon": np.array([0, 28]), "lat": np.zeros(2)}).warnings
    with pytest.raises(WindtailError, match=r"region\.bounds"):
        TangentPlane.around({"lon": np.array([0, 55]), "lat": np.zeros(2)})


@pytest.mark.parametrize("most", [30, 31, 899])
def test_a_sample_holds_the_shortest_and_longest_distances(most):
    points = np.indices((30, 30)).reshape(2, -1).T.astype(float)
    rows = sample_places(points, most)
    assert len(set(rows)) == most
    assert pdist(points[rows]).min() == 1
    assert pdist(points[rows]).max() == pdist(points).max()


def test_the_end_of_a_season_is_not_next_to_the_following_start():
    clock = clock_of(730, months=(6, 7, 8))
    earlier, later = clock.pairs(1)
    assert len(earlier) == 2 * 91
    assert (clock.seconds[later] - clock.seconds[earlier] == DAY).all()


def test_stations_that_stamp_the_hour_differently_share_its_step():
    seconds = np.array([0, 3420, 3600, 7020, 7200])
    speed = np.array([[1, np.nan], [np.nan, 5], [2, np.nan], [np.nan, 6], [3, np.nan]])
    record = SeasonRecord.holding(Timeline(seconds, "standard", HOUR), speed)
    series = read_speeds(record, HubHeight(0, np.array([1.0, 2.0]), ""), np.array([1, 0]))
    np.testing.assert_array_equal(series.values, [[np.nan, 1], [10, 2], [12, 3]])


def test_residuals_lose_a_daily_cycle_that_changes_with_the_season():
    clock = clock_of(4 * 730, step=6 * HOUR)  # so coarse that the daily waves lose rank
    cycle = 5 + np.cos(2 * np.pi * clock.share_of_year) * np.sin(2 * np.pi * clock.share_of_day)
    values = cycle[:, None] + 0.01 * np.random.default_rng(1).normal(size=(len(clock), 2))
    values[100:300, 1] = np.nan
    residuals = residuals_of(values, clock)
    assert np.abs(residuals.mean - cycle[:, None]).max() < 0.01
    assert residuals.sd == pytest.approx(0.01, rel=0.05)


def test_lagged_correlations_use_the_steps_that_both_have():
    scores = np.random.default_rng(2).normal(size=(200, 2))
    scores[::7, 0] = np.nan
    paired = pd.DataFrame({"now": scores[:, 0], "later": pd.Series(scores[:, 1]).shift(-3)})
    now, later = paired.dropna().to_numpy().T
    sums = LaggedSums.at_lag(scores, clock_of(200), 3)
    assert sums.n[0, 1] == len(now)
    assert sums.correlation[0, 1] == pytest.approx(now @ later / np.sqrt(now @ now * later @ later))


def test_blocks_are_calendar_months():
    blocks = MonthBlocks.of(clock_of(730, months=(1, 2)))
    assert blocks.sums(np.ones(118, bool)).tolist() == [31, 28, 31, 28]
    assert (blocks.weights(5, seed=1).sum(axis=1) == 4).all()
    assert "has 4" in blocks.warnings[0]


def test_short_and_constant_places_are_named():
    values = np.random.default_rng(3).random((100, 4))
    values[59:, 0] = np.nan
    values[:, 2] = 4
    series = PlaceSeries(clock_of(100), np.arange(4), values)
    places = {"station": np.array(["Short", "B", "Stuck", "D"])}
    usable = usable_places(series, places, 2, "fill")
    assert usable.columns.tolist() == [1, 3]
    assert "Short" in usable.warnings[0]
    assert "Stuck" in usable.warnings[1]
    with pytest.raises(WindtailError, match="needs 3 or more places"):
        usable_places(series, places, 3, "fill")


def test_copies_of_a_place_add_no_evidence_against_normality():
    series = np.random.default_rng(4).gamma(50, size=(5000, 1))
    scores = np.repeat(stats.zscore(series), 4, axis=1)
    result = normality([scores], clock_of(5000), np.zeros((4, 2)))
    textbook = stats.jarque_bera(series).statistic
    assert result.statistic == pytest.approx(textbook, rel=0.01)
    assert result.statistic_independent == pytest.approx(4 * textbook)


def test_two_variables_are_whitened_before_their_statistics_are_added():
    independent = np.random.default_rng(5).gamma(20, size=(2, 5000, 1))
    independent = stats.zscore(independent, axis=1)
    mixed = np.tensordot([[1, 0.6], [0.6, 1]], independent, 1)
    result = normality(list(mixed), clock_of(5000), np.zeros((1, 2)))
    textbook = sum(stats.jarque_bera(variable).statistic for variable in independent)
    assert result.statistic == pytest.approx(textbook, rel=0.05)
    assert result.p_value == pytest.approx(stats.chi2.sf(result.statistic, 4), rel=1e-6, abs=0)
