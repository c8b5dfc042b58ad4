"""Each message about a record that names a remedy: the trouble, the message, and the remedy done.

A case builds simulated files with one trouble, and says what a user who follows the message would
change. The study must then run, and the message must be gone.
"""

import json
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from support import ordinary_wind, read_record, reader_of, told

from windtail import WindtailError
from windtail.records import limits
from windtail.records.catalogue import Catalogue
from windtail.records.directions import read_directions
from windtail.records.grids import in_memory
from windtail.records.grids.other_variables import sources_of_variable
from windtail.records.hub import to_hub_height
from windtail.records.months.stage import check_months
from windtail.records.reader import Reader
from windtail.records.scanning import scan
from windtail.records.screen import screen
from windtail.records.season_reading import read_season
from windtail.settings.loading import load

TIMES, SPEED = ordinary_wind(years=3, step="3h", shape=(2, 2))
JULY = int(np.argmax(TIMES == "2002-07-01"))
IN_2001 = TIMES.year == 2001
DIMS = ("time", "lat", "lon")


def grid(speed=SPEED, name="ws10", times=TIMES, **attributes):
    variable = (DIMS, speed.astype("f4"), {"units": "m/s", **attributes})
    return xr.Dataset({name: variable}, {"time": times, "lat": [50, 50.25], "lon": [1, 1.25]})


def station(speed, times=TIMES):
    return pd.DataFrame({"time": times, "A": speed[:, 0, 0].round(2)})


def changed(where, value, speed=SPEED):
    speed = speed.copy()
    speed[where] = value
    return speed


def spike(value, steps=1):
    return changed((slice(JULY, JULY + steps), 0, 0), value, changed(slice(JULY - 1, JULY + 5), 4))


def static(name, value, units="m"):
    return grid(np.full(SPEED.shape, value), name, units=units).isel(time=0, drop=True)


def polygon(scale):
    ring = scale * np.array([[0, 49], [2, 49], [2, 51], [0, 51], [0, 49]])
    return json.dumps({"type": "Polygon", "coordinates": [ring.tolist()]})


class Packed(NamedTuple):
    data: xr.Dataset


class Folder(NamedTuple):
    data: xr.Dataset


def stored(content, name):
    if isinstance(content, Folder):
        Path(name).mkdir()
        stored(content.data, f"{name}/wind.nc")
    elif isinstance(content, Packed):
        with zipfile.ZipFile(name, "w") as archive:
            archive.write(stored(content.data, "inner.nc"))
    elif isinstance(content, pd.DataFrame):
        content.to_csv(name, index=False)
    elif isinstance(content, str):
        Path(name).write_text(content)
    else:
        content.to_netcdf(name)
    return name


def said(files, keys, label):
    """Whether the study ran, and all that it told. `keys` are dotted, or else those of `input`."""
    paths = [stored(content, f"{label}{number}") for number, content in enumerate(files)]
    config = {"input": {}, "season": {"months": list(range(1, 13))}, "hub": {}, "region": {}}
    if isinstance(files[0], pd.DataFrame):
        places = stored("id,lon,lat\nA,1,50\n", "places.csv")
        config["input"] = {"locations": places, "height": 10, "units": "m/s"}
    for key, value in keys.items():
        section, _, name = key.rpartition(".")
        is_file = name in ("static", "polygon")
        config[section or "input"][name] = stored(value, f"{label}.{name}") if is_file else value
    settings = load(config)
    try:
        scanned = scan(paths, settings.input, settings.region)
        reader = Reader(Catalogue.of(scanned, paths, settings.input, settings.season))
        record = read_season(reader, settings.season.months)
        hub = to_hub_height(reader.catalogue, record, settings.hub)
        drop = settings.input.spikes == "drop"
        flags = screen(reader.catalogue, record, hub, drop, settings.hub.shear).flags
        months = check_months(reader, hub, flags, settings.season.months)
    except WindtailError as error:
        return False, str(error)
    assert 2 < np.nanmean(replace(record, flags=flags).read(hub.level, slice(0, 4))) < 20
    notices = [*reader.catalogue.notices, *hub.notices, *flags.notices, *months.notices]
    return True, "\n".join(notice.text for notice in notices)


class Case(NamedTuple):
    message: str  # a pattern, which holds the remedy
    files: list
    keys: dict = {}  # noqa: RUF012
    new_keys: dict | None = None  # the remedy; by default the key that the message spells out
    new_files: list | None = None


def by_key(message, data, new_keys=None, **keys):
    return Case(message, data if isinstance(data, list) else [data], keys, new_keys)


def by_files(message, data, new_files=None, **keys):
    files = data if isinstance(data, list) else [data]
    return Case(message, files, keys, {}, new_files or [grid()])


def at_height(data, metres):
    return data.assign_coords(height=((), metres, {"units": "m", "standard_name": "height"}))


def of_both(message, speed, new_keys=None, times=TIMES, **keys):
    """The checks of values reach tables and grids by different ways."""
    files = station(speed, times), grid(speed, times=times)
    return [by_key(message, data, new_keys, **keys) for data in files]


RNG = np.random.default_rng(1)
HOURS, HOURLY = ordinary_wind(years=1, step="h", shape=(2, 2))
CODED = changed(slice(None, None, 50), 99)
STUCK = changed(slice(JULY, JULY + 80), 6.5)
SHELTERED = changed(slice(JULY, JULY + 48), 0, changed(RNG.random(len(TIMES)) < 0.15, 0))
DOUBLED = changed(IN_2001, 1.94 * SPEED[IN_2001])
ROUNDED = changed(IN_2001, SPEED[IN_2001].round())
ONLY_STRONG = changed(SPEED < 8, np.nan)
ZERO_IF_LIGHT = changed(SPEED < 8, 0)
SPARSE = changed(IN_2001 & (TIMES.hour % 12 > 0), np.nan)
DAYS = TIMES.hour == 0
SUMMER = TIMES.month.isin([6, 7, 8])
THIN_JUNE = IN_2001 | (TIMES.month != 6)
PAST, LATER = slice(JULY), slice(JULY, None)
SIGNED = SPEED * RNG.choice([-1, 1], SPEED.shape)
TWO_HEIGHTS = grid().merge(grid(1.3 * SPEED, "ws100"))
MERRA = grid(SIGNED, "U50M").merge(grid(SIGNED, "V50M"))
PLACELESS = grid().drop_vars(["lat", "lon"])
FIT = {"hub.shear": "fit"}
DROP_2001 = {"drop": [{"time": 2001}]}
HOURS_SINCE = 3.0 * np.arange(len(TIMES))
PROJECTED = PLACELESS.assign(crs=((), 0, {"grid_mapping_name": "lambert_conformal_conic"}))
TWO_STATIONS = pd.concat(
    pd.DataFrame({"time": TIMES, "station": name, "lon": lon, "lat": 50, "speed": SPEED[:, 0, 0]})
    for name, lon in (("A", 1), ("B", 2))
)
SINCE_2002 = {"season.years": [2002, 2003]}


def timed(values=HOURS_SINCE, units="hours since 2001-01-01", **attributes):
    return grid(times=("time", values, {"units": units, **attributes}))


def by_steps(**attributes):
    """Two forecasts a day, along an axis whose name says nothing."""
    variable = (("time", "k", "lat", "lon"), SPEED.reshape(-1, 4, 2, 2), {"units": "m/s"})
    steps = ("k", [0, 3, 6, 9], attributes)
    return grid().drop_dims("time").assign(ws10=variable).assign_coords(time=TIMES[::4], k=steps)


def with_flag(speed):
    codes = changed(JULY, 4, np.ones(SPEED.shape, "i1"))
    attributes = {"flag_values": [1, 4], "flag_meanings": "good_data bad_data"}
    return grid(speed, ancillary_variables="q").assign(q=(DIMS, codes, attributes))


def as_netcdf(table):
    """As pandas converts a long table."""
    data = table.set_index(["time", "station"]).to_xarray()
    return data.assign(lon=data.lon.max("time"), lat=data.lat.max("time"))


def drop_at(time="2002-07-01", **place):
    return {"drop": [{"time": time, **place}]}


CASES = [
    # Spikes and impossible values
    by_key("`input.spikes: drop` drops it", grid(spike(70))),
    by_key("`input.spikes: drop` drops them", grid(spike([70, 64, 73], steps=3))),
    by_key("`input.drop: ", station(spike(46))),
    by_key("`input.drop: ", station(spike(46)), spikes="drop"),
    by_key("`input.drop: ", grid(spike(46)).isel(lat=[0], lon=[0]), spikes="drop"),
    *of_both("impossible.*`input.spikes: drop`", spike(173)),
    *of_both("impossible.*`input.missing`", spike(173), {"missing": [173]}),
    by_key("impossible.*`input.units`", grid(100 * SPEED), {"units": "cm/s"}),
    by_files(
        "impossible.*`scale_factor`",
        grid(100 * SPEED, scale_factor=100.0),
        [grid(100 * SPEED, scale_factor=0.01)],
    ),
    # The checks of a sensor
    *of_both("look like a code.*`input.missing`", CODED, {"missing": [99]}),
    *of_both("look like a code.*`input.genuine: .codes.`", CODED),
    *of_both("stuck or dead.*`input.genuine: .repeats.`", STUCK),
    *of_both(
        "occurs a few times.*`input.missing`", changed([100, 900, 2000], 44), {"missing": [44]}
    ),
    *of_both(
        "next to no wind.*`input.drop`",
        SHELTERED,
        {"drop": [{"time": "2002-06-30", "until": "2002-07-07"}]},
    ),
    *of_both(
        "drops to zero.*list 0",
        changed(RNG.random(len(HOURS)) < 0.05, 0, HOURLY),
        {"missing": [0]},
        HOURS,
    ),
    *of_both("far more wind.*`input.drop`", DOUBLED, DROP_2001),
    *of_both("far more wind.*`season.years`", DOUBLED, SINCE_2002),
    *of_both("resolution changes.*`input.drop`", ROUNDED, DROP_2001),
    *of_both("resolution changes.*`season.years`", ROUNDED, SINCE_2002),
    *of_both("highest value repeats.*`input.missing`", np.minimum(SPEED, 14), {"missing": [14]}),
    *of_both("only from about.*`input.genuine: .gaps.`", ONLY_STRONG),
    by_key(
        "only from about.*`input.variables`",
        grid(ONLY_STRONG).merge(grid(name="mean10")),
        {"variables": "mean10", "height": 10},
    ),
    by_key(
        "written as zero.*`input.variables`",
        grid(ZERO_IF_LIGHT).merge(grid(name="mean10")),
        {"variables": "mean10", "height": 10},
    ),
    by_key("coarser step than the record.*`input.drop`", grid(SPARSE), DROP_2001),
    by_key(
        "would spoil.*`input.missing`",
        grid(CODED).merge(grid(1.3 * SPEED, "ws100")),
        {"missing": [99]},
        **FIT,
    ),
    by_key(
        "would spoil.*a number",
        grid(CODED).merge(grid(1.3 * SPEED, "ws100")),
        {"hub.shear": 0.1},
        **FIT,
    ),
    by_key(
        "no usable wind.*`input.variables`",
        grid(np.nan * SPEED).merge(grid(name="a")),
        {"variables": "a", "height": 10},
    ),
    by_files(
        "two different speeds.*Remove the wrong one",
        [station(SPEED), station(SPEED + 1)],
        [station(SPEED)],
    ),
    # Heights
    by_key(
        "convention says 10 m.*`input.height: 10`",
        [
            at_height(grid(name="sfcWind").isel(time=PAST), 2),
            at_height(grid(name="sfcWind").isel(time=LATER), 10),
        ],
    ),
    by_key("convention says 10 m.*`input.height: 10`", at_height(grid(name="sfcWind"), 2)),
    by_key(
        "No height covers.*`input.height`",
        [grid().isel(time=PAST), grid(name="ws100").isel(time=LATER)],
        {"height": 100},
    ),
    by_key(
        "Not every height.*`input.height`",
        [grid(), grid(name="ws100").isel(time=LATER)],
        {"height": 100},
    ),
    by_key("needs wind at two heights.*give a number", grid(), {"hub.shear": 0.1}, **FIT),
    by_key("needs wind at two heights.*unset", TWO_HEIGHTS, {"height": None}, height=10, **FIT),
    by_files(
        "changes along.*one height first",
        grid(name="ws").assign_coords(
            height=("time", 10 + 5 * IN_2001, {"standard_name": "height"})
        ),
    ),
    by_files("pressure level.*fixed height", grid(long_name="wind at 850 hPa")),
    by_key("Add DISPH.*`input.static`", MERRA, {"static": static("DISPH", 5.0)}),
    by_key(
        "no displacement height.*Correct",
        MERRA,
        {"static": static("DISPH", 5.0)},
        static=static("DISPH", 900.0),
    ),
    by_key(
        "among the trees.*Raise",
        MERRA,
        {"hub.height": 100},
        static=static("DISPH", 25.0),
        **{"hub.height": 20},
    ),
    # Variables
    by_key("no known wind.*`input.variables`", grid(name="a"), {"variables": "a", "height": 10}),
    by_key("holds gusts, which are read only if", grid(name="fg10"), {"variables": "fg10"}),
    by_key("are both wind.*Name one", grid().merge(grid(name="si10")), {"variables": "si10"}),
    by_key(
        "holds a direction.*Name a speed",
        grid().merge(grid(name="d", units="degrees")),
        {"variables": "ws10"},
        variables="d",
    ),
    by_key(
        "neither is ever negative.*name one",
        grid(name="a").merge(grid(name="b")),
        {"variables": "a"},
        variables=["a", "b"],
        height=10,
    ),
    by_files(
        "neither is ever negative.*standard names",
        grid(name="a").merge(grid(name="b")),
        [
            grid(name="a", standard_name="eastward_wind").merge(
                grid(name="b", standard_name="northward_wind")
            )
        ],
        variables=["a", "b"],
        height=10,
    ),
    by_key(
        "is never negative.*name it alone",
        grid(name="a").merge(grid(SIGNED, "b")),
        {"variables": "a"},
        variables=["a", "b"],
        height=10,
    ),
    by_files(
        "no file has the other.*Add it",
        grid(SIGNED, "u10"),
        [grid(SIGNED, "u10"), grid(SIGNED, "v10")],
    ),
    Case(
        "no file has the other.*wind_speed",
        [grid(name="u10")],
        {},
        {"variables": "u10"},
        [grid(name="u10", standard_name="wind_speed")],
    ),
    by_files("along 'member'.*Select one", grid().expand_dims(member=2)),
    by_files(
        "mixes.*Choose one kind",
        [
            grid(cell_methods="time: mean").isel(time=PAST),
            grid(cell_methods="time: maximum").isel(time=LATER),
        ],
        [grid(cell_methods="time: mean").isel(time=PAST)],
    ),
    by_files(
        "Give the speed itself",
        [grid(SIGNED, name, cell_methods="time: mean") for name in ("uas", "vas")],
        [grid(SIGNED, name, cell_methods="time: mean") for name in ("uas", "vas")]
        + [grid(name="sfcWind", cell_methods="time: mean")],
    ),
    by_files("correct its valid range", grid(valid_max=25.0), [grid(valid_max=100.0)]),
    # Files, times and places
    by_files("Leave the wrong one out", [grid(), grid(SPEED + 1)]),
    by_files("different grids.*one fixed grid", [grid(), grid().assign_coords(lat=[10, 11])]),
    by_files(
        "one calendar: study them apart",
        [grid().isel(time=PAST), grid().isel(time=LATER).convert_calendar("noleap")],
    ),
    by_files("ZIP archive.*Unpack it", Packed(grid())),
    by_files("is empty.*leave it out", [grid(), ""]),
    by_files("no time steps. Leave it out", [grid(), grid().isel(time=slice(0))]),
    by_files("Keep tables and grids apart", [grid(), station(SPEED)]),
    by_files(
        "needs one time axis, with units",
        grid(times=3 * np.arange(len(TIMES))),
        [grid(times=("time", 3 * np.arange(len(TIMES)), {"units": "hours since 2000-01-01"}))],
    ),
    by_files(
        "for each day or more often",
        grid().isel(time=slice(None, None, 56)),
        [grid().isel(time=DAYS)],
    ),
    by_files(
        "To use them, study them apart",
        [grid().isel(time=DAYS & IN_2001), grid().isel(time=~IN_2001)],
        [grid().isel(time=DAYS & IN_2001)],
    ),
    by_files("too short.*Give a whole season", grid().isel(time=slice(500))),
    by_key(
        "no step in `season.months`.*Choose months",
        grid().isel(time=SUMMER),
        {"season.months": [6, 7, 8]},
        **{"season.months": [1]},
    ),
    by_key("leaves no season.*choose among", grid(), SINCE_2002, **{"season.years": [1990, 1995]}),
    by_key(
        "add September to May to `season.months`",
        grid(changed(SUMMER, 0.7 * SPEED[SUMMER])),
        {"season.months": list(range(1, 13))},
        **{"season.months": [6, 7, 8]},
    ),
    by_files(
        "get a record of whole years", grid().isel(time=SUMMER), **{"season.months": [6, 7, 8]}
    ),
    by_files("Give whole seasons", grid().isel(time=THIN_JUNE)),
    by_key(
        "no longitudes and latitudes.*`input.static`", PLACELESS, {"static": static("orog", 5.0)}
    ),
    by_key("without elevation; `input.static`", grid(), {"static": static("orog", 5.0)}),
    by_key(
        "`input.static` on the same grid",
        grid(),
        {"static": static("orog", 5.0)},
        static=static("orog", 5.0).assign_coords(lat=[10, 11]),
    ),
    by_files("not in degrees. Correct", grid().assign_coords(lat=[5e6, 6e6])),
    by_key(
        "needs a land mask.*`input.static`",
        grid(),
        {"static": static("lsm", 1.0)},
        **{"region.land_only": True},
    ),
    by_key(
        "needs a land mask.*`region.polygon`",
        grid(),
        {"region.land_only": False, "region.polygon": polygon(1)},
        **{"region.land_only": True},
    ),
    by_key(
        "not in degrees. Save it",
        grid(),
        {"region.polygon": polygon(1)},
        **{"region.polygon": polygon(1e5)},
    ),
    by_key(
        "has no polygon. Give an outline",
        grid(),
        {"region.polygon": polygon(1)},
        **{"region.polygon": '{"type": "Point", "coordinates": [1, 50]}'},
    ),
    by_key(
        r"region is empty.*spans \[1, 50, 1.25, 50.25\]",
        grid(),
        {"region.bounds": [1, 50, 1.25, 50.25]},
        **{"region.bounds": [5, 5, 6, 6]},
    ),
    by_key(
        "no names. Remove it, and choose them with `region`",
        grid(),
        {"stations": None, "region.bounds": [0, 49, 1.1, 51]},
        stations=["A"],
    ),
    by_key("only as x and y.*`input.static`", PROJECTED, {"static": static("orog", 5.0)}),
    by_files(
        "only as x and y.*add `lon` and `lat`",
        PROJECTED,
        [PROJECTED.assign_coords(grid().drop_dims("time").coords)],
    ),
    by_files(
        "Give them as a grid or as a list",
        PLACELESS.expand_dims(tile=1).assign(
            longitude=(("tile", "lon"), [[1.0, 2]]), latitude=(("tile", "lat"), [[50.0, 51]])
        ),
    ),
    by_files(
        "the grid moves.*regrid to fixed ones",
        PLACELESS.assign(
            longitude=(("time", "lon"), np.add.outer(IN_2001, [1.0, 2])),
            latitude=("lat", [50.0, 51]),
        ),
    ),
    by_files("is a folder.*Name its files", Folder(grid())),
    by_files("gridded, but.*Study them apart", [station(SPEED), grid()], [station(SPEED)]),
    by_files("monthly means. Give values for each day", timed(units="months since 2001-01-01")),
    by_files("Give the years themselves", timed(climatology="bounds")),
    by_files("under two times. Give years", grid().isel(time=[0])),
    by_files(
        "steps of both.*Resample it",
        grid().isel(time=TIMES.hour.isin([0, 6, 9, 15, 21])),
        [grid().isel(time=TIMES.hour.isin([0, 6, 9, 15, 21])).resample(time="12h").max()],
    ),
    by_files(
        "Resample them to one step",
        [
            station(SPEED).assign(station="A").rename(columns={"A": "speed"}),
            station(SPEED)[DAYS].assign(station="B", lon=2, lat=50).rename(columns={"A": "speed"}),
        ],
        [
            station(SPEED)[DAYS].assign(station="A").rename(columns={"A": "speed"}),
            station(SPEED)[DAYS].assign(station="B", lon=2, lat=50).rename(columns={"A": "speed"}),
        ],
    ),
    by_files(
        "forecast's steps, give them the standard name",
        by_steps(),
        [by_steps(standard_name="forecast_period", units="hours")],
    ),
    by_files(
        "some times in.*are missing. Fetch it again",
        by_steps().assign_coords(
            valid_time=(
                ("time", "k"),
                changed(5, np.nan, HOURS_SINCE).reshape(-1, 4),
                timed().time.attrs,
            )
        ),
        [by_steps().assign_coords(valid_time=(("time", "k"), TIMES.values.reshape(-1, 4)))],
    ),
    by_key(
        "staggered.*such as U10 and V10",
        grid().merge(grid(name="U").rename(lon="west_east_stag")),
        {"variables": "ws10"},
        variables="U",
    ),
    by_files(
        "Beaufort scale.*give it the units m/s",
        grid((SPEED / 0.836) ** (2 / 3), units="Beaufort"),
    ),
    by_files(
        "as 'bad_data'.*Set them to missing", with_flag(SPEED), [with_flag(changed(JULY, np.nan))]
    ),
    # Entries of `input.drop`
    by_key(
        "Its nearest is 2002-07-01 03:00:00. Correct",
        grid(),
        drop_at("2002-07-01 03:00:00"),
        **drop_at("2002-07-01 04:00"),
    ),
    by_key("Write it as 2012-07-03", grid(), drop_at(), **drop_at("1 July 2002")),
    by_key("is a grid. Give lon and lat", grid(), drop_at(lon=1, lat=50), **drop_at(station="A")),
    by_key("nearest names: a", station(SPEED), drop_at(station="a"), **drop_at(station="B")),
    by_key("not swapped", grid(), drop_at(lon=1, lat=50), **drop_at(lon=50, lat=1)),
]


def spelled_out(text, message):
    """The key and value in the message's last quotation, as a user would copy them."""
    start = re.search(message, text).end()
    quotations = [one for one in re.finditer(r"`input\.(\w+: [^`]+)`", text) if one.start() < start]
    return yaml.safe_load(quotations[-1][1])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.message)
def test_the_remedy_leads_to_a_result(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, before = said(case.files, case.keys, "before")
    assert re.search(case.message, before), before
    remedy = spelled_out(before, case.message) if case.new_keys is None else case.new_keys
    has_run, after = said(case.new_files or case.files, case.keys | remedy, "after")
    assert has_run, after
    assert not re.search(case.message, after), after


@pytest.mark.parametrize(
    ("files", "keys", "words"),
    [
        ([grid(spike(70))], {"spikes": "drop"}, "1 value of 70 m/s has no.* 1 is dropped"),
        ([station(spike(46))], {}, "1 is `unchecked`"),
        ([grid(spike(173))], {}, "1 impossible speed,"),
        ([grid().merge(grid(changed((..., 0, 0), np.nan), "ws100"))], FIT, "at 1 cell without"),
        ([grid(), static("orog", 5.0)], {}, "None of the wind is in one1."),
        ([grid(SIGNED, "u10"), grid(SIGNED, "v10").isel(time=slice(1, None))], {}, r"in 1 step\."),
        (
            [grid(), grid(name="ws100").isel(time=slice(1, None))],
            {"height": 100},
            "1 step .* is not",
        ),
    ],
)
def test_one_of_a_kind_is_told_in_the_singular(files, keys, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, text = said(files, keys, "one")
    assert re.search(words, text), text
    assert not re.search(r"\b1 (values|cells|steps|files|are)\b", text)


def test_a_few_blank_steps_do_not_make_ten_seasons_short(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    times, speed = ordinary_wind(years=10, step="D", shape=(2, 2))
    assert "extrapolations" not in said([grid(speed[3:], times=times[3:])], {}, "ten")[1]


LIMITS = [
    ("MOST_CELLS", 3, by_key("Narrow `region`", grid(), {"region.bounds": [0, 49, 1.1, 51]})),
    (
        "MOST_PLACES",
        10**4,
        by_files("Cut your region out", grid().assign(a=("n", np.zeros(10**5)))),
    ),
    ("MOST_STEPS", 5000, by_files("Give fewer years", grid(), [grid().isel(time=IN_2001)])),
    (
        "MOST_TABLE_VALUES",
        10**4,
        by_key("Choose fewer in `input.stations`", TWO_STATIONS, {"stations": ["B"]}),
    ),
    (
        "MOST_TABLE_VALUES",
        10**4,
        by_files(
            "convert them to NetCDF",
            TWO_STATIONS,
            [as_netcdf(TWO_STATIONS)],
            height=10,
            units="m/s",
        ),
    ),
]


@pytest.mark.parametrize(("limit", "value", "case"), LIMITS, ids=[one[2].message for one in LIMITS])
def test_the_remedy_for_a_limit_leads_to_a_result(limit, value, case, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, limit, value)
    test_the_remedy_leads_to_a_result(case, tmp_path, monkeypatch)


def test_standard_names_are_the_remedy_for_an_unknown_north(tmp_path):
    def directions(names):
        data = grid(0 * SPEED + 5, "u10", **names[0]).merge(grid(0 * SPEED, "v10", **names[1]))
        data = data.drop_vars(["lat", "lon"]).rename(lat="y", lon="x")
        data["lon"] = ("y", "x"), [[1, 2], [1.5, 2.5]]
        data["lat"] = ("y", "x"), [[50, 49.5], [51, 50.5]]
        files = [stored(data, str(tmp_path / f"{len(names[0])}.nc"))]
        catalogue, _ = read_record(tmp_path, files)
        reading = load({}).input
        return read_directions(catalogue, files, reading, height=10, months=[6], cells=np.arange(4))

    assert "standard names eastward_wind and northward_wind" in directions([{}, {}]).warnings[0]
    names = [{"standard_name": name} for name in ("eastward_wind", "northward_wind")]
    np.testing.assert_allclose(directions(names).degrees, 270)


def test_the_remedies_for_a_variable_beside_the_wind(tmp_path):
    data = grid().assign(t2m=(DIMS, SPEED), t=(("level", *DIMS), [SPEED, SPEED]))
    files = [stored(data, str(tmp_path / "a.nc"))]
    reader = reader_of(tmp_path, files, load({}))
    for name, remedy in (("t2", "names such as t2m"), ("t", "name another variable")):
        with pytest.raises(WindtailError, match=remedy):
            sources_of_variable(reader, files, name, "temperature", "key")
    (source,) = sources_of_variable(reader, files, "t2m", "temperature", "key")
    assert len(source.seconds) == len(TIMES)


def test_dropping_its_missing_times_is_the_remedy_for_a_dataset():
    data = grid(times=TIMES.where(np.arange(len(TIMES)) != 5))
    with pytest.raises(WindtailError, match="Drop those steps"):
        in_memory.as_stored(data)
    assert in_memory.as_stored(data.isel(time=data.time.notnull())).time.size == len(TIMES) - 1


def test_a_mislabelled_height_costs_no_years_once_it_is_settled(tmp_path):
    for name, part, metres in (("past", PAST, 2), ("later", LATER, 10)):
        at_height(grid(name="sfcWind").isel(time=part), metres).to_netcdf(tmp_path / f"{name}.nc")
    catalogue, speeds = read_record(tmp_path, tmp_path.glob("*.nc"), height=10)
    np.testing.assert_allclose(speeds[10], SPEED[:, ::-1].reshape(-1, 4), rtol=1e-6)
    assert "its coordinate says 2 m" in told(catalogue)
