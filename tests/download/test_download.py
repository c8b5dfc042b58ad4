"""`windtail download` with ECMWF's real client, against a stand-in on loopback."""

import datetime
import errno
import os
import re
import socket
import subprocess
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from data_store_stand_in import KEY, StandIn
from support import BIN, ENVIRONMENT

from windtail import WindtailError
from windtail.cli import main
from windtail.download import data_store, orders, transfer
from windtail.download.orders import Order
from windtail.settings.loading import load

POINT = "download era5 --point -80.1 25.05 --years 2001 2002"
BOUNDS = "download era5 --bounds -80.2 25.1 -80 25.2 --years 2001 2001"
TRACKS = b"SID,ISO_TIME,LAT,LON,USA_WIND\n , ,degrees_north,degrees_east,kts\n" + (
    b"2001228N26286,2001-08-16 00:00:00,26.0,-74.0,45\n" * 8000
)
CONFIG = Path("config/config.yaml")


def simulated(years, lon=(-80.25, -80.0), lat=(25.25, 25.0)):
    times = pd.date_range("2001", str(2001 + years), freq="h", inclusive="left")
    coords = {"valid_time": times, "latitude": list(lat), "longitude": list(lon)}
    rng = np.random.default_rng(0)
    wind = {}
    for component in "uv":
        low = rng.normal(0, 5, (len(times), 2, 2)).astype("f4")
        for height, factor in (10, 1), (100, 1.25):
            wind[f"{component}{height}"] = (tuple(coords), factor * low, {"units": "m s**-1"})
    return xr.Dataset(wind, coords)


@pytest.fixture
def server(tmp_path, monkeypatch, capsys):
    """In a new study folder, with no waiting, and with no way to another host."""
    look_up = socket.getaddrinfo

    def only_loopback(host, *arguments):
        assert host == "127.0.0.1"
        return look_up(host, *arguments)

    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)
    monkeypatch.setattr(transfer, "WAITS", (0, 0))
    monkeypatch.setattr(data_store, "_FIRST_LOOK", 0)
    monkeypatch.setenv("CDSAPI_RC", str(tmp_path / "cdsapirc"))
    main(["init", str(tmp_path / "study")])
    monkeypatch.chdir(tmp_path / "study")
    capsys.readouterr()
    with StandIn(simulated(2), TRACKS) as stand_in:
        for name, value in stand_in.environment.items():
            monkeypatch.setenv(name, value)
        yield stand_in


@pytest.fixture
def run(server, capsys):
    def run_command(command, status=0):
        ended = main(command.split())
        said = capsys.readouterr()
        assert ended == status, said.err
        assert KEY not in said.out + said.err
        return said

    return run_command


def kept(folder="data"):
    return {path.name: path.read_bytes() for path in Path(folder).rglob("*.nc")}


@pytest.mark.parametrize("as_netcdf", [False, True])
def test_a_point_becomes_the_folders_study(server, run, as_netcdf):
    server.point_as_netcdf = as_netcdf
    server.states = ["accepted", "running"]
    said = run(POINT)
    assert said.err.index("0.3 MB") < said.err.index("queue") < said.err.index("download tracks")
    assert yaml.safe_load(CONFIG.read_text()) == yaml.safe_load(said.out)
    settings = load(yaml.safe_load(said.out))
    assert settings.season.is_whole_year and not settings.simulate
    assert (settings.sites[0].lon, settings.sites[0].lat) == (-80.1, 25.05)
    truth = server.record[["u10", "v10", "u100", "v100"]].sel(longitude=[-80], latitude=[25])
    xr.testing.assert_equal(xr.load_dataset(settings.input.files[0]), truth)
    assert not any(KEY.encode() in p.read_bytes() for p in Path().rglob("*") if p.is_file())

    with_tracks = yaml.safe_load(run("download tracks").out)
    assert Path(with_tracks["cyclones"]["tracks"][0]).read_bytes() == TRACKS
    assert yaml.safe_load(CONFIG.read_text()) == with_tracks == yaml.safe_load(run(POINT).out)
    assert len(server.transfers) == 2


def test_a_region_comes_in_pieces_that_the_service_takes(server, run):
    server.most_months = 1
    settings = load(yaml.safe_load(run(BOUNDS).out))
    assert server.requests[0]["area"] == [25.25, -80.25, 25, -80]
    assert set(xr.load_dataset(settings.input.static[0])) == {"lsm", "z"}
    months = [xr.load_dataset(path) for path in sorted(Path().glob(settings.input.files[0]))]
    truth = server.record.v100.sel(valid_time="2001")
    xr.testing.assert_equal(xr.concat(months, "valid_time").v100, truth)
    run(BOUNDS)
    assert len(server.requests) == 13


def test_bounds_across_the_date_line():
    assert Order((179.6, 0, -179.6, 1), (2001, 2001)).pieces()[1].request()["area"] == [
        *(1, 179.5, 0, 180.5)
    ]


@pytest.mark.parametrize(
    ("refusals", "message"),
    [
        ([(403, "required licences not accepted")], "accept it at the foot"),
        ([(403, "cost limits exceeded")], "fewer years"),
        ([(401, "Authentication failed")], "does not accept your key"),
        ([(503, "down")] * 3, "is busy.*again later"),
        ([(400, "Number queued requests for this dataset is limited")] * 3, "queue.*again later"),
        ([(400, "something new")], r"something new for the token \[key\]"),
    ],
)
def test_a_refusal_is_explained_and_the_example_does_not_run(server, run, refusals, message):
    server.refusals = list(refusals)
    said = run(POINT, status=1)
    assert not said.out and re.search(message, said.err)
    assert "unfinished" in load(yaml.safe_load(CONFIG.read_text())).input.files[0]
    run(POINT)


def test_a_missing_key_and_the_file_that_gives_it(server, run, monkeypatch):
    monkeypatch.delenv("CDSAPI_KEY")
    monkeypatch.delenv("CDSAPI_URL")
    assert ".cdsapirc" in run(POINT, status=1).err
    Path(os.environ["CDSAPI_RC"]).write_text(f"url: {server.url}/api\nkey: {KEY}\n")
    server.refusals = [(429, "slow down")]
    assert "Trying again" in run(POINT).err


def test_what_is_not_whole_is_not_kept(server, run):
    server.spoil = lambda content: content[:-200]
    server.files["tracks"] = TRACKS[:-20]
    for command in POINT, BOUNDS, "download tracks":
        assert "was not kept" in run(command, status=1).err
    server.spoil = lambda content: content
    assert "lacks 8,760 of its" in run(POINT.replace("2002", "2003"), status=1).err
    assert os.listdir("data") == [".download"]
    run(POINT)


def test_a_full_disk_keeps_the_place_in_the_queue(server, run, monkeypatch):
    def no_room(*arguments, **keywords):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(transfer, "_append", no_room)
        assert "disk is full" in run(POINT, status=1).err
    run(POINT)
    assert len(server.requests) == 1


def test_no_file_of_the_users_is_replaced(run):
    own = CONFIG.read_text() + "hub: {height: 99}\n"
    CONFIG.write_text(own)
    assert "--configfile config/downloaded.yaml" in run(POINT).err
    assert CONFIG.read_text() == own
    (path,) = Path("data").glob("*.nc")
    path.write_text("mine")
    assert "Move it away" in run(POINT, status=1).err
    assert path.read_text() == "mine"


@pytest.mark.parametrize(
    "arguments",
    [
        "--point 25 120 --years 2001 2002",
        "--point 8 55 --years 2002 2001",
        "--bounds 8 55 7 56 --years 2001 2002",
    ],
)
def test_an_absurd_order_changes_nothing(run, arguments):
    run(f"download era5 {arguments}", status=1)
    assert not Path("data").exists()


def test_a_download_that_is_killed_halfway_gives_the_same_files(server, run, monkeypatch, tmp_path):
    server.stall_in = "job1"
    process = subprocess.Popen([BIN / "windtail", *POINT.split()], stderr=subprocess.DEVNULL)
    try:
        while not any(part.stat().st_size for part in Path("data").rglob("*.part")):
            assert process.poll() is None
            time.sleep(0.05)
    finally:
        process.kill()
        process.wait()
    assert not kept()
    run(POINT)
    assert len(server.requests) == 1
    assert server.transfers[-1][1] > 0
    resumed = kept()
    monkeypatch.chdir(tmp_path)
    run(POINT)
    assert resumed == kept()


@pytest.mark.slow
def test_three_commands_lead_to_a_report(tmp_path):
    script = """windtail init farm; cd farm
        windtail download era5 --point 7.8 55.55 --years 2001 2006
        snakemake --cores 1"""
    with StandIn(simulated(6, lon=(7.75, 8.0), lat=(55.75, 55.5))) as server:
        environment = os.environ | ENVIRONMENT | server.environment
        subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "farm/results/study/report.html").exists()
    (cell,) = pd.read_csv(tmp_path / "farm/results/study/cells.csv").itertuples()
    assert (cell.lon, cell.lat, cell.status) == (7.75, 55.5, "ok")


def test_tracks_that_come_after_the_users_edits_can_be_added_to_them(run):
    run(POINT)
    edited = CONFIG.read_text().replace("height: 140", "height: 166")
    CONFIG.write_text(edited)
    (line,) = re.findall(r"add this line.*: (cyclones: .*)", run("download tracks").err)
    settings = load(yaml.safe_load(edited + line))
    assert settings.hub.height == 166
    assert Path(settings.cyclones.tracks[0]).read_bytes() == TRACKS


@pytest.mark.parametrize(("day", "last"), [(3, 2019), (9, 2020)])
def test_a_year_is_whole_only_once_the_service_has_its_last_days(monkeypatch, day, last):
    """ERA5 runs five days behind."""
    today = SimpleNamespace(today=lambda: datetime.date(2021, 1, day))
    monkeypatch.setattr(orders, "datetime", SimpleNamespace(**vars(datetime) | {"date": today}))
    Order((8, 55), (2001, last))
    with pytest.raises(WindtailError, match=f"1940 to {last}"):
        Order((8, 55), (2001, last + 1))
