"""What is a site's own: its hub, mast, speed-ups, doubts, air, checks, storms and cyclones."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from design_support import (
    DAYS,
    FACTOR,
    NAME,
    PEAKS,
    SCALE,
    VARIATE_50,
    assessed,
    mast,
    row_of,
    study_of,
    wind,
)
from scipy import stats

from windtail.cyclones.curves import TOP_SPEED, Curves, speed_at_rate
from windtail.cyclones.tracks import Origin
from windtail.design import cautions
from windtail.design.checks import Checks
from windtail.design.exchange_form import exchange_form
from windtail.design.farm import Farm
from windtail.design.tables import design_table, sector_table, storm_table
from windtail.settings.sections import Flow, Mast, Site
from windtail.ten_minute.speed_ups import SitePlace
from windtail.ten_minute.turbulence import Turbulence

Z_95 = stats.norm.ppf(0.95)
CLASSES = ["class", "class_q95", "class_mean_speed", "class_overall"]


def turbine(assessment):
    return exchange_form(assessment)["Turbine Layout Summary"][NAME]


def turbulence(iref, at_20=None):
    """Exactly the normal turbulence model's, unless at 20 m/s it is another."""
    speed = np.repeat(np.arange(4.0, 21), 50)
    reference = np.where(speed == 20, at_20 or iref, iref)
    return Turbulence.of(speed, reference * (0.75 * speed + 5.6))


def test_a_hub_of_its_own_follows_the_power_law():
    sites = [Site("low", lon=8, lat=55), Site("high", lon=8, lat=55, hub_height=150)]
    assessment = assessed(study_of(wind()), sites=sites)
    low, high = design_table(assessment).itertuples()
    for name in ("v50", "v50_record", "v50_gumbel", "mean_speed"):
        assert getattr(high, name) / getattr(low, name) == pytest.approx(1.5 ** (1 / 7), rel=1e-5)
    assert (high.hub_height, high.ten_minute_factor) == (150, low.ten_minute_factor)
    assert high.record_error == pytest.approx(np.hypot(0.13, 0.03 * np.log(1.5)))
    assert Farm(assessment).governing.name == "high"


def test_each_site_takes_its_nearest_mast():
    masts = [mast("west", 7.95, 1.08), mast("east", 8.05, 1.35, mast_error=0.1)]
    sites = [Site("A", lon=7.96, lat=55), Site("B", lon=8.04, lat=55)]
    table = design_table(assessed(study_of(wind(), masts=masts), sites=sites))
    assert list(table.mast) == ["west", "east"]
    assert list(table.v50) == pytest.approx([40, 50], rel=1e-5)
    assert list(np.log(table.v50_q95 / table.v50) / Z_95) == pytest.approx([0.08, 0.1], rel=0.01)


def test_speed_ups_count_once_and_by_direction(tmp_path):
    table = pd.DataFrame({"site": NAME, "direction": range(0, 360, 30), "speed_up": 1.0})
    table.loc[table.direction == 240, "speed_up"] = 1.2
    table.to_csv(tmp_path / "flow.csv", index=False)
    flow = Mast("M", 8, 55, 0, 0, flow=Flow(table=str(tmp_path / "flow.csv")))
    speed = wind()
    direction = np.where(DAYS.year <= 2003, 240, 0)
    study = study_of(speed, masts=[mast()])
    assessment = assessed(study, direction, masts=[flow])
    row = design_table(assessment).iloc[0]
    speed_up = 1 + 0.2 * PEAKS[:3].sum() / PEAKS.sum()
    assert (row.speed_up, row.v50) == pytest.approx((speed_up, 40 * speed_up), rel=1e-5)
    assert row.v50_gumbel == pytest.approx(speed_up * row_of(study).v50_gumbel, rel=1e-5)
    assert row.mean_speed == pytest.approx(0.9 * (speed * np.where(direction, 1.2, 1)).mean())
    worst = storm_table(assessment).iloc[0]
    assert (worst.time[:10], worst.record_speed, worst.direction) == ("2003-01-15", 26, 240)
    assert worst.ten_minute_speed == pytest.approx(26 * 1.2 * FACTOR)


@pytest.mark.parametrize(
    ("doubt", "study"),
    [
        ("doubt_terrain", {"relief": 200}),
        ("doubt_low", {"v50": 17.5}),
        ("doubt_cyclone", {"doubt_cyclone": 1}),
    ],
)
def test_a_doubt_withholds_every_class_and_the_forms_v50(doubt, study):
    assessment = assessed(study_of(wind(), **study))
    row = design_table(assessment).iloc[0]
    assert row.filter(like="doubt_").to_dict() == {
        name: name == doubt for name in ("doubt_terrain", "doubt_low", "doubt_cyclone")
    }
    assert row[CLASSES].isna().all()
    assert row.v50 == pytest.approx(study.get("v50", 40), rel=1e-5)
    assert (turbine(assessment)["V50"], turbine(assessment)["Ve50"]) == (None, None)
    assert "no class" in Farm(assessment).verdict


def test_in_rugged_terrain_a_distant_mast_leaves_the_doubt_and_the_farm_no_class():
    sites = [Site("near", lon=8.005, lat=55), Site("far", lon=8.05, lat=55)]
    assessment = assessed(study_of(wind(), masts=[mast()], relief=200), sites=sites)
    near, far = design_table(assessment).to_dict("records")
    assert (near["class"], near["doubt_terrain"], far["doubt_terrain"]) == ("II", 0, 1)
    assert np.log(far["v50_q95"] / 40) / Z_95 == pytest.approx(200 / 400, rel=0.01)
    assert np.log(40 / far["v50_q05"]) / Z_95 == pytest.approx(0.13, rel=0.01)
    assert "rugged_terrain" in far["warning_codes"] and not near["warnings"]
    assert Farm(assessment).turbine_class is None
    assert "no class at far" in Farm(assessment).verdict


def test_the_form_has_an_air_density_only_if_it_is_the_sites():
    study = study_of(wind())
    assert row_of(study).air_density == 1.225
    assert turbine(assessed(study))["Air Density"] is None
    assert (
        turbine(assessed(study, settings={"turbine": {"air_density": 1.1}}))["Air Density"] == 1.1
    )
    sites = [Site(NAME, lon=8, lat=55, elevation=1336, hub_height=80, turbine="V90")]
    entry = turbine(assessed(study, sites=sites, air_density="elevation"))
    assert entry["Air Density"] == pytest.approx(1.067, abs=0.001)
    assert (entry["Ground Elevation"], entry["Hub Height"], entry["Model"]) == (1336, 80, "V90")


def test_a_record_of_maxima_tells_no_mean_wind():
    assessment = assessed(study_of(wind()), settings={"input": {"values": "highest_hourly_means"}})
    row = design_table(assessment).iloc[0]
    assert "design_mean_overstated" in row.warning_codes
    assert (row["class"], row.class_mean_speed) == ("II", None)
    entry = turbine(assessment)
    assert entry["V50"] == pytest.approx(40)
    assert (entry["Annual Average Wind Speed"], entry["Weibull Scale Parameter"]) == (None, None)
    assert exchange_form(assessment)["WS frequency"][NAME]["WS frequency"][9] == [None] * 41


@pytest.mark.parametrize(
    ("v50", "mean", "measured", "written"),
    [
        (40, 7, turbulence(0.15), "IIA"),
        (40, 7, None, "II"),
        (36, 9, turbulence(0.11), "IC"),
        (36, 7, turbulence(0.11, at_20=0.17), "IIIC"),
        (36, 9, turbulence(0.11, at_20=0.17), "IA+"),
        (55, 8, turbulence(0.13), "IIB,T"),
        (40, 10.1, None, "S"),
        (40, 7, turbulence(0.19), "S"),
        (np.nan, 7, turbulence(0.13), None),
    ],
)
def test_the_class_as_engineers_write_it(v50, mean, measured, written):
    assert Checks.of(v50, mean, measured).overall_class == written


def test_a_thin_margin_is_told():
    speed = wind()
    speed *= 8.45 / (0.9 * speed.mean())
    assessment = assessed(study_of(speed, masts=[mast(turbulence=turbulence(0.15), shear=0.2)]))
    row = design_table(assessment).iloc[0]
    margins = row[["margin_v50", "margin_mean_speed", "margin_turbulence"]]
    assert list(margins) == pytest.approx([2.5 / 42.5, 0.05 / 8.5, 0.01 / 0.16], abs=1e-5)
    assert row.warning_codes == "design_thin_margin"
    assert "mean wind is within 3% of the limit of class II" in row.warnings
    assert (row.class_overall, row.turbulence_category, row.shear) == ("IIA", "A", 0.2)
    assert Farm(assessment).not_checked == ["wakes", "the inflow angle", "extreme turbulence"]

    form = exchange_form(assessment)
    at_15 = 0.15 * (0.75 * 15 + 5.6) / 15
    assert form["Turbine Layout Summary"][NAME]["TI15"] == pytest.approx(at_15)
    by_speed = form["Ambient Mean TI"]["M"]["Ambient mean TI all directions"]
    assert (by_speed[15], by_speed[30]) == (pytest.approx(100 * at_15), None)


def test_the_storms_are_dated_once_each_with_their_return_periods():
    speed = wind([*PEAKS[:-1], 35])
    speed["2012-01-16"] = 34
    storms = storm_table(assessed(study_of(speed)))
    assert list(storms["rank"]) == list(range(1, 21))
    assert list(storms.time[:3].str[:10]) == ["2012-01-15", "2007-01-15", "2003-01-15"]
    assert list(storms.ten_minute_speed) == pytest.approx(list(FACTOR * storms.record_speed))
    truth = stats.gumbel_r(40 / FACTOR - SCALE * VARIATE_50, SCALE)
    expected = 1 / truth.sf(storms.record_speed)
    assert list(storms.return_period) == pytest.approx(list(expected), rel=0.001)


def with_cyclones(study):
    rate = 2 * np.exp(-np.arange(TOP_SPEED + 1) / 10)[None].astype("f4")
    rate[:, TOP_SPEED] = 0
    u50 = speed_at_rate(rate, -np.log(0.98))
    origin = Origin((), (1980, 2024), [])
    curves = Curves(rate, u50, np.zeros(1), np.array([30]), np.ones(1, bool), origin)
    return replace(study, cyclone_curves=curves)


@pytest.mark.parametrize(
    ("is_rugged", "has_cyclones"), [(True, True), (True, False), (False, True)]
)
def test_a_class_that_cyclones_decide_on_a_hill_is_doubted(is_rugged, has_cyclones):
    study = study_of(wind(), masts=[mast()])
    hills = replace(study.calibration, relief=np.array([200.0]), rugged=np.array([is_rugged]))
    study = replace(study, calibration=hills)
    row = row_of(with_cyclones(study) if has_cyclones else study)
    assert row["class"] in ("II", "S")
    assert ("design_cyclones_on_hills" in row.warning_codes) == (is_rugged and has_cyclones)


def test_cyclones_raise_the_level_the_allowance_and_every_sector():
    assessment = assessed(with_cyclones(study_of(wind())), sectors=16)
    row = design_table(assessment).iloc[0]
    assert row.v50_cyclones == pytest.approx(10**0.1 * 10 * np.log(2 / -np.log(0.98)), rel=0.002)
    assert row.v50_without_cyclones == pytest.approx(40) and row.v50 > row.v50_cyclones
    assert row.cov_all > max(0.15, row["cov"])
    assert row.eta == pytest.approx(0.85 + row.cov_all)
    assert turbine(assessment)["COV"] == row.cov_all
    levels = sector_table(assessment).set_index("direction").v50
    assert (levels[270], levels[90]) == (row.v50, row.v50_cyclones)


def test_turbulence_beyond_every_category_is_told():
    row = row_of(study_of(wind(), masts=[mast(turbulence=turbulence(0.19))]))
    assert (row["class"], row.class_overall) == ("II", "S")
    assert row.warning_codes == "design_turbulence_rules"


def test_a_farms_turbulence_is_judged_on_the_speeds_of_the_farms_class():
    """Class I is judged up to 20 m/s, and class III only up to 15."""
    masts = [
        mast("west", 7.95, 1.25, turbulence=turbulence(0.11)),
        mast("east", 8.05, 0.95, turbulence=turbulence(0.11, at_20=0.15)),
    ]
    sites = [Site("A", lon=7.96, lat=55), Site("B", lon=8.04, lat=55)]
    assessment = assessed(study_of(wind(), masts=masts), sites=sites)
    assert design_table(assessment).class_overall.tolist() == ["IC", "IIIC"]
    farm = Farm(assessment)
    assert (farm.overall_class, farm.worst_sites[2].name) == ("IA", "B")


@pytest.mark.parametrize(("own_hub", "is_told"), [(166, True), (90, False)])
def test_a_turbine_without_a_hub_among_taller_ones_is_told(own_hub, is_told):
    """As when a spreadsheet's cells are merged, or a look-up in it has failed."""
    turbine_at = {"turbines": 1, "lon": 8, "lat": 55}
    sites = [
        Site("T1", hub_height=own_hub, **turbine_at),
        Site("T2", **turbine_at),
        Site("No turbine", lon=8, lat=55),
    ]
    codes = design_table(assessed(study_of(wind()), sites=sites)).warning_codes
    assert codes.str.contains("design_assumed_hub").tolist() == [False, is_told, False]


@pytest.mark.parametrize(
    ("own", "of_study", "expected"),
    [
        (None, {}, [None, None, None, None]),
        (None, {"name": "E-126/7500"}, ["Enercon", "E-126/7500", 7.5, 127]),
        (None, {"name": "E-126/7500", "power_curve": "own.csv"}, [None, None, None, None]),
        ("v117/3450", {"name": "E-126/7500"}, ["Vestas", "v117/3450", 3.45, 117]),
        ("Prototype", {"name": "E-126/7500"}, [None, "Prototype", None, None]),
    ],
)
def test_the_form_has_the_type_that_the_user_names_and_never_the_default(own, of_study, expected):
    sites = [Site(NAME, lon=8, lat=55, turbine=own)]
    entry = turbine(assessed(study_of(wind()), sites=sites, settings={"turbine": of_study}))
    keys = ["Wind Turbine Manufacturer", "Model", "Rated Power", "Rotor Diameter"]
    assert [entry[key] for key in keys] == expected


@pytest.mark.parametrize(
    ("lons", "site_lon", "is_told"),
    [([8], 8.2, False), ([8], 8.6, True), ([7, 7.5, 8], 8.2, False), ([7, 7.5, 8], 8.9, True)],
)
def test_a_site_beyond_its_grids_cell_is_told(lons, site_lon, is_told):
    """A degree of longitude is 64 km here. A download for a point has one cell."""
    lon, lat = np.meshgrid(lons, [55, 55.5, 56][: len(lons)])
    cells = {"lon": lon.ravel(), "lat": lat.ravel()}
    notices = cautions.of_place(SitePlace("A", site_lon, 55, len(lons) - 1, 100), cells)
    assert [notice.code for notice in notices] == ["design_distant_cell"] * is_told
