"""How much of a portfolio is down at once: by hand, on simulated wind and on real records."""

import itertools

import numpy as np
import pandas as pd
import pytest
import together_coverage
from scipy import stats
from support import era5, ordinary_wind, season_at_hub

from windtail import WindtailError
from windtail.common.notices import sentences
from windtail.dependence.common.clock import Clock
from windtail.dependence.common.wind import PlaceSeries
from windtail.dependence.together import baselines
from windtail.dependence.together.assessment import TogetherRequest, assess, notices_of
from windtail.dependence.together.outages import curves_of, outage
from windtail.dependence.together.portfolio import Member, portfolio_of
from windtail.dependence.together.tails import Pairs, tail_tables
from windtail.records.directions import Directions
from windtail.records.timeline import Timeline
from windtail.report.dependence.page import PageOrigin
from windtail.report.dependence.together import answer, write_together
from windtail.report.sections import notices_in_folder
from windtail.risk.running import StopRule, Turbine, stopped_steps
from windtail.settings.loading import load
from windtail.settings.requirements import check_together
from windtail.ten_minute.stored import Calibration, MastCheck

RULE = StopRule(25, 20)
YEAR = tuple(range(1, 13))
SUMMER = (6, 7, 8)


def hours(years, months=YEAR):
    times = pd.date_range("2001", str(2001 + years), freq="h", inclusive="left")
    return times[times.month.isin(months)]


def breeze(times, sites):
    return np.random.default_rng(0).uniform(6, 12, (len(times), sites))


def portfolio(speed, times, turbines, months=YEAR, factors=(np.nan,) * 3):
    clock = Clock.of(Timeline(times.as_unit("s").asi8, "standard", 3600), months)
    members = [
        Member(f"S{n}", count, n, f"P{n}", 0, factors[n]) for n, count in enumerate(turbines)
    ]
    series = PlaceSeries(clock, np.arange(len(members)), speed)
    return portfolio_of(members, series, series, RULE)


def row(sites, state, share):
    correlation = baselines.normal_correlation(sites.in_storms)
    curves = {curve.state: curve for curve in curves_of(sites, 3, correlation, seed=1)}
    return outage(sites, curves[state], share, 0.9)


def tails(sites, quantile):
    cells = {"lon": np.arange(len(sites.members)), "lat": np.zeros(len(sites.members))}
    pairs = Pairs.of(sites, cells, baselines.normal_correlation(sites.in_storms))
    return tail_tables(sites, pairs, [quantile], sites.blocks.weights(199, 1), 0.9)


def request_of(settings, resamples=199):
    return TogetherRequest(
        sites=settings.sites,
        reading=settings.input,
        rule=StopRule(settings.risk.cut_out, settings.risk.cut_back_in),
        together=settings.together,
        resamples=resamples,
        seed=1,
        hub=settings.hub,
        design=settings.design,
        masts=settings.masts,
        least_coverage=0.8,
        values=settings.input.values,
    )


def calibration_with(factor, size, relief=0.0, masts=()):
    ones = np.ones(size)
    return Calibration(
        spectral_factor=factor * ones,
        mast_ratio=ones,
        calibrated=np.zeros(size, bool),
        source_error=0.1 * ones,
        height_error=0 * ones,
        all_hours_ratio=ones,
        masts=list(masts),
        notices=[],
        relief=relief * ones,
        record_height=10,
    )


def assessed(directory, files, factor=np.nan, relief=0.0, **config):
    settings = load(config)
    catalogue, record, hub = season_at_hub(directory, files, settings)
    calibration = calibration_with(factor, catalogue.size, relief)
    return assess(catalogue, record, hub, calibration, request_of(settings))


@pytest.mark.parametrize("seed", range(5))
def test_the_stopped_steps_are_those_of_the_main_study(seed):
    rng = np.random.default_rng(seed)
    seconds = 3600 * np.cumsum(rng.choice([1, 1, 1, 6, 7], 2000))
    speed = rng.choice([np.nan, 10, 20, 22, 25, 26], 2000).astype(np.float32)
    curve = np.array([0.0, 25])
    sums = Turbine(curve, curve, RULE).stops(speed[:, None], np.ones(1), seconds, 3600)
    assert stopped_steps(speed, seconds, 3600, RULE).sum() == sums.stopped[0]


def test_an_event_ends_with_its_season_and_a_stop_lasts_until_cut_back_in():
    times = hours(4, SUMMER)
    speed = breeze(times, 2)
    last_of_august = 92 * 24 - 1
    speed[last_of_august - 2 : last_of_august + 4, 0] = [26, 22, 21, 26, 20, 19.9]
    stopped = row(portfolio(speed, times, [7, 93], SUMMER), "stopped", 0.07)
    assert (stopped.hours, stopped.events, stopped.longest_hours) == (pytest.approx(5 / 4), 2, 3)
    assert stopped.few_events


def test_the_ten_minute_wind_stops_each_site_by_its_own_factor():
    times = hours(1)
    speed = breeze(times, 2)
    speed[100:104] = [[23, 23], [19, 19], [18, 18], [2.9, 9]]
    sites = portfolio(speed, times, [1, 1], factors=(1.1, 1.05))
    stopped = row(sites, "stopped", 0.5)
    assert (stopped.hours, stopped.hours_ten_minute) == (0, pytest.approx(2))
    assert stopped.lower_ten_minute < 2 < stopped.upper_ten_minute
    assert row(sites, "stopped", 1).hours_ten_minute == 0
    assert row(sites, "either", 0.5).hours_ten_minute == pytest.approx(3)
    one_unknown = portfolio(speed, times, [1, 1], factors=(1.1, np.nan))
    assert np.isnan(row(one_unknown, "stopped", 0.5).hours_ten_minute)


def test_the_page_gives_the_hours_of_the_ten_minute_wind(tmp_path):
    times, speed = ordinary_wind(1, "6h", (1, 2))
    speed = np.minimum(speed, 15)
    speed[100:103] = 24
    era5(speed, times).to_netcdf(tmp_path / "wind.nc")
    sites = [{"name": str(lon), "lon": lon, "lat": 30, "turbines": 1} for lon in (40, 40.25)]
    config = {"sites": sites, "hub": {"height": 10}, "season": {"months": YEAR}}
    together = assessed(tmp_path, [tmp_path / "wind.nc"], factor=1.1, **config)
    write_together(together, [], PageOrigin("made up", True, YEAR, 10), tmp_path)
    assert "for up to 18 hours a year" in (tmp_path / "index.html").read_text(encoding="utf-8")
    assert "together_record_wind" not in [notice.code for notice in together.notices]


def test_gaps_are_not_counted_as_running_and_do_not_end_another_sites_stop():
    times = hours(2)
    speed = breeze(times, 2)
    speed[:8760, 1] = np.nan
    speed[8750:8770, 0] = [26] + 19 * [22]
    sites = portfolio(speed, times, [1, 1])
    assert sites.years == pytest.approx(1)
    assert row(sites, "stopped", 0.5).hours == pytest.approx(10)
    assert "50% of them" in " ".join(sentences(notices_of(sites, [], on_grid=False)))


def test_no_event_has_no_upper_limit_and_few_months_have_no_interval():
    never = row(portfolio(breeze(hours(1), 2), hours(1), [1, 1]), "stopped", 0.5)
    assert (never.hours, never.lower, never.events) == (0, 0, 0)
    assert np.isnan(never.upper)

    times = hours(2, SUMMER)
    short = portfolio(breeze(times, 2) - 4, times, [1, 1], SUMMER)
    becalmed = row(short, "becalmed", 0.5)
    assert becalmed.hours > 0 and np.isnan([becalmed.lower, becalmed.upper]).all()
    assert tails(short, 0.9).pairs[["lower", "upper"]].isna().all(axis=None)
    assert "The record has 6" in " ".join(sentences(notices_of(short, [], on_grid=False)))


def test_independence_agrees_with_listing_every_case():
    rates = np.array([0.1, 0.02, 0.3, 0])
    turbines = np.array([3, 4, 7, 2])
    expected = np.zeros(17)
    for down in itertools.product([False, True], repeat=4):
        expected[turbines @ down] += np.where(down, rates, 1 - rates).prod()
    assert baselines.independent_chances(rates, turbines) == pytest.approx(expected)


def test_a_simulated_gaussian_pair_gives_back_its_chi_and_hours():
    times = hours(10)
    normal = stats.multivariate_normal(cov=[[1, 0.7], [0.7, 1]], seed=3)
    speed = stats.weibull_min(2, scale=8).ppf(stats.norm.cdf(normal.rvs(len(times))))
    sites = portfolio(speed, times, [5, 5])

    true_chi = normal.cdf(stats.norm.ppf([0.05, 0.05])) / 0.05
    pairs = tails(sites, 0.95).pairs
    assert pairs.chi.tolist() == pytest.approx([true_chi] * 2, abs=0.02)
    assert pairs.chi_gaussian.tolist() == pytest.approx([true_chi] * 2, abs=0.005)
    assert pairs.distance_km[0] == pytest.approx(111.195, abs=0.001)

    calm_score = stats.norm.ppf(stats.weibull_min(2, scale=8).cdf(3))
    true_hours = 8765 * normal.cdf([calm_score, calm_score])
    becalmed = row(sites, "becalmed", 1)
    assert becalmed.hours_gaussian == pytest.approx(true_hours, rel=0.03)
    assert abs(becalmed.hours - true_hours) < becalmed.upper - becalmed.lower < 0.1 * true_hours


def test_the_intervals_hold_in_a_short_record_of_long_storms():
    table = together_coverage.judged(together_coverage.CLIMATES["2 persistent years"], range(200))
    hours_held = table[table.figure.str.startswith("stopped")].held
    assert hours_held.mean() == pytest.approx(0.9, abs=0.04)


@pytest.mark.slow
def test_the_intervals_of_a_few_outages_miss_no_more_often_on_the_low_side():
    table = together_coverage.judged(together_coverage.CLIMATES["6 summers"], range(600))
    by_figure = table.groupby("figure")[["held", "too_low"]].mean()
    assert by_figure.too_low["stopped at 2"] < 0.06
    assert by_figure.held["stopped at 3"] == pytest.approx(0.9, abs=0.04)


def test_independent_sites_have_the_interval_of_a_hypergeometric_count():
    """Each site's tail holds just its share of the steps, so only their overlap is by chance."""
    times = hours(10)
    pairs = tails(portfolio(breeze(times, 3), times, [1, 1, 1]), 0.5).pairs
    in_tail = len(times) // 2
    lower, upper = stats.hypergeom(len(times), in_tail, in_tail).interval(0.9)
    assert (pairs.upper - pairs.lower).mean() == pytest.approx((upper - lower) / in_tail, rel=0.1)


def test_one_event_has_an_interval_that_holds_the_exact_one_of_a_poisson_count():
    times = hours(10)
    speed = breeze(times, 2)
    speed[1000:1010] = 30
    stopped = row(portfolio(speed, times, [1, 1]), "stopped", 1)
    lower, upper = stats.chi2.ppf([0.05, 0.95], [2, 4]) / 2
    assert 0 < stopped.lower < lower and upper < stopped.upper < 1.5 * upper


def test_many_equal_events_have_about_the_exact_interval_of_a_poisson_count():
    times = hours(100)
    speed = breeze(times, 2)
    speed[np.random.default_rng(0).choice(len(times), 60, replace=False)] = 30
    stopped = row(portfolio(speed, times, [1, 1]), "stopped", 1)
    exact = stats.chi2.ppf([0.05, 0.95], [120, 122]) / 2
    assert [stopped.lower, stopped.upper] == pytest.approx(exact / 100, rel=0.04)


def test_a_tail_that_ties_leave_empty_has_no_chi():
    times = hours(1)
    speed = np.maximum(breeze(times, 3) - 8, 0)
    table = tails(portfolio(speed, times, [1, 1, 1]), 0.9).distances
    assert table.groupby("tail").chi.count().to_dict() == {"lower": 0, "upper": 3}


def test_sites_with_no_usable_or_no_common_record():
    times = hours(2)
    speed = breeze(times, 3)
    speed[:, 2] = 5
    assert portfolio(speed, times, [1, 1, 1]).left_out == ["S2"]
    with pytest.raises(WindtailError, match=r"two or more.*S1"):
        portfolio(speed[:, 1:], times, [1, 1])
    speed[:9000, 0] = speed[9000:, 1] = np.nan
    with pytest.raises(WindtailError, match=r"0\.00 of a season.*'S0'"):
        portfolio(speed, times, [1, 1, 1])


def listed(count, **keys):
    return [{"name": f"S{n}", "lon": 40, "lat": 30, **keys} for n in range(count)]


@pytest.mark.parametrize(
    "config, words",
    [
        ({"sites": listed(1, turbines=1)}, "`sites` has 1"),
        ({"sites": listed(201, turbines=1)}, "`sites` has 201"),
        ({"sites": listed(2)}, "no `turbines`"),
        ({"sites": listed(2, turbines=10**9)}, "divide them"),
        ({"sites": listed(2, turbines=1), "together": {"calm": 20}}, "`together.calm`"),
        ({"together": {"shares": [50]}}, "`together.shares"),
        ({"together": {"quantiles": [1]}}, "`together.quantiles"),
    ],
)
def test_bad_settings(config, words):
    with pytest.raises(WindtailError, match=words):
        check_together(load(config))


def test_two_sites_on_one_place_and_names_stay_text(tmp_path):
    times, speed = ordinary_wind(1, "6h", (2, 2))
    era5(speed / 2, times).to_netcdf(tmp_path / "wind.nc")
    sites = [
        {"name": "=<b>A", "lon": 40, "lat": 30, "turbines": 3},
        {"name": "B", "lon": 40.01, "lat": 30},
    ]
    config = {"sites": sites, "together": {"quantiles": [0.9]}, "season": {"months": YEAR}}
    together = assessed(tmp_path, [tmp_path / "wind.nc"], **config)
    folder = tmp_path / "together"
    together.write(folder)
    write_together(together, [], PageOrigin("made up", True, YEAR, 140), folder)
    assert notices_in_folder(folder) == together.notices
    assert "together_record_wind" in [notice.code for notice in together.notices]

    pairs = pd.read_csv(folder / "pairs.csv")
    assert pairs.site_a[0] == "'=<b>A"
    assert pairs.chi.tolist() == [1, 1]
    page = (folder / "index.html").read_text(encoding="utf-8")
    assert "<b>A" not in page
    for words in ("their χ is 1", "count as one each: B", "under 3 such events a year"):
        assert words in page


def test_under_a_fitted_shear_stops_take_the_storms_and_calms_each_steps_own(tmp_path):
    times, speed = ordinary_wind(1, "6h", (1, 2))
    aloft = np.where(speed > 9, 1.2, 2) * speed
    upper = era5(aloft, times).rename(u10="u100", v10="v100")
    era5(speed, times).merge(upper).to_netcdf(tmp_path / "wind.nc")
    sites = [{"name": str(lon), "lon": lon, "lat": 30} for lon in (40, 40.25)]
    config = {"sites": sites, "hub": {"height": 200, "shear": "fit"}, "season": {"months": YEAR}}
    files = [tmp_path / "wind.nc"]
    factor = season_at_hub(tmp_path, files, load(config))[2].factor
    sites = assessed(tmp_path, files, **config).portfolio
    assert sites.in_storms == pytest.approx(aloft[:, 0] * factor, rel=1e-4)
    own_factor = 2 ** np.log10(aloft / speed)
    assert sites.all_hours == pytest.approx((aloft * own_factor)[:, 0], rel=1e-4)


def test_the_gaussian_model_misses_the_gulfs_shared_storms(shared, tmp_path):
    files = sorted((shared / "data/era5-gulf").glob("*.nc"))
    settings = load({"hub": {"height": 10}})
    catalogue, record, hub = season_at_hub(tmp_path, files, settings)
    places = zip(catalogue.cells["lon"], catalogue.cells["lat"], strict=True)
    sites = [{"name": str(n), "lon": lon, "lat": lat} for n, (lon, lat) in enumerate(places)]
    settings = load({"sites": sites, "together": {"quantiles": [0.99]}})
    calibration = calibration_with(1, catalogue.size)
    tables = assess(catalogue, record, hub, calibration, request_of(settings, 99)).tails
    upper = tables.pairs.query("tail == 'upper'")
    assert [upper.chi.mean(), upper.chi_gaussian.mean()] == pytest.approx([0.165, 0.086], abs=0.002)
    assert np.ptp(tables.distances.pairs) <= 1


@pytest.fixture
def one_gale(tmp_path):
    """Two cells at 40°E and 40.25°E, where three steps of six hours have 20 m/s at 10 m."""
    times, speed = ordinary_wind(1, "6h", (1, 2))
    speed = np.minimum(speed, 9)
    speed[100:103] = 20
    era5(speed, times).to_netcdf(tmp_path / "wind.nc")
    return [tmp_path / "wind.nc"]


AT_TEN_METRES = {"hub": {"height": 10, "shear": 0.5}, "season": {"months": YEAR}}


def codes(together):
    return [notice.code for notice in together.notices]


@pytest.mark.slow
def test_a_site_stops_by_the_wind_at_its_own_hub(tmp_path, one_gale):
    sites = listed(2, turbines=1)
    sites[1]["hub_height"] = 40
    together = assessed(tmp_path, one_gale, sites=sites, **AT_TEN_METRES)
    low, tall = together.portfolio.in_storms.T
    assert tall == pytest.approx(2 * low)
    assert together.curves[0].site_hours == pytest.approx([0, 18])
    write_together(together, [], PageOrigin("made up", True, YEAR, 10), tmp_path)
    assert "Hub heights 10 to 40 m" in (tmp_path / "index.html").read_text(encoding="utf-8")


def test_a_site_stops_by_its_own_mast_and_the_speed_up_of_each_direction(tmp_path, one_gale):
    table = tmp_path / "speed_ups.csv"
    table.write_text("site,direction,speed_up\nHill,0,1.2\nHill,180,0.8\n")
    mast = {"name": "M", "lon": 40, "lat": 30, "files": ["m.csv"], "flow": {"table": str(table)}}
    sites = [{"name": "Hill", "lon": 40.25, "lat": 30}, {"name": "Plain", "lon": 40, "lat": 30}]
    settings = load({"sites": sites, "masts": [mast], **AT_TEN_METRES})
    catalogue, record, hub = season_at_hub(tmp_path, one_gale, settings)
    check = MastCheck(
        *("M", 40, 30, 10, "ok", 1, 0.9, 0, 1.1, 1, 1.1, 10, 1.1, 0, 0, 0, [], [], 1.1),
        mast_error=0.1,
    )
    degrees = np.full((len(record.seconds), 1), 180.0)
    degrees[100] = 0
    calibration = calibration_with(1, 2, masts=[check])
    directions = Directions(np.array([0]), degrees, [])
    sites = assess(catalogue, record, hub, calibration, request_of(settings), directions).portfolio
    assert [member.ten_minute_factor for member in sites.members] == pytest.approx([1.32, 1.1])
    # 20 × 1.1 × 1.2 passes 25 from the north. From the south 17.6 lets the turbine start again.
    assert sites.stopped_ten_minute.sum(axis=0).tolist() == [1, 0]


def test_the_first_paragraph_tells_of_the_ten_minute_wind_and_of_doubt(tmp_path, one_gale):
    config = {"sites": listed(2, turbines=1), **AT_TEN_METRES}
    gentle = answer(assessed(tmp_path, one_gale, factor=1.3, **config), "year")[0]
    assert "never halt" in gentle and "for up to 18 hours" in gentle
    rugged = assessed(tmp_path, one_gale, factor=1.3, relief=300, **config)
    assert "together_rugged_terrain" in codes(rugged)
    lead = answer(rugged, "year")[0]
    assert "up to" not in lead and "far more often" in lead
    assert "up to 0" not in answer(assessed(tmp_path, one_gale, factor=1, **config), "year")[0]


def test_daily_maxima_are_not_called_means_and_cyclones_are_told_of(tmp_path):
    times, speed = ordinary_wind(1, "D", (1, 2))
    era5(speed, times, np.array([125, 125.25]), np.array([20.0])).to_netcdf(tmp_path / "wind.nc")
    sites = listed(30, turbines=1, lon=125, lat=20)
    config = {"sites": sites, "input": {"values": "highest_ten_minute_means"}, **AT_TEN_METRES}
    together = assessed(tmp_path, [tmp_path / "wind.nc"], factor=1, **config)
    assert {"together_maxima", "together_cyclones"} <= set(codes(together))
    assert "together_daily_means" not in codes(together)
    assert "S0 and 29 more" in " ".join(together.warnings)
