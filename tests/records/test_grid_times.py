"""Files with no plain axis of time: forecasts by start and step, and the WIND Toolkit's HDF5."""

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import read_record, told

from windtail import WindtailError
from windtail.api.inputs import reader_of
from windtail.records.directions import read_directions
from windtail.records.grids import fast_deflate
from windtail.records.grids.opening import open_dataset
from windtail.settings.loading import load

TIMES = pd.date_range("2011-06-01", periods=300, freq="h")
SECONDS = TIMES.as_unit("s").asi8
SPEED = (7 * np.random.default_rng(0).weibull(2, (len(TIMES), 2, 3))).round(2)
FLAT = SPEED.reshape(len(TIMES), -1)


def forecasts(leads):
    """Simulated gusts, twice a day. Those past twelve hours, or at the very start, are wrong."""
    starts = np.arange(0, 240, 12)
    hour = starts[:, None] + leads
    gusts = np.where(((leads > 0) & (leads <= 12))[:, None, None], SPEED[hour], 0)
    return xr.Dataset(
        {"fg10": (("time", "step", "latitude", "longitude"), gusts, {"units": "m s**-1"})},
        {
            "time": TIMES[starts],
            "step": pd.to_timedelta(leads, "h"),
            "valid_time": (("time", "step"), TIMES.values[hour]),
            "latitude": [50.25, 50.0],
            "longitude": [1.0, 1.25, 1.5],
        },
    )


LAYOUTS = {
    "as it is": lambda data: data,
    "no valid times": lambda data: data.drop_vars("valid_time"),
    "step first": lambda data: data.transpose("step", "longitude", "time", "latitude"),
    "latest first": lambda data: data.isel(time=slice(None, None, -1)),
    "other names": lambda data: data.drop_vars("valid_time").rename(
        time="init_time", step="lead_time"
    ),
    "short names": lambda data: data.drop_vars("valid_time").rename(time="init", step="fhour"),
    "from NCL": lambda data: data.drop_vars("valid_time").rename(
        time="initial_time0_hours", step="forecast_time1"
    ),
    "steps in hr": lambda data: data.drop_vars("valid_time").assign_coords(
        step=("step", data["step"].values / np.timedelta64(1, "h"), {"units": "hr"})
    ),
}


@pytest.mark.parametrize("leads", [np.arange(1, 13), np.arange(19)], ids=["abutting", "overlap"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_forecasts_are_read_at_the_times_that_they_are_for(tmp_path, layout, leads):
    data = LAYOUTS[layout](forecasts(leads))
    data.to_netcdf(tmp_path / "a.nc")
    catalogue, speeds = read_record(tmp_path, [tmp_path / "a.nc"], variables=["fg10"])
    inner = np.isin(catalogue.timeline.seconds, SECONDS[1:241])
    np.testing.assert_allclose(speeds[10][inner], FLAT[1:241], rtol=1e-6)
    assert "holds gusts" in told(catalogue)
    assert ("forecasts overlap" in told(catalogue)) == (len(leads) > 12)

    settings = load({"input": {"variables": ["fg10"]}})
    held = reader_of(data.chunk(), None, settings)
    np.testing.assert_allclose(held.speed(10, SECONDS[5:50], slice(0, 6)), FLAT[5:50], rtol=1e-6)


def test_a_file_for_each_forecast(tmp_path):
    data = forecasts(np.arange(1, 13)).drop_vars("valid_time")
    for number in range(3):
        data.isel(time=number).to_netcdf(tmp_path / f"{number}.nc")
    catalogue, speeds = read_record(tmp_path, tmp_path.glob("*.nc"), variables=["fg10"])
    assert np.array_equal(catalogue.timeline.seconds, SECONDS[1:37])
    np.testing.assert_allclose(speeds[10], FLAT[1:37], rtol=1e-6)


@pytest.mark.parametrize("parts", [range(20), [slice(10), slice(10, 20)]], ids=["runs", "months"])
def test_forecasts_overlap_across_files_as_within_one(tmp_path, parts):
    data = forecasts(np.arange(19))
    for number, part in enumerate(parts):
        data.isel(time=part).to_netcdf(tmp_path / f"{number}.nc")
    catalogue, speeds = read_record(tmp_path, tmp_path.glob("*.nc"), variables=["fg10"])
    np.testing.assert_allclose(speeds[10][1:241], FLAT[1:241], rtol=1e-6)
    assert "forecasts overlap" in told(catalogue)


@pytest.mark.slow
@pytest.mark.parametrize("leads", [np.arange(1, 13), np.arange(15)], ids=["abutting", "overlap"])
@pytest.mark.parametrize("keeps_axis", [True, False])
def test_a_file_for_each_step_of_the_forecasts(tmp_path, leads, keeps_axis):
    hours = pd.date_range(TIMES[0], periods=100, freq="12h")
    speed = np.resize(SPEED, (1300, 2, 3))
    for lead in leads:
        gusts = speed[lead : lead + 1200 : 12] * (0 < lead <= 12)
        data = xr.Dataset(
            {"fg10": (("time", "latitude", "longitude"), gusts, {"units": "m/s"})},
            {"time": hours, "latitude": [50.25, 50.0], "longitude": [1.0, 1.25, 1.5]},
        ).expand_dims(step=pd.to_timedelta([lead], "h"))
        data = data.assign_coords(valid_time=data["time"] + data["step"])
        (data if keeps_axis else data.squeeze("step")).to_netcdf(tmp_path / f"{lead}.nc")
    catalogue, speeds = read_record(tmp_path, tmp_path.glob("*.nc"), variables=["fg10"])
    assert catalogue.timeline.step == 3600
    first = 1 - leads[0]
    expected = speed[1:1201].reshape(1200, -1)
    np.testing.assert_allclose(speeds[10][first : first + 1200], expected, rtol=1e-6)


def write_grib(path, messages, sample="regular_ll_sfc_grib1", **grid):
    """`messages` has the keys and the values of each."""
    eccodes = pytest.importorskip("eccodes")
    grid = {
        "Ni": 3,
        "Nj": 2,
        "jScansPositively": 0,
        "latitudeOfFirstGridPointInDegrees": 50.25,
        "latitudeOfLastGridPointInDegrees": 50,
        "longitudeOfFirstGridPointInDegrees": 1,
        "longitudeOfLastGridPointInDegrees": 1.5,
        "iDirectionIncrementInDegrees": 0.25,
        "jDirectionIncrementInDegrees": 0.25,
    } | grid
    with open(path, "wb") as file:
        for keys, values in messages:
            message = eccodes.codes_grib_new_from_samples(sample)
            for key, value in (grid | keys).items():
                eccodes.codes_set(message, key, value)
            eccodes.codes_set_values(message, values)
            eccodes.codes_write(message, file)
            eccodes.codes_release(message)


def dated(time, **keys):
    return {"dataDate": int(f"{time:%Y%m%d}"), "dataTime": 100 * time.hour, **keys}


@pytest.mark.slow
@pytest.mark.parametrize("wind_hours", [range(0), range(3, 30), range(40)])
def test_gusts_in_grib_alone_and_beside_the_wind(tmp_path, wind_hours):
    messages = [
        (dated(TIMES[start], paramId=49, step=step), FLAT[start + step])
        for start in (0, 12, 24)
        for step in range(1, 13)
    ]
    messages += [(dated(TIMES[hour], paramId=207), FLAT[hour] / 2) for hour in wind_hours]
    files = [tmp_path / "a.grib"]
    write_grib(files[0], messages)
    if wind_hours:
        np.testing.assert_allclose(
            read_record(tmp_path, files)[1][10], FLAT[wind_hours] / 2, atol=0.01
        )
    if 0 in wind_hours:
        with pytest.raises(Exception, match="in a file of their own"):
            read_record(tmp_path, files, variables=["fg10"])
        return
    catalogue, speeds = read_record(tmp_path, files, variables=["fg10"])
    hours = wind_hours or range(1, 37)
    assert np.array_equal(catalogue.timeline.seconds, SECONDS[hours])
    np.testing.assert_allclose(speeds[10], FLAT[hours], atol=0.01)


def directions(catalogue, path, height):
    reading = load({}).input
    cells = np.arange(catalogue.size)
    return read_directions(catalogue, [str(path)], reading, height=height, months=[6], cells=cells)


@pytest.mark.parametrize("northward", [0, 1])
def test_rows_of_grib_may_run_either_way(tmp_path, northward):
    """As cfgrib converts a rotated grid: no y, and a flag. This one lies nearly along north."""
    lat, lon = np.meshgrid([50, 50.25], [1, 1.25, 1.5], indexing="ij")
    order = slice(None, None, 1 if northward else -1)
    flags = {"units": "m s**-1", "GRIB_uvRelativeToGrid": 1, "GRIB_jScansPositively": northward}
    dims = ("time", "y", "x")
    xr.Dataset(
        {"u10": (dims, SPEED + 1, flags), "v10": (dims, 0 * SPEED, flags)},
        {
            "time": TIMES,
            "latitude": (dims[1:], (lat + lon / 100)[order]),
            "longitude": (dims[1:], (lon - lat / 100)[order]),
        },
    ).to_netcdf(tmp_path / "a.nc")
    catalogue, _ = read_record(tmp_path, [tmp_path / "a.nc"])
    np.testing.assert_allclose(directions(catalogue, tmp_path / "a.nc", 10).degrees, 270, atol=1)


def test_a_type_with_fewer_bits_is_left_to_the_library(tmp_path, monkeypatch):
    monkeypatch.setattr(fast_deflate, "_LEAST_VALUES", 1)
    stored = h5py.h5t.STD_U16LE.copy()
    stored.set_precision(12)
    stored.set_offset(2)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        shape = (200, 100)
        wind = file.create_dataset(
            "w", shape, h5py.Datatype(stored), chunks=shape, compression="gzip"
        )
        wind[:] = 10
    assert (open_dataset(str(tmp_path / "a.h5"))["w"].values == 10).all()


@pytest.mark.parametrize("stamp", ["%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M:%S+00:00", "%Y%m%d%H%M%S"])
def test_the_wind_toolkit_whose_scale_factor_divides(tmp_path, stamp):
    columns = [("latitude", "f4"), ("longitude", "f4"), ("state", "S12"), ("elevation", "i2")]
    meta = np.array([(41.5 - site / 50, -70.1, b"Maine", site) for site in range(6)], columns)
    stored = np.rint(100 * FLAT).astype("u2")
    stored[7, 1] = 65535
    path = tmp_path / "wtk.h5"
    with h5py.File(path, "w") as file:
        file["meta"] = meta
        file["time_index"] = np.array(TIMES.strftime(stamp), "S")
        file["windspeed_100m"] = stored
        file["windspeed_100m"].attrs.update(scale_factor=100.0, units=b"m s-1", fill_value=65535)
        file["winddirection_100m"] = np.full(stored.shape, 27000, "u2")
        file["winddirection_100m"].attrs.update(scale_factor=100.0, units="degree")
    catalogue, speeds = read_record(tmp_path, [path])
    assert np.array_equal(catalogue.timeline.seconds, SECONDS)
    np.testing.assert_allclose(speeds[100], np.where(stored == 65535, np.nan, FLAT), rtol=1e-6)
    np.testing.assert_allclose(catalogue.cells["lat"], meta["latitude"])
    assert catalogue.cells["elevation"].tolist() == list(range(6))
    np.testing.assert_allclose(directions(catalogue, path, 100).degrees, 270)


@pytest.mark.slow
def test_other_wind_in_grib_serves_once_it_is_converted(tmp_path):
    level = {"typeOfLevel": "heightAboveGround", "level": 80}
    messages = [
        (dated(TIMES[hour], paramId=parameter, **level), share * FLAT[hour])
        for hour in range(6)
        for parameter, share in ((131, 0.6), (132, -0.8))
    ]
    write_grib(tmp_path / "a.grib", messages)
    with pytest.raises(WindtailError, match="Convert other wind to NetCDF"):
        read_record(tmp_path, [tmp_path / "a.grib"])
    xr.load_dataset(tmp_path / "a.grib", engine="cfgrib").to_netcdf(tmp_path / "a.nc")
    np.testing.assert_allclose(
        read_record(tmp_path, [tmp_path / "a.nc"])[1][80], FLAT[:6], atol=0.01
    )


def test_a_toolkit_file_serves_once_it_has_its_places_and_times(tmp_path):
    def read(name, stamps, **places):
        with h5py.File(tmp_path / name, "w") as file:
            file.update(time_index=np.array(stamps, "S"), windspeed_100m=FLAT, **places)
        return read_record(tmp_path, [tmp_path / name], units="m/s")[1][100]

    stamps = TIMES.strftime("%Y%m%d%H%M%S")
    meta = np.array([(50 - n, 1) for n in range(6)], [("latitude", "f4"), ("longitude", "f4")])
    with pytest.raises(WindtailError, match="Fetch it again, with that table"):
        read("placeless.h5", stamps)
    with pytest.raises(WindtailError, match="are no dates"):
        read("timeless.h5", [*stamps[:-1], "0"], meta=meta)
    np.testing.assert_allclose(read("whole.h5", stamps, meta=meta), FLAT, rtol=1e-6)
