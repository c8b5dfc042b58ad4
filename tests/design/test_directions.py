"""Directions from each kind of file, against angles that are known by another route."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import era5, reader_of

from windtail.records.directions import read_directions
from windtail.settings.loading import load

TIMES = pd.date_range("2001-06-01", periods=48, freq="h")
TURNING = (np.arange(48) * 7.5 + 3) % 360


def directions_of(directory, files, cells=None, **keys):
    settings = load({"input": keys})
    catalogue = reader_of(directory, files, settings).catalogue
    cells = np.arange(catalogue.size) if cells is None else np.array(cells)
    paths = sorted(map(str, files))
    height = catalogue.heights[-1]
    months = range(1, 13)
    read = read_directions(
        catalogue, paths, settings.input, height=height, months=months, cells=cells
    )
    return catalogue, read


def stored(directory, data, name="wind.nc"):
    data.to_netcdf(directory / name)
    return directory / name


def degrees_apart(first, second):
    return np.abs((first - second + 180) % 360 - 180).max()


def test_components_give_whence_the_wind_blows_at_the_chosen_cells(tmp_path):
    data = era5(np.ones((48, 2, 3)), TIMES)
    for (row, column), (u, v) in {(0, 1): (0, -5), (1, 2): (5, 0), (1, 0): (-3, 3)}.items():
        data.u10[:, row, column] = u
        data.v10[:, row, column] = v
    data.u10[7] = data.v10[7] = 0
    _, read = directions_of(tmp_path, [stored(tmp_path, data)], cells=[5, 1, 3, 1])
    assert degrees_apart(read.degrees[0], np.array([270, 0, 135, 0])) < 1e-3
    assert np.isnan(read.degrees[7]).all()


@pytest.mark.parametrize("keeps_angles", [True, False])
def test_wrf_is_turned_by_its_own_angles(shared, tmp_path, keeps_angles):
    raw = xr.load_dataset(shared / "data/formats/wrf/wrf_d01_allvars_cropped.nc")
    raw = raw[["U10", "V10", "Times", "SINALPHA", "COSALPHA"]]
    data = raw if keeps_angles else raw.drop_vars(["SINALPHA", "COSALPHA"])
    catalogue, read = directions_of(tmp_path, [stored(tmp_path, data)])
    eastward = raw.U10 * raw.COSALPHA - raw.V10 * raw.SINALPHA
    northward = raw.V10 * raw.COSALPHA + raw.U10 * raw.SINALPHA
    expected = np.degrees(np.arctan2(-eastward, -northward)).values
    expected = expected[:, catalogue.cells["y"], catalogue.cells["x"]]
    assert degrees_apart(read.degrees, expected) < 0.05


def test_wrf_far_from_its_central_meridian_is_turned_as_lamberts_cone_says(shared, tmp_path):
    files = sorted((shared / "data/formats/wrf").glob("test_wrf_*"))
    catalogue, read = directions_of(tmp_path, files)
    raw = xr.load_dataset(files[0])
    first, second = np.radians([raw.TRUELAT1, raw.TRUELAT2])
    cone = np.log(np.cos(first) / np.cos(second)) / np.log(
        np.tan(np.pi / 4 + second / 2) / np.tan(np.pi / 4 + first / 2)
    )
    turn = cone * (raw.XLONG - raw.STAND_LON)
    expected = (np.degrees(np.arctan2(-raw.U10, -raw.V10)) + turn).transpose(*raw.U10.dims).values
    assert np.abs(turn).min() > 10
    cells = catalogue.cells
    assert degrees_apart(read.degrees[0], expected[0, cells["y"], cells["x"]]) < 0.2


def rotated(u_attributes, v_attributes):
    """A wind along the y axis of EURO-CORDEX's grid, far east of its middle."""
    dims = ("time", "rlat", "rlon")
    pole = {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0}
    variables = {
        "u10": (dims, np.zeros((48, 2, 2)), {"units": "m/s", **u_attributes}),
        "v10": (dims, np.full((48, 2, 2), 5.0), {"units": "m/s", **v_attributes}),
        "rotated_pole": ((), 0, pole),
    }
    return xr.Dataset(variables, {"time": TIMES, "rlat": [10, 10.01], "rlon": [15, 15.01]})


def test_a_rotated_pole_is_turned_only_if_its_components_follow_the_grid(tmp_path):
    data = rotated(*({"standard_name": f"grid_{way}ward_wind"} for way in ("east", "north")))
    catalogue, read = directions_of(tmp_path, [stored(tmp_path, data)])
    cells = pd.DataFrame(catalogue.cells).query("x == 0").sort_values("y")
    east = np.diff(cells.lon)[0] * np.cos(np.radians(cells.lat.mean()))
    heading = np.degrees(np.arctan2(east, np.diff(cells.lat)[0]))
    assert heading > 15
    assert degrees_apart(read.degrees, heading + 180) < 0.1

    data = rotated(*({"standard_name": f"{way}ward_wind"} for way in ("east", "north")))
    _, read = directions_of(tmp_path, [stored(tmp_path, data, "true.nc")])
    assert degrees_apart(read.degrees, 180) < 1e-3

    _, read = directions_of(tmp_path, [stored(tmp_path, rotated({}, {}), "silent.nc")])
    assert np.isnan(read.degrees).all()
    assert "true north" in read.warnings[0]


@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.parametrize(
    ("attributes", "written"),
    [
        ({"units": "degree"}, TURNING),
        ({"units": "rad"}, np.radians(TURNING)),
        ({"standard_name": "wind_to_direction", "units": "degree"}, (TURNING + 180) % 360),
    ],
)
def test_a_variable_of_directions(tmp_path, attributes, written, apart):
    data = era5(np.full((48, 2, 2), 9.0), TIMES).rename(u10="ws100").drop_vars("v10")
    dims = data.ws100.dims
    data["wd10"] = (dims, np.full((48, 2, 2), 77.0), {"units": "degree"})
    data["wd100"] = (dims, written[:, None, None] * np.ones((2, 2)), attributes)
    parts = [data[[name]] for name in data] if apart else [data]
    files = [stored(tmp_path, part, f"{number}.nc") for number, part in enumerate(parts)]
    _, read = directions_of(tmp_path, files, cells=[2])
    assert degrees_apart(read.degrees[:, 0], TURNING) < 1e-3


def table_directions(directory, **columns):
    (directory / "places.csv").write_text("id,lon,lat\nA,5,50\nB,6,51\n")
    tables = [
        pd.DataFrame({"time": TIMES, "station": "A", **columns}),
        pd.DataFrame({"time": TIMES, "station": "B", **columns}).assign(time=TIMES[::-1]),
    ]
    pd.concat(tables).to_csv(directory / "wind.csv", index=False)
    keys = {"locations": str(directory / "places.csv"), "units": "m/s"}
    return directions_of(directory, [directory / "wind.csv"], **keys)[1]


@pytest.mark.parametrize(
    "columns",
    [
        {"speed_80m": 8, "direction_10m": 77, "Dir78mStd": 5, "Dir78m": TURNING},
        {"speed_80m": 8, "Wind Dir (10s deg)": TURNING / 10},
        {"speed_80m": 8, "WD80M": (TURNING + 180) % 360 - 180},
        {"u80": -np.sin(np.radians(TURNING)), "v80": -np.cos(np.radians(TURNING))},
    ],
)
def test_each_station_of_a_table_gets_its_own_directions(tmp_path, columns):
    northern, southern = table_directions(tmp_path, **columns).degrees.T
    assert degrees_apart(southern, TURNING) < 1e-3
    assert degrees_apart(northern, TURNING[::-1]) < 1e-3


def test_codes_and_words_are_no_directions(tmp_path):
    written = ["990", "VRB", "-99", "", "360", *map(str, TURNING[5:])]
    degrees = table_directions(tmp_path, speed_80m=8, direction=written).degrees[:, 1]
    assert np.isnan(degrees[:4]).all()
    assert list(degrees[4:]) == [0, *TURNING[5:]]


@pytest.mark.parametrize(
    ("columns", "warnings"),
    [
        ({"wave direction": TURNING}, 0),
        ({"direction (magnetic)": TURNING}, 0),
        ({"direction": np.radians(TURNING)}, 1),
    ],
)
def test_other_angles_are_not_taken_for_true_directions(tmp_path, columns, warnings):
    read = table_directions(tmp_path, speed_80m=8, **columns)
    assert np.isnan(read.degrees).all()
    assert len(read.warnings) == warnings


def test_nasa_powers_own_column(shared, tmp_path):
    lines = (shared / "data/nasa-power/E_nasa_power_data.csv").read_text().splitlines()[:200]
    (tmp_path / "E.csv").write_text("\n".join(lines) + "\n")
    _, read = directions_of(tmp_path, [tmp_path / "E.csv"])
    expected = pd.read_csv(tmp_path / "E.csv", skiprows=13).WD50M.to_numpy()
    assert degrees_apart(read.degrees[:, 0], expected) < 1e-3
