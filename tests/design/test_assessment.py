"""The design stage on simulated daily wind, from its inputs to its files and its page."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from windtail.common.notices import Notice, Severity
from windtail.design.assessment import MainStudy, Rules, assess
from windtail.design.tables import design_table, sector_table, write_files
from windtail.extremes import status
from windtail.records.averaging import UNSTATED
from windtail.records.directions import Directions
from windtail.records.hub import HubHeight, SecondLevel
from windtail.records.season import SeasonRecord
from windtail.records.timeline import Timeline
from windtail.report.design.section import Origin, write_section
from windtail.report.html import render
from windtail.report.sections import read_section
from windtail.risk.stored import Risk
from windtail.settings.loading import load
from windtail.settings.sections import Site
from windtail.ten_minute.stored import Calibration

DAYS = pd.date_range("2001", "2012-12-31")
PEAKS = np.array([24, 21, 26, 22, 25, 20, 27, 23, 21.5, 25.5, 22.5, 24.5])
CELLS = {"lon": np.array([8.0]), "lat": np.array([55.0]), "station": np.array(["S"])}
FORM = "iec_61400_15_1.json"
SEASONS = {"winter": [10, 11, 12, 1, 2, 3], "summer": [4, 5, 6, 7, 8, 9]}


def wind(peaks=PEAKS, month=1):
    """Light wind, with one storm a year."""
    speed = pd.Series(np.random.default_rng(3).uniform(2, 8, len(DAYS)), DAYS)
    speed[(DAYS.month == month) & (DAYS.day == 15)] = peaks
    return speed


def study_of(speed, factor=1.2, mast_ratio=0.9):
    timeline = Timeline(DAYS.as_unit("s").asi8, "standard", 86400)
    levels = {"v50": 40, "v50_q05": 33, "v50_q95": 49, "risk_ten_minute": 0.5}
    columns = {
        name: np.array([np.nan if np.isnan(factor) else value]) for name, value in levels.items()
    }
    ones = np.ones(1)
    return MainStudy(
        catalogue=SimpleNamespace(cells=CELLS, simulated=True, averaging=lambda level: UNSTATED),
        record=SeasonRecord.holding(timeline, speed.to_numpy("f4")[:, None]),
        hub=HubHeight(0, ones, ""),
        months="whole year",
        status=np.array([status.OK]),
        calibration=Calibration(
            factor * ones,
            mast_ratio * ones,
            ones == 0,
            0.13 * ones,
            0 * ones,
            mast_ratio * ones,
            [],
            [],
        ),
        risk=Risk(columns | {"v50_record": 37 * ones}, np.empty(0)),
    )


def assessed(study, direction=270.0, lon=8, lat=55, **design):
    degrees = np.broadcast_to(direction, len(DAYS))[:, None]
    rules = Rules(load({"design": {}}).design, 100, 1.225, 0.8)
    rules = replace(rules, design=replace(rules.design, **design))
    site = Site("=<b>A", lon=lon, lat=lat)
    return assess([site], Directions(np.array([0]), degrees, []), study, rules)


def row_of(study, **keys):
    return design_table(assessed(study, **keys)).iloc[0]


def test_an_ordinary_site():
    speed = wind()
    row = row_of(study_of(speed), air_density=1.0)
    half_mean_gap = np.abs(PEAKS[:, None] - PEAKS).sum() / (2 * 12 * 11)
    level = PEAKS.mean() + (3.902 - 0.5772) * half_mean_gap / np.log(2)
    assert row.v50_gumbel == pytest.approx(1.2 * 0.9 * level, rel=1e-4)
    assert row.mean_speed == pytest.approx(0.9 * speed.mean())
    assert (row.ve50, row.v50_class) == pytest.approx((56, 36.140), abs=0.001)
    assert (row["class"], row.class_q95, row.warnings) == ("III", "I", "")


def test_the_mean_takes_the_shear_of_all_hours_and_the_maxima_that_of_storms():
    speed = wind()
    plain = study_of(speed)
    levels = np.stack([speed, speed / 2**0.3]).astype("f4")[:, :, None]
    hub = HubHeight(0, np.array([1.1]), "", [], {"shear_all_hours": np.array([0.3])})
    hub = replace(
        hub, second_level=SecondLevel(1, level_ratio=np.full(1, 2), hub_ratio=np.full(1, 2))
    )
    row = row_of(replace(plain, record=replace(plain.record, parts=[levels]), hub=hub))
    assert row.mean_speed == pytest.approx(0.9 * 2**0.3 * speed.mean(), rel=1e-5)
    assert row.v50_gumbel == pytest.approx(1.1 * row_of(plain).v50_gumbel)


def test_a_sectors_factor_counts_zero_for_a_season_without_it():
    speed = wind()
    is_storm = speed.to_numpy() > 10
    direction = np.where(is_storm, np.where(DAYS.year <= 2003, 90, 240), 0)
    sectors = sector_table(assessed(study_of(speed), direction)).set_index("direction")
    assert sectors.factor[90] == pytest.approx(PEAKS[:3].sum() / PEAKS[3:].sum())
    assert (sectors.v50[240], sectors.v50[180]) == (40, 0)
    assert sectors.frequency[90] == pytest.approx(3 / len(DAYS))


def test_incomplete_seasons_do_not_count():
    speed = wind().mask((DAYS.year > 2004) & (DAYS.month > 8))
    assessment = assessed(study_of(speed))
    row = design_table(assessment).iloc[0]
    assert row[["v50_gumbel", "cov", "trend", "break_year"]].isna().all()
    assert (row.eta, row["class"]) == (1, "II")
    assert "Only 4 seasons" in row.warnings
    assert sector_table(assessment).factor.isna().all()


def with_summer_storms():
    speed = wind()
    speed[(DAYS.month == 7) & (DAYS.day == 1)] = [9, 26] * 6
    return speed


@pytest.mark.parametrize(
    ("speed", "keys", "words"),
    [
        (wind(), {"lon": -80, "lat": 26}, "Tropical cyclones"),
        (wind(), {"lat": 10}, "tropics"),
        (wind(), {"lat": 55.2}, "22 km away"),
        (wind(month=7), {}, "12 fall in summer"),
        (wind(), {"lat": -45}, "12 fall in summer"),
        (wind([*PEAKS[:-1], 40]), {}, "season of 2012"),
        (wind([10, 30] * 6), {}, "vary by"),
        (wind(np.sort(PEAKS)), {}, "maxima rise"),
        (with_summer_storms(), {"storm_types": SEASONS}, "fitted apart"),
        (wind(), {"direction": np.nan}, "no true directions"),
        (wind(), {"direction": np.where(wind() > 25, np.nan, 0)}, "3 came with no direction"),
    ],
)
def test_warnings(speed, keys, words):
    assert words in row_of(study_of(speed), **keys).warnings


def test_a_break_is_found_in_the_means():
    speed = wind()
    row = row_of(study_of(speed.mask((DAYS.year > 2006) & (speed < 10), speed + 1)))
    assert row.break_year == 2006
    assert row.break_p == pytest.approx(2 * np.exp(-6 * 36**2 / (12**3 + 12**2)))


def written(directory, study, **keys):
    """The table, and the section as the report shows it."""
    assessment = assessed(study, **keys)
    folder = directory / "design"
    write_files(assessment, study, "trial", folder)
    write_section(assessment, Origin("trial", True), folder)
    render(
        "sections/design.html",
        {"design": folder},
        directory / "page.html",
        design=read_section(folder).content,
        study=SimpleNamespace(only_months="", lifetime="30"),
        config=load({}),
    )
    page = (directory / "page.html").read_text()
    assert "<b>A" not in page
    assert "None" not in page
    return pd.read_csv(folder / "table.csv").iloc[0], page


def test_part_of_the_year_has_no_class_and_no_form(tmp_path):
    row, page = written(tmp_path, replace(study_of(wind()), months="June to August"))
    assert row.site == "'=<b>A"
    assert row[["class", "class_q95"]].isna().all()
    assert "June to August only" in row.warnings
    assert "IEC class" not in page
    assert not (tmp_path / "design" / FORM).exists()


def test_a_cell_with_no_estimate_has_empty_values(tmp_path):
    study = replace(study_of(wind() * np.nan), status=np.array([status.NO_DATA]))
    row, page = written(tmp_path, study)
    assert row["record_error":"break_p"].isna().all()
    assert "no_data" in page
    assert pd.read_csv(tmp_path / "design/sectors.csv").empty
    form = json.loads((tmp_path / "design" / FORM).read_text())
    assert form["Turbine Layout Summary"]["=<b>A"]["V50"] is None


def test_a_record_with_no_factor_has_no_class(tmp_path):
    row, page = written(tmp_path, study_of(wind(), factor=np.nan))
    assert row[["v50", "ve50", "v50_gumbel", "class"]].isna().all()
    assert row[["v50_record", "cov", "mean_speed"]].notna().all()
    assert "<code>design.factor</code>" in page


def test_the_forms_frequencies_add_up_with_calms_and_gales(tmp_path):
    speed = wind([*PEAKS[:-1], 60]).mask(DAYS.day == 2, 0)
    study = study_of(speed)
    direction = np.random.default_rng(0).uniform(0, 360, len(DAYS))
    write_files(assessed(study, direction, sectors=16), study, "trial", tmp_path / "design")
    form = json.loads((tmp_path / "design" / FORM).read_text())
    table = np.array(form["WS frequency"]["=<b>A"]["WS frequency"])
    expected, _ = np.histogram(0.9 * speed, [*np.arange(41) - 0.5, 100])
    assert table.shape == (16, 41)
    assert table.sum(axis=0) == pytest.approx(100 * expected / len(DAYS))
    assert table.sum(axis=1) == pytest.approx(form["WS Weibull"]["=<b>A"]["WS Weibull frequency"])
    assert "simulated" in form["Project Information"]["Project name"]


def in_months(study, months, speed):
    """The study of only those months of the wind."""
    kept = DAYS.month.isin(months)
    timeline = Timeline(DAYS[kept].as_unit("s").asi8, "standard", 86400)
    record = SeasonRecord.holding(timeline, speed.to_numpy("f4")[kept, None])
    directions = Directions(np.array([0]), np.full((kept.sum(), 1), 270.0), [])
    return replace(study, record=record, months="some months"), directions


@pytest.mark.parametrize(
    ("months", "storm_month", "lat", "is_sign"),
    [
        ([12, 1, 2], 1, -40, False),
        ([6, 7, 8], 7, 55, False),
        ([3, 4, 5, 6, 7, 8], 7, 55, True),
        ([3, 4, 5, 6, 7, 8], 3, 55, False),
    ],
)
def test_summer_maxima_are_a_sign_only_if_they_could_fall_elsewhere(
    months, storm_month, lat, is_sign
):
    speed = wind(month=storm_month)
    study, directions = in_months(study_of(speed), months, speed)
    rules = Rules(load({}).design, 100, 1.225, 0.1)
    table = design_table(assess([Site("A", lon=8, lat=lat)], directions, study, rules))
    assert ("thunderstorms" in table.warnings[0]) == is_sign


def test_a_longitude_is_given_within_180_degrees():
    assert row_of(study_of(wind()), lon=180.25).lon == -179.75


def test_one_season_is_counted_in_the_singular():
    speed = wind(month=7)
    speed[DAYS.year > 2001] = np.nan
    warnings = row_of(study_of(speed)).warnings
    assert "Only 1 season is" in warnings
    assert "1 seasons" not in warnings


def test_a_site_has_the_studys_warnings_that_bear_on_its_cell():
    whole = Notice("whole", Severity.WARNING, "Whole.")
    notices = [
        whole,
        Notice("note", Severity.NOTE, "Note."),
        Notice("here", Severity.DOUBT, "Here.").about("M", [0, 1]),
        Notice("elsewhere", Severity.DOUBT, "Elsewhere.").about("N", [1]),
    ]
    row = row_of(replace(study_of(wind()), notices=notices))
    assert (row.warnings, row.warning_codes) == ("Here. Whole.", "here whole")
