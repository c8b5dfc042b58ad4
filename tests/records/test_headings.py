"""What a table's headings say, which columns are read, and what is said of the others."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from table_support import KNOT, SPEED, TIMES, assert_holds, rows, said, scan

from windtail import WindtailError
from windtail.cli.commands import main
from windtail.records.record import Notes
from windtail.records.tables.headings import describe
from windtail.records.tables.locations import read as read_locations
from windtail.records.units import speed_factor
from windtail.risk import turbines

STAMP = "{t:%Y-%m-%d %H:%M}"
STATED = {"height": 10, "units": "m/s"}


@pytest.mark.parametrize(
    ("heading", "height"),
    [
        ("Windgeschwindigkeit 59,5 m (m/s)", 59.5),
        ("Wind speed (80 m, m/s)", 80),
        ("Wind speed at 33 ft [mph]", 10.06),
        ("Wind speed 10 min 80 metres", 80),
        ("ws_59p5m", 59.5),
        ("WS1_80m_avg", 80),
        ("Ch1_Anem_80.00m_N_Avg_m/s", 80),
        ("Spd80mN", 80),
        ("WS50M", 50),
        ("u100", 100),
        ("Wind speed 10 min (m/s)", None),
        ("WIND SPEED 10MIN", None),
        ("WindSpeed_2min_mph", None),
        ("WS1_mean (m/s)", None),
        ("WS2_max", None),
        ("ws_2_mph", None),
        ("Wind speed 10 m/s", None),
        ("Spd59_5m", None),
        ("Wind 10-20m", None),
        ("Wind 1,000 m", None),
        ("Wind speed (540 m a.s.l.)", None),
        ("u850", None),
        ("u1", None),
    ],
)
def test_a_heading_gives_a_height_only_when_it_plainly_has_one(heading, height):
    assert describe(0, heading).height == height


@pytest.mark.parametrize(
    ("heading", "factor"),
    [("ws_2_kts", KNOT), ("Speed 80 m/s", 1), ("wind 0,1 m/s", 0.1), ("wind, tenths of m/s", None)],
)
def test_a_number_in_a_name_does_not_scale_the_units(heading, factor):
    assert speed_factor(describe(0, heading).units or "") == factor


@pytest.mark.parametrize(
    "heading",
    ["Wind (deg)", "Wind speed (std)", "WS_ms_Min", "Spd80mNStd", "Wind dir", "Wind chill"],
)
def test_what_is_no_speed_is_not_taken_for_one(heading):
    assert not describe(0, heading).usual


def table(header, line, **columns):
    return f"{header}\n" + rows(f"{STAMP},{line}", **columns)


@pytest.mark.parametrize("heading", ["Wind speed 10 min (m/s)", "WS1_mean (m/s)"])
def test_a_height_that_is_not_stated_is_asked_for(tmp_path, heading):
    text = table(f"time,{heading}", "{v}")
    with pytest.raises(WindtailError, match=r"Set `input\.height`"):
        scan(tmp_path, text)
    record = scan(tmp_path, text, height=80)
    assert_holds(record, 80)
    assert "input.height" not in said(record)


def test_a_height_with_a_decimal_comma(tmp_path):
    text = "Zeit;Windgeschwindigkeit 59,5 m (m/s)\n" + rows(STAMP + ";{v}").replace(".", ",")
    assert_holds(scan(tmp_path, text), 59.5)


def test_the_key_goes_before_the_files_metadata_and_that_before_a_name(tmp_path):
    text = "Anemometer height: 80 m\n" + table("time,speed_10m_mph\nUTC,knots", "{v}")
    record = scan(tmp_path, text)
    assert_holds(record, 80, KNOT * SPEED)
    assert "its heading says 10 m" in said(record) and "against its heading" in said(record)
    record = scan(tmp_path, text, height=60, units="m/s")
    assert_holds(record, 60)
    assert "`input.height` is 60" in said(record) and "overrides it" in said(record)


def test_numbered_speeds_need_a_choice(tmp_path):
    text = table("time,ws_10,ws_100", "1,{v}")
    assert_holds(scan(tmp_path, text, height=100, units="m/s"), 100)
    with pytest.raises(WindtailError, match=r"'ws_10', 'ws_100'.*`input\.variables`"):
        scan(tmp_path, text, height=80, units="m/s")


@pytest.mark.parametrize(
    ("pair", "line"),
    [
        (["north_cup", "south_cup"], "{v},{v}"),
        (["speed", "direction"], "{v},-170"),
        (["speed", "T2"], "{v},-3"),
    ],
)
def test_two_columns_that_are_no_components_are_refused(tmp_path, pair, line):
    with pytest.raises(WindtailError, match="not the eastward and northward"):
        scan(tmp_path, table("time," + ",".join(pair), line), variables=pair, **STATED)


def test_components_under_any_names_and_a_speed_called_u(tmp_path):
    text = table("time,along 80m,across 80m", "-{v},-{v}")
    record = scan(tmp_path, text, variables=["along 80m", "across 80m"], units="m/s")
    assert_holds(record, 80, np.sqrt(2) * SPEED)
    assert_holds(scan(tmp_path, table("time,U10", "{v}"), variables="U10", units="m/s"))
    with pytest.raises(WindtailError, match="only the component"):
        scan(tmp_path, table("time,U10", "-{v}"), variables="U10", units="m/s")


def test_a_column_of_heights(tmp_path):
    text = table("time,height,speed", "80,{v}") + rows(STAMP + ",40,{v}", speed=SPEED / 2)
    record = scan(tmp_path, text, units="m/s")
    assert_holds(record, 80)
    assert_holds(record, 40, SPEED / 2)
    raised = table(
        "time,height,speed", "{v}", speed=[f"{60 + 20 * (n > 50)},5" for n in range(120)]
    )
    with pytest.raises(WindtailError, match="changes within a station"):
        scan(tmp_path, raised, **STATED)


PLACES = "id,lon,lat\nS1,8,55\nHH,8,54\nS3,8,53\n"


def test_a_wide_table_with_other_columns(tmp_path):
    text = table("date,S1,HH,S3,T2,Remarks", "{v},{v},{v},12.5,fine")
    record = scan(tmp_path, text, PLACES, **STATED)
    assert record.cells["station"].tolist() == ["S1", "HH", "S3"]
    assert_holds(record, station=1)
    assert {"Column 'T2'", "Column 'Remarks'"} <= set(record.notes.left_out)
    assert any("'T2'" in warning for warning in record.notes.warnings)
    chosen = scan(tmp_path, text, PLACES, stations=["s3", "S1"], **STATED)
    assert chosen.cells["station"].tolist() == ["S1", "S3"] and "Station 'HH'" in said(chosen)
    assert not any("'T2'" in warning for warning in chosen.notes.warnings)
    with pytest.raises(WindtailError, match="has 'S4', but the record has no such"):
        scan(tmp_path, text, PLACES, stations=["S1", "S4"], **STATED)


def test_a_column_that_may_be_a_misspelt_station_stops_the_run(tmp_path):
    with pytest.raises(WindtailError, match=r"'S 3' is not in .*`input\.stations`"):
        scan(tmp_path, table("date,S1,HH,S 3", "{v},{v},{v}"), PLACES, **STATED)


def test_gusts_do_not_stand_in_for_a_mean_wind_of_unknown_name(tmp_path):
    with pytest.raises(WindtailError, match="no column is known as mean wind"):
        scan(tmp_path, table("time,cup (m/s),gust (m/s)", "{v},40"), height=10)


def test_a_long_table_keeps_the_chosen_stations(tmp_path):
    text = table("time,station,speed", "S1,{v}") + rows(STAMP + ",S9,{v}")
    with pytest.raises(WindtailError, match=r"'S9' is not in .*`input\.stations`"):
        scan(tmp_path, text, PLACES, **STATED)
    assert_holds(scan(tmp_path, text, PLACES, stations="S1", **STATED))


def test_a_gridded_file_keeps_the_chosen_stations(tmp_path):
    speed = ("time", "station"), np.tile(SPEED[:, None], 3), {"units": "m/s"}
    places = {"lon": ("station", [8, 9, 7]), "lat": ("station", [55, 54, 52])}
    wind = xr.Dataset({"ws10": speed}, {"time": TIMES, "station": ["A", "B", "C"], **places})
    wind.to_netcdf(tmp_path / "wind.nc")
    files = {"wind.nc": (tmp_path / "wind.nc").read_bytes()}
    record = scan(tmp_path, files, None, stations=["C", "a"], variables="ws10", height=10)
    assert record.cells["lon"].tolist() == [8, 7]


def test_an_unknown_wind_lists_the_columns(tmp_path):
    text = table("date,rain,hm", "0,{v}")
    with pytest.raises(
        WindtailError, match="no column is known as wind among 'date', 'rain', 'hm'"
    ):
        scan(tmp_path, text, **STATED)
    assert_holds(scan(tmp_path, text, variables="hm", **STATED))


@pytest.mark.parametrize(
    ("header", "time", "key"),
    [
        ("note,taken", "x,{t:%Y-%m-%d %H:%M}", None),
        ("Date/Time,Time", "{t:%Y-%m-%d %H:%M,%H:%M}", None),
        ("date,time", "{t:%Y-%m-%d,%Y-%m-%d %H:%M}", None),
        ("date,hour", "{t:%Y-%m-%d,%H:%M}", None),
        ("date,time", "{t:%Y%m%d,%H%M}", None),
        ("YY,MM,DD,hh,mm,mi", "{t:%Y,%m,%d,%H,%M},12", None),
        ("id,sent,taken", "mast,2020-01-01,{t:%Y-%m-%d %H:%M}", ["taken"]),
        ("dia,reloj", "{t:%Y-%m-%d,%H:%M}", ["dia", "reloj"]),
        ("ano,mes,dia,h", "{t:%Y,%m,%d,%H}", ["ano", "mes", "dia", "h"]),
    ],
)
def test_the_time_under_any_name(tmp_path, header, time, key):
    text = f"{header},speed\n" + rows(time + ",{v}")
    assert_holds(scan(tmp_path, text, time=key, **STATED))


def test_two_unnamed_times_need_the_key_which_inspect_takes(tmp_path, capsys):
    text = "id,sent,taken,speed 10 m (m/s)\n" + rows("mast,2020-01-01," + STAMP + ",{v}")
    with pytest.raises(WindtailError, match=r"`input\.time`"):
        scan(tmp_path, text)
    files = [str(tmp_path / name) for name in ("mast.csv", "places.csv")]
    assert main(["inspect", *files, "--time", "taken", "--stations", "mast"]) == 0
    assert "time: [taken]" in capsys.readouterr().out


def test_offsets_in_a_heading_and_seconds_since_1970(tmp_path):
    local = table("time (UTC+2),speed", "{v}", times=TIMES + pd.Timedelta("2h"))
    assert_holds(scan(tmp_path, local, **STATED))
    counted = "time,speed\n" + rows("{t},{v}", TIMES.as_unit("s").astype(int))
    assert_holds(scan(tmp_path, counted, **STATED))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("time,speed\n" + rows("{t:%y-%m-%d %H:%M},{v}"), "two-digit year"),
        ("date a b\n20010601 1 2\n20010602 3\n20010603 4 5\n", "not clear which is which"),
        ('time,speed,note\n2001-06-01,1,"a\n2001-06-02,40,b\n2001-06-03,2,c"\n', "opens a quote"),
    ],
    ids=["year", "blanks", "quote"],
)
def test_what_could_be_misread_is_refused(tmp_path, text, reason):
    with pytest.raises(WindtailError, match=reason):
        scan(tmp_path, text, date_order="day_first", **STATED)


@pytest.mark.parametrize(
    "text",
    ["id,lon,lat\nA,8.25° W,51.5N\n", "id;lon (°W);lat\nA;8,25;51,5\n", "id lon lat\nA -8.25 51.5"],
)
def test_places_west_of_greenwich(tmp_path, text):
    (tmp_path / "places.csv").write_text(text, encoding="utf-8")
    assert read_locations(str(tmp_path / "places.csv"), None, Notes())["a"][1:3] == (-8.25, 51.5)


def curve(folder, cells):
    lines = [f'{speed};"{cell}"' for speed, cell in zip((3, 5, 8, 25), cells, strict=True)]
    (folder / "curve.csv").write_text("\n".join(["wind speed (m/s);power (kW)", *lines]))
    return turbines.load("", str(folder / "curve.csv")).power.tolist()


@pytest.mark.parametrize(
    "cells",
    [
        ("0", "150.5", "1,500", "3,450"),
        ("0", "150,5", "1.500", "3.450"),
        ("0", "150.5", "1 500", "3,450.0"),
        ("0.000", "150.500", "1500.000", "3450.000"),
    ],
)
def test_thousands_in_a_power_curve(tmp_path, cells):
    assert curve(tmp_path, cells) == [0, 150.5, 1500, 3450]


@pytest.mark.parametrize(
    "cells", [("0", "150.5", "1.500", "3.450"), ("0", "150", "1,500", "3,450")]
)
def test_a_mark_that_may_group_thousands_is_refused(tmp_path, cells):
    with pytest.raises(WindtailError, match=r"line 4.*may group thousands"):
        curve(tmp_path, cells)
