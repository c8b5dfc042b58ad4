"""Each remedy that a table's message names is followed here to the right record."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml
from table_support import ONE_MAST, SPEED, TIMES, assert_holds, rows, scan, with_cells

from windtail import WindtailError
from windtail.cli.commands import main
from windtail.records.record import Notes
from windtail.records.tables import in_memory
from windtail.records.tables.context import Context
from windtail.records.tables.locations import Place
from windtail.records.tables.scan import read_series
from windtail.records.tables.scan import scan as scan_tables
from windtail.settings.loading import load

T = "{t:%Y-%m-%d %H:%M}"
WIND = "speed 10 m (m/s)"
TWO = ONE_MAST + "other,9,52\n"
KEYS = {"height": 10, "units": "m/s"}


def table(header=f"time,{WIND}", row=T + ",{v}", **values):
    return f"{header}\n{rows(row, **values)}"


def beside(heading, cell):
    return table(f"time,{heading},{WIND}", f"{T},{cell},{{v}}")


def once(content, old, new):
    assert old in content
    return content.replace(old, new, 1)


def zipped(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(content):
    member = tarfile.TarInfo("mast.csv")
    member.size = len(content)
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        archive.addfile(member, io.BytesIO(content.encode()))
    return packed.getvalue()


def workbook(sheets):
    book = openpyxl.Workbook()
    for _ in range(sheets):
        sheet = book.create_sheet()
        for line in GOOD.splitlines():
            sheet.append(line.split(","))
    book.save(packed := io.BytesIO())
    return packed.getvalue()


GOOD = table()
WIDE = table("time,mast")
AT_FIVE = "2001-06-10 05:00"
COMPONENTS = [f"{0.6 * v * (-1) ** n},{0.8 * v}" for n, v in enumerate(SPEED)]
WITH_IDS = beside("station", "mast")
ISD = table("DATE,WND", T + ',"270,1,N,{v:04.0f},1"', speed=10 * SPEED)
METEO = "latitude,longitude,elevation,utc_offset_seconds\n53,8,0,0\n\n" + table(
    "time,wind_speed_10m (m/s)"
)
ISD_FIXED = rows(
    "000000000199999{t:%Y%m%d%H%M}4+53000+008000FM-12+000099999V0202701N{v:04.0f}1",
    speed=10 * SPEED,
)
SHIP = table(f"time,station,lon,lat,{WIND}", T + ",ship,{t.hour},{t.day},{v}")
TWO_TIMES = table(f"n,begins,ends,{WIND}", f"1,{T},{{t:%Y-%m-%d %H}}:59,{{v}}")
SHORT_YEARS = table(row="{t:%y-%m-%d %H:%M},{v}")


class Case(NamedTuple):
    """`remedy` has what changes in `trouble`: the `files`, the `places`, or keys."""

    message: str
    trouble: dict
    remedy: dict


def case(message, files, mended=None, remedy=None, **keys):
    return Case(message, {"files": files, **keys}, {"files": mended or files, **(remedy or {})})


REFUSALS = [
    case("Set `input.units`", table("time,speed 10 m"), remedy={"units": "m/s"}),
    case("Choose from m/s", GOOD, remedy={"units": "m/s"}, units="furlongs"),
    case("Set `input.height`", table("time,speed (m/s)"), remedy={"height": 10}),
    case("has wind at 10, 40 m", beside("speed 40 m (m/s)", 1), remedy={"height": 10}, height=20),
    case("Beaufort scale", table("time,wind (bft)"), table("time,wind speed (m/s)"), height=10),
    case("Name it in `input.variables`", table("time,xq"), remedy={"variables": ["xq"]}, **KEYS),
    case("name a table with their id", WIDE, remedy={"places": ONE_MAST}, places=None, **KEYS),
    case("add them to", table("time,other"), remedy={"places": TWO}, **KEYS),
    case("Correct `input.variables`", GOOD, remedy={"variables": [WIND]}, variables=["x"]),
    case(
        "Correct `input.drop_rows`",
        beside("qc", 1),
        remedy={"drop_rows": {"qc": [2]}},
        drop_rows={"q": [2]},
    ),
    case(
        "has several speeds",
        table("time,ws_1,ws_2", T + ",{v},1"),
        remedy={"variables": ["ws_1"]},
        **KEYS,
    ),
    case(
        "Name one speed", beside("dir", 270), remedy={"variables": [WIND]}, variables=[WIND, "dir"]
    ),
    case("only the component", table("time,u"), remedy={"variables": ["u"]}, **KEYS),
    case("Add the other", table("time,u"), table("time,u,v", speed=COMPONENTS), **KEYS),
    case(
        "name the time's column", table(f"n,k,{WIND}", "1,{t:%Y%m%d%H},{v}"), remedy={"time": ["k"]}
    ),
    case("no header row", rows(T + ",{v}"), GOOD),
    case(
        "Set `input.date_order`",
        table(row="{t:%d/%m/%Y %H:%M},{v}")[:1000],
        table(row="{t:%d/%m/%Y %H:%M},{v}"),
        {"date_order": "day_first"},
    ),
    case("Write dates as", once(GOOD, AT_FIVE, "dawn"), GOOD),
    case(
        "Write it as 13:00",
        once(table(f"date,time,{WIND}", "{t:%Y-%m-%d,%H:%M},{v}"), "05:00", "dawn"),
        table(f"date,time,{WIND}", "{t:%Y-%m-%d,%H:%M},{v}"),
    ),
    case(
        "is not an hour",
        table(f"date,hr,k,{WIND}", "{t:%Y-%m-%d},88,{t:%H},{v}"),
        remedy={"time": ["date", "k"]},
    ),
    case(
        "name the year, month and day",
        table(f"year,month,j,hour,{WIND}", "{t:%Y,%m,%d,%H},{v}"),
        remedy={"time": ["year", "month", "j", "hour"]},
    ),
    case("is not a number", table(speed=with_cells({5: "calm"})), GOOD),
    case(
        "save it with semicolons", GOOD.replace(".", ","), GOOD.replace(",", ";").replace(".", ",")
    ),
    case(
        "Give each field a heading",
        table(row=T + ",{v},x"),
        table(f"time,{WIND},note", T + ",{v},x"),
    ),
    case("Save it as CSV", table("time speed", T + " {v}"), GOOD),
    case("opens a quote", once(GOOD, AT_FIVE, '"' + AT_FIVE), GOOD),
    case("truncated", GOOD[:-8], GOOD),
    case("header but no rows", f"time,{WIND}\n", GOOD),
    case("has no table of wind", zipped({"README": "x"}), zipped({"mast.csv": GOOD})),
    case("unpack it yourself", gzip.compress(GOOD.encode())[:-20], GOOD),
    case("Save each apart", workbook(2), workbook(1)),
    case("Save it as UTF-8", "é\n" + GOOD, remedy={"encoding": "utf-8"}, encoding="ascii"),
    case("Give the measured record", beside("filled_by", ""), GOOD),
    case(
        "Head it `sensor height`",
        once(beside("height", 5), ",5,", ",6,").replace(" 10 m", ""),
        once(beside("elevation", 5), ",5,", ",6,"),
        height=10,
    ),
    case(
        "is no height above ground",
        beside("sensor height", -1).replace(" 10 m", ""),
        beside("sensor height", 10).replace(" 10 m", ""),
    ),
    case("Name a table with id", GOOD, remedy={"places": "id,lon,lat\nmast,8,53"}, places=None),
    case(
        "Add it there, or head",
        {"third.csv": GOOD},
        remedy={"places": TWO + "third,1,1"},
        places=TWO,
    ),
    case(
        "head the column of ids",
        {"a.csv": beside("nr", 7)},
        {"a.csv": beside("station", 7)},
        places=TWO + "7,1,1",
    ),
    case("list the stations to keep", WITH_IDS + f"{AT_FIVE},x,1\n", remedy={"stations": ["mast"]}),
    case("Add it there, or list", beside("station", "other"), remedy={"places": TWO}),
    case("Fill it in", once(WITH_IDS, ",mast,", ",,"), WITH_IDS),
    case("Correct it, or remove it", WITH_IDS, remedy={"stations": ["mast"]}, stations=["mats"]),
    case(
        "Add what is a station",
        table("time,mast,othr", T + ",{v},1"),
        remedy={"stations": ["mast"]},
        places=TWO,
        **KEYS,
    ),
    case(
        "Add it there",
        table("time,mast,other", T + ",1,{v}"),
        remedy={"places": TWO},
        stations=["other"],
        **KEYS,
    ),
    case(
        "Name a column with wind",
        table(f"time,{WIND},xq", T + ",,{v}"),
        remedy={"variables": ["xq"]},
        **KEYS,
    ),
    case("Head their columns", GOOD, remedy={"places": ONE_MAST}, places="id,a,b\nmast,8,53"),
    case("Call it `id`", GOOD, remedy={"places": ONE_MAST}, places="k,lon,lat\nmast,8,53"),
    case("in a second place", GOOD, remedy={"places": ONE_MAST}, places=ONE_MAST + "mast,9,9"),
    case(
        "not in decimal degrees", GOOD, remedy={"places": ONE_MAST}, places="id,lon,lat\nmast,8,530"
    ),
    case("as NOAA packs it", once(ISD, '"270,1,N', '"27,1,N'), ISD),
    case("damaged table of places", once(METEO, "53,8", "53,x"), METEO),
    case("is no record of NOAA's ISD", once(ISD_FIXED, "\n0000", "\nx"), ISD_FIXED),
    case("not in decimal degrees. Correct it", once(METEO, "53,8", "530,8"), METEO),
    case("Unpack it, and name the files inside", tarred(GOOD), GOOD),
    case("bzip2. Unpack it first", bz2.compress(GOOD.encode()), GOOD),
    case("xz. Unpack it first", lzma.compress(GOOD.encode()), GOOD),
    case(
        "Unpack the outer one",
        zipped({"a.zip": zipped({"mast.csv": GOOD})}),
        zipped({"mast.csv": GOOD}),
    ),
    case("Save it as .xlsx or CSV", b"\xd0\xcf\x11\xe0", workbook(1)),
    case("cannot be read as Excel", zipped({"[Content_Types].xml": "x"}), GOOD),
    case("as a failed download does", "<html>", GOOD),
    case("holds JSON", '{"speed": []}', GOOD),
    case("Check the download", GOOD + "\0x", GOOD),
    case("Look for a stray quote", '"' + 70 * GOOD, GOOD),
    case("Name one such as utf-8", GOOD, remedy={"encoding": "utf-8"}, encoding="ansi x"),
    case("has a two-digit year", SHORT_YEARS, GOOD, date_order="day_first"),
    case("is the time. Name it in `input.time`", TWO_TIMES, remedy={"time": ["begins"]}),
    case("one position for this id", SHIP, remedy={"places": "id,lon,lat\nship,8,53"}, places=None),
]
WARNINGS = [
    case(
        "`input.units` overrides both",
        table("time,speed 10 m (m/s)\n,knots"),
        remedy={"units": "m/s"},
    ),
    case("`input.height` overrides both", "Sensor height: 20 m\n" + GOOD, remedy={"height": 10}),
    case("set `input.height`", table("time,ws60"), remedy={"height": 10}, units="m/s"),
    case("name one alone", table("time,u,v", T + ",{v},1"), remedy={"variables": ["u"]}, **KEYS),
    case(
        "name it alone",
        table("time,a,b", T + ",{v},-{v}"),
        remedy={"variables": ["a"]},
        variables=["a", "b"],
        **KEYS,
    ),
    case(
        "list the stations to keep",
        table("time,mast,x", T + ",{v},1"),
        remedy={"stations": ["mast"]},
        **KEYS,
    ),
]


@pytest.mark.parametrize("one", REFUSALS, ids=lambda one: one.message)
def test_a_refusals_remedy_leads_to_the_record(tmp_path, one):
    with pytest.raises(WindtailError) as refusal:
        scan(tmp_path, **one.trouble)
    assert one.message in str(refusal.value)
    assert_holds(scan(tmp_path, **one.trouble | one.remedy))


@pytest.mark.parametrize("one", WARNINGS, ids=lambda one: one.message)
def test_a_warnings_remedy_leads_to_the_record(tmp_path, one):
    assert one.message in " ".join(scan(tmp_path, **one.trouble).notes.warnings)
    assert_holds(scan(tmp_path, **one.trouble | one.remedy))


def test_an_encoding_mends_the_names(tmp_path):
    content = table(f"time,station,lon,lat,{WIND}", T + ",Сочи,8,53,{v}").encode("cp1251")
    assert "set `input.encoding`" in " ".join(scan(tmp_path, content, None).notes.assumed)
    assert scan(tmp_path, content, None, encoding="cp1251").cells["station"][0] == "Сочи"


def test_a_file_past_the_limit_is_read_in_parts(tmp_path, monkeypatch):
    monkeypatch.setattr("windtail.records.archives.LARGEST_BYTES", len(GOOD) - 1)
    with pytest.raises(WindtailError, match="Split it"):
        scan(tmp_path, GOOD)
    parts = {f"{n}.csv": table(times=TIMES[n : n + 60], speed=SPEED[n : n + 60]) for n in (0, 60)}
    assert_holds(scan(tmp_path, parts))


@pytest.mark.parametrize(
    ("limit", "value", "remedy"),
    [
        ("pages.MOST_COLUMNS", 3, "Split it"),
        ("pages.MOST_CELLS", 400, "Remove stray cells, or split it"),
    ],
)
def test_a_table_too_wide_is_read_in_parts(tmp_path, monkeypatch, limit, value, remedy):
    monkeypatch.setattr(f"windtail.records.tables.{limit}", value)
    places = TWO + "third,9,51\n"
    with pytest.raises(WindtailError, match=remedy):
        scan(tmp_path, table("time,mast,other,third", T + ",{v},{v},{v}"), places, **KEYS)
    parts = {f"{name}.csv": table(f"time,{name}") for name in ("mast", "other", "third")}
    assert_holds(scan(tmp_path, parts, places, **KEYS), station=2)


def test_ten_minute_means_are_the_remedy_for_too_many_rows(tmp_path, monkeypatch):
    monkeypatch.setattr("windtail.records.tables.scan.MOST_ROWS_OF_TIMES", 200)
    monkeypatch.setattr("windtail.records.tables.scan._SAMPLE_LINES", 50)
    minutes = pd.Series(SPEED.repeat(10), pd.date_range("2001", periods=1200, freq="min"))
    with pytest.raises(WindtailError, match="Average it to ten minutes"):
        scan(tmp_path, table(times=minutes.index, speed=minutes))
    means = minutes.resample("10min").mean()
    assert_holds(scan(tmp_path, table(times=means.index, speed=means)), times=means.index)


@pytest.mark.parametrize(("heading", "form"), [("year", "%Y"), ("date", "%Y-%m-%d")])
def test_annual_maxima_serve_the_site_studies(tmp_path, heading, form):
    years = pd.date_range("1901", periods=len(SPEED), freq="YS")
    with pytest.raises(WindtailError, match="run the target `sites`"):
        scan(tmp_path, table(f"{heading},{WIND}", f"{{t:{form}}},{{v}}", times=years))
    settings = load({"input": {"locations": str(tmp_path / "places.csv")}})
    record = scan_tables([str(tmp_path / "mast.csv")], settings.input, settings.region, annual=True)
    assert_holds(record, times=years)


def test_a_list_of_stations_serves_once_it_is_unpacked(tmp_path):
    (tmp_path / "both.zip").write_bytes(zipped({"a.csv": ONE_MAST, "b.csv": TWO}))
    with pytest.raises(WindtailError, match="Unpack it, and name one"):
        scan(tmp_path, GOOD, None, locations=str(tmp_path / "both.zip"))
    (tmp_path / "grid.nc").write_bytes(b"CDF\x01")
    with pytest.raises(WindtailError, match="Give a table"):
        scan(tmp_path, GOOD, None, locations=str(tmp_path / "grid.nc"))
    assert_holds(scan(tmp_path, GOOD, ONE_MAST))


def test_a_masts_table_serves_once_one_station_is_named(tmp_path):
    def read(**keys):
        context = Context.at(Place("mast", 8, 53, 0), load({"input": keys}).input)
        return read_series([str(tmp_path / "mast.csv")], context)

    (tmp_path / "mast.csv").write_text(WITH_IDS + rows(T + ",other,1"))
    with pytest.raises(WindtailError, match="Name one of them"):
        read()
    np.testing.assert_array_equal(read(stations=["mast"])[0].speed, SPEED)


def test_the_options_that_inspect_names_give_a_configuration(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mast.csv").write_text(table("time,xq"))
    for name in ("new.csv", "old.csv"):
        (tmp_path / name).write_text(ONE_MAST)
    main(["inspect", "*.csv"])
    arguments = ["inspect", "mast.csv"]
    answers = {"--locations": "new.csv", "--variables": "xq", "--height": "10", "--units": "m/s"}
    while options := re.findall(r"--\w+", (printed := capsys.readouterr()).err):
        for option in options:
            arguments += [option, answers.pop(option)]
        main(arguments)
    settings = load(yaml.safe_load(printed.out))
    assert_holds(scan_tables(settings.input.files, settings.input, settings.region))


def test_dwds_gusts_replace_its_daily_mean(tmp_path):
    days = pd.date_range("2001", periods=len(SPEED))
    content = table("STATIONS_ID;MESS_DATUM;FM;FX", "1;{t:%Y%m%d};1{v};{v}", times=days)
    places = "id,lon,lat\n1,8,53"
    assert "`input.variables: [FX]`" in " ".join(scan(tmp_path, content, places).notes.warnings)
    assert_holds(scan(tmp_path, content, places, variables=["FX"]), times=days)


@pytest.mark.parametrize("direction", ["NO", "1.57"])
def test_directions_serve_once_they_are_in_degrees(tmp_path, direction):
    def read(cell):
        scan(tmp_path, beside("direction", cell))
        reading = load({"input": {"locations": str(tmp_path / "places.csv")}}).input
        context = replace(Context.of(reading), with_directions=True)
        return read_series([str(tmp_path / "mast.csv")], context)[0].direction, context.notes

    assert "Give them in degrees" in read(direction)[1].warnings[0]
    assert set(read(90)[0]) == {90}


def test_the_remedies_for_dataframes():
    def read(wind, places):
        reading = load({"input": KEYS}).input
        return in_memory.series_of(wind, in_memory.places_of(places), reading, Notes())[0].speed

    places = pd.read_csv(io.StringIO(ONE_MAST))
    wind = pd.read_csv(io.StringIO(WIDE), index_col=0, parse_dates=True)
    troubles = {
        "index_col=0, parse_dates=True": (pd.read_csv(io.StringIO(WIDE)), places),
        "needs the columns lon and lat": (wind, places.drop(columns="lon")),
        "Add it, or drop it": (wind.assign(other=1.0), places),
        "with NaN in the gaps": (wind.assign(mast="calm"), places),
        "is empty": (wind.iloc[:0], places),
    }
    for message, trouble in troubles.items():
        with pytest.raises(WindtailError, match=message):
            read(*trouble)
    np.testing.assert_array_equal(read(wind, places), SPEED)
