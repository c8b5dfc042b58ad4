"""Storm peaks, and the seasons that they fall in."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from windtail.common.durations import HOUR
from windtail.extremes import peaks
from windtail.records.timeline import Timeline


def plain_peaks(values, seconds, quantile, hours):
    threshold = np.nanquantile(values.astype(float), quantile)
    storms = []
    last = None
    for step in np.flatnonzero(values > threshold):
        if last is None or seconds[step] - last > hours * HOUR:
            storms.append([])
        storms[-1].append(step)
        last = seconds[step]
    return threshold, [max(storm, key=lambda step: values[step]) for storm in storms]


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.integers(0, 10**6), st.floats(0.5, 0.99), st.integers(0, 48), st.floats(0, 0.9))
def test_peaks_match_plain_loops_with_gaps_and_ties(seed, quantile, hours, missing):
    rng = np.random.default_rng(seed)
    speed = np.round(rng.weibull(2, (300, 4)) * 8, 1).astype(np.float32)
    speed[rng.random(speed.shape) < missing * rng.random(4)] = np.nan
    seconds = np.cumsum(rng.choice([1, 1, 1, 3, 100], 300)) * HOUR
    storms = peaks.find(speed, seconds, np.full(4, 2.0), quantile, hours)
    for cell, steps in enumerate(np.split(storms.step, np.cumsum(storms.count)[:-1])):
        threshold, expected = plain_peaks(speed[:, cell], seconds, quantile, hours)
        assert storms.threshold[cell] == pytest.approx(2 * threshold, rel=1e-12)
        assert steps.tolist() == expected
    cell_of_peak = np.repeat(np.arange(4), storms.count)
    assert (storms.speed == 2 * speed[storms.step, cell_of_peak]).all()


def test_peaks_match_pyextremes():
    from pyextremes import get_extremes

    times = pd.date_range("2001", periods=20000, freq="h")
    speed = np.random.default_rng(1).weibull(2, (len(times), 1)).astype(np.float32)
    storms = peaks.find(speed, np.arange(len(times)) * HOUR, np.ones(1), 0.98, 24)
    series = pd.Series(speed[:, 0].astype(float), times)
    expected = get_extremes(series, "POT", threshold=storms.threshold[0], r="24h")
    assert times[storms.step].tolist() == expected.index.tolist()


def seconds_of(*span, **how):
    return pd.date_range(*span, **how).to_numpy().astype("datetime64[s]").astype(int)


def test_winter_is_one_season_across_new_year():
    timeline = Timeline(seconds_of("2003-01-01", "2004-12-31", freq="D"), "standard", 24 * HOUR)
    seasons = timeline.seasons([1, 2, 12])
    assert seasons.year.tolist() == [2002, 2003, 2004]
    assert np.diff(seasons.start).tolist() == [59, 91, 31]
    assert seasons.whole.tolist() == [90, 91, 90]


@pytest.mark.parametrize(("calendar", "days"), [("360_day", 360), ("noleap", 365)])
def test_a_season_has_the_length_of_the_files_calendar(calendar, days):
    eight_years = np.arange(8 * days * 4) * 6 * HOUR
    seasons = Timeline(eight_years, calendar, 6 * HOUR).seasons(range(1, 13))
    assert seasons.whole.tolist() == np.diff(seasons.start).tolist() == [4 * days] * 8
