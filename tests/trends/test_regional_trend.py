"""The pooled trend, on simulated summers whose trend is known."""

from dataclasses import replace

import numpy as np
import pytest
import trends as simulated
from scipy import stats
from trends import PLACES, SIDE, YEARS, Climate

from windtail import WindtailError
from windtail.trends import notices
from windtail.trends.stage import study_trend
from windtail.trends.target_year import check_year, growth_until

EVERY_CELL = np.ones(SIDE**2, bool)
COLUMN = np.arange(SIDE**2) % SIDE


def record_of(climate, seed=1):
    return simulated.simulate(climate, np.random.default_rng(seed))


def trend_of(record):
    return simulated.trend_of(simulated.peaks_of(record))


def by_year(record):
    """A view of the speeds, as (years, days, cells)."""
    return record.parts[0][0].reshape(len(YEARS), -1, SIDE**2)


def test_the_peaks_pass_counts_what_numpy_counts():
    record = record_of(Climate())
    speed = by_year(record)
    speed[3, :40, 5] = np.nan
    peaks = simulated.peaks_of(record)
    threshold = np.nanquantile(speed, 0.95, axis=(0, 1))
    assert (peaks.season_maximum == np.nanmax(speed, axis=1)).all()
    assert (peaks.steps_above == (speed > threshold).sum(axis=1)).all()


@pytest.mark.parametrize(("growth", "kind"), [(0.04, notices.RISING), (-0.04, notices.FALLING)])
def test_a_trend_is_measured_and_announced(growth, kind):
    trend = trend_of(record_of(Climate(growth, growth)))
    assert trend.storminess.per_decade == pytest.approx(np.expm1(growth), abs=0.01)
    assert (np.abs(trend.cells.per_year - growth / 10) < 3.5 * trend.cells.error).all()
    assert [notice.code for notice in notices.of_trend(trend)] == [kind.code]
    until = growth_until(2040, trend)
    assert until.log_factor == pytest.approx(trend.cells.per_year * (2040 - 2005.5))


def test_the_regions_p_is_that_of_a_regression_on_the_years():
    """Its variance is widened as for residuals that follow an AR(1)."""
    record = record_of(Climate(0.01, 0.01), seed=2)
    speed = by_year(record)
    share = (speed > np.quantile(speed, 0.95, axis=(0, 1))).mean(axis=(1, 2))
    line = stats.linregress(YEARS, np.log(share))
    storminess = trend_of(record).storminess
    assert storminess.index == pytest.approx(share / share.mean(), rel=1e-3)
    assert storminess.fitted == pytest.approx(
        np.exp(line.intercept + line.slope * YEARS) / share.mean(), rel=1e-3
    )
    residuals = np.log(share) - line.intercept - line.slope * YEARS
    persistence = np.dot(residuals[1:], residuals[:-1]) / np.dot(residuals, residuals)
    error = line.stderr * np.sqrt((1 + persistence) / (1 - persistence))
    assert storminess.p == pytest.approx(2 * stats.t(28).sf(abs(line.slope) / error), rel=0.01)


def test_opposite_trends_do_not_cancel_and_the_map_is_smooth():
    trend = trend_of(record_of(Climate(-0.06, 0.06)))
    growth = trend.cells.per_decade.reshape(SIDE, SIDE)
    assert growth[:, 0].max() < -0.03 < 0.03 < growth[:, -1].min()
    assert np.abs(np.diff(growth)).max() < 0.025
    (rising,) = notices.RISING.among(notices.of_trend(trend))
    assert rising.bears_on(SIDE - 1)
    assert not rising.bears_on(0)


def test_stormy_years_that_all_cells_share_seldom_pass_as_a_trend():
    alarms = [simulated.alarms(Climate(year_sd=0.06), seed)["either, %"] for seed in range(30)]
    assert np.count_nonzero(alarms) <= 4


def test_stations_that_come_and_go_do_not_hide_a_trend():
    """Each has the threshold of its own years, so its own share is 5% early or late."""
    record = record_of(Climate(0.05, 0.05))
    speed = by_year(record)
    speed[:14, :, COLUMN % 2 == 0] = np.nan
    speed[16:, :, COLUMN % 2 == 1] = np.nan
    trend = trend_of(record)
    assert trend.storminess.per_decade == pytest.approx(0.05, abs=0.02)
    assert trend.middle_year[:2] == pytest.approx([2012.5, 1998.5])


def test_without_ten_good_seasons_the_columns_are_empty_and_a_notice_says_so():
    record = record_of(Climate())
    by_year(record)[9:, :50] = np.nan
    peaks = simulated.peaks_of(record)
    results = study_trend(peaks, PLACES, EVERY_CELL, 0.8, None)
    assert np.isnan(results.columns["regional_trend"]).all()
    assert [notice.code for notice in results.notices] == ["trend_untested"]
    assert "lower that key" in results.notices[0].text
    eased = study_trend(peaks, PLACES, EVERY_CELL, 0.4, None)
    assert np.isfinite(eased.columns["regional_trend"]).all()
    nine_seasons = replace(peaks, season_year=YEARS[:9])
    assert study_trend(nine_seasons, PLACES, EVERY_CELL, 0.8, None).columns == {}


def test_a_year_is_refused_beyond_the_records_own_length():
    check_year(2050, YEARS)
    for year, years, cause in [
        (2051, YEARS, "further ahead than the record is long"),
        (1990, YEARS, "before the record"),
        (2000, YEARS[:9], "10 well-observed seasons"),
    ]:
        with pytest.raises(WindtailError, match=f"`trend.year`.*{cause}"):
            check_year(year, years)


@pytest.mark.parametrize("threshold", [8, 9, 12])
def test_whole_metres_a_second_give_the_trend_of_the_unrounded_wind(threshold):
    record = record_of(Climate(0.04, 0.04))
    unrounded = trend_of(record).storminess.per_decade
    speed = by_year(record)
    speed[:] = np.rint(speed * threshold / np.quantile(speed, 0.95, axis=(0, 1)))
    assert trend_of(record).storminess.per_decade == pytest.approx(unrounded, rel=0.1)
