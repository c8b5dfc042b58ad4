"""The target `dependence`, on simulated fields."""

from dataclasses import asdict, astuple, replace

import dependence_checks as checks
import numpy as np
import pytest
from network_support import Stations
from space_time_fields import Truth, daily_clock, field, scattered, separable_ar1
from support import season_at_hub

from windtail import WindtailError
from windtail.dependence.space_time import profiles, tables
from windtail.dependence.space_time.correlations import correlations_of, lags_up_to
from windtail.dependence.space_time.fitting import fit_models, fit_travel
from windtail.dependence.space_time.study import dependence_of
from windtail.geostatistics.space_time import SpaceTime
from windtail.report.dependence.page import PageOrigin
from windtail.report.dependence.space_time import write_dependence
from windtail.settings.loading import load

POINTS = scattered(12)


def exact_correlations(truth):
    noise = np.random.default_rng(0).normal(size=(100, len(POINTS)))
    rows = correlations_of(noise, daily_clock(100), POINTS, 72)
    matrices = truth.matrices(POINTS, np.arange(4.0))
    return replace(rows, value=matrices[rows.lag, rows.first, rows.second])


def page_of(dependence, folder):
    write_dependence(dependence, [], PageOrigin("test", True, tuple(range(1, 13)), 10), folder)
    return (folder / "index.html").read_text()


def test_the_lags_thin_out():
    assert lags_up_to(72, 3600) == [0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64]
    assert lags_up_to(48, 86400) == [0, 1, 2]


@pytest.mark.parametrize("seed", range(5))
def test_exact_correlations_give_back_a_symmetric_model(seed):
    low = [0.02, 0.0005, 0.3, 0.2, 0.1]
    truth = Truth(*np.random.default_rng(seed).uniform(low, [0.4, 0.01, 5, 0.95, 0.9]))
    fit = fit_models(exact_correlations(truth)).symmetric
    assert asdict(fit.model) == pytest.approx(asdict(truth) | {"reach_km": np.inf}, rel=1e-3)
    assert fit.at_bound == []


@pytest.mark.parametrize("velocity", [(300, 100), (-200, 50), (20, -450), (-150, -150)])
def test_the_last_stage_gives_back_the_travel(velocity):
    truth = Truth(0.1, 0.002, 1, 0.8, 0.7, 0.2, *velocity, reach_km=700)
    model = fit_travel(SpaceTime(0.1, 0.002, 1, 0.8, 0.7), exact_correlations(truth))
    assert asdict(model) == pytest.approx(asdict(truth), rel=1e-3)


@pytest.mark.parametrize(("share", "velocity"), [(0.2, (300, -150)), (0.4, (-100, 450))])
def test_exact_correlations_give_back_an_advected_model(share, velocity):
    truth = Truth(0.1, 0.002, 1, 0.8, 0.7, share, *velocity)
    model = fit_models(exact_correlations(truth)).advected.model
    assert asdict(model) == pytest.approx(asdict(truth), rel=1e-3)


def test_the_irish_travel_before_and_after_the_joint_search(shared, tmp_path):
    """Both sets of values come from searches written apart from windtail's."""
    folder = shared / "data/ireland"
    reading = {"locations": str(folder / "stations.csv"), "height": 10, "units": "knots"}
    season = {"months": list(range(1, 13))}
    settings = load({"input": reading, "hub": {"height": 10}, "season": season})
    catalogue, record, hub = season_at_hub(tmp_path, [folder / "wind.csv"], settings)
    dependence = dependence_of(catalogue.cells, record, hub, settings.dependence)
    staged = fit_travel(dependence.fits.symmetric.model, dependence.correlations)
    assert astuple(staged)[-4:] == pytest.approx([0.186, 309, 97, 897], rel=0.05)
    joint = dependence.fits.advected.model
    assert astuple(joint)[-4:] == pytest.approx([0.2926, 425.2, 101.5, 964.9], rel=0.01)


def test_a_simulated_record_gives_back_its_model():
    truth = checks.TRUTHS["symmetric"]
    model = checks.fitted(field(truth, POINTS, 30_000, seed=1), POINTS).symmetric.model
    assert asdict(model) == pytest.approx(asdict(truth) | {"reach_km": np.inf}, rel=0.1)


def test_the_three_tests_keep_their_level():
    """Of 100 runs, a true 5% gives 1 to 11 rejections 99 times in 100."""
    fields = (separable_ar1(POINTS[:5], 1096, seed) for seed in range(100))
    rates = checks.rejections(fields, POINTS[:5], resamples=99)
    assert rates[["symmetry", "separability", "normality"]].between(0.01, 0.11).all(), rates
    assert rates["normality as if independent"] > 0.15


def test_each_test_rejects_the_field_that_it_is_for():
    advected = checks.p_values(field(checks.TRUTHS["advected"], POINTS, 3652, 1), POINTS)
    linked = checks.p_values(field(checks.TRUTHS["symmetric"], POINTS, 3652, 1), POINTS)
    skewed = checks.p_values(checks.skewed(separable_ar1(POINTS, 3652, 1)), POINTS)
    assert advected["symmetry"] < 0.01 < linked["symmetry"]
    assert linked["separability"] < 0.01 < skewed["separability"]
    assert skewed["normality"] < 0.01 < advected["normality"]


def test_the_arrow_and_the_curves_follow_the_weather(tmp_path):
    stations = Stations.simulated(count=10, days=3000)
    stations.places["station"][0] = "=<b>$x$"
    dependence = stations.dependence()
    assert dependence.travel.bearing == pytest.approx(90, abs=15)
    assert np.mean(dependence.structure.symmetry.curves[:, 0] > 0) > 0.85
    page = page_of(dependence, tmp_path)
    assert "The weather travels to the east" in page
    assert "<b>" not in page
    assert "'=<b>$x$" in set(tables.correlation_table(dependence)["place_a"])
    tables.write_tables(dependence, tmp_path)
    stored = asdict(tables.read_advected(tmp_path))
    assert stored == pytest.approx(asdict(dependence.fits.advected.model))


def test_the_answer_is_where_the_correlation_halves():
    truth = Truth(nugget=0.05, c=0.004, a=0.5, alpha=0.5)
    dependence = Stations.simulated(12, 8000, truth).dependence(resamples=99)
    assert profiles.by_distance(dependence).halving.at == pytest.approx(np.log(1.9) / 0.004, 0.1)
    assert profiles.by_lag(dependence).halving.at == pytest.approx(48, rel=0.1)
    assert not dependence.travel.is_found


def test_a_short_record_of_unrelated_places_gets_a_page_that_says_why(tmp_path):
    dependence = Stations.simulated(3, 330, Truth(nugget=1, a=1e4)).dependence()
    tests = tables.structure_table(dependence)
    assert tests["p_value"].isna().all()
    assert (tests["blocks"] == 11).all()
    page = page_of(dependence, tmp_path)
    assert "The record has 11" in page
    assert "separability is not tested" in page
    assert "across less than" in page


def test_what_is_left_out_is_named():
    stations = Stations.simulated()
    stations.speed[:, 0] = 5
    stations.speed[59:, 1] = np.nan
    stations.speed[400:, 2] = np.nan
    stations.speed[:371, 3] = np.nan
    dependence = stations.dependence()
    short, constant, pair = dependence.warnings[:3]
    assert "under 60 days of values: S1." in short
    assert "never changes: S0." in constant
    assert "under 30 days: S2 with S3." in pair
    table = tables.correlation_table(dependence)
    assert not (table["place_a"] + table["place_b"]).isin(["S2S3", "S3S2"]).any()
    assert table.notna().all(axis=None)


def test_a_parameter_at_its_bound_is_named():
    assert fit_models(exact_correlations(Truth(nugget=0))).separable.at_bound == ["nugget"]
    dependence = Stations.simulated(truth=Truth(beta=1, travelling_share=0.3)).dependence()
    assert "beta" in tables.model_table(dependence)["at_bound"][1]
    assert "`beta` = 1" in dependence.warnings[0]


def test_a_model_that_misses_the_nearest_places_is_warned_of():
    far_apart = Stations.simulated(count=60, truth=Truth(nugget=0.7, c=1e-5))
    points = np.vstack([far_apart.points, far_apart.points[:10] + 1])
    speed = np.hstack([far_apart.speed, far_apart.speed[:, :10]])
    dependence = Stations(points, speed, far_apart.days).dependence(resamples=99)
    assert "The nearest places correlate at 1.00" in dependence.warnings[-1]


def test_a_velocity_at_its_bound_is_no_travel():
    dependence = Stations.simulated(count=10, days=3000).dependence(resamples=99)
    fit = dependence.fits.advected
    assert dependence.travel.is_found
    ran_away = fit._replace(model=replace(fit.model, v_east=3000, reach_km=5000))
    assert not replace(dependence, fits=dependence.fits._replace(advected=ran_away)).travel.is_found


def test_too_few_places_lags_or_shared_days_are_refused():
    with pytest.raises(WindtailError, match=r"needs 3 or more places.*`input.files`"):
        Stations.simulated(count=2).dependence()
    with pytest.raises(WindtailError, match=r"`dependence.max_lag_hours` is 47.*raise it to 48"):
        Stations.simulated().dependence(max_lag_hours=47)
    stations = Stations.simulated(count=3)
    stations.speed[np.arange(730)[:, None] // 250 != np.arange(3)] = np.nan
    with pytest.raises(WindtailError, match="records that overlap"):
        stations.dependence()


@pytest.mark.parametrize(("key", "value"), [("neighbours", 101), ("steps", 7)])
def test_too_wide_a_window_is_refused(key, value):
    with pytest.raises(WindtailError, match=f"fill.{key}"):
        load({"fill": {key: value}})
