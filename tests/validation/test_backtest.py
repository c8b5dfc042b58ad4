"""Fitting windows of a few years, and scoring their levels on the other years."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import mean_pinball_loss
from support import era5, ordinary_wind, season_at_hub

from windtail.extremes.cell_fits import CellFits
from windtail.extremes.gumbel import fit_by_moments
from windtail.extremes.marginal import find_peaks
from windtail.extremes.region_peaks import RegionPeaks
from windtail.report import html
from windtail.settings.loading import load
from windtail.spatial.draws import Parameters
from windtail.spatial.storm_adjustment.stage import PairedDraws
from windtail.validation import schedule
from windtail.validation.backtest import WindowScores, backtest_table, ratio_and_error, score_window
from windtail.validation.maxima import SeasonMaxima
from windtail.validation.window_levels import PERIODS, predictive_level, window_levels
from windtail.validation.windows import Window, WindowRecord, choose_windows

TRUTH = stats.gumbel_r(30, 2)
DEFAULTS = load({}).validate


def simulated_maxima(cells, seasons, exposure=1.0):
    shares = np.full((cells, seasons), exposure)
    speed = TRUTH.rvs(shares.shape, random_state=1) + 2 * np.log(shares)
    return SeasonMaxima(2001 + np.arange(seasons), speed, shares)


def levels_of(maxima, window, error=0.0):
    """The Gumbel fits are real. The other methods know the truth, but for `error` in m/s."""
    ones = np.ones(len(maxima.speed))
    truth = Parameters((30 + error) * ones, 2 * ones, 0 * ones)
    fits = CellFits(0 * ones, ones, ones, ones, *truth)
    draws = Parameters(*(values[:, None] for values in truth))
    return window_levels(maxima, fits, [PairedDraws(np.arange(len(ones)), draws, draws)], window)


def scores_of(maxima, error=0.0):
    windows = schedule.windows_of(maxima, DEFAULTS)
    return [score_window(maxima, levels_of(maxima, window, error), window) for window in windows]


@pytest.mark.parametrize(
    ("years", "most", "names"),
    [
        (range(1, 16), 5, []),
        (range(1, 17), 5, ["1-6", "6-11", "11-16"]),
        (range(1, 19), 5, ["1-6", "7-12", "13-18"]),
        (range(1, 61), 3, ["1-6", "28-33", "55-60"]),
        ([1, 2, *range(11, 27)], 5, ["1-14", "15-20", "21-26"]),
    ],
)
def test_windows_span_the_seasons_that_there_are(years, most, names):
    assert [window.name for window in choose_windows(np.array(years), 6, most)] == names


def test_a_window_has_the_peaks_of_a_record_of_its_own_winters(tmp_path):
    times, speed = ordinary_wind(years=6, step="12h", shape=(2, 2))
    wind = era5(speed, times)
    wind.to_netcdf(tmp_path / "all.nc")
    wind.sel(valid_time=slice("2002-12", "2005-02")).to_netcdf(tmp_path / "cut.nc")
    settings = load({"season": {"months": [12, 1, 2]}})
    _, whole, hub = season_at_hub(tmp_path, [tmp_path / "all.nc"], settings)
    _, cut, _ = season_at_hub(tmp_path, [tmp_path / "cut.nc"], settings)
    window = WindowRecord.of(whole, Window(2002, 2004))
    peaks = RegionPeaks.joined(find_peaks(window, hub, 0.95, 24))
    np.testing.assert_equal(vars(peaks), vars(RegionPeaks.joined(find_peaks(cut, hub, 0.95, 24))))


def test_no_level_depends_on_a_maximum_outside_the_window():
    maxima = simulated_maxima(5, 18)
    window = Window(2007, 2012)
    changed = replace(maxima, speed=np.where(window.holds(maxima.year), maxima.speed, 99))
    np.testing.assert_equal(levels_of(changed, window), levels_of(maxima, window))


@pytest.mark.parametrize("period", PERIODS)
def test_the_predictive_level_is_the_quantile_of_the_mixture(period):
    rng = np.random.default_rng(period)
    values = (rng.normal(mean, sd, (20, 200)) for mean, sd in [(30, 3), (2, 0.3), (-0.1, 0.2)])
    draws = Parameters(*(cube.astype(np.float32) for cube in values))
    level = predictive_level(draws, period)
    chances = stats.genextreme.sf(level[:, None], -draws.shape, draws.location, draws.scale)
    assert chances.mean(axis=1) == pytest.approx(1 / period, rel=1e-3)


def test_the_fit_by_moments_has_the_mean_and_spread_of_the_maxima():
    maxima = np.array([[20, 25, np.nan, 23, 31], [20, *[np.nan] * 4]])
    location, scale = fit_by_moments(maxima, fewest=2)
    fitted = stats.gumbel_r(location[0], scale[0])
    series = pd.Series(maxima[0])
    assert [fitted.mean(), fitted.std()] == pytest.approx([series.mean(), series.std()])
    assert np.isnan(scale[1])


def test_the_loss_is_scikit_learns_on_the_other_years_and_on_cells_with_every_level(tmp_path):
    maxima = simulated_maxima(8, 18)
    maxima.speed[0, :3] = np.nan  # half of the window
    window = Window(2001, 2006)
    levels = levels_of(maxima, window)
    score_window(maxima, levels, window).write(tmp_path / "scores.nc")
    scores = WindowScores.read(tmp_path / "scores.nc")
    table = backtest_table([scores]).set_index(["method", "period"])
    observed = maxima.speed[1:, 6:].ravel()
    assert scores.window == window and set(table.maxima) == {7 * 12}
    for (method, period), row in table.iterrows():
        level = np.repeat(levels[method][PERIODS.index(period), 1:], 12)
        loss = mean_pinball_loss(observed, level, alpha=1 - 1 / period)
        assert [row.quantile_loss, row.passed] == pytest.approx([loss, np.mean(observed > level)])


@pytest.mark.parametrize("exposure", [1.0, 0.6])
def test_right_levels_are_passed_as_often_as_the_table_says(exposure):
    table = backtest_table(scores_of(simulated_maxima(4000, 18, exposure)))
    for period, rows in table.set_index("method").groupby("period"):
        right = 1 - (1 - 1 / period) ** exposure
        assert rows.passed_if_right.to_numpy() == pytest.approx(right)
        assert rows.passed["per_cell"] == pytest.approx(right, rel=0.08)
        assert rows.passed["gumbel_moments"] > 1.25 * right
        assert rows.loss_over_gumbel_predictive["per_cell"] < 0.9
        if exposure == 1:
            assert rows.passed["gumbel_predictive"] == pytest.approx(right, rel=0.08)


def test_copies_of_a_cell_do_not_shrink_the_standard_errors():
    maxima = simulated_maxima(3, 18)
    copies = SeasonMaxima(maxima.year, maxima.speed.repeat(50, 0), maxima.exposure.repeat(50, 0))
    errors = backtest_table(scores_of(maxima)).filter(like="_se")
    pd.testing.assert_frame_equal(backtest_table(scores_of(copies)).filter(like="_se"), errors)
    assert (errors.quantile_loss_se > 0).all()


@pytest.mark.parametrize(("by_window", "by_season"), [(1, 0), (0, 1), (1, 2)])
def test_the_standard_error_matches_the_spread_of_repeated_studies(by_window, by_season):
    rng = np.random.default_rng(0)
    count = 1.0 - np.repeat(np.eye(3), 6, axis=1)
    studies = []
    for _ in range(2000):
        loss = by_window * rng.normal(size=(3, 1)) + by_season * rng.normal(size=18)
        studies.append(ratio_and_error(loss * count, count))
    means, errors = np.transpose(studies)
    assert 0.95 < np.sqrt(np.mean(errors**2)) / means.std() < 1.2


def test_a_window_with_too_few_cells_or_storms_is_not_fitted(tmp_path):
    times, speed = ordinary_wind(years=16, step="12h", shape=(2, 4))
    speed[times.year <= 2006, 0] = np.nan  # half of the cells start late
    era5(speed, times).to_netcdf(tmp_path / "wind.nc")
    settings = load({})
    _, record, hub = season_at_hub(tmp_path, [tmp_path / "wind.nc"], settings)
    maxima = SeasonMaxima.of(RegionPeaks.joined(find_peaks(record, hub, 0.95, 24)))

    def to_fit(k, min_count):
        peaks = replace(settings.peaks, min_count=min_count)
        return schedule.schedule_windows(record, hub, maxima, DEFAULTS, peaks, k).to_fit

    assert to_fit(k=1, min_count=5) == ["2001-2006", "2006-2011", "2011-2016"]
    assert to_fit(k=2, min_count=5) == ["2006-2011", "2011-2016"]
    assert to_fit(k=1, min_count=100) == []


def section_text(directory, maxima, scores):
    chosen = [window.name for window in schedule.windows_of(maxima, DEFAULTS)]
    planned = schedule.Schedule(6, maxima.usable.sum(), chosen, chosen)
    section = {
        "backtest": json.loads(backtest_table(scores).to_json(orient="records")),
        "windows": planned.describe([each.window for each in scores]),
    }
    page = directory / "section.html"
    html.render("tables/backtest.html", {}, page, validate=section, noun="cell")
    return " ".join(re.sub("<.*?>", "", page.read_text(encoding="utf-8")).split())


def test_the_report_says_when_the_record_is_too_short(tmp_path):
    maxima = simulated_maxima(3, 16)
    maxima.speed[:, 0] = np.nan
    text = section_text(tmp_path, maxima, scores_of(maxima))
    assert "too short for a backtest. It has 15 seasons" in text and "needs 16" in text


@pytest.mark.parametrize(
    ("error", "words"),
    [(-3, ["too low", "did worse"]), (0, ["gap may be chance", "did better"]), (9, ["too high"])],
)
def test_the_report_says_which_way_the_levels_erred(tmp_path, error, words):
    maxima = simulated_maxima(200, 18)
    text = section_text(tmp_path, maxima, scores_of(maxima, error))
    assert all(word in text for word in words)


def test_the_report_names_the_windows_left_out_and_claims_nothing_from_one(tmp_path):
    maxima = simulated_maxima(20, 18)
    text = section_text(tmp_path, maxima, scores_of(maxima)[2:])
    assert "leaves out 2001–2006, 2007–2012" in text and "One window cannot" in text
    assert "did better" not in text
