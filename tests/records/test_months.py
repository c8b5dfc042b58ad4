"""A study of part of the year says so, and measures the months that it leaves out."""

import json
import re
import subprocess
import sys
from html import unescape

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from scipy.stats import gumbel_r
from support import QUICK_MCMC, era5, reader_of

from windtail.cli.commands import main
from windtail.records.flags import NO_FLAGS, Flags
from windtail.records.hub import with_fixed_shear
from windtail.records.levels import Levels
from windtail.records.months import sampling, stage
from windtail.records.months.comparison import WeeklyMaxima, strength_of
from windtail.records.months.coverage import label
from windtail.results import tables
from windtail.settings.loading import load, resolve

SUMMER = [6, 7, 8]
YEAR = list(range(1, 13))
FIGURES = re.compile(r"([\d.]+) m/s in ([\w ,]+) \(a rough 50-year wind of ([\d.]+) m/s\)")


def check(folder, files, months, height=10, dropped=(), **options):
    """The stage's finding. `dropped` lists false spikes as (step of the season, cell)."""
    reader = reader_of(folder, files, load({}))
    hub = with_fixed_shear(Levels.of(reader.catalogue), height, None)
    step, cell = np.array(dropped, int).reshape(-1, 2).T
    return stage.check_months(reader, hub, Flags(cell, step, []), months, **options)


def summer_storms(times, side=2):
    """Simulated wind that is 8 to 12 m/s in summer, and 4 to 8 m/s otherwise."""
    speed = np.random.default_rng(0).uniform(4, 8, (len(times), side, side))
    speed[times.month.isin(SUMMER)] += 4
    return speed


def saved(folder, speed, times, chunks=None):
    encoding = {"zlib": True, "complevel": 1, "chunksizes": chunks} if chunks else {}
    era5(speed, times).to_netcdf(folder / "wind.nc", encoding={"u10": encoding, "v10": encoding})
    return [folder / "wind.nc"]


def proposal(capsys, *files):
    assert main(["inspect", *map(str, files)]) == 0
    return capsys.readouterr().out


def assert_horns_rev_figures(warning, shared):
    """The warning's figures at 140 m, against xarray's maxima and scipy's Gumbel fit to them."""
    files = sorted((shared / "data/era5-hornsrev").glob("*.nc"))
    record = xr.concat([xr.load_dataset(path) for path in files], "time")
    speed = np.hypot(record.u100, record.v100) * 1.4 ** (1 / 7)
    lon, lat = map(float, re.search(r"([\d.]+)°E, ([\d.]+)°N", warning).groups())
    speed = speed.sel(latitude=lat, longitude=lon, method="nearest")
    in_summer = speed.time.dt.month.isin(SUMMER)
    expected = {"June to August": speed[in_summer], "September to May": speed[~in_summer]}
    figures = FIGURES.findall(warning)
    assert {months for _, months, _ in figures} == set(expected)
    for highest, months, level in figures:
        maxima = expected[months].groupby("time.year").max().values
        assert float(highest) == pytest.approx(maxima.max(), abs=0.051)
        assert float(level) == pytest.approx(gumbel_r.ppf(0.98, *gumbel_r.fit(maxima)), rel=0.1)
    assert "`season.months`" in warning


@pytest.mark.parametrize(
    ("months", "text"),
    [
        ([8, 6, 7], "June to August"),
        ([1, 2, 12], "December to February"),
        ([3, 4, 10], "March to April, October"),
        (YEAR, "whole year"),
    ],
)
def test_months_are_named_as_runs(months, text):
    assert label(months) == text


def test_inspect_proposes_the_whole_year_at_horns_rev(shared, capsys):
    config = resolve(yaml.safe_load(proposal(capsys, shared / "data/era5-hornsrev/*.nc")))
    assert config["season"]["months"] == YEAR
    assert config["sensitivity"]["k"] == [1]
    assert resolve({})["season"]["months"] == SUMMER


def test_inspect_proposes_a_month_that_few_years_have_but_not_a_stray_step(tmp_path, capsys):
    days = pd.date_range("2001", "2005-12-31")
    one_autumn = (days.year == 2003) & days.month.isin([10, 11])
    times = days[days.month.isin(SUMMER) | one_autumn | days.is_year_start]
    text = proposal(capsys, *saved(tmp_path, summer_storms(times), times))
    assert yaml.safe_load(text)["season"]["months"] == [6, 7, 8, 10, 11]
    assert "under half as much of October to November" in text
    assert "does not cover September, December to May" in text


def test_a_summer_study_at_horns_rev_warns_with_the_winters_figures(shared, tmp_path):
    finding = check(tmp_path, (shared / "data/era5-hornsrev").glob("*.nc"), SUMMER, height=140)
    (warning,) = finding.warnings
    assert_horns_rev_figures(warning, shared)


def test_leaving_out_the_calm_months_at_horns_rev_gives_no_warning(shared, tmp_path):
    files = (shared / "data/era5-hornsrev").glob("*.nc")
    finding = check(tmp_path, files, [9, 10, 11, 12, 1, 2, 3, 4])
    assert finding.warnings == []
    assert "stronger wind at 0 of 4" in finding.facts["Months left out"]


@pytest.mark.parametrize("chunks", [None, (1, 20, 20), (730, 2, 2), (30, 10, 10)])
@pytest.mark.parametrize("budget", [sampling.BUDGET, 100_000])
def test_one_stormy_corner_is_found_in_any_layout(tmp_path, chunks, budget):
    times = pd.date_range("2001", periods=730)
    speed = summer_storms(times, side=20)
    speed[~times.month.isin(SUMMER), -2:, -2:] = 30
    finding = check(tmp_path, saved(tmp_path, speed, times, chunks), SUMMER, budget=budget)
    assert "at 4 of 400" in finding.warnings[0]
    assert "30.0 m/s in September to May" in finding.warnings[0]


def test_a_dropped_spike_in_the_season_hides_no_winter_storm(tmp_path):
    times = pd.date_range("2001", periods=730)
    speed = summer_storms(times)
    speed[times == "2001-06-03", 0, 1] = 90
    speed[times == "2002-01-10", 0, 1] = 30
    finding = check(tmp_path, saved(tmp_path, speed, times), SUMMER, dropped=[(2, 1)])
    assert "30.0 m/s in September to May" in finding.warnings[0]


@pytest.mark.parametrize("chunks", [(1, 290, 290), (24, 290, 290), (730, 58, 58), (8760, 10, 10)])
def test_whole_years_at_the_papers_size_inflate_no_more_than_the_budget(chunks):
    times = pd.date_range("2001", periods=6 * 8760, freq="h")
    in_season = times.month.isin(SUMMER)
    row, column = np.divmod(np.arange(290 * 290), 290)
    file_starts = np.arange(6) * 8760
    sample = sampling.choose(row, column, in_season, file_starts, sampling.Chunking(*chunks))
    cells = np.concatenate(sample.patches)
    steps = np.concatenate(sample.blocks)
    patches = set(zip(row[cells] // chunks[1], column[cells] // chunks[2], strict=True))
    inflated = len(patches) * len(set(steps // chunks[0])) * np.prod(chunks)
    assert inflated <= sampling.BUDGET
    assert len(set(zip(row[cells] // 58, column[cells] // 58, strict=True))) == 25
    assert set(in_season[steps]) == {True, False}
    assert len(set(times.hour[steps])) == 24


def test_the_rough_level_is_near_the_truth_of_simulated_weeks():
    weeks_per_year = 365.25 / 7
    seconds = 7 * 86400 * np.arange(round(12 * weeks_per_year))
    speed = gumbel_r.rvs(15, 2, (len(seconds), 300), random_state=0)
    maxima = WeeklyMaxima(YEAR, seconds, 300)
    maxima.add(seconds, np.arange(300), speed)
    truth = gumbel_r.ppf(0.98 ** (1 / weeks_per_year), 15, 2)
    assert strength_of(maxima).level.mean() == pytest.approx(truth, abs=0.4)


def test_a_record_of_summers_is_no_whole_year_whatever_is_listed(tmp_path):
    days = pd.date_range("2001", "2003-12-31")
    times = days[days.month.isin(SUMMER)]
    finding = check(tmp_path, saved(tmp_path, summer_storms(times), times), YEAR)
    assert finding.months == "June to August"
    assert "levels are those of June to August only" in finding.warnings[0]
    assert "gives no IEC classes" in finding.warnings[1]
    table = pd.DataFrame({"iec_class_iii": [1.0]})
    assert tables.for_months(table, finding.months).iec_class_iii.isna().all()
    assert tables.for_months(table, "whole year").iec_class_iii.item() == 1


def test_a_whole_year_study_reads_no_wind_and_imports_no_compiler(tmp_path):
    times = pd.date_range("2001", periods=730)
    (path,) = saved(tmp_path, summer_storms(times), times)
    reader = reader_of(tmp_path, [path], load({}))
    hub = with_fixed_shear(Levels.of(reader.catalogue), 10, None)
    path.unlink()
    assert stage.check_months(reader, hub, NO_FLAGS, YEAR).warnings == []
    program = "import sys, windtail.records.months.stage; assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.slow
def test_a_summer_study_warns_and_is_labelled_wherever_a_level_stands(shared, study):
    study.configure(
        input={"files": [f"{shared}/data/era5-hornsrev/*.nc"]},
        hub={"height": 140},
        season={"months": SUMMER},
        clusters={"k": 1},
        mcmc=QUICK_MCMC,
        sites=[{"name": "Reef", "lon": 7.75, "lat": 55.5, "donors": 0}],
    )
    terminal = study.run("all", "sites")
    risk = xr.load_dataset(study.results / "risk.nc")
    warning = json.loads(risk.attrs["warnings"])[0]
    assert_horns_rev_figures(warning, shared)
    assert warning in terminal.rpartition("Finished job")[2]
    assert risk.attrs["months"] == "June to August"
    for name in risk.data_vars:
        assert not name.startswith("level_") or "June to August only" in risk[name].long_name
    for name in ("report.html", "sites/index.html", "sites/reef/index.html"):
        page = unescape((study.results / name).read_text(encoding="utf-8"))
        top, _, rest = page.partition("</aside>")
        assert warning.partition("`")[0] in top
        assert "June to August" in rest
    for name in ("cells.csv", "sites/return_levels.csv"):
        assert set(study.table(name).months) == {"June to August"}
