"""The wind field, the curves and the join, on made-up straight tracks."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import genextreme
from track_support import ALL_YEAR, DEFAULTS, any_years, peak, straight, write_climate

from windtail.common.scores import Stream, normal_scores
from windtail.cyclones import join
from windtail.cyclones.curves import Curves, curves_at
from windtail.cyclones.doubt import cyclone_doubt
from windtail.cyclones.hazard import Hazard, height_factor, rate_of_period
from windtail.cyclones.tracks import load_tracks
from windtail.cyclones.wind_field import peaks_of
from windtail.cyclones.worst import worst_storms
from windtail.extremes.draw_levels import levels_of_draws
from windtail.report.cyclones import draw_tracks

NORTHWARD = np.arange(18, 23)


@pytest.fixture(scope="module")
def climate(tmp_path_factory):
    """Across the date line."""
    path = write_climate(tmp_path_factory.mktemp("tracks") / "made_up.csv", 180, 20)
    return load_tracks([path], (1990, 2020), ALL_YEAR)


@pytest.fixture(scope="module")
def hazard(climate):
    """At the tracks' middle, at their edge, and beyond their reach."""
    curves = curves_at(climate, [180, 176, 160], [20, 20, 20])
    return Hazard.at_hub(curves, [100, 150, 100], None, DEFAULTS, shear_error=0.03)


def test_peaks_beside_a_straight_track():
    tracks = any_years(straight(0, NORTHWARD))
    peaks = [peak(tracks, lon, 20) for lon in (0, 0.3, -0.3, 1, -1, 3)]
    assert peaks == pytest.approx([45.01, 46.31, 40.83, 25.36, 22.36, 0], abs=0.02)
    assert peak(any_years(straight(0, -NORTHWARD)), 0.3, -20) == pytest.approx(46.31, abs=0.02)
    assert peak(any_years(straight(179.9, NORTHWARD)), -179.8, 20) == pytest.approx(46.31, abs=0.02)


def test_a_storm_at_rest_blows_alike_on_all_sides():
    tracks = any_years(straight(0, [20, 20]))
    assert peak(tracks, 0.1, 20) == peak(tracks, 0, 19.9) == pytest.approx(47.84, abs=0.01)


def test_which_hours_are_steps():
    def count(months=ALL_YEAR, **keys):
        return len(any_years(straight(0, [20, 21], **keys), (2000, 2000), months).steps.storm)

    assert [count(hours=12), count(hours=13), count(knots=[31, 37])] == [12, 0, 3]
    assert count(start="2000-12-31T20:00") == count(start="2000-08-31T20:00", months=(8,)) == 4
    assert count(start="2000-08-01T00:30") == 6


def test_height_factors():
    found = height_factor([100, 100, 10], [False, True, True], 0.1)
    assert found == pytest.approx([1.259, 1.162, 0.822], abs=0.001)


def test_curves_are_the_share_of_all_copies_whatever_the_tiles(climate, tmp_path):
    generator = np.random.default_rng(0)
    lon = (generator.uniform(172, 188, 400) + 180) % 360 - 180
    lat = generator.uniform(11, 29, 400)
    curves = curves_at(climate, lon, lat, threads=2)
    peaks = peaks_of(climate.vortices, climate.steps.storm, lon, lat)
    expected = (peaks[..., None] > np.arange(101)).mean(axis=2).sum(axis=1) / 31
    np.testing.assert_allclose(curves.rate, expected, rtol=1e-6)
    assert 50 < curves.reached.sum() < 350

    paths = [tmp_path / f"{part}.nc" for part in range(3)]
    for path, share in zip(paths, np.array_split(np.arange(400), 3), strict=True):
        curves_at(climate, lon[share], lat[share]).write(path)
    np.testing.assert_equal(vars(Curves.read(paths)), vars(curves))


@pytest.mark.parametrize("period", [2, 50, 10_000])
def test_joined_levels_against_scipy(hazard, period):
    generator = np.random.default_rng(period)
    bounds = (10, 45), (1, 5), (-0.45, 0.45), (0.7, 1.5)
    *gev, multiplier = (generator.uniform(*pair, (3, 12)).astype("f4") for pair in bounds)
    gev[2][:, 0] = 0
    levels = join.joined_levels(hazard, gev, multiplier, period, seed=3)
    rates = join.joined_rates(hazard, gev, multiplier, 45, seed=3)
    scores = normal_scores(12, 3, Stream.CYCLONES)

    def rate(speed, cell, draw):
        location, scale, shape = (float(part[cell, draw]) for part in gev)
        record = -genextreme.logcdf(speed / multiplier[cell, draw], -shape, location, scale)
        at_sea = speed / hazard.factor[cell] / np.exp(hazard.error[cell] * scores[draw])
        return record + np.interp(at_sea, np.arange(101), hazard.curves.rate[cell])

    for at in np.ndindex(2, 12):
        root = brentq(lambda v, *at: min(rate(v, *at), 9) - rate_of_period(period), 1, 3000, at)
        assert levels[at] == pytest.approx(root, abs=0.01)
        assert rates[at] == pytest.approx(rate(45, *at), rel=1e-3, abs=1e-9)
    np.testing.assert_array_equal(levels[2], (multiplier * levels_of_draws(*gev, period))[2])


def test_what_was_empty_stays_empty(hazard):
    gev = [np.full((3, 4), value, "f4") for value in (30, 3, 0.1)]
    assert np.isnan(join.joined_levels(hazard, gev, np.full((3, 4), np.nan), 50, 0)).all()
    assert np.isnan(join.coefficient_of_variation(hazard, gev, np.full(3, np.nan))).all()


@pytest.mark.parametrize("parameters", [(30, 3, 0.1), (12, 0.6, -0.3)])
def test_the_yearly_maximums_variation_against_a_simulation(hazard, parameters):
    location, scale, shape = parameters
    generator = np.random.default_rng(0)
    record = 1.1 * genextreme.rvs(-shape, location, scale, 400_000, random_state=generator)
    speeds = np.linspace(100, 0, 10_001)
    rates = np.interp(speeds, np.arange(101), hazard.curves.rate[0])
    cyclones = hazard.factor[0] * np.interp(generator.exponential(size=400_000), rates, speeds)
    maxima = np.maximum(record, cyclones)
    gev = [np.full((3, 1), value) for value in parameters]
    found = join.coefficient_of_variation(hazard, gev, np.full(3, 1.1))
    assert found[0] == pytest.approx(maxima.std() / maxima.mean(), abs=0.002)
    assert np.isnan(found[2])


def test_without_tracks_coasts_in_a_basin_are_in_doubt():
    places = {"Miami": (-80.3, 25.8), "Atlanta": (-84.4, 33.7), "Horns Rev": (7.8, 55.5)}
    lon, lat = np.transpose(list(places.values()))
    flag, (notice,) = cyclone_doubt({"lon": lon, "lat": lat}, False, None)
    assert flag.tolist() == [True, False, False]
    assert notice.cells == (0, 1)
    assert "cyclones.tracks" in notice.text
    assert "class T" in notice.text
    assert not cyclone_doubt({"lon": lon, "lat": lat}, True, None).flag.any()


def test_with_tracks_few_storms_or_none_near_are_in_doubt(climate):
    cells = {"lon": np.array([180, 176, 172, 160, 7.8]), "lat": np.array([20, 20, 20, 20, 55.5])}
    flag, notices = cyclone_doubt(cells, False, curves_at(climate, cells["lon"], cells["lat"]))
    assert flag.tolist() == [False, True, False, True, False]
    cells_of = {notice.code: notice.cells for notice in notices}
    assert (cells_of["few_cyclones"], cells_of["basin_without_tracks"]) == ((1,), (3,))
    assert "cyclones_all_sea" in cells_of


def test_tracks_are_drawn_through_the_site_and_named(climate):
    figure = draw_tracks(worst_storms(climate, -179.9, 20), -179.9, 20, "A")
    tracks, labels = figure.axes[0].get_legend_handles_labels()
    assert len(tracks) == 10
    assert all("Made Up (" in label for label in labels)
    assert all(np.abs(track.get_xdata() + 179.9).max() < 1.2 for track in tracks)
