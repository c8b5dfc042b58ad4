"""The spectral factor, against scipy and the figures of an independent script."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal
from support import season_at_hub

from windtail.records.averaging import Averaging
from windtail.records.season import SeasonRecord
from windtail.records.timeline import Timeline
from windtail.settings.loading import load
from windtail.ten_minute import spectrum
from windtail.ten_minute.spectral import spectral_factors

YEAR = tuple(range(1, 13))


def timeline_of(times):
    seconds = times.to_numpy().astype("datetime64[s]").astype(int)
    return Timeline(seconds, "standard", int(seconds[1] - seconds[0]))


def red_wind(steps, cells, seed=0):
    noise = np.random.default_rng(seed).standard_normal((steps, cells))
    return (9 + signal.lfilter([0.5], [1, -1.5, 0.53], noise, axis=0)).astype(np.float32)


def record_of(speed, step="h", months=YEAR, tile=None):
    timeline = timeline_of(pd.date_range("2001", periods=len(speed), freq=step))
    in_season = speed[timeline.seasons(months).steps]
    return SeasonRecord(timeline, months, [in_season[None]], tile or speed.shape[1])


@pytest.mark.parametrize(("step", "a_day"), [("h", 24), ("3h", 8), ("10min", 144)])
def test_the_density_is_welchs(step, a_day):
    speed = red_wind(100 * a_day, 2)
    segments = spectrum.segment_steps(record_of(speed, step).timeline, YEAR)
    _, expected = signal.welch(speed.astype(float), a_day, "hann", 16 * a_day, axis=0)
    np.testing.assert_allclose(spectrum.spectra(speed, segments).density, expected[1:], rtol=2e-3)


def test_no_segment_joins_two_summers():
    record = record_of(red_wind(24 * 730, 1), months=(6, 7, 8))
    seconds = record.seconds[spectrum.segment_steps(record.timeline, record.months)]
    assert len(seconds) == 2 * 10  # 92 days hold ten segments of 16, 8 apart
    assert (np.diff(seconds) == 3600).all()


def test_short_gaps_are_bridged_and_a_cell_with_long_ones_takes_the_median():
    speed = red_wind(24 * 365, 4)
    whole = spectral_factors(record_of(speed), 0).factor
    speed[::50, 0] = np.nan
    speed[::10, 3] = np.nan
    gappy = spectral_factors(record_of(speed), 0)
    assert gappy.factor[0] == pytest.approx(whole[0], abs=0.002)
    assert gappy.factor[3] == np.median(gappy.factor[:3])
    assert "1 place has too many gaps" in gappy.warnings[0]


@pytest.mark.parametrize("seed", range(3))
def test_the_factor_is_at_least_1_whatever_the_units_the_daily_cycle_or_the_tiles(seed):
    speed = red_wind(24 * 200, 6, seed)
    speed += np.cos(2 * np.pi * np.arange(len(speed)) / 24)[:, None] * np.arange(6)
    factor = spectral_factors(record_of(speed), 0).factor
    assert (factor >= 1).all()
    assert spectral_factors(record_of(3.6 * speed, tile=4), 0).factor == pytest.approx(factor, 1e-5)


@pytest.mark.parametrize(
    ("step", "averaging", "cause"),
    [("D", Averaging(), "step of 1 d"), ("h", Averaging(is_gust=True), "gusts")],
)
def test_what_has_no_factor_asks_for_a_number(step, averaging, cause):
    spectral = spectral_factors(record_of(red_wind(3000, 2), step), 0, averaging)
    assert np.isnan(spectral.factor).all()
    assert cause in spectral.warnings[0]
    assert "`design.factor`" in spectral.warnings[0]


def test_horns_rev(shared, tmp_path):
    files = (shared / "data/era5-hornsrev").glob("*.nc")
    point = {"bounds": [7.75, 55.5, 7.75, 55.5]}
    settings = load({"region": point, "hub": {"height": 100}, "season": {"months": YEAR}})
    _, record, hub = season_at_hub(tmp_path, files, settings)
    speed = record.read(hub.level, slice(0, 1))
    spectral = spectral_factors(record, hub.level)
    density = spectral.typical_density[:, None]
    recorded, with_tail = spectrum.moments(density, speed.var(axis=0))
    figures = np.ravel([*recorded, spectrum.tail_level(density), *with_tail])
    assert figures == pytest.approx([20.29, 9.336, 2.455, 22.50, 551.8], rel=0.01)

    timeline = record.timeline
    summers = speed[timeline.seasons([6, 7, 8]).steps]
    summer = SeasonRecord(timeline, (6, 7, 8), [summers[None]], 1)
    thinned = SeasonRecord.holding(Timeline(timeline.seconds[::3], "standard", 10800), speed[::3])
    factors = [spectral.factor, *(spectral_factors(part, 0).factor for part in (summer, thinned))]
    assert np.ravel(factors) == pytest.approx([1.138, 1.149, 1.151], abs=0.003)
