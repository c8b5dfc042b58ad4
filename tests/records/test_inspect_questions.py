"""`windtail inspect` at a terminal. The wind is simulated."""

import io
import os
import pty
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from table_support import assert_holds, rows

from windtail import WindtailError
from windtail.cli.asking import terminal_asker
from windtail.cli.inspection import inspect
from windtail.cli.interview import Interview
from windtail.records import scanning
from windtail.settings.loading import load

DAYS = pd.date_range("2001-01-01", periods=3 * 365)
SPEED = (7 * np.random.default_rng(1).weibull(2, len(DAYS))).round(1)


def interview(answers, files=("wind.csv",)):
    """The configuration's text, and its record. An empty answer takes the default."""
    remaining = list(answers)
    text, problems = inspect(list(files), {}, lambda question, default: remaining.pop(0) or default)
    assert not remaining
    assert not problems
    settings = load(yaml.safe_load(text))
    return text, scanning.scan(settings.input.files, settings.input, settings.region)


def test_the_defaults_and_a_position_give_a_configuration_that_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("locations.csv").write_text("not mine")
    Path("wind.csv").write_text("date,vvel,xq\n" + rows("{t:%Y-%m-%d},{v},1", DAYS, 3.6 * SPEED))
    text, record = interview(["", "here", "-80.5, 25.25", "high", "", ""])
    assert_holds(record, speed=SPEED, times=DAYS)
    assert (record.cells["lon"][0], record.cells["lat"][0]) == (-80.5, 25.25)
    assert Path("locations.csv").read_text() == "not mine"
    assert "# cyclones: {tracks" in text


def test_a_wrong_column_is_asked_for_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    body = rows("{t:%Y-%m-%d},{v}", DAYS, SPEED)
    Path("wind.csv").write_text("Lat: 53, Lon: 8\ndate,xq\n" + body)
    text, record = interview(["xz", "xq", "80 m", "m/s"])
    assert_holds(record, 80, SPEED, DAYS)
    assert "cyclones" not in text
    assert "# measured: true" in text
    assert yaml.safe_load(text)["design"] == {"mast_method": "storms", "air_density": "elevation"}


def test_the_locations_beside_a_wide_table_are_the_default(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("stations.csv").write_text("id,lon,lat\nA,8,53\nB,9,52\n")
    Path("wind.csv").write_text("date,A,B\n" + rows("{t:%Y-%m-%d},{v},{v}", DAYS, SPEED))
    _, record = interview(["", "", ""])
    assert list(record.cells["station"]) == ["A", "B"]


def test_files_with_their_place_above_the_header_are_no_locations(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    body = "date,speed 10 m (m/s)\n" + rows("{t:%Y-%m-%d},{v}", DAYS, SPEED)
    Path("a.csv").write_text("Name,Latitude,Longitude\nA,53,8\n" + body)
    Path("b.csv").write_text("Lat: 52, Lon: 9\n" + body)
    _, record = interview([], ["a.csv", "b.csv"])
    assert list(record.cells["lat"]) == [53, 52]


def test_it_asks_on_stderr_unless_in_a_pipe(tmp_path, monkeypatch):
    keyboard, terminal = pty.openpty()
    pipe_ends = os.pipe()
    with (
        open(keyboard, "r+b", buffering=0) as keys,
        open(terminal) as stdin,
        open(os.dup(terminal), "w") as stderr,
        open(pipe_ends[0]),
        open(pipe_ends[1], "w") as pipe,
        open(tmp_path / "study.yaml", "w") as file,
        monkeypatch.context() as patch,
    ):
        for name, stream in {"stdin": stdin, "stderr": stderr, "stdout": pipe}.items():
            patch.setattr(sys, name, stream)
        assert terminal_asker() is None
        patch.setattr(sys, "stdout", file)
        ask = terminal_asker()
        keys.write(b"\n\x04")
        assert ask("Height?", "10") == "10"
        with pytest.raises(WindtailError, match="no answer"):
            ask("Units?", None)
        assert file.tell() == 0
        patch.setattr(sys, "stdin", io.StringIO())
        assert terminal_asker() is None


PLACED = "Lat: 53, Lon: 8\n"
WIND = "speed 10 m (m/s)"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("date,ff,ffx,dd", "{v},1{v},2{v}"),
        ("date,Top;wind_speed;Avg,Top;wind_speed;Count", "{v},600"),
        ("date,M (m/s),VertM (m/s)", "{v},-{v}"),
        ("date,wind_chill,wind_top_speed", "-{v},{v}"),
        ("date,Valor,Latitud,Longitud", "{v},4.5,74.5"),
    ],
)
def test_the_default_column_is_the_mean_wind(folder, header, row):
    Path("wind.csv").write_text(f"{PLACED}{header}\n" + rows("{t:%Y-%m-%d}," + row, DAYS, SPEED))
    _, record = interview([""] * (2 if "m/s" in header else 3))
    assert_holds(record, speed=SPEED, times=DAYS)


def test_units_for_the_whole_table_make_no_date_the_default(folder):
    body = rows("{t:%Y%m%d},{v},{t.day}", DAYS, SPEED)
    Path("wind.csv").write_text(f"{PLACED}Units: m/s\nDATE,FG,Q_FG\n{body}")
    assert_holds(interview(["", ""])[1], speed=SPEED, times=DAYS)


def test_the_wind_at_sea_is_not_guessed_to_be_in_knots(folder):
    strong = (SPEED * 10.5 / np.median(SPEED)).round(1)
    body = rows("{t:%Y-%m-%d},{v}", DAYS, strong)
    Path("wind.csv").write_text(f"{PLACED}date,speed 150 m\n{body}")
    assert_holds(interview([""])[1], 150, strong, DAYS)


def test_files_of_several_stations_each_get_a_position(folder):
    for number, name in enumerate("abc"):
        body = rows("{t:%Y-%m-%d},{v}", DAYS, SPEED + number)
        Path(f"{name}.csv").write_text(f"date,{WIND}\n{body}")
    Path("unfinished.csv").touch()
    _, record = interview(["8 53", "8 52", "8 51"], ["a.csv", "b.csv", "c.csv"])
    assert list(record.cells["station"]) == ["a", "b", "c"]
    assert_holds(record, speed=SPEED + 2, times=DAYS, station=2)


def test_of_a_row_for_each_quantity_the_speed_is_the_default(folder):
    body = rows("{t:%Y-%m-%d},wind_direction,27{v}\n{t:%Y-%m-%d},wind_speed,{v}", DAYS, SPEED)
    Path("wind.csv").write_text(f"{PLACED}date,parameter,value\n{body}")
    _, record = interview(["", "wind", "", "", ""])
    assert_holds(record, speed=SPEED, times=DAYS)


@pytest.mark.parametrize(
    ("header", "row", "answer"),
    [
        ("date,HE", "{t:%Y-%m-%d},{t.hour}.0", ""),
        ("post,when", "29075001,{t:%Y%m%d%H}", "when"),
        ("year,a,b,c", "{t:%Y,%m,%d,%H}", "year a b c"),
    ],
)
def test_a_time_that_is_not_found_is_asked_for(folder, header, row, answer):
    hours = pd.date_range("2001", periods=len(SPEED), freq="h")
    Path("wind.csv").write_text(f"{PLACED}{header},{WIND}\n" + rows(row + ",{v}", hours, SPEED))
    record = Interview(["wind.csv"], {}, lambda question, default: answer or default).record()
    assert_holds(record, speed=SPEED, times=hours)


@pytest.mark.parametrize(("names", "answer"), [("a", ""), ("ab", "a, b")])
def test_a_grids_variables_and_places_are_asked_for(folder, names, answer):
    signed = SPEED if len(names) == 1 else SPEED - 5
    variable = (("time", "y", "x"), np.tile(signed[:, None, None], (1, 1, 2)), {"units": "m/s"})
    xr.Dataset(dict.fromkeys(names, variable), {"time": DAYS}).to_netcdf("wind.nc")
    places = {"lon": (("y", "x"), [[8.0, 9.0]]), "lat": (("y", "x"), [[53.0, 53.0]])}
    xr.Dataset(places).to_netcdf("grid.nc")
    _, record = interview([answer, "grid.nc", ""], ["wind.nc"])
    assert record.notes.variables == set(names)
    assert list(record.cells["lon"]) == [8, 9]
