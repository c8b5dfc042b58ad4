"""Troubles of the same kinds as those that users reported, in other shapes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import era5, marginal, read_record, told
from table_support import SPEED, TIMES, assert_holds, rows, said, scan, with_cells

from windtail import WindtailError
from windtail.cli.inspection import inspect
from windtail.records import limits, scanning
from windtail.records.tables.context import Context
from windtail.records.tables.locations import Place
from windtail.records.tables.scan import read_series
from windtail.settings.loading import load

KEYS = {"height": 10, "units": "m/s"}


def table(**columns):
    return pd.DataFrame({"time": TIMES, **columns}).to_csv(index=False)


@pytest.mark.parametrize("gap", ["", "NAN", -999, 0])
def test_the_twin_of_a_dead_cup_is_read(tmp_path, gap):
    dead = with_cells(dict.fromkeys(range(30, len(SPEED)), gap))
    record = scan(tmp_path, table(Spd80mN=dead, Spd80mS=SPEED), units="m/s")
    assert_holds(record, 80)
    assert "Spd80mN" in said(record)


def test_a_negative_code_makes_no_component_of_a_cup(tmp_path):
    text = table(a=with_cells({3: -1}), b=with_cells({5: -1}))
    with pytest.raises(WindtailError, match="not the eastward and northward"):
        scan(tmp_path, text, variables=["a", "b"], **KEYS)


def test_cups_called_u_and_v_bring_a_warning(tmp_path):
    assert "neither is ever negative" in said(scan(tmp_path, table(U=SPEED, V=SPEED), **KEYS))


@pytest.mark.parametrize("header", ["time,Wind speed (Bft)\n", "time,wind\nUTC,Beaufort\n"])
def test_beaufort_forces_are_no_speeds_whatever_the_key_says(tmp_path, header):
    with pytest.raises(WindtailError, match="Beaufort scale"):
        scan(tmp_path, header + rows("{t},{v:.0f}"), **KEYS)


def test_dwds_daily_mean_says_how_to_get_the_gust(tmp_path):
    days = pd.date_range("2001", periods=len(SPEED))
    text = "STATIONS_ID;MESS_DATUM;FX;FM;eor\n" + rows("44;{t:%Y%m%d};{v};{v};eor", days)
    places = "id,lon,lat\n44,8,53\n"
    assert "too low. Use DWD's hourly" in said(scan(tmp_path, text, places))
    assert "`input.variables: [FX]`" in said(scan(tmp_path, text, places))
    assert "FM is the mean" not in said(scan(tmp_path, text, places, variables="FX"))


def directions_in(tmp_path, text):
    (tmp_path / "mast.csv").write_text(text)
    context = Context.at(Place("mast", 8, 53, 0), load({"input": KEYS}).input)
    (series,) = read_series([str(tmp_path / "mast.csv")], replace(context, with_directions=True))
    return series.direction, " ".join(context.notes.warnings)


def test_compass_points_give_directions(tmp_path):
    points = np.resize(["N", "nne", "South-West", "W", "CALM", "VRB"], len(SPEED))
    degrees, _ = directions_in(tmp_path, table(speed=SPEED, direction=points))
    np.testing.assert_array_equal(degrees[:6], [0, 22.5, 225, 270, np.nan, np.nan])


def test_a_compass_with_o_gives_none_since_that_is_east_or_west(tmp_path):
    points = np.resize(["N", "NO", "O", "S"], len(SPEED))
    degrees, warnings = directions_in(tmp_path, table(speed=SPEED, direction=points))
    assert np.isnan(degrees).all()
    assert "another language" in warnings


def test_noaas_packed_wind_gives_directions(tmp_path):
    packed = np.resize(["270,1", "360,1", "999,9", "090,3"], len(SPEED))
    text = "STATION,DATE,WND\n" + rows('1,{t:%Y-%m-%dT%H:%M:%S},"{v},N,0051,1"', speed=packed)
    np.testing.assert_array_equal(directions_in(tmp_path, text)[0][:4], [270, 0, np.nan, np.nan])


def summers(years, step):
    rng = np.random.default_rng(years[0])
    for year in years:
        times = pd.date_range(f"{year}-06", f"{year}-09", freq=step, inclusive="left")
        yield era5(7 * rng.weibull(2, (len(times), 1, 2)), times)


@pytest.mark.parametrize("in_one_file", [True, False])
def test_a_grid_whose_step_changes_is_studied_in_its_fine_years(tmp_path, in_one_file):
    parts = [*summers([2001], "6h"), *summers([2002, 2003], "h")]
    parts = [xr.concat(parts, "valid_time")] if in_one_file else parts
    files = [tmp_path / f"{number}.nc" for number in range(len(parts))]
    for part, path in zip(parts, files, strict=True):
        part.to_netcdf(path)
    catalogue, _ = read_record(tmp_path, files)
    assert catalogue.timeline.step == 3600
    assert "a value every 6 h from 2001-06-01 to 2001-08" in told(catalogue)
    assert marginal(tmp_path, files)[0].years.to_numpy() == pytest.approx(2, abs=0.01)


def test_a_sample_of_many_files_may_differ_in_its_steps(tmp_path, monkeypatch):
    monkeypatch.setattr(scanning, "_PREVIEW_FILES", 2)
    files = [str(tmp_path / f"{number}.nc") for number in range(3)]
    for part, path in zip(
        [*summers([2001], "6h"), *summers([2002, 2003], "h")], files, strict=True
    ):
        part.to_netcdf(path)
    settings = load({})
    assert scanning.preview(files, settings.input, settings.region, [6, 7, 8]).cells == 2


def test_stations_by_times_are_counted_before_the_stations_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_TABLE_VALUES", 200)
    text = table(station=np.repeat(["a", "b"], len(SPEED) // 2), speed=SPEED)
    with pytest.raises(WindtailError, match="2 stations by 120 times"):
        scan(tmp_path, text, places=None, **KEYS)  # their places are not yet missed
    assert scan(tmp_path, text, "id,lon,lat\na,8,53\n", stations="a", **KEYS).heights == [10]


def test_inspect_asks_for_the_place_and_the_units_at_once(tmp_path):
    (tmp_path / "mast.csv").write_text(table(speed_10m=SPEED))
    with pytest.raises(WindtailError, match=r"`id,lon,lat`, then `mast,`.*--locations.*--units"):
        inspect([str(tmp_path / "mast.csv")], {})


def test_inspect_does_not_choose_between_two_lists_of_stations(tmp_path):
    (tmp_path / "mast.csv").write_text(table(speed=SPEED))
    for name in ("new", "old"):
        (tmp_path / f"{name}.csv").write_text("id,lon,lat\nmast,8,53\n")
    with pytest.raises(WindtailError, match="both list stations"):
        inspect([str(tmp_path / "*.csv")], KEYS)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("NUM_POSTE,AAAAMMJJHH", "01014002,{t:%Y%m%d%H}"),
        ("time", "{t:%Y%m%d:%H%M}"),
        ("Year,m,d,Time", "{t:%Y,%m,%d,%H:%M}"),
        (
            "hm,Date in YYYY,MM,DD,HH24,MI by clock,Date in YYYY,MM,DD,HH24,MI standard",
            "hm,2001,01,01,00,00,{t:%Y,%m,%d,%H,%M}",
        ),
        ("Time and Date,Timestamp (s)", "{t:%Y-%m-%d %H:%M},4560{t:%d%H}0"),
        ("timestamp", "{t.value!s:.12}"),
        ("timestamp", "{t:%Y%m%d%H%M}"),
    ],
)
def test_the_times_of_other_producers(tmp_path, header, row):
    assert_holds(scan(tmp_path, f"{header},wind speed\n" + rows(row + ",{v}"), **KEYS))


def test_advice_on_many_kinds_of_row_spells_out_no_half_key(tmp_path):
    columns = {"time": TIMES.repeat(20), "k": np.tile(list("abcdefghijklmnopqrst"), len(TIMES))}
    speed = np.add.outer(SPEED, np.arange(20)).ravel()
    text = pd.DataFrame({**columns, "wind speed": speed}).to_csv(index=False)
    with pytest.raises(WindtailError, match=r"list the others in `input\.drop_rows`"):
        scan(tmp_path, text, **KEYS)
    assert_holds(scan(tmp_path, text, drop_rows={"k": list("bcdefghijklmnopqrst")}, **KEYS))


def test_files_that_clash_may_be_of_two_stations(tmp_path):
    files = {"mast.csv": table(speed=SPEED), "pier.csv": table(speed=SPEED + 1)}
    with pytest.raises(WindtailError, match=r"give each a line in `input\.locations`"):
        scan(tmp_path, files, **KEYS)
    record = scan(tmp_path, files, "id,lon,lat\nmast,8,53\npier,8,52\n", **KEYS)
    assert_holds(record, speed=SPEED + 1, station=1)
