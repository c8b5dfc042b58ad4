"""`windtail inspect` at a terminal. The wind is simulated."""

import io
import os
import pty
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from table_support import assert_holds, rows

from windtail import WindtailError
from windtail.cli.asking import terminal_asker
from windtail.cli.inspection import inspect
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
