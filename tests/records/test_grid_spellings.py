"""One simulated record, written in many ways, gives the same series or a refusal."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import read_record

from windtail import WindtailError

HEIGHT = 80
TIMES = pd.date_range("2001-06-01 03:00", periods=40, freq="6h")
LON = np.array([-1.0, 0.0, 1.0])
LAT = np.array([55.0, 54.0])
SPEED = 8 * np.random.default_rng(0).weibull(2, (len(TIMES), len(LAT), len(LON)))
DIMS = ("time", "lat", "lon")
UNITS = {"m s**-1": 1, "knots": 1852 / 3600, "km hour-1": 1 / 3.6, "ft/s": 0.3048, "cm s-1": 0.01}
STANDARD_NAMES = {"u": "eastward_wind", "v": "northward_wind", "ws": "wind_speed"}


def pick(rng, *options):
    return options[rng.integers(len(options))]


def variables(rng):
    """The wind under names that may mislead, and whether the file tells its height."""
    angle = rng.uniform(0, 2 * np.pi, SPEED.shape)
    parts = pick(rng, {"ws": SPEED}, {"u": SPEED * np.cos(angle), "v": SPEED * np.sin(angle)})
    told_by = pick(rng, "name", "description", "scalar", "axis", None)
    suffix = pick(rng, "80", "80m", "_80") if told_by == "name" else pick(rng, "", "1", "_2", "200")
    if told_by in ("description", "scalar", "axis"):
        suffix = pick(rng, suffix, "10")
    units = pick(rng, *UNITS)
    data = xr.Dataset(coords={"time": TIMES, "lat": LAT, "lon": LON})
    for role, values in parts.items():
        attrs = {"units": units, "standard_name": STANDARD_NAMES[role]}
        if told_by == "description":
            attrs["long_name"] = pick(rng, "at 80 m", "80-metre wind", "10 min wind at 80m")
        data[role + suffix] = DIMS, values / UNITS[units], attrs
    if told_by in ("scalar", "axis"):
        length, attrs = pick(rng, (80.0, {"units": "m"}), (0.08, {"units": "km"}))
        data = data.assign_coords(z=((), length, {**attrs, "positive": "up"}))
    if told_by == "axis":
        data = data.expand_dims("z")
    return data, told_by is not None


def with_decoy(data, rng):
    attrs = pick(
        rng,
        {"standard_name": "wind_speed", "long_name": "wind at 200 hPa"},
        {"standard_name": "wind_speed standard_error", "long_name": "at 80 m"},
        {"standard_name": "wind_speed_of_gust", "long_name": "at 80 m"},
    )
    return data.assign(wspd=(DIMS, 3 * SPEED, {"units": "m/s", **attrs}))


def with_coded_times(data, rng):
    unit, length = pick(rng, ("days", "1D"), ("hours", "1h"), ("seconds", "1s"))
    origin, zone, offset = pick(rng, ("1900-01-01", "", "0h"), ("2001-01-01", " +02:00", "2h"))
    elapsed = TIMES - pd.Timestamp(origin) + pd.Timedelta(offset)
    numbers = (elapsed / pd.Timedelta(length)).to_numpy()
    attrs = {
        "units": f"{unit} since {origin} 00:00:00{zone}",
        "calendar": pick(rng, "standard", "Gregorian", "proleptic_gregorian", "utc"),
    }
    half = pd.Timedelta("3h") / pd.Timedelta(length)
    side = pick(rng, None, -1, 0, 1)
    if side is None:
        return data.assign_coords(time=("time", numbers, attrs))
    data = data.assign_coords(time=("time", numbers + side * half, {**attrs, "bounds": "edges"}))
    return data.assign(edges=(("time", "nv"), numbers[:, None] + [-half, half]))


def rearranged(data, rng):
    data = data.assign_coords(lon=pick(rng, LON, LON % 360))
    data = data.isel({dim: slice(None, None, pick(rng, 1, -1)) for dim in DIMS})
    data = data.transpose(*rng.permutation(DIMS), ...)
    return pick(rng, data, data.stack(place=["lat", "lon"]).reset_index("place"))


def write(data, rng, folder):
    paths = []
    for number, steps in enumerate(pick(rng, [slice(None)], [slice(15, None), slice(20)])):
        part = data.isel(time=steps).copy()
        for variable in part.data_vars.values():
            if "units" in variable.attrs and rng.random() < 0.5:
                scale = float(abs(variable).max()) / 30000
                variable.encoding = {"dtype": "i2", "scale_factor": scale, "_FillValue": -32768}
                variable.attrs["valid_range"] = np.array([-30000, 30000], "i2")
        paths.append(folder / f"part{number}")
        kind = pick(rng, "NETCDF4", "NETCDF3_64BIT", "zarr")
        if kind == "zarr":
            part.to_zarr(paths[-1], consolidated=False)
        else:
            part.to_netcdf(paths[-1], format=kind)
    return paths


@pytest.mark.parametrize("seed", range(30))
def test_every_spelling_gives_the_same_series_or_asks(tmp_path, seed):
    rng = np.random.default_rng(seed)
    data, tells_height = variables(rng)
    paths = write(rearranged(with_coded_times(with_decoy(data, rng), rng), rng), rng, tmp_path)
    keys = {}
    if not tells_height:
        with pytest.raises(WindtailError, match=r"input\.height"):
            read_record(tmp_path, paths)
        keys = {"height": HEIGHT}
    catalogue, speeds = read_record(tmp_path, paths, **keys)
    assert list(speeds) == [HEIGHT]
    assert catalogue.cells["lon"].tolist() == [*LON, *LON]
    assert catalogue.timeline.seconds.tolist() == TIMES.as_unit("s").asi8.tolist()
    np.testing.assert_allclose(speeds[HEIGHT], SPEED.reshape(len(TIMES), -1), atol=2e-3)
