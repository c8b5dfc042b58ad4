"""A site's tests give one decision at 5%, on simulated extremes."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from windtail import sites
from windtail.sites import checks, study
from windtail.sites.extremes import Extremes

YEARS = np.arange(1991, 2021)


def simulated_extremes(seed, cycle=0.0, step=0.0):
    """Independent storms, stronger in winter by `cycle`, and from 2006 on by `step`."""
    rng = np.random.default_rng(seed)
    days = np.sort(rng.choice(365 * len(YEARS), 300, replace=False))
    times = pd.Timestamp("1991-01-01") + pd.to_timedelta(days, "D")
    scale = 2 * (1 + cycle * np.cos(2 * np.pi * days / 365.25))
    speeds = (15 + rng.exponential(scale)) * (1 + step * (times.year >= 2006))
    peaks = pd.Series(speeds, times)
    return Extremes(peaks.groupby(times.year).max(), sites.Peaks(peaks, 15, len(YEARS)))


def warnings_of(extremes):
    """What a site's study says of its extremes."""
    site = study.SiteStudy("A", 0, {}, [], extremes)
    study._check_extremes(site)
    return site.warnings


@pytest.mark.parametrize("cycle", [0, 0.8])
def test_sound_sites_are_seldom_doubted(cycle):
    alarms = sum(bool(warnings_of(simulated_extremes(seed, cycle))) for seed in range(100))
    assert alarms <= stats.binom.ppf(0.95, 100, 0.05)


def test_a_moved_mast_is_found():
    for seed in range(10):
        (warning,) = warnings_of(simulated_extremes(seed, cycle=0.8, step=0.1))
        assert "Look for a moved mast" in warning


def holm(p_values):
    """From the definition: the least level at which the stepwise rule reaches each test."""
    return [
        min(1, max(q * sum(r >= q for r in p_values) for q in p_values if q <= p)) for p in p_values
    ]


def test_the_adjustment_is_holms_over_both_models():
    rng = np.random.default_rng(3)
    drifting = pd.Series(rng.gumbel(25, 3, 30) + 0.2 * np.arange(30), YEARS)
    steady = pd.Series(rng.gumbel(25, 3, 30), YEARS)
    alone = sites.check_series(drifting)
    both = checks.check_site({"gev": drifting, "gpd": steady})
    assert list(alone)[:5] == ["checks", "statistic", "p_value", "lower", "upper"]
    for table, count in ((alone, 5), (both, 10)):
        tests = table.dropna(subset="p_adjusted")
        assert len(tests) == count
        assert tests.p_adjusted.tolist() == pytest.approx(holm(tests.p_value.tolist()))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day"])
def test_a_slope_is_per_year_in_any_calendar(calendar):
    times = xr.date_range("2001-02-10", periods=40, freq="100D", calendar=calendar)
    rising = pd.Series(20 + np.arange(40) * 100 / (360 if calendar == "360_day" else 365.25), times)
    rising += np.random.default_rng(0).normal(0, 0.01, 40)
    assert sites.check_series(rising).statistic["Sen's slope"] == pytest.approx(1, abs=0.005)
