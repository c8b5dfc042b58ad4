"""The test for trend in a threshold's peaks, on simulated storms."""

import numpy as np
import pytest
from scipy import stats

from windtail.extremes import status
from windtail.extremes.cell_fits import CellFits
from windtail.extremes.region_peaks import RegionPeaks
from windtail.sensitivity.grid import PeakRule
from windtail.sensitivity.peak_checks import check_peaks, summarise_checks

YEAR = 365.25 * 86400
SEASONS = 20


def check(cells, stronger=0.0, more=0.0, exposure=None):
    """Each cell's peaks and their times, and their checks. The trends are per year."""
    rng = np.random.default_rng(0)
    year = np.arange(SEASONS)
    exposure = np.ones((SEASONS, cells)) if exposure is None else exposure
    storms = rng.poisson((8 + more * year)[:, None] * exposure)
    times = [np.sort(np.repeat(year, n) + rng.uniform(0, 0.25, n.sum())) for n in storms.T]
    speeds = [20 + rng.exponential(2, len(time)) + stronger * time for time in times]
    count = storms.sum(axis=0)
    peaks = RegionPeaks(
        quantile=0.95,
        calendar="standard",
        season_year=1970 + year,
        season_start=(year * YEAR).astype(np.int64),
        threshold=np.full(cells, 20.0),
        count=count,
        years=exposure.sum(axis=0),
        constant=np.zeros(cells, bool),
        exposure=exposure,
        season_maximum=np.full((SEASONS, cells), np.nan),
        steps_above=storms,
        steps_near=np.zeros((2, cells)),
        speed=np.concatenate(speeds),
        seconds=(np.concatenate(times) * YEAR).astype(np.int64),
    )
    fits = CellFits(
        status=np.full(cells, status.OK),
        threshold=peaks.threshold,
        count=count,
        years=peaks.years,
        location=np.full(cells, 24.0),
        scale=np.full(cells, 2.0),
        shape=np.full(cells, 0.01),
    )
    return times, speeds, check_peaks(peaks, fits)


def test_the_trends_match_scipy_across_a_gap_of_years():
    exposure = np.ones((SEASONS, 4))
    exposure[3:11, 1] = 0
    exposure[1:, 2] = 0  # too few peaks to check
    times, speeds, checks = check(4, stronger=0.03, more=0.1, exposure=exposure)
    assert np.isnan(checks.trend_p[2])
    for cell in (0, 1, 3):
        years = np.flatnonzero(exposure[:, cell])
        storms = [np.sum(times[cell].astype(int) == year) for year in years]
        lines = {
            "strength": stats.linregress(times[cell] / 10, speeds[cell]),
            "frequency": stats.linregress(years / 10, storms),
        }
        for name, line in lines.items():
            assert getattr(checks, f"{name}_trend")[cell] == pytest.approx(line.slope, rel=1e-5)
            assert getattr(checks, f"{name}_trend_p")[cell] == pytest.approx(line.pvalue, rel=1e-5)


@pytest.mark.parametrize(("stronger", "more"), [(0.15, 0), (0, 0.8)])
def test_a_trend_that_passes_dickey_fuller_is_found(stronger, more):
    row = summarise_checks({PeakRule(0.95, 24): check(200, stronger, more)[-1]}).iloc[0]
    assert row.share_stationary > 0.95
    assert row.share_trend > 0.95
    assert row.mean_strength_trend == pytest.approx(10 * stronger, abs=0.1)
    assert row.mean_frequency_trend == pytest.approx(10 * more, abs=0.4)


def test_one_steady_cell_in_twenty_shows_a_trend_though_gaps_grow():
    exposure = np.tile(np.linspace(1, 0.3, SEASONS)[:, None], 3000)
    row = summarise_checks({PeakRule(0.95, 24): check(3000, exposure=exposure)[-1]}).iloc[0]
    assert row.share_trend == pytest.approx(0.05, abs=0.015)
