"""The Gulf record in each producer's layout, and the troubles of gridded files."""

import json
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
import shapefile
import xarray as xr
from support import era5, marginal, read_record, told

from windtail import WindtailError


@pytest.fixture(scope="module")
def gulf(shared):
    years = [xr.load_dataset(path) for path in sorted((shared / "data/era5-gulf").glob("*.nc"))]
    wind = xr.concat(years, "valid_time")[["u10", "v10"]].reset_coords(drop=True).drop_encoding()
    wind = wind.sel(valid_time=wind.valid_time.dt.month.isin([5, 6, 7, 8]))
    return wind.rename(valid_time="time", latitude="lat", longitude="lon")


@pytest.fixture(scope="module")
def expected(shared, tmp_path_factory):
    return marginal(tmp_path_factory.mktemp("gulf"), (shared / "data/era5-gulf").glob("*.nc"))[0]


def speed_of(wind):
    return np.hypot(wind.u10, wind.v10).drop_attrs(deep=False)


def old_era5(wind, folder):
    """Packed per file, with ERA5T along `expver` and overlapping the final data."""
    for year, part in wind.rename(lat="latitude", lon="longitude").groupby("time.year"):
        step = xr.DataArray(np.arange(part.time.size), dims="time")
        part = xr.concat(
            [part.where(step < 600), (part + 3.0 * (step < 600)).where(step > 500)], "expver"
        )
        packing = {
            "dtype": "int32",
            "_FillValue": -(2**31) + 1,
            "scale_factor": 1e-7 * (year - 2002),
        }
        for name in ("u10", "v10"):
            part[name].attrs, part[name].encoding = {"units": "m s**-1"}, packing
        part.assign_coords(expver=[1, 5]).to_netcdf(folder / f"{year}.nc", format="NETCDF3_64BIT")


def mixed_era5(wind, folder):
    """Old and new names, other orders of files and axes, and an overlap."""
    new = wind.isel(time=slice(2000)).rename(time="valid_time", lat="latitude", lon="longitude")
    new.expand_dims(number=[0]).to_netcdf(folder / "b.nc")
    rest = wind.isel(
        time=slice(None, 1900, -1), lat=slice(None, None, -1), lon=slice(None, None, -1)
    )
    rest.transpose("lon", "time", "lat").to_netcdf(folder / "a.nc")


def merra2(wind, folder):
    wind = wind.sortby("lat").assign_coords(time=wind.time + pd.Timedelta("30min"))
    for name in ("u10", "v10"):
        wind[name].rename(f"{name.upper()}M").to_netcdf(folder / f"{name}.nc4")


def on_plane(wind, y, x):
    lon, lat = np.meshgrid(wind.lon, wind.lat)
    return wind.drop_vars(["lon", "lat"]).rename(lat=y, lon=x), ((y, x), lon), ((y, x), lat)


def wrf(wind, folder):
    """`Times` as characters, and the grid in geo_em."""
    wind, lon, lat = on_plane(wind.sortby("lat"), "south_north", "west_east")
    grid = xr.Dataset({"XLONG_M": lon, "XLAT_M": lat}).expand_dims("Time")
    grid.to_netcdf(folder.parent / "geo_em.nc")
    wind["Times"] = "time", wind.time.dt.strftime("%Y-%m-%d_%H:%M:%S").values.astype("S19")
    for year, part in wind.rename(u10="U10", v10="V10").groupby("time.year"):
        part.drop_vars("time").rename(time="Time").to_netcdf(folder / f"wrfout_d01_{year}")
    return {"static": str(folder.parent / "geo_em.nc")}


def wrf_xtime(wind, folder):
    minutes = (wind.time - wind.time[0]).values / np.timedelta64(1, "m")
    wind, lon, lat = on_plane(wind, "south_north", "west_east")
    wind = wind.drop_vars("time").rename(time="Time", u10="U10", v10="V10")
    wind = wind.assign(XLONG=lon, XLAT=lat, XTIME=("Time", minutes.astype("f4")))
    wind.assign_attrs(SIMULATION_START_DATE="2003-05-01_00:00:00").to_netcdf(folder / "wrfout")


def cordex(wind, folder):
    wind, lon, lat = on_plane(wind.convert_calendar("noleap"), "rlat", "rlon")
    speed = speed_of(wind).assign_attrs(units="m s-1").assign_coords(lon=lon, lat=lat, height=10.0)
    speed.rename("sfcWind").to_netcdf(folder / "sfcWind.nc")


def zarr(wind, folder):
    speed = (speed_of(wind) * 3.6).assign_attrs(units="km h-1", standard_name="wind_speed")
    speed = speed.assign_coords(lon=wind.lon + 360).expand_dims(height=[10.0])
    speed.rename("ff").to_zarr(folder / "wind.zarr", consolidated=False)


def cell_list(wind, folder):
    cells = wind.stack(cell=["lat", "lon"]).reset_index("cell")
    cells.isel(cell=np.random.default_rng(0).permutation(84)).to_netcdf(folder / "cells.nc")


def stations(wind, folder):
    table = speed_of(wind).stack(cell=["lat", "lon"]).to_pandas().astype(float)
    places = table.columns.to_frame(index=False)
    table.columns = places["id"] = [f"{number:03d}" for number in range(84)]
    places.to_csv(folder.parent / "places.csv", index=False)
    return table, places, {"locations": str(folder.parent / "places.csv"), "height": 10}


def wide_table(wind, folder):
    table, _, settings = stations(wind, folder)
    (table * 3600 / 1852).to_csv(folder / "wide.csv", sep=";", decimal=",")
    return settings | {"units": "knots"}


def knmi(wind, folder):
    table, _, settings = stations(wind, folder)
    long = (10 * table).stack().rename("FH").rename_axis(["time", "# STN"]).reset_index()
    before = long.pop("time") - pd.Timedelta("1h")  # hours run from 1 to 24
    long["YYYYMMDD"] = before.dt.year * 10000 + before.dt.month * 100 + before.dt.day
    long.assign(HH=before.dt.hour + 1).to_csv(folder / "uurgeg.txt", index=False)
    return {"locations": settings["locations"]}


def dwd(wind, folder):
    table, _, settings = stations(wind, folder)
    times = table.index.strftime("%Y%m%d%H")
    for name, speed in table.items():
        rows = {"STATIONS_ID": int(name), "MESS_DATUM": times, "   F": speed.values, "eor": "eor"}
        pd.DataFrame(rows).to_csv(folder / f"produkt_ff_stunde_{name}.txt", sep=";", index=False)
    return {"locations": settings["locations"]}


def nasa_power(wind, folder):
    table, places, _ = stations(wind, folder)
    t = table.index
    for place in places.itertuples():
        rows = {
            "YEAR": t.year,
            "MO": t.month,
            "DY": t.day,
            "HR": t.hour,
            "WS10M": table[place.id].values,
        }
        head = (
            f"NASA/POWER\nLocation: Latitude {place.lat} Longitude {place.lon}\nWS10M Wind (m/s)\n"
        )
        (folder / f"{place.id}.csv").write_text(head + pd.DataFrame(rows).to_csv(index=False))


GRIDS = [old_era5, mixed_era5, merra2, wrf, wrf_xtime, cordex, zarr, cell_list]


@pytest.mark.parametrize("write", [*GRIDS, wide_table, knmi, dwd, nasa_power])
def test_each_layout_gives_the_same_marginal_table(gulf, expected, tmp_path, write):
    (folder := tmp_path / "wind").mkdir()
    settings = write(gulf, folder) or {}
    table, flagged = marginal(tmp_path, folder.iterdir(), input=settings)
    table = table.drop(columns="station", errors="ignore")
    pd.testing.assert_frame_equal(table, expected, rtol=0, atol=1e-4)
    assert flagged.empty


TIMES = pd.date_range("2001-06-01", "2001-08-31 21:00", freq="3h")
SPEED = 6 * np.random.default_rng(0).weibull(2.5, (len(TIMES), 3, 4))


def save(folder, **files):
    for name, data in files.items():
        data.to_netcdf(folder / f"{name}.nc")
    return [folder / f"{name}.nc" for name in files]


def test_the_largest_storm_survives_in_a_later_files_packing(tmp_path):
    halves = {"a": era5(SPEED[:300], TIMES[:300]), "b": era5(3 * SPEED[300:], TIMES[300:])}
    for half in halves.values():
        for wind in half.values():
            wind.encoding = {
                "dtype": "i2",
                "scale_factor": float(abs(wind).max()) / 32000,
                "_FillValue": -32767,
            }
    speed = read_record(tmp_path, save(tmp_path, **halves))[1][10]
    assert speed.max() == pytest.approx(3 * SPEED[300:].max(), abs=0.01)


def test_final_data_goes_before_preliminary_data_in_another_file(tmp_path):
    early = era5(SPEED[300:] + 1, TIMES[300:]).assign_coords(expver=("valid_time", ["0005"] * 436))
    speed = read_record(tmp_path, save(tmp_path, a=early, b=era5(SPEED[:400], TIMES[:400])))[1][10]
    assert np.allclose(speed, (SPEED + (np.arange(736) >= 400)[:, None, None]).reshape(736, -1))


@pytest.mark.parametrize(
    ("lon", "bounds", "inside"),
    [
        ([0, 1, 358, 359], [-1, 0, 0, 90], [-1, 0]),
        ([178, 179, 181, 182], [179, 0, -179, 90], [179, -179]),
    ],
)
def test_regions_across_greenwich_and_the_date_line(tmp_path, lon, bounds, inside):
    files = save(tmp_path, a=era5(SPEED, TIMES, lon=lon))
    found, speeds = read_record(tmp_path, files, {"bounds": bounds})
    assert found.cells["lon"].tolist() == inside * 3 and np.diff(found.cells["column"])[0] == 1
    assert np.allclose(
        speeds[10], SPEED[:, :, [lon.index(x % 360) for x in inside]].reshape(736, -1)
    )


def test_polygons_and_terrain_from_a_larger_static_file(tmp_path):
    files, height = save(tmp_path, a=era5(SPEED, TIMES)), 100.0 * np.arange(30).reshape(1, 5, 6)
    static = era5(height, TIMES[:1], 39.75 + 0.25 * np.arange(6), 30.25 - 0.25 * np.arange(5))
    static["z"] = static.u10.dims, height * 9.80665, {"units": "m**2 s**-2"}
    static["lsm"] = static.u10.dims, (height > 700).astype(float)
    ring = [[39.9, 30.1], [40.4, 30.1], [40.4, 29.7], [39.9, 29.7], [39.9, 30.1]]
    (tmp_path / "area.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    with shapefile.Writer(tmp_path / "area") as writer:
        writer.field("name"), writer.poly([ring]), writer.record("area")
    (path,) = save(tmp_path, static=static[["z", "lsm"]])
    for name in ("area.json", "area.shp"):
        area = {"polygon": str(tmp_path / name), "land_only": True}
        found, _ = read_record(tmp_path, files, area, static=str(path))
        assert found.cells["elevation"] == pytest.approx([800, 1300, 1400])


def test_a_rotated_pole_alone_gives_true_coordinates(shared, tmp_path):
    path = sorted((shared / "data/formats/cordex").iterdir())[0]
    data = xr.load_dataset(path, decode_times=False)
    found, _ = read_record(tmp_path, save(tmp_path, a=data.drop_vars(["lon", "lat"])))
    for axis in ("lon", "lat"):
        assert sorted(found.cells[axis]) == pytest.approx(
            sorted(data[axis].values.ravel()), abs=1e-3
        )


def test_a_360_day_year_of_gusts(tmp_path):
    times = xr.date_range("2001", periods=720, calendar="360_day", use_cftime=True)
    gust = era5(SPEED[:720], times).u10.rename("fg10")
    files = save(tmp_path, a=abs(gust).assign_attrs(long_name="10 metre wind gust"))
    assert (marginal(tmp_path, files, input={"variables": "fg10"})[0].years == 2).all()
    assert "holds gusts" in told(read_record(tmp_path, files, variables="fg10")[0])


WIND = era5(SPEED, TIMES)
HOURLY = era5(SPEED, pd.date_range("2002-06-01", periods=736, freq="h"))
REFUSALS = {
    r"a\.nc and .*b\.nc give different u10": {"a": WIND, "b": era5(SPEED + 1, TIMES)},
    r"a\.nc has the standard .*b\.nc has the noleap": {
        "a": WIND,
        "b": WIND.convert_calendar("noleap", "valid_time"),
    },
    "different grids": {"a": WIND, "b": era5(SPEED, TIMES, lon=[1, 2, 3, 4])},
    "step of 3 h, but .* has 1 h": {"a": WIND, "b": HOURLY},
    "steps of both": {"a": xr.concat([WIND, HOURLY], "valid_time")},
    "too short": {"a": WIND.isel(valid_time=slice(100))},
    "states no units": {"a": WIND.assign(u10=WIND.u10.drop_attrs(deep=False))},
    "how high the wind is": {"a": WIND.rename(u10="u850", v10="v850")},
    "2 values along 'member'": {"a": WIND.expand_dims(member=2)},
    "no longitudes and latitudes": {"a": WIND.drop_vars(["longitude", "latitude"])},
    "no known wind among t2m": {"a": WIND.rename(u10="t2m")[["t2m"]]},
}


@pytest.mark.parametrize("reason", REFUSALS)
def test_what_cannot_give_an_answer_is_refused_by_name(tmp_path, reason):
    with pytest.raises(WindtailError, match=reason):
        marginal(tmp_path, save(tmp_path, **REFUSALS[reason]))


def test_an_empty_region_and_one_beyond_the_limit(tmp_path, monkeypatch):
    files = save(tmp_path, a=WIND)
    with pytest.raises(WindtailError, match=r"region is empty.*\[40, 29.5, 40.75, 30\]"):
        read_record(tmp_path, files, {"bounds": [0, 0, 1, 1]})
    monkeypatch.setattr("windtail.records.limits.MOST_CELLS", 11)
    with pytest.raises(WindtailError, match="12 cells"):
        read_record(tmp_path, files)


@pytest.mark.parametrize(
    ("kind", "lost"), [("NETCDF4", 5000), ("NETCDF3_64BIT", 5000), ("NETCDF3_CLASSIC", 40)]
)
def test_a_truncated_file_is_refused(tmp_path, kind, lost):
    WIND.to_netcdf(path := tmp_path / "a.nc", format=kind)
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(WindtailError, match=r"a\.nc is truncated"):
        read_record(tmp_path, [path])


def test_files_go_by_their_signature(tmp_path):
    shutil.move(save(tmp_path, a=WIND)[0], tmp_path / "wind.csv")
    assert read_record(tmp_path, [tmp_path / "wind.csv"])[0].size == 12
    with zipfile.ZipFile(tmp_path / "b.nc", "w") as archive:
        archive.write(tmp_path / "wind.csv", "data_0.nc")
    with pytest.raises(WindtailError, match=r"ZIP archive.*data_0\.nc"):
        read_record(tmp_path, [tmp_path / "b.nc"])


def test_a_spike_is_flagged_and_dropped_on_request_but_a_hurricane_never(tmp_path):
    speed = SPEED.copy()
    speed[100, 1, 1] = 60
    speed[400] += 25  # one step of a hurricane, with its core at one cell
    speed[400, 2, 2] = 70
    files = save(tmp_path, a=era5(speed, TIMES))
    (kept, listed), (dropped, _) = (
        marginal(tmp_path, files, input={"spikes": s}) for s in ("keep", "drop")
    )
    assert listed[["lon", "lat", "time"]].values.tolist() == [[40.25, 29.75, str(TIMES[100])]]
    assert not listed.dropped.any() and dropped.years[5] == pytest.approx(735 / 736)
    pd.testing.assert_frame_equal(kept.drop(5), dropped.drop(5))
    alone = save(tmp_path, b=era5(speed[:, 2:, 2:3], TIMES))
    _, listed = marginal(tmp_path, alone, input={"spikes": "drop"})
    assert listed[["verdict", "dropped"]].values.tolist() == [["unchecked", False]]
