"""Power curves and turbine answers, against the reference, windpowerlib and plain loops."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.stats import genextreme
from support import QUICK_MCMC
from windpowerlib import ModelChain, WindTurbine

from windtail import WindtailError
from windtail.risk import turbines
from windtail.risk.levels import class_probabilities
from windtail.risk.running import StopRule, Turbine
from windtail.workflow.plan import Plan


def from_file(path):
    return turbines.load("", str(path))


@pytest.mark.slow
def test_horns_rev_matches_the_reference_and_windpowerlib(study, shared):
    files = sorted(map(str, (shared / "data/era5-hornsrev").glob("*.nc")))
    settings = {"hub": {"height": 100}, "season": {"months": list(range(1, 13))}}
    settings |= {"clusters": {"k": 1}, "mcmc": QUICK_MCMC, "turbine": {"name": "v112/3000"}}
    study.configure(input={"files": files}, **settings).run()
    site = study.table("cells.csv").query("lon == 8 and lat == 55.5").iloc[0]
    assert site.good_wind_fraction == pytest.approx(0.5124, abs=5e-5)
    assert site.power_density == pytest.approx(890.2, abs=0.05)
    assert [12 * site.shutdowns, 12 * site.hours_stopped] == pytest.approx([36, 345])
    assert site.revenue_lost == pytest.approx(50 * site.energy_lost)
    assert site.energy_lost == pytest.approx(3.075 * 345 / 12, rel=0.03)
    assert 1 >= site.iec_class_i >= site.iec_class_ii >= site.iec_class_iii > 0

    points = (xr.load_dataset(path).sel(longitude=8, latitude=55.5) for path in files)
    speed = np.concatenate([np.hypot(point.u100, point.v100) for point in points])
    turbine = WindTurbine(hub_height=100, turbine_type="V112/3000")
    power = ModelChain(turbine).run_model(pd.DataFrame({("wind_speed", 100): speed})).power_output
    assert site.capacity_factor == pytest.approx(power.mean() / turbine.nominal_power, rel=1e-5)
    assert "screening only" in (study.results / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("seed", range(4))
def test_the_kernel_matches_a_plain_loop_over_gaps(seed):
    rng, curve = (
        np.random.default_rng(seed),
        turbines.load("E-82/2000"),
    )
    seconds = 3600 * np.cumsum(rng.choice([1, 1, 1, 1, 1, 20], 3000))
    speed, cut_out = (15 * rng.weibull(2, (3000, 1))).astype("f4"), (18, 22, 25, 30)[seed]
    speed[rng.random(3000) < 0.1] = np.nan
    expected, stopped, last = np.zeros(6), False, 0
    for second, wind in zip(seconds, 1.1 * speed[:, 0].astype(float), strict=True):
        if not np.isnan(wind):
            was, last = stopped and second - last <= 6 * 3600, second
            stopped = wind > cut_out or (was and wind >= 12)
            power, able = curve(wind, cut_out), curve(min(wind, cut_out), cut_out)
            expected += (
                wind**3,
                power,
                stopped and not was,
                stopped,
                able * stopped,
                power * stopped,
            )
    turbine = Turbine(curve.speed, curve.power, StopRule(cut_out, 12))
    factor = np.array([1.1])
    found = (*turbine.output(speed, factor), *turbine.stops(speed, factor, seconds, 3600))
    np.testing.assert_allclose(np.ravel(found), expected)
    assert bool(curve.notices(cut_out)) == (cut_out == 30)


def test_the_papers_three_curves(shared):
    files = sorted((shared / "data/power-curves").glob("*.csv"))
    for path, rated in zip(files, (3400, 3000, 3600), strict=True):
        curve, table = from_file(path), np.loadtxt(path, delimiter=",", skiprows=8)
        assert curve.rated == rated and np.array_equal([curve.speed, curve.power], table.T)


def test_a_curve_as_a_person_saves_it(tmp_path):
    text = "My turbine\r\n\r\nPower [MW];Wind Speed (m/s)\r\n2,5;25\r\n0;3\r\n2,5;11,5\r\n"
    (tmp_path / "curve.csv").write_bytes(text.encode("utf-16"))
    curve = from_file(tmp_path / "curve.csv")
    assert (curve.speed.tolist(), curve.power.tolist()) == ([3, 11.5, 25], [0, 2500, 2500])


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("speed,power\n3,0\n9,900\n25,900\n", "does not state its units"),
        ("speed_m/s,power_kw\n3,0\n9,900\n9,800\n", "no power curve"),
        ("speed_m/s,power_kw\n3,0\n9,\n25,900\n", "no power curve"),
        ("speed (m/s);power (kW)\n3;50\n9;1.900\n25;2.000\n", "may group thousands"),
        ("Capacity,2\nspeed_m/s,power_kw\n3,0\n9,900\n25,2000\n", "same units"),
        ("speed_m/s,power_kw\n3,0\n#DIV/0!,5\n9,900\n25,900\n", "line 3.*not a number"),
        ("3,0\n9,900\n", "no header row"),
    ],
)
def test_a_doubtful_curve_is_refused(tmp_path, text, reason):
    (tmp_path / "curve.csv").write_text(text)
    with pytest.raises(WindtailError, match=reason):
        from_file(tmp_path / "curve.csv")


def test_an_unknown_turbine_is_refused_before_any_job_with_the_nearest():
    with pytest.raises(WindtailError, match="nearest are V117/3450"):
        Plan({"simulate": {}, "turbine": {"name": "V117-3450"}})


def test_the_iec_classes_follow_from_the_50_year_level():
    location = np.random.default_rng(0).uniform(20, 40, (1, 500))
    level = 1.2 * genextreme.ppf(0.98, 0.1, location, 2)
    found = class_probabilities([location, 2 + 0 * location, -0.1 + 0 * location], 1.2)
    assert np.ravel(list(found.values())).tolist() == [
        (level <= v).mean() for v in (50, 42.5, 37.5)
    ]
