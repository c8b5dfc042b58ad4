"""Each check on simulated wind: sound records raise no alarm, and planted faults are found."""

import numpy as np
import pytest
from scipy import signal, stats

from windtail import WindtailError
from windtail.common.durations import HOUR
from windtail.records.quality import limits, resampling, stuck
from windtail.records.quality.examination import Examination
from windtail.records.quality.remarks import Trouble
from windtail.records.quality.trace import Trace

KNOT = 1852 / 3600
BEAUFORT = np.array([0, 1, 2.6, 4.6, 6.7, 9.3, 12.3, 15.4, 19, 22.6, 26.8, 30.9, 35])
SCALES = {
    "exact": lambda speed: speed,
    "tenths": lambda speed: speed.round(1),
    "whole": lambda speed: speed.round(),
    "knots": lambda speed: ((speed / KNOT).round() * KNOT).round(1),
    "km/h": lambda speed: (speed * 3.6).round() / 3.6,
    "calm below 3 knots": lambda speed: np.where(speed < 3 * KNOT, 0, speed.round(1)),
    "Beaufort": lambda speed: BEAUFORT[np.abs(speed[:, None] - BEAUFORT).argmin(axis=1)],
}


def simulated(rng, hours=1, scale=7.0, shape=2.0, size=12_000):
    """Weibull wind with the memory of weather."""
    memory = np.exp(-hours / 20)
    normal = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=size))
    return scale * (-np.log(stats.norm.sf(normal))) ** (1 / shape)


def trace_of(speed, hours=1):
    seconds = np.arange(len(speed)) * round(hours * HOUR)
    return Trace("Station 'A'", seconds, speed).only(~np.isnan(speed))


def examined(speed, hours=1):
    examination = Examination(trace_of(speed, hours))
    examination.remove_codes()
    limits.refuse_gaps_below_limit(examination.trace)
    examination.remove_stuck(round(hours * HOUR))
    examination.check_scale()
    return examination


def troubles(examination):
    return {remark.trouble for remark in examination.remarks}


@pytest.mark.parametrize("scale_name", SCALES)
@pytest.mark.parametrize("hours", [1, 3, 24])
def test_sound_wind_raises_no_alarm(scale_name, hours):
    for seed in range(8):
        rng = np.random.default_rng([seed, hours])
        speed = simulated(rng, hours, scale=rng.uniform(4, 12), shape=rng.uniform(1.6, 3.2))
        speed = SCALES[scale_name](speed)
        speed[rng.random(len(speed)) < rng.uniform(0, 0.3)] = np.nan
        examination = examined(speed, hours)
        assert examination.remarks == [], seed
        assert resampling.own_step(examination.trace) == hours * HOUR
        assert resampling.coarser_spans(examination.trace, hours * HOUR) == []


@pytest.mark.parametrize("peak", [27.5, 44.3, 50.9, 51.4, 70, 99])
def test_a_hurricane_stays_even_if_it_holds_a_code_for_hours(peak):
    speed = simulated(np.random.default_rng(1)).round(1)
    rise = np.linspace(10, peak, 12).round(1)
    speed[500:526] = [*rise, peak, peak, *rise[::-1]]
    assert examined(speed).removed == {}


def test_a_lone_gust_of_99_knots_stays():
    speed = simulated(np.random.default_rng(1)).round(1)
    speed[500] = 99 * KNOT
    assert examined(speed).removed == {}


@pytest.mark.parametrize("code", [99, 99.9, 999, 999.9, 9999, -99, -999])
@pytest.mark.parametrize("unit", [1, 0.1, KNOT, 1 / 3.6, 0.44704])
@pytest.mark.parametrize("in_runs", [True, False])
def test_a_code_is_found_in_any_unit(code, unit, in_runs):
    rng = np.random.default_rng(2)
    speed = simulated(rng)
    where = np.r_[1000:1120, 7000:7040] if in_runs else np.sort(rng.choice(12_000, 160, False))
    speed[where] = code * unit
    assert examined(speed).removed[Trouble.CODE].tolist() == (where * HOUR).tolist()


@pytest.mark.parametrize("values", [[88.8] * 5, [60] * 3, [99], [99, 99, 99.9, 99.9, 999]])
def test_unusual_lone_and_mixed_codes_are_found(values):
    speed = simulated(np.random.default_rng(3)).round(1)
    speed[100 : 100 + len(values)] = values
    assert len(examined(speed).removed[Trouble.CODE]) == len(values)


@pytest.mark.parametrize("cap", [15.0, 27.5])
def test_the_limit_of_a_sensor_is_kept_and_named(cap):
    speed = np.minimum(simulated(np.random.default_rng(4), scale=cap / 1.9).round(1), cap)
    examination = examined(speed)
    assert troubles(examination) == {Trouble.CEILING}
    assert examination.removed == {}


@pytest.mark.parametrize("hours", [1 / 6, 1, 3, 24])
@pytest.mark.parametrize("value", [0, 0.3, 6.1, 18.2])
def test_a_stuck_sensor_is_found(hours, value):
    speed = simulated(np.random.default_rng(5), hours).round(1)
    stop = 2000 + round(20 * 24 / hours)
    speed[2000:stop] = value
    speed[[1999, stop]] = 3.3
    examination = examined(speed, hours)
    removed = np.concatenate(list(examination.removed.values())) // round(hours * HOUR)
    assert set(range(2001, stop)) <= set(removed) <= set(range(2000, stop))


def test_a_sensor_that_breaks_in_a_storm_keeps_that_peak():
    speed = simulated(np.random.default_rng(6)).round(1)
    speed[300:304] = [20, 24, 27, 29]
    speed[304:600] = 31.2
    assert (examined(speed).trace.speed == 31.2).sum() == 1


def test_a_dead_cup_may_flicker_but_two_calm_days_are_weather():
    rng = np.random.default_rng(7)
    speed = simulated(rng).round(1)
    speed[100:148] = 0
    speed[5000:6000] = rng.choice([0, 0.1, 0.2], 1000)
    removed = examined(speed).removed[Trouble.STUCK] // HOUR
    assert removed.min() > 4900
    assert len(removed) >= 1000


def test_the_glance_at_a_grid_misses_no_run_of_a_day():
    rng = np.random.default_rng(8)
    speed = rng.weibull(2, (500, 60)).astype("f4")
    for cell in range(30):
        speed[100 + cell : 124 + cell, cell] = 5
    assert stuck.cells_to_examine(speed, HOUR).tolist() == list(range(30))


@pytest.mark.parametrize("limit", [6, 9, 13])
@pytest.mark.parametrize("from_step", [0, 26_000])
def test_gaps_below_a_limit_are_refused(limit, from_step):
    speed = simulated(np.random.default_rng(9), size=36_000).round(1)
    speed[from_step:][speed[from_step:] < limit] = np.nan
    with pytest.raises(WindtailError, match=rf"only from about {limit}\b.*input.variables"):
        examined(speed)


def test_zeros_below_a_limit_count_as_observed():
    speed = simulated(np.random.default_rng(9)).round(1)
    examination = examined(np.where(speed < 12, 0, speed))
    assert troubles(examination) == {Trouble.ZERO_BELOW_LIMIT}
    assert examination.removed == {}


def test_a_change_of_resolution_is_dated():
    speed = simulated(np.random.default_rng(10), 6, size=1461 * 8).round(1)
    speed[: 1461 * 3] = SCALES["Beaufort"](speed[: 1461 * 3])
    (remark,) = examined(speed, 6).remarks
    assert remark.trouble == Trouble.RESOLUTION
    assert "1970-01-01 to 1972-12-31" in remark.detail


@pytest.mark.parametrize("held", [99 * KNOT, 99 / 3.6])
def test_a_storm_may_hold_a_code_on_its_way_to_a_higher_peak(held):
    speed = simulated(np.random.default_rng(1), scale=5).round(1)
    speed[500:509] = held * np.array([0.4, 0.6, 0.8, 1, 1, 1, 1.4, 0.7, 0.3])
    assert examined(speed).remarks == []


@pytest.mark.parametrize(("peak", "storms"), [(99 * KNOT, 2), (27.5, 3), (35, 3), (65, 4)])
def test_a_few_equal_storms_in_daily_values_are_kept_and_named(peak, storms):
    speed = simulated(np.random.default_rng(1), 24, scale=5).round(1)
    speed[1000 * np.arange(1, storms + 1)] = peak
    examination = examined(speed, 24)
    assert examination.removed == {}
    assert troubles(examination) == {Trouble.DOUBTFUL_CODE}


@pytest.mark.parametrize("values", [[77.7, 88.8], [-9], [-0.1], [-1 / 3.6]])
def test_scattered_codes_that_no_list_has(values):
    speed = simulated(np.random.default_rng(1)).round(1)
    speed[::200] = np.resize(values, 60)
    assert len(examined(speed).removed[Trouble.CODE]) == 60


def test_a_code_among_the_gales_leaves_no_false_peak_behind():
    speed = simulated(np.random.default_rng(1)).round(1)
    speed[[999, 3999]] = 5
    speed[np.r_[1000:1100, 4000:4050]] = speed.max() + 1
    assert examined(speed).trace.speed.max() < speed.max()


@pytest.mark.parametrize("scale_name", ["whole", "Beaufort"])
def test_steady_trade_winds_on_a_coarse_scale_are_not_stuck(scale_name):
    speed = 7 + 0.2 * simulated(np.random.default_rng(0), hours=0.2)
    assert examined(SCALES[scale_name](speed)).removed == {}


def test_a_sheltered_valley_keeps_its_calms_but_not_a_dead_season():
    speed = simulated(np.random.default_rng(0), hours=0.4, scale=2.5)
    speed = np.clip(speed - 1.8, 0, None).round(1)
    assert examined(speed).removed == {}
    speed[3000:5000] = 0
    assert set(range(3000, 5000)) <= set(examined(speed).removed[Trouble.STUCK] // HOUR)


def test_ten_calm_days_where_calms_are_common_are_kept_and_named():
    speed = simulated(np.random.default_rng(0), scale=2.5).round(1)
    speed[speed < 1] = 0
    speed[500:740] = 0
    examination = examined(speed)
    assert examination.removed == {}
    assert troubles(examination) == {Trouble.LONG_CALM}


def test_a_dead_cup_with_a_large_offset_is_named():
    rng = np.random.default_rng(0)
    speed = simulated(rng).round(1)
    speed[3000:5000] = rng.choice([0.7, 0.8], 2000)
    assert troubles(examined(speed)) == {Trouble.LONG_CALM}


def test_zero_for_short_outages_is_named():
    speed = simulated(np.random.default_rng(0)).round(1)
    speed[np.arange(len(speed)) % 150 < 40] = 0
    assert troubles(examined(speed)) == {Trouble.SUDDEN_ZERO}


def test_a_change_from_knots_to_metres_is_named():
    speed = simulated(np.random.default_rng(0), 6, size=1461 * 6)
    speed[: 1461 * 3] /= KNOT
    assert troubles(examined(speed.round(1), 6)) == {Trouble.SHIFT}
