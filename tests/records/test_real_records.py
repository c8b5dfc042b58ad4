"""Every real wind record, against a direct read of its files."""

import csv
import datetime
import json

import netCDF4
import numpy as np
import pandas as pd
import pytest
import yaml
from support import marginal, read_record, told

from windtail import WindtailError
from windtail.cli.commands import main
from windtail.records import region
from windtail.settings.loading import load
from windtail.spatial import graph


def seconds(dates):
    return pd.to_datetime([str(date) for date in dates]).to_numpy("datetime64[s]").astype(int)


def direct(paths, time, lon, lat, names):
    """Times, coordinates as (y, x), and speed, by netCDF4 alone."""
    times, values = [], {name: [] for name in names}
    for path in paths:
        with netCDF4.Dataset(path) as file:
            for name in set(names) & set(file.variables):
                values[name].append(file[name][:].filled(np.nan))
            if time == "Times":
                times += [row.tobytes().decode().replace("_", " ") for row in chars(file[time])]
            elif names[0] in file.variables:
                times += list(netCDF4.num2date(file[time][:], file[time].units))
            x, y = file[lon][:], file[lat][:]
    x, y = np.meshgrid(x, y) if x.ndim == 1 else (c.reshape(c.shape[-2:]) for c in (x, y))
    return seconds(times), x, y, np.sqrt(sum(np.concatenate(v) ** 2 for v in values.values()))


def chars(variable):
    variable.set_auto_chartostring(False)
    return variable[:].data


ERA5, WRF = ("longitude", "latitude"), ("Times", "XLONG", "XLAT")
TWO_HEIGHTS = {10: ["u10", "v10"], 100: ["u100", "v100"]}
GRIDS = {
    "era5-gulf/*.nc": (("valid_time", *ERA5), {10: ["u10", "v10"]}),
    "era5-hornsrev/*.nc": (("valid_time", *ERA5), TWO_HEIGHTS),
    "formats/era5/packed*": (("time", *ERA5), TWO_HEIGHTS),
    "formats/era5/data_stream*": (("valid_time", *ERA5), {10: ["u10", "v10"]}),
    "formats/merra2/*": (("time", "lon", "lat"), {10: ["U10M", "V10M"], 50: ["U50M", "V50M"]}),
    "formats/cordex/*": (("time", "lon", "lat"), {10: ["sfcWind"]}),
    "formats/wrf/test_wrf*": (WRF, {10: ["U10", "V10"]}),
    "formats/wrf/wrf_d01*": (WRF, {10: ["U10", "V10"]}),
}


@pytest.mark.parametrize("pattern", GRIDS)
def test_a_grid_matches_a_direct_read(shared, tmp_path, pattern):
    files, (axes, levels) = sorted((shared / "data").glob(pattern)), GRIDS[pattern]
    found, speeds = read_record(tmp_path, files)
    assert list(speeds) == list(levels)
    for height, names in levels.items():
        times, lon, lat, speed = direct(files, *axes, names)
        apart = np.hypot(
            *(found.cells[k][:, None] - v.ravel() for k, v in (("lon", lon), ("lat", lat)))
        )
        assert found.size == lon.size and apart.min(axis=1).max() < 1e-4
        assert found.timeline.seconds.tolist() == times.tolist()
        assert np.allclose(speeds[height], speed.reshape(len(times), -1)[:, apart.argmin(axis=1)])
    assert ("elevation" in found.cells) == ("wrf" in pattern)
    assert ("one value a day" in told(found)) == ("cordex" in pattern)


@pytest.mark.slow
def test_grib_matches_eccodes(shared, tmp_path):
    eccodes = pytest.importorskip("eccodes")
    path, values = shared / "data/formats/era5/download.grib", {}
    with open(path, "rb") as file:
        while message := eccodes.codes_grib_new_from_file(file):
            keys = "validityDate", "validityTime"
            stamp = "{}T{:04d}".format(*(eccodes.codes_get(message, key) for key in keys))
            values.setdefault(stamp, []).append(eccodes.codes_get_values(message)[0])
            place = [
                eccodes.codes_get_array(message, key)[0] for key in ("longitudes", "latitudes")
            ]
            eccodes.codes_release(message)
    found, speeds = read_record(tmp_path, [path])
    assert found.timeline.seconds.tolist() == seconds(values).tolist()
    assert np.allclose(speeds[10][:, 0], np.hypot(*np.transpose(list(values.values()))))
    assert [found.cells["lon"][0], found.cells["lat"][0]] == pytest.approx(place)


@pytest.mark.parametrize(
    ("pattern", "settings", "reason"),
    [
        ("formats/era5/expver*", {}, "monthly means"),
        ("knmi/annual_max_gust*", {}, "so annual values"),
        ("formats/merra2/*", {}, "no step in `season.months`"),
        ("formats/merra2/*U10M*", {}, "no file has the other"),
        ("formats/wrf/test_wrf*", {"variables": ["U", "V"]}, "staggered"),
        ("formats/logger/*", {}, "day or the month first"),
        ("dwd-gusts/fx*", {}, "`input.locations`"),
    ],
)
def test_a_record_is_refused_for_its_true_reason(shared, tmp_path, pattern, settings, reason):
    with pytest.raises(WindtailError, match=reason):
        marginal(tmp_path, (shared / "data").glob(pattern), input=settings)


def rows_of(path, skip=0):
    with open(path, encoding="utf-8-sig") as file:
        return [row for row in list(csv.reader(file, skipinitialspace=True))[skip:] if row]


def check_station(found, speed, station, expected, place):
    (cell,) = np.flatnonzero(found.cells["station"] == station)
    valid = ~np.isnan(speed[:, cell])
    assert found.timeline.seconds[valid].tolist() == seconds(sorted(expected)).tolist()
    assert np.allclose(speed[valid, cell], [expected[time] for time in sorted(expected)])
    assert [found.cells[key][cell] for key in ("lon", "lat")] == pytest.approx(place)


def dwd(shared):
    locations = shared / "data/dwd-gusts/used_stations.csv"
    return {"locations": str(locations), "height": 10, "units": "m/s"}


@pytest.mark.parametrize("kind", ["fx", "vmax"])
def test_the_dwd_tables(shared, tmp_path, kind):
    files = list((shared / "data/dwd-gusts").glob(f"{kind}_*"))
    found, speeds = read_record(tmp_path, files, **dwd(shared))
    header, rows = rows_of(files[0])[0], [row for path in files for row in rows_of(path, 1)]
    places = {row[0]: row for row in rows_of(dwd(shared)["locations"], 1)}
    for column, station in enumerate(header[1:], 1):
        place = float(places[station][5]), float(places[station][4])
        check_station(found, speeds[10], station, {r[0]: float(r[column]) for r in rows}, place)
    assert found.size == 109 and found.cells["elevation"].max() > 2900


@pytest.mark.parametrize(("variables", "column"), [(None, 5), (["FXX"], 9)])
def test_the_knmi_exports(shared, tmp_path, variables, column):
    folder = shared / "data/knmi"
    files, locations = list(folder.glob("etmgeg*")), folder / "daily_stations.csv"
    found, speeds = read_record(tmp_path, files, locations=str(locations), variables=variables)
    places = {row[0]: (float(row[2]), float(row[3])) for row in rows_of(locations, 1)}
    for path in files:
        rows = [row for row in rows_of(path) if row[0].isdigit()]
        expected = {row[1]: int(row[column]) / 10 for row in rows if row[column].strip()}
        check_station(found, speeds[10], rows[0][0], expected, places[rows[0][0]])
    assert "standard 10 m" in told(found)
    assert ("holds gusts" in " ".join(found.warnings)) == bool(variables)
    assert ("'FXX'" in found.facts["Left out"]) == (not variables)


def test_the_nasa_power_exports(shared, tmp_path):
    files = list((shared / "data/nasa-power").glob("*.csv"))
    found, speeds = read_record(tmp_path, files)
    for path in files:
        words, rows = rows_of(path)[3][0].split(), rows_of(path, 14)
        expected = {
            datetime.datetime(*map(int, r[:4])): float(r[4]) for r in rows if float(r[4]) >= 0
        }
        check_station(found, speeds[50], path.stem, expected, (float(words[4]), float(words[2])))


@pytest.fixture
def mast(tmp_path):
    (tmp_path / "mast.csv").write_text("id,lon,lat\nmast,-122.2,45.6\n")
    return str(tmp_path / "mast.csv")


def test_bonneville_with_its_repeated_hours(shared, tmp_path, mast):
    path, expected = shared / "data/bonneville/bid_hourly.csv", {}
    found, speeds = read_record(tmp_path, [path], locations=mast, height=10, units="m/s")
    for month, day, year, hour, speed, _ in np.array(rows_of(path, 1), float):
        time = datetime.datetime(*map(int, (year, month, day, hour)))
        expected[time] = max(speed, expected.get(time, 0))
    check_station(found, speeds[10], "mast", expected, (-122.2, 45.6))
    assert "repeats 3 times" in told(found)


def test_the_logger_file(shared, tmp_path, mast):
    path, locations = shared / "data/formats/logger/campbell_toa5.csv", tmp_path / "site.csv"
    locations.write_text("id,lon,lat\ndemo_mast,1,2\n")
    settings = {"locations": str(locations), "date_order": "day_first"}
    found, speeds = read_record(tmp_path, [path], **settings)
    for height, column in ((80, 4), (60, 6), (40, 8)):
        parse = datetime.datetime.strptime
        expected = {
            parse(r[0][:19], "%d/%m/%Y %H:%M:%S"): float(r[column]) for r in rows_of(path, 4)
        }
        check_station(found, speeds[height], "demo_mast", expected, (1, 2))
    with pytest.raises(WindtailError, match="too short"):
        marginal(tmp_path, [path], input=settings, season={"months": [1]})


def test_the_shear_at_horns_rev(shared, tmp_path):
    files, months = (shared / "data/era5-hornsrev").glob("*.nc"), {"months": list(range(1, 13))}
    table, flagged = marginal(tmp_path, files, hub={"shear": "fit"}, season=months)
    site = table.query("lon == 8 and lat == 55.5").iloc[0]
    assert site.shear == pytest.approx(0.1167, abs=5e-5) and 0 < site.shear_sd < 0.03
    files = sorted((shared / "data/era5-hornsrev").glob("*.nc"))
    upper = direct(files, "valid_time", *ERA5, TWO_HEIGHTS[100])[3][:, 1, 1]
    assert site.threshold == pytest.approx(np.quantile(upper, 0.95) * 1.4**site.shear)
    assert flagged.empty  # the hurricane of December 1999 is among these hours


def test_a_list_of_projected_cells_gets_its_edge_neighbours(shared):
    cells = pd.read_csv(shared / "data/saudi/wrf_53362_cells.csv")
    cells = {"lon": cells.lon.values, "lat": cells.lat.values, "on_grid": np.zeros(1)}
    degree = graph.adjacency(cells).sum(axis=1)
    assert degree.max() == 4 and (degree == 4).mean() > 0.95
    del cells["on_grid"]
    area = load({"region": {"polygon": f"{shared}/data/saudi/saudi-arabia.geojson"}}).region
    assert len(region.select(cells, area)["lon"]) > 0.95 * len(degree)


@pytest.mark.slow
def test_the_dwd_network_runs_to_a_report_from_what_inspect_prints(shared, study, capsys):
    files = [f"{shared}/data/dwd-gusts/{name}" for name in ("fx_*.csv", "used_stations.csv")]
    assert main(["inspect", *files]) == 0
    said = capsys.readouterr()
    assert "109 stations" in said.out and "--height" in said.err and "--units" in said.err
    assert main(["inspect", *files, "--height", "10", "--units", "m/s"]) == 0
    config = yaml.safe_load(capsys.readouterr().out)
    config["input"]["spikes"], config["season"]["months"] = "drop", [5, 6, 7, 8, 9, 10]
    study.configure(**config).run()
    flagged = pd.read_csv(study.results / "flagged.csv", dtype={"station": str})
    assert set(flagged.station) == {"05426"} and flagged.dropped.all()
    assert sorted(flagged.speed) == [62, 68, 89, 95]
    cells = pd.read_csv(study.results / "cells.csv", dtype={"station": str}).set_index("station")
    assert len(cells) == 109 and set(cells.status) == {"ok"}
    assert cells.level_30_mean["05426"] < cells.level_30_mean["00722"]  # the Brocken
    page = (study.results / "report.html").read_text(encoding="utf-8")
    assert "4 are dropped" in page and "one value a day" in page and "holds gusts" in page
    assert json.loads((study.results / "best_sites.geojson").read_text())["type"]
