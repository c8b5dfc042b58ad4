"""What a gridded file states outranks what its names suggest. All wind here is simulated."""

import tempfile
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import read_record, season_at_hub

from windtail import WindtailError
from windtail.records.averaging import Averaging
from windtail.records.hub import HubHeight
from windtail.records.scanning import scan
from windtail.records.units import speed_factor
from windtail.settings.loading import load

STEPS = 368
DIMS = ("time", "lat", "lon")
SPEED = np.round(8 * np.random.default_rng(0).weibull(2, (STEPS, 2, 2)), 1).clip(0.1, 24)
ANGLE = np.random.default_rng(1).uniform(0, 2 * np.pi, SPEED.shape)
EASTWARD = SPEED * np.cos(ANGLE)
NORTHWARD = SPEED * np.sin(ANGLE)
AT_10_M = {"long_name": "wind speed at 10 m"}
MEAN = {"cell_methods": "area: time: mean"}


def wind(values=SPEED, **attrs):
    return DIMS, values, {"units": "m s-1", **attrs}


def grid(hours=6, start="2001-06-01", **variables):
    time = ("time", hours * np.arange(STEPS), {"units": f"hours since {start}"})
    return xr.Dataset(variables, {"time": time, "lat": [55.0, 54.5], "lon": [7.0, 7.5]})


def scalar(value, **attrs):
    return (), value, attrs


def saved(folder, *datasets):
    folder = Path(tempfile.mkdtemp(dir=folder))
    paths = [str(folder / f"{number}.nc") for number in range(len(datasets))]
    for data, path in zip(datasets, paths, strict=True):
        data.to_netcdf(path)
    return paths


def notes_of(paths, **keys):
    settings = load({"input": keys})
    return scan(paths, settings.input, settings.region).notes


def warned(paths, **keys):
    return " ".join(notes_of(paths, **keys).warnings)


def assert_reads(folder, paths, expected, **keys):
    """`expected` has the (time, lat, lon) speeds by height."""
    catalogue, speeds = read_record(folder, paths, **keys)
    assert list(speeds) == list(expected)
    for height, speed in expected.items():
        np.testing.assert_allclose(speeds[height], speed.reshape(len(speed), -1), atol=1e-3)
    return catalogue


HEIGHT_100 = scalar(100.0, units="m", standard_name="height")
JET = {"long_name": "Zonal wind at 200 mbar pressure surface"}
THERMOMETER = wind(units="K", long_name="2 metre temperature")
READ_AS = {
    "a number that counts": (grid(wind_speed_1=wind()).assign_coords(height=HEIGHT_100), 100),
    "kilometres": (grid(ws=wind()).assign_coords(height=scalar(0.1, units="km")), 100),
    "feet": (grid(ws=wind()).assign_coords(z=scalar(100.0, units="ft", axis="Z")), 30.48),
    "positive up": (grid(ws=wind()).assign_coords(z=scalar(80.0, units="m", positive="up")), 80),
    "a decimal comma": (grid(ws=wind(long_name="59,5 m speed")), 59.5),
    "U10 by its description": (grid(U10=wind(long_name="10m wind speed")), 10),
    "U10 by its standard name": (grid(u10=wind(standard_name="wind_speed")), 10),
    "U10 by its model": (grid(U10=wind()).assign_attrs(source="CAM"), 10),
    "a thermometer's height": (grid(ws10=wind(), t2m=THERMOMETER).assign_coords(height=2.0), 10),
}


@pytest.mark.parametrize("case", READ_AS)
def test_the_speed_and_its_height_are_those_stated(tmp_path, case):
    data, height = READ_AS[case]
    assert_reads(tmp_path, saved(tmp_path, data), {height: SPEED})


def test_one_named_variable_is_a_speed(tmp_path):
    assert_reads(tmp_path, saved(tmp_path, grid(U10=wind())), {10: SPEED}, variables=["U10"])


def test_a_name_that_disagrees_with_the_coordinate_is_reported(tmp_path):
    paths = saved(tmp_path, grid(ws10=wind()).assign_coords(height=HEIGHT_100))
    assert "read at 100 m, as its coordinate says, but its name says 10 m" in warned(paths)


LEFT_OUT = {
    "pressure level": {"U200": wind(3 * EASTWARD, **JET), "V200": wind(3 * NORTHWARD, **JET)},
    "on a pressure level": {"U010": wind(3 * EASTWARD), "V010": wind(3 * NORTHWARD)},
    "standard error": {
        "uerr": wind(SPEED / 9, standard_name="eastward_wind standard_error", **AT_10_M),
        "verr": wind(SPEED / 9, standard_name="northward_wind standard_error", **AT_10_M),
    },
    "gusts": {"wsgsmax": wind(2 * SPEED)},
    "maxima": {"sfcWindmax": wind(2 * SPEED)},
    "standard deviation": {"ws_80": wind(SPEED / 9, cell_methods="time: standard_deviation")},
    "it holds maxima": {"ws_max": wind(2 * SPEED, standard_name="wind_speed", **AT_10_M)},
    "std": {"ws_std": wind(SPEED / 9, standard_name="wind_speed", **AT_10_M)},
    "how high": {"ws_2": wind(2 * SPEED)},
    "other component": {"u100": wind(EASTWARD)},
    "too low": {"uas": wind(EASTWARD / 2, **MEAN), "vas": wind(NORTHWARD / 2, **MEAN)},
}


@pytest.mark.parametrize("reason", LEFT_OUT)
def test_what_is_not_the_wind_is_left_out_by_name(tmp_path, reason):
    paths = saved(tmp_path, grid(ws=wind(**AT_10_M), **LEFT_OUT[reason]))
    assert_reads(tmp_path, paths, {10: SPEED})
    left_out = notes_of(paths).left_out
    for name in LEFT_OUT[reason]:
        assert any(repr(name) in what and reason in why for what, why in left_out.items())


def nest(drift):
    """WRF's layout, with coordinates that move by `drift` degrees at each step."""
    dims = ("Time", "south_north", "west_east")
    stamps = pd.date_range("2001-06-01", periods=STEPS, freq="h")
    lon, lat = np.meshgrid([7.0, 7.5], [55.0, 54.5])
    return xr.Dataset(
        {
            "Times": ("Time", stamps.strftime("%Y-%m-%d_%H:%M:%S").to_numpy("S19")),
            "U10": (dims, EASTWARD, {"units": "m s-1"}),
            "V10": (dims, NORTHWARD, {"units": "m s-1"}),
            "XLONG": (dims, lon + drift[:, None, None]),
            "XLAT": (dims, lat + 0 * SPEED),
        }
    )


ONE_PLACE = grid(ws10=wind()).isel(lat=0, lon=0, drop=True)
PROJECTED = grid(ws10=wind(), crs=scalar(0, grid_mapping_name="lambert_conformal_conic"))
PASCALS = scalar(20000.0, units="Pa")
REFUSED = [
    ("pressure level", grid(ws200=wind()).assign_coords(p=PASCALS), {}),
    ("pressure level", grid(ws=wind()).assign_coords(p=PASCALS), {"height": 100}),
    ("pressure level", grid(ws=wind(long_name="wind at 850mb")), {"height": 100}),
    ("pressure level", grid(ws10=wind()).expand_dims(plev=[85000.0]), {}),
    ("pressure level", grid(ua850=wind(), va850=wind()), {"variables": ["ua850", "va850"]}),
    ("how high", grid(ws1=wind()), {}),
    ("how high", grid(ws200=wind()), {}),
    ("how high", grid(ws=wind(long_name="10 min wind speed on a 30 m grid")), {}),
    ("how high", grid(ws=wind()).assign_coords(alt=scalar(900.0, units="m", positive="up")), {}),
    ("grid moves", nest(np.linspace(0, 6, STEPS)), {}),
    ("grid moves", nest(np.sin(np.linspace(0, np.pi, STEPS))), {}),
    (
        "grid moves",
        ONE_PLACE.assign(lat=("time", SPEED[:, 0, 0]), lon=("time", ANGLE[:, 0, 0])),
        {},
    ),
    ("only as x and y", PROJECTED.rename(lat="y", lon="x"), {}),
    ("neither is ever negative", grid(a=wind(), b=wind()), {"variables": ["a", "b"], "height": 9}),
    ("both speeds", grid(a=wind(**AT_10_M), b=wind(**AT_10_M)), {"variables": ["a", "b"]}),
    ("a direction", grid(a=wind(), b=wind(units="degree")), {"variables": ["a", "b"]}),
    ("no file has the other", grid(u10=wind(), v10=wind()), {"variables": ["u10"]}),
]


@pytest.mark.parametrize(("reason", "data", "keys"), REFUSED)
def test_a_refusal_gives_the_true_reason(tmp_path, reason, data, keys):
    with pytest.raises(WindtailError, match=reason):
        notes_of(saved(tmp_path, data), **keys)


def test_unlabelled_components_are_read_when_they_change_sign(tmp_path):
    paths = saved(tmp_path, grid(a=wind(EASTWARD), b=wind(NORTHWARD)))
    assert_reads(tmp_path, paths, {9: SPEED}, variables=["a", "b"], height=9)


def test_a_mast_may_repeat_its_place_at_every_step(tmp_path):
    mast = ONE_PLACE.assign(lat=("time", np.full(STEPS, 55.0)), lon=("time", np.full(STEPS, 7.0)))
    assert_reads(tmp_path, saved(tmp_path, mast), {10: SPEED[:, 0, 0]})


@pytest.mark.parametrize("form", ["degrees_{}", "degree_{}", "degrees{}", "degree{}"])
def test_every_spelling_of_degrees(tmp_path, form):
    data = grid(ws10=wind()).rename(lat="y", lon="x")
    data["y"].attrs["units"] = form.format("N")
    data["x"].attrs["units"] = form.format("E")
    catalogue = assert_reads(tmp_path, saved(tmp_path, data), {10: SPEED})
    assert catalogue.cells["lat"].tolist() == [55, 55, 54.5, 54.5]


@pytest.mark.parametrize(
    ("units", "factor"),
    [
        ("km hour-1", 0.277778),
        ("mi h-1", 0.44704),
        ("ft/s", 0.3048),
        ("dm s-1", 0.1),
        ("1e-2 m s-1", 0.01),
        ("international_knot", 0.514444),
        ("mph", 0.44704),
        ("m/h", None),
        ("m2 s-2", None),
    ],
)
def test_the_speeds_of_udunits(units, factor):
    assert speed_factor(units) == (factor and pytest.approx(factor, rel=1e-5))


# The type on disk, the attributes, and the stored number that stands for a missing value.
PACKINGS = {
    "floats": ("f4", {"valid_range": np.array([0, 75], "f4")}, 99.9),
    "a maximum alone": ("f4", {"valid_max": np.float32(75)}, 99.9),
    "a minimum alone": ("f4", {"valid_min": np.float32(0)}, -1),
    "packed": ("i2", {"scale_factor": 0.01, "valid_range": np.array([0, 7500], "i2")}, 9999),
    "packed, as floats": ("i2", {"scale_factor": 0.1, "valid_range": [0.0, 750.0]}, 999),
    "unpacked": ("i2", {"scale_factor": 0.01, "valid_range": [0.0, 75.0]}, 9999),
    "unpacked, whole": ("i2", {"scale_factor": 0.01, "valid_range": [0, 75]}, 9999),
    "unwritten": ("i2", {"scale_factor": 0.001, "add_offset": 32.767}, -32767),
    "unwritten floats": ("f4", {}, netCDF4.default_fillvals["f4"]),
    "unsigned bytes": ("i1", {"scale_factor": 0.1, "valid_range": np.array([0, 250], "i2")}, 255),
    "marked unsigned": (
        "i1",
        {"scale_factor": 0.1, "_Unsigned": "true", "valid_range": np.array([0, -6], "i1")},
        255,
    ),
}
GAPPY = np.where(np.arange(STEPS)[:, None, None] % 50 == 7, np.nan, SPEED)


def packed_file(folder, case):
    dtype, attrs, code = PACKINGS[case]
    numbers = (SPEED - attrs.get("add_offset", 0)) / attrs.get("scale_factor", 1)
    numbers = np.where(np.isnan(GAPPY), code, numbers)
    (path,) = saved(folder, grid())
    with netCDF4.Dataset(path, "a") as file:
        variable = file.createVariable("ws10", dtype, DIMS)
        variable.set_auto_maskandscale(False)
        variable[:] = numbers if dtype == "f4" else np.rint(numbers).astype(int).astype(dtype)
        variable.setncatts({"units": "m s-1", **attrs})
    return path


def read_dataset(data):
    from windtail.api.inputs import reader_of

    settings = load({})
    reader = reader_of(data, None, settings)
    return reader.catalogue, reader.speed(10, reader.catalogue.timeline.seconds, slice(None))


@pytest.mark.parametrize("case", PACKINGS)
def test_invalid_and_unwritten_values_are_missing_in_files_and_datasets(tmp_path, case):
    path = packed_file(tmp_path, case)
    assert_reads(tmp_path, [path], {10: GAPPY})
    for options in ({"chunks": {"time": 100}}, {"mask_and_scale": False}):
        with xr.open_dataset(path, **options) as data:
            np.testing.assert_allclose(read_dataset(data)[1], GAPPY.reshape(STEPS, -1), atol=1e-3)


def test_a_range_that_storms_could_pass_is_reported(tmp_path):
    assert "above 25 m/s invalid" in warned([packed_file(tmp_path, "unsigned bytes")])


def test_a_packed_range_is_not_applied_to_values_of_another_packing(tmp_path):
    data = xr.load_dataset(packed_file(tmp_path, "packed"))
    assert "packing is lost" in read_dataset(data.drop_encoding())[0].warnings[0]
    data["ws10"].values[0] = 80.1234
    with pytest.raises(WindtailError, match="different packing"):
        read_dataset(data)
    data["ws10"].attrs = {"units": "m/s"}  # the remedy for both
    assert not read_dataset(data)[0].warnings
    assert not read_dataset(data.drop_encoding())[0].warnings


def with_bounds(hours, method):
    """Stamped at the end of each span."""
    data = grid(hours, "2001-06-02", ws10=wind(cell_methods=f"time: {method} (interval: 1 s)"))
    data["time"].attrs["bounds"] = "time_bnds"
    return data.assign(time_bnds=(("time", "nv"), data["time"].values[:, None] - [hours, 0]))


@pytest.mark.parametrize(
    ("hours", "method", "first", "warning"),
    [
        (24, "mean", "2001-06-01 12:00", "one value a day"),
        (6, "mean", "2001-06-01 21:00", "means over 6 h"),
        (1, "maximum", "2001-06-01 23:30", "maxima over 1 h"),
        (1, "mean", "2001-06-01 23:30", None),
        (6, "point", "2001-06-02 00:00", None),
    ],
)
def test_bounds_and_cell_methods(tmp_path, hours, method, first, warning):
    (path,) = saved(tmp_path, with_bounds(hours, method))
    catalogues = [read_record(tmp_path, [path])[0]]
    for coords in (True, "all"):
        catalogues.append(read_dataset(xr.load_dataset(path, decode_coords=coords))[0])
    for catalogue in catalogues:
        assert catalogue.timeline.span.startswith(first)
        span = None if method == "point" else 3600 * hours
        assert catalogue.averaging(0) == Averaging(method, span)
        assert warning in " ".join(catalogue.warnings) if warning else not catalogue.warnings


def test_means_and_maxima_do_not_make_one_record(tmp_path):
    maxima = grid(start="2002-06-01", ws10=wind(cell_methods="time: maximum"))
    with pytest.raises(WindtailError, match=r"mixes means .* and maxima"):
        notes_of(saved(tmp_path, grid(ws10=wind(**MEAN)), maxima))


def test_daily_components_yield_to_the_speed_and_only_fill_its_gaps(tmp_path):
    components = grid(24, uas=wind(EASTWARD / 2, **MEAN), vas=wind(NORTHWARD / 2, **MEAN))
    paths = saved(tmp_path, components, grid(24, sfcWind=wind(**MEAN)).isel(time=slice(300)))
    assert_reads(tmp_path, paths, {10: np.concatenate([SPEED[:300], SPEED[300:] / 2])})
    assert "means of the wind's components" in warned(paths)


def test_the_calendar_utc(tmp_path):
    data = grid(ws10=wind())
    data["time"].attrs["calendar"] = "utc"
    timeline = read_record(tmp_path, saved(tmp_path, data))[0].timeline
    assert timeline.span == "2001-06-01 00:00:00 to 2001-08-31 18:00:00"


@pytest.mark.parametrize(("model_step", "files"), [(54, 1), (162, 12)])
def test_stamps_that_fall_on_model_steps_are_rounded(tmp_path, model_step, files):
    steps = STEPS if files == 1 else files
    hours = 3600 * np.arange(steps)
    late = pd.to_datetime(np.ceil(hours / model_step) * model_step, unit="s")
    data = nest(np.zeros(STEPS)).isel(Time=slice(steps))
    data["Times"] = "Time", late.strftime("%Y-%m-%d_%H:%M:%S").to_numpy("S19")
    parts = [data.isel(Time=part) for part in np.array_split(np.arange(steps), files)]
    catalogue = assert_reads(tmp_path, saved(tmp_path, *parts), {10: SPEED[:steps]})
    assert catalogue.timeline.seconds.tolist() == hours.tolist()


def forest(displacement):
    """MERRA-2's names, for a profile with the exponent 0.2 above the displacement height."""
    gain = ((50 - displacement) / 10) ** 0.2
    return grid(
        U10M=wind(EASTWARD),
        V10M=wind(NORTHWARD),
        U50M=wind(gain * EASTWARD),
        V50M=wind(gain * NORTHWARD),
        DISPH=wind(displacement + 0 * SPEED, units="m"),
    )


@pytest.mark.parametrize("shear", ["fit", 0.2])
def test_the_profile_starts_at_the_displacement_height(tmp_path, shear):
    displacement = np.array([[20.0, 0.0], [5.0, 12.0]])
    data = forest(displacement)
    paths = saved(tmp_path, data.drop_vars("DISPH"), data[["DISPH"]])
    _, record, hub = season_at_hub(tmp_path, paths, load({"hub": {"height": 140, "shear": shear}}))
    hub.write(tmp_path / "hub.nc")
    at_hub = HubHeight.read(tmp_path / "hub.nc").all_hours_wind(record, slice(1, 4))
    true = SPEED * ((140 - displacement) / 10) ** 0.2
    np.testing.assert_allclose(at_hub, true.reshape(STEPS, -1)[:, 1:], rtol=1e-4)
    assert hub.factor[0] == pytest.approx(4**0.2, rel=1e-4)
    assert "no DISPH" in warned(paths[:1])
    with pytest.raises(WindtailError, match="among the trees"):
        season_at_hub(tmp_path, paths, load({"hub": {"height": 15}}))


def test_a_raised_mast_loses_no_span_in_silence(tmp_path):
    early = grid(ws=wind()).expand_dims(height=[60.0])
    late = grid(start="2002-06-01", ws=wind()).expand_dims(height=[80.0])
    joined = xr.concat([xr.decode_cf(early), xr.decode_cf(late)], "time", join="outer")
    for datasets in ([joined], [early, late]):
        paths = saved(tmp_path, *datasets)
        with pytest.raises(WindtailError, match=r"60 m has 50%.*2001-08-31; 80 m has 50%"):
            notes_of(paths)
    assert_reads(tmp_path, paths, {80: SPEED}, height=80)
    assert "368 steps from 2001-06-01 to 2001-08-31 are not used" in warned(paths, height=80)


def test_the_hub_takes_a_height_that_covers_the_record(tmp_path):
    late = grid(start="2002-06-01", ws10=wind(), ws100=wind())
    catalogue, _, hub = season_at_hub(tmp_path, saved(tmp_path, grid(ws10=wind()), late), load({}))
    assert catalogue.heights[hub.level] == 10
    assert "100 m has 50%" in " ".join(catalogue.warnings)


def towns(names, label="location"):
    data = grid(ws10=wind()).isel(lon=0).rename(lat="location")
    return data.assign_coords(
        {
            "lat": ("location", [55.0, 54.5]),
            "lon": ("location", [7.0, 7.0]),
            label: ("location", names),
        }
    )


@pytest.mark.parametrize(
    ("label", "names", "expected"),
    [
        ("location", ["Alder", "Birch"], ["Alder", "Birch"]),
        ("town", np.array(["Århus".encode("latin-1"), b"Birch "]), ["Århus", "Birch"]),
        ("station_name", ["Mast", "Mast"], ["Mast (1)", "Mast (2)"]),
    ],
)
def test_text_along_the_places_names_them(tmp_path, label, names, expected):
    catalogue, _ = read_record(tmp_path, saved(tmp_path, towns(names, label)))
    assert catalogue.cells["station"].tolist() == expected


@pytest.mark.parametrize(
    ("sizes", "reason"),
    [
        ((10**9, 2, 2), "1,000,000,000 steps"),
        ((6 * 10**6, 2, 2), "6,000,000 steps"),
        ((9, 2000, 2000), "4,000,000 cells"),
        ((9, 10**9, 1), "1,000,000,000 places"),
    ],
)
@pytest.mark.parametrize("kind", ["nc", "zarr"])
def test_a_size_past_a_limit_is_refused_from_the_header(tmp_path, sizes, reason, kind):
    """No value is written, not even a time or a coordinate, so none can have been used."""
    path = str(tmp_path / f"large.{kind}")
    shape = dict(zip(DIMS, sizes, strict=True))
    variables = {"ws10": DIMS, **{dim: (dim,) for dim in DIMS}}
    units = {"time": "hours since 2001-01-01", "ws10": "m/s"}
    if kind == "nc":
        with netCDF4.Dataset(path, "w") as file:
            for dim, size in shape.items():
                file.createDimension(dim, size)
            for name, dims in variables.items():
                file.createVariable(name, "f8", dims, zlib=True).units = units.get(name, "")
    else:
        import zarr

        group = zarr.open_group(path, mode="w")
        for name, dims in variables.items():
            group.create_array(
                name,
                shape=[shape[dim] for dim in dims],
                dtype="f8",
                dimension_names=dims,
                attributes={"units": units.get(name, "")},
            )
    with pytest.raises(WindtailError, match=reason):
        notes_of([path])


def test_steps_are_counted_over_all_files_but_only_once(tmp_path, monkeypatch):
    monkeypatch.setattr("windtail.records.limits.MOST_STEPS", STEPS + 1)
    summer = grid(ws10=wind())
    assert_reads(tmp_path, saved(tmp_path, summer, summer), {10: SPEED})
    with pytest.raises(WindtailError, match="736 steps"):
        notes_of(saved(tmp_path, summer, grid(start="2002-06-01", ws10=wind())))


def test_named_places_can_be_chosen(tmp_path):
    paths = saved(tmp_path, towns(["Alder", "Birch"]))
    catalogue = assert_reads(tmp_path, paths, {10: SPEED[:, 1, 0]}, stations=["Birch"])
    assert catalogue.cells["station"].tolist() == ["Birch"]
