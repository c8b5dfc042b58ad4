"""GDAL finds each cell of the maps and of risk.nc at its own longitude and latitude.

The grids are made by GDAL from PROJ strings, and windtail sees only their CF or WRF attributes.
"""

import numpy as np
import pandas as pd
import pyproj
import pytest
import tifffile
import xarray as xr
from support import read_record

from windtail.common import storage
from windtail.records.frame import Frame, Projection
from windtail.results import fields, netcdf
from windtail.results.gis.grid_mapping import UNPLACED, with_grid_mapping
from windtail.results.gis.maps import map_notices, write_maps

rasterio = pytest.importorskip("rasterio")
rowcol = pytest.importorskip("rasterio.transform").rowcol
transform = pytest.importorskip("rasterio.warp").transform

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning"),
]

TIMES = pd.date_range("2001-06-01", periods=48, freq="h")
ABOUT = {"title": "Ærø & <Co>", "months": "June", "windtail_version": "0", "simulated": 0}
LAMBERT = {
    "grid_mapping_name": "lambert_conformal_conic",
    "standard_parallel": 63.3,
    "latitude_of_projection_origin": 60.0,
    "longitude_of_central_meridian": 15.0,
}
LAMBERT_PROJ = "+proj=lcc +lat_1=63.3 +lat_2=63.3 +lat_0=60 +lon_0=15 +R=6371229"
POLAR = {
    "grid_mapping_name": "polar_stereographic",
    "standard_parallel": 70.0,
    "latitude_of_projection_origin": 90.0,
    "straight_vertical_longitude_from_pole": -45.0,
}
POLAR_PROJ = "+proj=stere +lat_0=90 +lat_ts=70 +lon_0=-45 +ellps=WGS84"


def wind_on(lon, lat, dims=("y", "x")):
    shape = lon.shape if lon.ndim == 2 else (len(lat), len(lon))
    speed = np.random.default_rng(0).uniform(3, 12, (len(TIMES), *shape))
    places = {"lon": (dims, lon), "lat": (dims, lat)} if lon.ndim == 2 else {"lon": lon, "lat": lat}
    attributes = {"units": "m s-1", "standard_name": "wind_speed"}
    return xr.Dataset({"ws100": (("time", *dims), speed, attributes)}, {"time": TIMES, **places})


def regular(lon, lat):
    return wind_on(np.array(lon, float), np.array(lat, float), ("lat", "lon"))


def projected(proj, mapping, x0, y0, step, shape=(7, 9), units="m"):
    x = x0 + step * np.arange(shape[1])
    y = y0 + step * np.arange(shape[0])
    lon, lat = transform(proj, "EPSG:4326", *(v.ravel() for v in np.meshgrid(x, y)))
    wind = wind_on(np.reshape(lon, shape), np.reshape(lat, shape))
    factor = 1000 if units == "km" else 1
    axes = {"x": ("x", x / factor, {"units": units}), "y": ("y", y / factor, {"units": units})}
    return wind.assign_coords(axes).assign(mapping=((), 0, mapping))


def rotated(pole_lon, pole_lat, x0, shape=(7, 9)):
    proj = f"+proj=ob_tran +o_proj=longlat +o_lat_p={pole_lat} +lon_0={pole_lon + 180} +R=6371229"
    mapping = {
        "grid_mapping_name": "rotated_latitude_longitude",
        "grid_north_pole_longitude": pole_lon,
        "grid_north_pole_latitude": pole_lat,
    }
    return projected(proj, mapping, x0, 3, 0.44, shape, "degrees").rename(x="rlon", y="rlat")


def as_wrf(wind, **attributes):
    bare = wind.drop_vars(["mapping", *wind.lon.dims])
    renamed = bare.rename(dict(zip(wind.lon.dims, ("south_north", "west_east"), strict=True)))
    return renamed.assign_attrs(attributes)


def wrf(proj, y0, **attributes):
    return as_wrf(projected(f"{proj} +R=6370000", {}, -3e5, y0, 9e4), **attributes)


def by_code(code, x0, y0):
    wkt = rasterio.CRS.from_epsg(code).to_wkt()
    return projected(f"EPSG:{code}", {"crs_wkt": wkt}, x0, y0, 200)


GRIDS = {
    "north up": lambda: regular([4, 4.625, 5.25], [53, 52.5, 52, 51.5]),
    "south up": lambda: regular([350, 351, 352], [-3, -2, -1]),
    "one row": lambda: regular([4, 4.25, 4.5], [53]),
    "one column": lambda: regular([4], [53, 52.75, 52.5]),
    "one column, south up": lambda: regular([4], [52.5, 52.75, 53]),
    "east to west": lambda: regular([6, 5, 4], [53, 52]),
    "regular in 2-D": lambda: wind_on(*np.meshgrid([4.0, 5, 6], [50.0, 51])),
    "rotated": lambda: rotated(-162, 39.25, -5),
    "rotated, one row": lambda: rotated(-162, 39.25, -5, (1, 4)),
    "Lambert in km": lambda: projected(LAMBERT_PROJ, LAMBERT, -6e5, 2e5, 2500, units="km"),
    "Lambert, x first": lambda: projected(LAMBERT_PROJ, LAMBERT, 0, 0, 2500).transpose(..., "y"),
    "wrong axes": lambda: projected(LAMBERT_PROJ, LAMBERT | {"false_easting": 9e3}, 0, 0, 2500),
    "round the pole": lambda: projected(POLAR_PROJ, POLAR, -1.1e5, -0.8e5, 25e3),
    "north along x": lambda: projected(POLAR_PROJ, POLAR, 2e6, 0, 25e3),
    "UTM": lambda: by_code(32632, 4e5, 6e6),
    "British grid": lambda: by_code(27700, 4e5, 3e5),
    "WRF Lambert": lambda: wrf(
        "+proj=lcc +lat_1=-30 +lat_2=-60 +lat_0=-41 +lon_0=178",
        0,
        **{"MAP_PROJ": 1, "TRUELAT1": -30, "TRUELAT2": -60, "STAND_LON": 178},
    ),
    "WRF polar": lambda: wrf(
        "+proj=stere +lat_0=-90 +lat_ts=-71 +lon_0=20", 1e6, MAP_PROJ=2, TRUELAT1=-71, STAND_LON=20
    ),
    "WRF Mercator": lambda: wrf(
        "+proj=merc +lat_ts=20 +lon_0=179", 2e6, MAP_PROJ=3, TRUELAT1=20, STAND_LON=0, CEN_LON=179
    ),
    "WRF rotated": lambda: as_wrf(rotated(-170, 40, -2), MAP_PROJ=6, POLE_LAT=40, STAND_LON=-10),
    "WRF rotated, south": lambda: as_wrf(
        rotated(140, 60, 178), MAP_PROJ=6, POLE_LAT=60, POLE_LON=0, STAND_LON=40
    ),
}


def results_on(folder, files, region=None, **keys):
    """Write results in which `v50` is each cell's number, and return the cells."""
    catalogue, _ = read_record(folder, files, region, **keys)
    numbers = np.arange(catalogue.size, dtype=float)
    columns = {"cell": numbers, "v50": numbers, "risk_ten_minute": numbers * np.nan}
    results = netcdf.on_frame(catalogue.frame, columns).assign_attrs(ABOUT)
    for name in columns:
        results[name].attrs = fields.attributes(name)
    results = with_grid_mapping(netcdf.with_cf_axes(results), catalogue.frame.projection)
    results.to_netcdf(folder / "risk.nc")
    stored = xr.load_dataset(folder / "risk.nc")
    xr.testing.assert_identical(stored, results)
    write_maps(stored, 30, folder / "maps")
    return catalogue.cells


def study(folder, wind, region=None):
    wind.to_netcdf(folder / "wind.nc")
    return results_on(folder, [folder / "wind.nc"], region)


def assert_found(path, cells, lon=None, within=0.1):
    with rasterio.open(path) as raster:
        lon = cells["lon"] if lon is None else lon
        x, y = np.array(transform("EPSG:4326", raster.crs, lon, cells["lat"]))
        column, row = rowcol(raster.transform, x, y, op=np.positive)[::-1]
        values = raster.read(1)
    assert min(column.min(), row.min()) > 0
    assert values[row.astype(int), column.astype(int)].tolist() == list(range(len(lon)))
    assert np.hypot(column % 1 - 0.5, row % 1 - 0.5).max() < within


def assert_both_found(folder, cells):
    assert_found(folder / "maps/v50.tif", cells)
    assert_found(f'NETCDF:"{folder}/risk.nc":v50', cells)


@pytest.mark.parametrize("grid", GRIDS)
def test_gdal_finds_every_cell(grid, tmp_path):
    assert_both_found(tmp_path, study(tmp_path, GRIDS[grid]()))
    assert "resampled" not in (tmp_path / "maps/README.txt").read_text()


@pytest.mark.parametrize("files", ["test_wrf_*", "wrf_d01_*"])
def test_gdal_finds_the_cells_of_real_wrf_output(files, shared, tmp_path):
    paths = list((shared / "data/formats/wrf").glob(files))
    assert_both_found(tmp_path, results_on(tmp_path, paths))


def test_the_inputs_own_axes_and_parameters_are_kept(tmp_path):
    wind = rotated(-166.92, 6.08, 178)
    cells = study(tmp_path, wind)
    results = xr.load_dataset(tmp_path / "risk.nc")
    np.testing.assert_allclose(results.rlon, wind.rlon)
    assert results.crs.grid_north_pole_latitude == 6.08
    assert_found(tmp_path / "maps/v50.tif", cells)  # although rlon passes 180


@pytest.mark.parametrize("lon", [np.arange(176, 188), np.arange(360)])
def test_a_map_across_the_date_line_is_in_one_piece(lon, tmp_path):
    box = {"bounds": [178, -20, -177, -17]}
    cells = study(tmp_path, regular(lon, [-17, -18, -19]), box)
    assert_found(tmp_path / "maps/v50.tif", cells, cells["lon"] % 360)
    with rasterio.open(tmp_path / "maps/v50.tif") as raster:
        assert raster.shape == (3, 6)
    assert (UNPLACED in xr.load_dataset(tmp_path / "risk.nc").attrs) == (len(lon) < 360)


@pytest.mark.parametrize(
    ("wind", "cause"),
    [
        (lambda: projected(LAMBERT_PROJ, {}, 9e5, 0, 9e3), "names no projection"),
        (lambda: projected(LAMBERT_PROJ, POLAR, 9e5, 0, 9e3), "does not fit"),
        (lambda: projected(LAMBERT_PROJ, {"grid_mapping_name": "?"}, 9e5, 0, 9e3), "does not fit"),
        (lambda: regular([4, 5, 6], [50, 51, 53, 57]), "unevenly spaced"),
    ],
)
def test_a_grid_that_fits_no_projection_is_resampled_and_says_so(wind, cause, tmp_path):
    cells = study(tmp_path, wind())
    assert_found(tmp_path / "maps/v50.tif", cells, within=1)  # pixels are smaller than cells
    results = xr.load_dataset(tmp_path / "risk.nc")
    assert cause in results.attrs[UNPLACED] and "crs" not in results.coords
    (notice,) = map_notices(results)
    assert notice.code == "grid_unplaced" and "resampled" in notice.text
    with rasterio.open(tmp_path / "maps/v50.tif") as raster:
        assert "resampled" in raster.tags()["placing"]


def test_a_map_describes_itself_and_an_empty_column_has_none(tmp_path):
    study(tmp_path, GRIDS["north up"]())
    with rasterio.open(tmp_path / "maps/v50.tif") as raster:
        assert raster.crs.to_epsg() == 4326 and np.isnan(raster.nodata)
        assert raster.descriptions == ("ten-minute 50-year wind, median",)
        assert raster.units == ("m s-1",)
        assert raster.tags()["title"] == ABOUT["title"]
    assert not (tmp_path / "maps/risk_ten_minute.tif").exists()
    assert "risk_ten_minute has no map" in (tmp_path / "maps/README.txt").read_text()


def test_stations_get_no_maps(tmp_path):
    study(tmp_path, rotated(-162, 39.25, 0).isel(rlat=0))
    assert [path.name for path in (tmp_path / "maps").iterdir()] == ["README.txt"]


def test_a_frame_stored_without_a_projection_opens(tmp_path):
    with storage.create(tmp_path / "old.nc") as file:
        Frame({"lon": np.zeros(1)}, {}).put(file)
        file["grid"].delncattr("projection")
    assert Frame.read(tmp_path / "old.nc").projection == Projection()


def geokeys(path):
    with tifffile.TiffFile(path) as file:
        return file.geotiff_metadata


@pytest.mark.parametrize(
    ("proj", "method"),
    [
        (LAMBERT_PROJ, 8),
        ("+proj=lcc +lat_1=50 +lat_0=50 +k_0=0.99 +lon_0=5 +x_0=7e4 +R=6370000", 9),
        (POLAR_PROJ, 15),
        ("+proj=stere +lat_0=-90 +lat_ts=-71 +lon_0=20 +R=6370000", 15),
        ("+proj=stere +lat_0=90 +k=0.93 +lon_0=10 +y_0=2e5 +R=6370000", 15),
        ("+proj=stere +lat_0=50 +k=0.99 +lon_0=10 +R=6370000", 14),
        ("+proj=sterea +lat_0=52 +lon_0=5 +k=0.9999 +x_0=155000 +ellps=bessel", 16),
        ("+proj=merc +lat_ts=20 +lon_0=179 +R=6370000", 7),
        ("+proj=merc +k=0.9 +lon_0=30 +datum=WGS84", 7),
        ("+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996 +x_0=4e5 +y_0=-1e5 +ellps=airy", 1),
        ("+proj=laea +lat_0=52 +lon_0=10 +x_0=4e5 +y_0=3e5 +ellps=GRS80", 10),
        ("+proj=aea +lat_1=29 +lat_2=45 +lat_0=23 +lon_0=-96 +x_0=1e5 +ellps=GRS80", 11),
        ("+proj=sinu +lon_0=10 +R=6370000", None),
        (f"{LAMBERT_PROJ} +units=km", None),
        ("+proj=tmerc +lon_0=9 +ellps=intl +towgs84=-87,-98,-121", None),
    ],
)
def test_a_projection_is_given_by_the_standards_keys_if_it_has_any(proj, method, tmp_path):
    step = 3 if "km" in proj else 3e3
    wind = projected(proj, {"crs_wkt": pyproj.CRS(proj).to_wkt()}, 90 * step, 70 * step, step)
    cells = study(tmp_path, wind)
    assert_found(tmp_path / "maps/v50.tif", cells, within=1e-3)
    keys = geokeys(tmp_path / "maps/v50.tif")
    assert keys.get("ProjCoordTransGeoKey") == method
    assert ("ESRI" in keys["PCSCitationGeoKey"]) == ("GTCitationGeoKey" in keys) == (not method)


@pytest.mark.parametrize("grid", ["Lambert in km", "round the pole", "WRF Lambert", "WRF Mercator"])
def test_the_usual_models_maps_need_no_text(grid, tmp_path):
    study(tmp_path, GRIDS[grid]())
    assert "ProjCoordTransGeoKey" in geokeys(tmp_path / "maps/v50.tif")
