"""The specification's reference values, on real tracks."""

import numpy as np
import pandas as pd
import pytest
from track_support import ALL_YEAR, DEFAULTS, any_years, peak

from windtail.common.scores import Stream, normal_scores
from windtail.cyclones import join
from windtail.cyclones.curves import curves_at
from windtail.cyclones.doubt import cyclone_doubt
from windtail.cyclones.hazard import Hazard, height_factor, rate_of_period
from windtail.cyclones.readers.files import read_fixes
from windtail.cyclones.tracks import load_tracks
from windtail.cyclones.worst import worst_storms

BEST_TRACKS = "data/cyclones/best_tracks_1980_2024.csv.gz"


@pytest.fixture(scope="module")
def tracks(shared):
    return load_tracks([str(shared / BEST_TRACKS)], (1980, 2024), ALL_YEAR)


def hazard_at(tracks, lon, lat):
    return Hazard.at_hub(curves_at(tracks, [lon], [lat]), 100, None, DEFAULTS, shear_error=0.03)


def peak_of(tracks, track_id, lon, lat):
    storms = worst_storms(tracks, lon, lat, most=100)
    return next(storm.peak for storm in storms if storm.track_id == track_id)


def gev_draws(count):
    return [np.full((1, count), value, np.float32) for value in (30, 3, -0.05)]


def test_steps_and_storms(tracks):
    assert len(tracks.steps.storm) == pytest.approx(441_011, rel=0.001)
    assert len(np.unique(tracks.steps.storm)) == pytest.approx(3886, rel=0.001)


@pytest.mark.parametrize(
    ("track_id", "lon", "lat", "expected"),
    [
        ("1992230N11325", -80.32, 25.79, 54.11),
        ("2017232N19130", 114.303, 22.182, 31.20),
        ("2016041S14170", 180, -17.25, 69.26),
    ],
)
def test_peaks_of_known_storms(tracks, track_id, lon, lat, expected):
    assert peak_of(tracks, track_id, lon, lat) == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(
    ("name", "lon", "lat", "counts", "highest", "label"),
    [
        ("ibtracs.SA.list.v04r00.csv", -49, -29.5, (3, 119, 152), 35.38, "2004086S29318 (2004)"),
        ("ibtracs.ACTIVE.list.v04r00.csv", 123.5, 15.5, (3, 85, 218), 29.43, "Ewiniar (2024)"),
        ("ibtracs_two_storms.nc", 140.5, -17, (1, 17, 23), 18.82, "Imogen (2021)"),
        ("ibtracs_ike.nc", -94.5, 29, (1, 119, 337), 42.77, "Ike (2008)"),
        ("hurdat2_2021_2022.txt", -89.75, 28.75, (37, 1073, 4494), 60.20, "Ida (2021)"),
    ],
)
def test_producers_files(shared, name, lon, lat, counts, highest, label):
    fixes, _ = read_fixes([str(shared / "data/cyclones/formats" / name)])
    tracks = any_years(fixes)
    assert (len(fixes.ids), len(fixes.storm)) == counts[:2]
    assert len(tracks.steps.storm) == pytest.approx(counts[2], abs=2)
    assert peak(tracks, lon, lat) == pytest.approx(highest, abs=0.1)
    assert worst_storms(tracks, lon, lat)[0].label == label


@pytest.mark.parametrize(
    ("lon", "lat", "years", "months", "expected"),
    [
        (-72.5, 40, None, ALL_YEAR, (36.5, 0.211, 10, 0.0190)),
        (-93.5, 29, None, ALL_YEAR, (54.1, 0.188, 19, 0.1090)),
        (-93.5, 29, None, (6, 7, 8), (43.8, 0.217, 9, 0.0434)),
        (-93.5, 29, (1990, 2019), ALL_YEAR, (47.4, 0.224, 8, 0.0540)),
        (120, 24, None, ALL_YEAR, (55.4, 0.151, 53, 0.2529)),
        (116.5, -20, None, ALL_YEAR, (63.5, 0.151, 26, 0.1566)),
        (180, -17.5, None, ALL_YEAR, (54.1, 0.155, 12, 0.0783)),
        (-180, -17.5, None, ALL_YEAR, (54.1, 0.155, 12, 0.0783)),
    ],
)
def test_curves(tracks, lon, lat, years, months, expected):
    if years or months != ALL_YEAR:
        tracks = any_years(tracks.fixes, years or (1980, 2024), months)
    hazard = hazard_at(tracks, lon, lat)
    found = [*(values[0] for values in hazard.columns.values()), hazard.curves.rate[0, 30]]
    assert (np.abs(np.subtract(found, expected)) <= (0.2, 0.005, 1, 0.002)).all(), found


def test_no_cyclone_reaches_california(tracks):
    hazard = hazard_at(tracks, -125, 41)
    np.testing.assert_array_equal(np.ravel(list(hazard.columns.values())), [0, np.nan, 0])
    assert not hazard.curves.rate.any()


@pytest.mark.parametrize(
    ("lon", "lat", "level", "cov"), [(-72.5, 40, 42.46, 0.125), (-93.5, 29, 54.10, 0.190)]
)
def test_one_draw(tracks, lon, lat, level, cov):
    hazard = hazard_at(tracks, lon, lat)
    found = join.joined_levels(hazard, gev_draws(1), np.ones((1, 1)), 50, seed=1)
    assert found[0, 0] == pytest.approx(level, abs=0.1)
    found = join.coefficient_of_variation(hazard, gev_draws(1), np.ones(1))
    assert found[0] == pytest.approx(cov, abs=0.003)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_thousand_draws(tracks, seed):
    hazard = hazard_at(tracks, -93.5, 29)
    multiplier = np.exp(0.13 * normal_scores(1000, seed, Stream.RECORD))[None]
    levels = join.joined_levels(hazard, gev_draws(1000), multiplier, 50, seed)
    assert np.quantile(levels, [0.5, 0.05, 0.95]) == pytest.approx([54.5, 42.9, 73.6], rel=0.015)
    rates = join.joined_rates(hazard, gev_draws(1000), multiplier, 50, seed)
    assert np.mean(rates > rate_of_period(30)) == pytest.approx(0.46, abs=0.02)


def test_worst_storm_in_the_new_york_bight(tracks):
    storms = worst_storms(tracks, -72.5, 40, float(height_factor(100, False, 0.1)))
    assert len(storms) == 10
    assert (storms[0].track_id, storms[0].peak) == ("1991228N26286", pytest.approx(42.17, abs=0.1))
    assert str(storms[0].time).startswith("1991-08-19")  # Bob's landfall


def test_measured_peaks(tracks, shared):
    measured = pd.read_csv(shared / "data/cyclones/peaks.csv")
    peaks = [peak_of(tracks, row.track_id, row.lon, row.lat) for row in measured.itertuples()]
    errors = np.log(measured.speed / (height_factor(measured.height, measured.land, 0.1) * peaks))
    assert [errors.mean(), errors.std()] == pytest.approx([0.011, 0.238], abs=0.005)


def test_doubt_off_new_york_but_not_off_taiwan_or_california(tracks):
    cells = {"lon": np.array([-72.5, 120, -125]), "lat": np.array([40.0, 24, 41])}
    doubt = cyclone_doubt(cells, False, curves_at(tracks, cells["lon"], cells["lat"]))
    assert doubt.flag.tolist() == [True, False, False]
    assert [(one.code, one.cells) for one in doubt.notices if one.is_warning] == [
        ("few_cyclones", (0,))
    ]
