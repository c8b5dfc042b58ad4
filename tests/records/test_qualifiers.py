"""Columns that qualify the speed: flags, clocks, heights and ids. The wind is simulated."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml
from table_support import KNOT, SPEED, TIMES, assert_holds, said, scan, without

from windtail import WindtailError

WIND = "wind_speed (m/s)"
BAD = [40, 41, 42]
FALSE = np.where(np.isnan(without(*BAD)), 39.5, SPEED) + np.isin(np.arange(len(SPEED)), BAD) * SPEED
TWO = "id,lon,lat\n11,8,53\n12,9,52\n"


def marks(good, bad):
    return np.where(np.isnan(without(*BAD)), bad, good)


def csv(columns, times=TIMES):
    return pd.DataFrame({"time": times, **columns}).to_csv(index=False)


def advised_keys(text):
    """The first setting of `input.drop_rows` that a message spells out."""
    return yaml.safe_load(re.search(r"`input\.(drop_rows: .*?)`", text)[1])


def codes(record):
    return [notice.code for notice in record.notes.raised]


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("wind_speed_quality", "passed", "rejected"),
        ("WindFlag", "", "INVALID"),
        ("status", "no error", "sensor error"),
        ("Befund", "ok", "ungültig"),
        ("is_valid", "True", "False"),
        ("rejected", "0", "1"),
        ("quality_grade", "ok", "rejected"),
        ("wind_dir_speed_qc", "ok", "rejected"),
        ("flag", "", "Invalid - no signal"),
        ("flag", "error-free", "rejected: not plausible"),
        ("quality", "not validated", "not accepted"),
    ],
)
def test_plain_words_are_obeyed_unless_the_user_keeps_them(tmp_path, heading, good, bad):
    content = csv({WIND: FALSE, heading: marks(good, bad)})
    record = scan(tmp_path, content, height=10)
    assert_holds(record, speed=without(*BAD))
    assert record.entries[0].unused == {f"left out by the column {heading!r}": 3}
    assert_holds(scan(tmp_path, content, height=10, **advised_keys(said(record))), speed=FALSE)


@pytest.mark.parametrize(
    "heading", ["temp_quality", "wind_dir_flag", "gust_qc", "wind_speed_sd_flag", "battery"]
)
def test_another_quantitys_flag_drops_no_storm(tmp_path, heading):
    others = {"wind_dir": 270, "wind_speed_sd": 1, heading: marks("ok", "rejected")}
    record = scan(tmp_path, csv({WIND: FALSE, **others}), height=10)
    assert_holds(record, speed=FALSE)
    assert "rare_flag" not in codes(record)


def test_a_flag_of_the_wind_is_the_speeds_whatever_that_is_headed(tmp_path):
    columns = {"speed (m/s)": FALSE, "wind_direction": 270, "wind_quality": marks("ok", "bad")}
    assert_holds(scan(tmp_path, csv(columns), height=10), speed=without(*BAD))


def test_flags_of_one_heading_may_stand_before_their_columns(tmp_path):
    content = csv({"q1": marks("ok", "bad"), WIND: FALSE, "q2": "bad", "direction": 270})
    content = content.replace("q1", "q").replace("q2", "q")
    assert_holds(scan(tmp_path, content, height=10), speed=without(*BAD))


def test_a_rare_code_under_a_shared_heading_can_be_dropped_once_it_has_its_own(tmp_path):
    content = csv({WIND: FALSE, "qc": marks("G", "Y"), "direction": 270, "other": "G"})
    shared = scan(tmp_path, content.replace("other", "qc"), height=10)
    assert "give the column a heading of its own" in said(shared)
    keys = advised_keys(said(scan(tmp_path, content, height=10)))
    assert_holds(scan(tmp_path, content, height=10, **keys), speed=without(*BAD))


def test_a_flag_that_rejects_every_row_can_be_overruled(tmp_path):
    content = csv({WIND: SPEED, "status": "clock error"})
    with pytest.raises(WindtailError, match=r"an empty list in `input\.drop_rows`"):
        scan(tmp_path, content, height=10)
    assert_holds(scan(tmp_path, content, height=10, drop_rows={"status": []}))


def test_each_height_and_station_has_its_own_flag(tmp_path):
    flag = marks("ok", "bad")
    content = csv({"ws_10m": FALSE, "ws_10m_flag": flag, "ws_40m": FALSE, "ws_40m_flag": "ok"})
    record = scan(tmp_path, content, units="m/s")
    assert_holds(record, 10, without(*BAD))
    assert_holds(record, 40, FALSE)
    record = scan(
        tmp_path, csv({"11": FALSE, "11_flag": flag, "12": FALSE}), TWO, units="m/s", height=10
    )
    assert_holds(record, speed=without(*BAD))
    assert_holds(record, speed=FALSE, station=1)


@pytest.mark.parametrize(
    ("heading", "good", "bad", "code"),
    [
        ("qc", 1, 7, "rare_flag"),
        ("kz", "A", "X", "rare_flag"),
        ("qc", "", "suspect", "flagged_as_suspect"),
    ],
)
def test_other_codes_are_kept_with_advice_that_drops_them(tmp_path, heading, good, bad, code):
    content = csv({WIND: FALSE, heading: marks(good, bad)})
    record = scan(tmp_path, content, height=10)
    assert_holds(record, speed=FALSE)
    assert code in codes(record)
    mended = scan(tmp_path, content, height=10, **advised_keys(said(record)))
    assert_holds(mended, speed=without(*BAD))
    assert code not in codes(mended)
    assert code not in codes(scan(tmp_path, content, height=10, drop_rows={heading: []}))


def test_a_rare_code_on_ordinary_speeds_is_no_news(tmp_path):
    flags = np.isin(np.arange(len(SPEED)), np.argsort(SPEED)[50:53]).astype(int)
    assert codes(scan(tmp_path, csv({WIND: SPEED, "qc": flags}), height=10)) == []


@pytest.mark.parametrize("form", ["%H%M UTC", "%H:%M", "%H", "%Hh", "%I:%M %p"])
def test_a_clock_is_known_by_its_content(tmp_path, form):
    columns = {"Data": TIMES.strftime("%Y/%m/%d"), "Klokka": TIMES.strftime(form)}
    for wind in (WIND, "mast"):  # a long table, and a wide one
        content = pd.DataFrame({**columns, wind: SPEED}).to_csv(index=False)
        assert_holds(scan(tmp_path, content, height=10, units="m/s"))


def test_the_time_of_a_days_peak_is_no_clock(tmp_path):
    days = pd.date_range("2001-06-01", periods=60)
    peaks = [f"{n * 7 % 24:02}:{n:02}" for n in range(60)] + [
        f"{n % 24:02}:{n:02}" for n in range(60)
    ]
    columns = {"when": peaks, "estacion": np.repeat([11, 12], 60), WIND: SPEED}
    record = scan(tmp_path, csv(columns, days.append(days)), TWO, height=10)
    assert_holds(record, speed=SPEED[:60], times=days)


def twice(heading, first, second):
    columns = {heading: np.tile([first, second], len(SPEED)), WIND: np.c_[SPEED, SPEED + 2].ravel()}
    return csv(columns, TIMES.repeat(2))


@pytest.mark.parametrize(
    ("heading", "low", "high"),
    [("wind_height", 10, 40), ("Hauteur", 10, 40), ("boom", "10 m", "40 m")],
)
def test_a_row_for_each_height(tmp_path, heading, low, high):
    record = scan(tmp_path, twice(heading, low, high))
    assert_holds(record, 10)
    assert_holds(record, 40, SPEED + 2)


def test_listed_ids_are_known_under_any_heading(tmp_path):
    record = scan(tmp_path, twice("nr", 11, 12), TWO, height=10)
    assert_holds(record, speed=SPEED + 2, station=1)


def test_the_column_that_parts_rows_is_named_and_each_remedy_works(tmp_path):
    with pytest.raises(WindtailError, match="The column 'k' tells them apart") as refusal:
        scan(tmp_path, twice("k", 11, 12), height=10)
    assert_holds(scan(tmp_path, twice("k", 11, 12), height=10, **advised_keys(str(refusal.value))))
    assert_holds(scan(tmp_path, twice("sensor height", 11, 12)), 11)
    assert_holds(scan(tmp_path, twice("station", 11, 12), TWO, height=10))

    times = TIMES + pd.Timedelta(hours=1)  # its hours, 1 to 24, might count stations
    content = csv({"k": TIMES.hour + 1, WIND: SPEED}, TIMES.date)
    with pytest.raises(WindtailError, match=r"'k' tells them apart.*input\.time"):
        scan(tmp_path, content, height=10)
    assert_holds(scan(tmp_path, content, height=10, time=["time", "k"]), times=times)


def test_ids_beside_coordinates_are_kept(tmp_path):
    columns = {
        "ALTI": [300, 200],
        "NUM_POSTE": [99001001, 99002001],
        "LAT": [44.5, 44.25],
        "LON": [5.25, 5.5],
    }
    columns = {name: np.tile(values, len(SPEED)) for name, values in columns.items()}
    content = csv({**columns, WIND: SPEED.repeat(2)}, TIMES.repeat(2))
    assert list(scan(tmp_path, content, None, height=10).cells["station"]) == [
        "99001001",
        "99002001",
    ]
    by_position = scan(tmp_path, content, None, height=10, stations=["5.5 44.25"])
    assert list(by_position.cells["lat"]) == [44.25]


@pytest.mark.parametrize(
    ("heading", "low", "high"),
    [
        ("height (m asl)", 510, 540),
        ("sensor height (m a.s.l.)", 510, 540),
        ("level (hPa)", 1000, 850),
        ("model_level", 137, 133),
        ("level", 1, 2),
    ],
)
def test_other_levels_are_no_heights_above_ground(tmp_path, heading, low, high):
    content = twice(heading, low, high)
    with pytest.raises(WindtailError, match="does not say how high"):
        scan(tmp_path, content)
    with pytest.raises(WindtailError, match="tells them apart") as refusal:
        scan(tmp_path, content, height=10)
    assert_holds(scan(tmp_path, content, height=10, **advised_keys(str(refusal.value))))


def test_a_column_of_heights_has_its_own_units(tmp_path):
    assert scan(tmp_path, twice("sensor height (cm)", 200, 1000)).heights == [2, 10]
    in_feet = twice("height", 50, 100).replace("\n", "\nUTC,ft,m/s\n", 1)
    assert scan(tmp_path, in_feet).heights == [15.24, 30.48]


@pytest.mark.parametrize("boom", ["NW", "SSE", "ENE"])
def test_a_boom_between_the_main_points_hides_no_height(tmp_path, boom):
    columns = {f"Ch1_Anem_80.00m_{boom}_Avg_m/s": SPEED, "Ch2_Anem_40.00m_N_Avg_m/s": SPEED / 2}
    assert_holds(scan(tmp_path, csv(columns)), 80)


def test_a_days_mean_gives_way_to_the_hours_beside_it(tmp_path):
    columns = {"Daily mean wind speed": TIMES.day, "Hourly wind speed": SPEED}
    assert_holds(scan(tmp_path, csv(columns), height=10, units="m/s"))


def test_a_column_of_units_gives_each_row_its_own(tmp_path):
    in_knots = np.arange(len(SPEED)) < 50
    table = {
        "wind_speed": np.where(in_knots, SPEED / KNOT, SPEED),
        "unit": np.where(in_knots, "kt", "m/s"),
    }
    record = scan(tmp_path, csv(table), height=10)
    assert_holds(record)
    assert "'unit' gives the units" in said(record)


def test_a_column_of_units_that_contradicts_the_heading_is_a_doubt(tmp_path):
    record = scan(tmp_path, csv({WIND: SPEED, "units": "km/h"}), height=10)
    assert_holds(record)
    assert "units_column_disagrees" in codes(record)


def test_a_row_in_no_unit_of_speed_is_refused_until_it_is_removed(tmp_path):
    text = csv({"wind_speed": SPEED, "unit": marks("m/s", "degC")})
    with pytest.raises(WindtailError, match=r"line 42, column 'unit': 'degC'.*remove the row"):
        scan(tmp_path, text, height=10)
    kept = "".join(line for line in text.splitlines(keepends=True) if "degC" not in line)
    assert_holds(scan(tmp_path, kept, height=10), speed=without(*BAD))
