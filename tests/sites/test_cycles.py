"""The three-stage model, on simulated wind with known effects and on the tutorial's."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from windtail import sites


def hourly(years):
    times = pd.date_range("2001-01-01", periods=8760 * years, freq="h")
    return times, times.hour.to_numpy(), times.month.to_numpy() % 12 // 3


DAILY, SEASONAL = 0.15 * np.cos(2 * np.pi * (np.arange(24) - 14) / 24), np.array([3, 0, -4, 1]) / 20


def weibull_wind(years, persistence, seed):
    (times, hour, season), rng = hourly(years), np.random.default_rng(seed)
    noise = rng.normal(0, np.sqrt(1 - persistence**2), len(times))
    uniform = stats.norm.cdf(signal.lfilter([1], [1, -persistence], noise))
    scale = 8 * np.exp(DAILY[hour] + SEASONAL[season])
    return pd.Series(stats.weibull_min.ppf(uniform, 2.2, scale=scale), times)


def test_the_weibull_stage_and_the_chances_are_recovered():
    fit = sites.fit_cycles(weibull_wind(8, 0, 0))
    effects = fit.effects().query("stage == 'threshold'")
    assert effects.effect.to_numpy() == pytest.approx([*DAILY, *SEASONAL], abs=0.012)
    assert fit.shapes.weibull == pytest.approx(2.2, abs=0.02) and fit.shapes.gp < 0
    law = stats.weibull_min(2.2, scale=8 * np.exp(DAILY[:, None] + SEASONAL).ravel())
    for speed in (6, 12, 17):
        table = fit.chance_above(speed)
        truth = law.sf(speed)
        assert np.abs(table.chance - truth).mean() < 0.05 * truth.mean() + 0.001
        if speed < 17:
            assert table.chance.to_numpy() == pytest.approx(truth, rel=0.1, abs=0.003)
        # Each hour of a season has 730 values, of which 17 m/s leaves a handful. A fixed tolerance
        # is then below the noise, so ask that every chance is within a count's standard error.
        assert (np.abs(table.chance - truth) < np.sqrt(truth * (1 - truth) / 730)).all()
    assert table.threshold.to_numpy() == pytest.approx(law.ppf(0.95), rel=0.02)


def test_the_intervals_hold_where_hours_are_persistent():
    held = []
    for seed in range(8):
        table = (
            sites.fit_cycles(weibull_wind(2, 0.95, seed)).effects().query("stage == 'threshold'")
        )
        held.append((table.lower < np.r_[DAILY, SEASONAL]) & (np.r_[DAILY, SEASONAL] < table.upper))
    assert np.mean(held, axis=0)[:24].mean() > 0.85 and np.mean(held, axis=0)[24:].mean() > 0.75


@pytest.mark.parametrize("shape", [-0.2, 0.15])
def test_the_effects_of_the_tail_are_recovered(shape):
    """The wind above the fitted threshold is redrawn, and the threshold then fitted again."""
    (_, hour, season), rng = hourly(10), np.random.default_rng(1)
    wind, scale = weibull_wind(10, 0, 1), 1.5 * np.exp(-2 * DAILY[hour] + SEASONAL[season])
    threshold = 8 * np.exp(DAILY[hour] + SEASONAL[season]) * np.log(20) ** (1 / 2.2)
    excess = stats.genpareto.rvs(shape, scale=scale, random_state=rng)
    wind = wind.where(wind < threshold, threshold + excess)
    fit = sites.fit_cycles(wind)
    effects = fit.effects().set_index("stage").effect
    assert effects["excess"].to_numpy() == pytest.approx([*(-2 * DAILY), *SEASONAL], abs=0.12)
    assert fit.shapes.gp == pytest.approx(shape, abs=0.05)
    used = fit.chance_above(25).threshold.to_numpy().reshape(24, 4)[hour, season]
    share = (wind > used).groupby(hour).mean()
    odds = np.log(share / (1 - share))
    assert effects["exceedance"].to_numpy()[:24] == pytest.approx(odds - odds.mean(), abs=0.2)


def test_a_tail_that_seems_to_end_rules_no_speed_out():
    fit = sites.fit_cycles(weibull_wind(1, 0, 0) ** 0.5)
    assert fit.shapes.gp < -0.1
    table = fit.chance_above(7)  # the record's highest is under 5.5
    assert (table.lower == 0).all()
    assert (table[["chance", "upper"]] > 0).all(axis=None)


def test_bonneville_is_windier_by_day_and_in_autumn_and_winter(shared):
    table = pd.read_csv(shared / "data/bonneville/bid_hourly.csv").rename(columns={"hr": "hour"})
    wind = table.Speed.set_axis(pd.to_datetime(table[["year", "month", "day", "hour"]]))
    with pytest.warns(UserWarning, match="repeat"):
        fit, finer = sites.fit_cycles(wind), sites.fit_cycles(wind, "two_months")
    print(
        fit.effects().round(3).to_string(), fit.shapes, finer.effects().query("cycle == 'season'")
    )
    effect = fit.effects().query("stage == 'threshold'").effect.to_numpy()
    assert effect[6:18].mean() > 0 and min(effect[[24, 27]]) > max(effect[[25, 26]])
    assert (fit.chance_above(25)[["chance", "upper"]] > 0).all(axis=None)
    assert len(finer.chance_above(25)) == 24 * 6


CALM_SHARES = {  # by hour and season
    "even": np.full((24, 4), 0.25),
    "nightly": np.tile(0.25 + 0.2 * np.cos(2 * np.pi * np.arange(24) / 24), (4, 1)).T,
    "summer nights": np.outer(np.arange(24) < 8, [0, 0.1, 0.7, 0.1]),
}


@pytest.mark.parametrize(
    ("pattern", "reading"), [("even", 0), ("even", 0.35), ("nightly", 0), ("summer nights", 0)]
)
def test_calms_have_their_own_share(pattern, reading):
    _, hour, season = hourly(4)
    share = CALM_SHARES[pattern]
    calm = np.random.default_rng(5).random(len(hour)) < share[hour, season]
    fit = sites.fit_cycles(weibull_wind(4, 0, 0).mask(calm, reading))
    law = stats.weibull_min(2.2, scale=8 * np.exp(DAILY[:, None] + SEASONAL).ravel())
    for speed in (2, 5, 10, 17):
        table = fit.chance_above(speed)
        truth = (1 - share.ravel()) * law.sf(speed)
        assert table.chance.mean() == pytest.approx(table.observed.mean(), abs=0.005)
        assert table.chance.to_numpy() == pytest.approx(truth, abs=0.06)
        assert ((table.lower <= truth) & (truth <= table.upper)).mean() > 0.8
    assert table.calm.to_numpy() == pytest.approx(share.ravel(), abs=0.06)
    assert fit.shapes.weibull == pytest.approx(2.2, abs=0.05)


def test_light_wind_reported_as_calm_leaves_the_chances_of_stronger_wind_alone():
    wind = weibull_wind(4, 0, 0)
    fit = sites.fit_cycles(wind.mask(wind < 4.5, 0))
    law = stats.weibull_min(2.2, scale=8 * np.exp(DAILY[:, None] + SEASONAL).ravel())
    for speed in (5, 10, 17):
        assert np.abs(fit.chance_above(speed).chance - law.sf(speed)).mean() < 0.012
