"""What a short name says, to the readers of grids and of tables alike."""

import pytest
from table_support import assert_holds, said, scan
from test_headings import table

from windtail import WindtailError
from windtail.records import names
from windtail.records.tables.headings import describe


@pytest.mark.parametrize(
    ("name", "role", "height"),
    [
        ("ws100", "speed", 100),
        ("WS_80.0", "speed", 80),
        ("wind_speed_59p5m", "speed", 59.5),
        ("V2M", "v", 2),
        ("ws1", "speed", None),
        ("ws59.5", "speed", None),
        ("u010", "u", None),
        ("u850", "u", None),
        ("t2m", None, None),
    ],
)
def test_a_name_gives_a_role_and_perhaps_a_height(name, role, height):
    assert names.read_name(name) == (role, height)


def test_u200_is_a_height_in_a_table_but_may_be_a_pressure_in_a_grid():
    assert describe(0, "u200").height == 200
    assert names.read_name("u200").height is None


def test_a_tables_one_speed_takes_its_height_from_its_name_and_says_so(tmp_path):
    record = scan(tmp_path, table("time,ws100", "{v}"), units="m/s")
    assert_holds(record, 100)
    assert "'ws100' is read at 100 m" in said(record)


def test_a_given_height_goes_before_the_name(tmp_path):
    record = scan(tmp_path, table("time,ws60", "{v}"), units="m/s", height=10)
    assert_holds(record, 10)
    assert "60 m" not in said(record)


def test_a_sensors_number_is_no_height(tmp_path):
    with pytest.raises(WindtailError, match=r"`input\.height`"):
        scan(tmp_path, table("time,ws2", "{v}"), units="m/s")
