"""The design stage on simulated daily wind, from its inputs to its files and its page."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from design_support import DAYS, FORM, NAME, PEAKS, assessed, page_of, row_of, study_of, wind

from windtail.common.notices import Notice, Severity
from windtail.design.tables import design_table, sector_table, write_files
from windtail.extremes import status
from windtail.records.hub import HubHeight, SecondLevel
from windtail.records.season import SeasonRecord
from windtail.records.timeline import Timeline

SEASONS = {"winter": [10, 11, 12, 1, 2, 3], "summer": [4, 5, 6, 7, 8, 9]}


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
    assert (sectors.v50[240], sectors.v50[180]) == pytest.approx((40, 0), abs=0.001)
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
    page = page_of(assessment, directory)
    assert "<b>A" not in page
    assert "None" not in page
    return pd.read_csv(directory / "design/table.csv").iloc[0], page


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
    assert form["Turbine Layout Summary"][NAME]["V50"] is None


def test_a_record_with_no_factor_has_no_class(tmp_path):
    row, page = written(tmp_path, study_of(wind(), factor=np.nan))
    assert row[["v50", "ve50", "v50_gumbel", "class"]].isna().all()
    assert row[["v50_record", "cov", "mean_speed"]].notna().all()
    assert "<code>design.factor</code>" in page


def test_the_forms_frequencies_add_up_with_calms_and_gales(tmp_path):
    speed = wind([*PEAKS[:-1], 60]).mask(DAYS.day == 2, 0)
    study = study_of(speed)
    direction = np.random.default_rng(0).uniform(0, 360, len(DAYS))
    write_files(assessed(study, direction, sectors=16), tmp_path / "design")
    form = json.loads((tmp_path / "design" / FORM).read_text())
    table = np.array(form["WS frequency"][NAME]["WS frequency"])
    expected, _ = np.histogram(0.9 * speed, [*np.arange(41) - 0.5, 100])
    assert table.shape == (16, 41)
    assert table.sum(axis=0) == pytest.approx(100 * expected / len(DAYS))
    assert table.sum(axis=1) == pytest.approx(form["WS Weibull"][NAME]["WS Weibull frequency"])
    assert "simulated" in form["Project Information"]["Project name"]


def in_months(study, months, speed):
    """The study of only those months of the wind."""
    kept = DAYS.month.isin(months)
    timeline = Timeline(DAYS[kept].as_unit("s").asi8, "standard", 86400)
    record = SeasonRecord.holding(timeline, speed.to_numpy("f4")[kept, None])
    return replace(study, record=record, months="some months")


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
    study = in_months(study_of(speed), months, speed)
    row = row_of(study, lat=lat, settings={"site_study": {"least_coverage": 0.1}})
    assert ("thunderstorms" in row.warnings) == is_sign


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
