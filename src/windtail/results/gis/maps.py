"""The folder `maps/`: the main columns of `risk.nc`, each as a GeoTIFF.

A grid that fits no projection is laid on even longitudes and latitudes by nearest cell.
"""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr
from pyproj import CRS

from windtail.common import geography
from windtail.common.notices import Kind, Notice, Severity, announce
from windtail.results.gis import geotiff
from windtail.results.gis.grid_mapping import MAPPING, UNPLACED
from windtail.results.gis.lattice import LON_LAT, Axis, Lattice, fitted

_PIXELS_PER_CELL = 8  # so that a cell's outline is true to a tenth of a cell
_MOST_PIXELS = 4_000_000
_KM_PER_DEGREE = 111.2
_REACH = 0.55  # of a cell's diagonal: a little beyond its corners

_MISPLACED = Kind(
    "grid_unplaced", Severity.WARNING, "A GIS may misplace risk.nc; the maps are placed rightly."
)
_NEAREST_CELL = Kind(
    "maps_resampled", Severity.WARNING, "The maps are laid on another grid than the record's."
)


class Resampling(NamedTuple):
    lattice: Lattice
    nearest: np.ndarray  # each pixel's place in the flattened grid
    covered: np.ndarray  # whether the pixel lies on the grid at all

    def of(self, field: np.ndarray) -> np.ndarray:
        return np.where(self.covered, field.ravel()[self.nearest], np.nan)


def _sides(points: np.ndarray) -> list[np.ndarray]:
    """Each cell's two sides in km, from (y, x, 3) points. A lone row's cells count as square."""
    sides = [
        np.linalg.norm(np.gradient(points, axis=axis), axis=-1)
        for axis in (0, 1)
        if points.shape[axis] > 1
    ]
    return [sides[0], sides[-1]]


def _axis(low: float, high: float, step: float) -> Axis:
    size = math.ceil((high - low) / step)
    step = (high - low) / size
    return Axis(low + step / 2, step, size)


def _covering(lon: np.ndarray, lat: np.ndarray, side: float, margin: float) -> Lattice:
    """For cells of this `side`, with a `margin` round them. Both are in degrees of latitude."""
    south = max(lat.min() - margin, -90)
    north = min(lat.max() + margin, 90)
    widening = 1 / math.cos(math.radians(np.median(np.abs(lat))))
    lon = geography.unwrap(lon)
    west = lon.min() - margin * widening
    east = lon.max() + margin * widening
    if east - west >= 360:
        west, east = -180, 180
    finest = math.sqrt((north - south) * (east - west) / widening / _MOST_PIXELS)
    step = max(side / _PIXELS_PER_CELL, finest)
    return Lattice(LON_LAT, _axis(west, east, step * widening), _axis(south, north, step))


def by_nearest_cell(lon: np.ndarray, lat: np.ndarray) -> Resampling:
    from scipy.spatial import KDTree  # slow to import, and few grids need it

    points = geography.space({"lon": lon.ravel(), "lat": lat.ravel()})
    height, width = _sides(points.reshape(*lon.shape, 3))
    reach = _REACH * np.hypot(height, width).ravel()
    side = min(np.median(height), np.median(width))
    lattice = _covering(lon, lat, side / _KM_PER_DEGREE, reach.max() / _KM_PER_DEGREE)
    pixel_lon, pixel_lat = np.meshgrid(lattice.x.centres, lattice.y.centres)
    pixels = geography.space({"lon": pixel_lon.ravel(), "lat": pixel_lat.ravel()})
    distance, nearest = KDTree(points).query(pixels, distance_upper_bound=reach.max())
    nearest = nearest.clip(max=len(points) - 1)  # a pixel out of reach has an infinite distance
    covered = distance <= reach[nearest]
    return Resampling(lattice, nearest.reshape(pixel_lon.shape), covered.reshape(pixel_lon.shape))


_COLUMNS = (
    *("v50", "v50_q05", "v50_q95", "v50_upper", "doubt", "class"),
    *("v50_cyclones", "v50_in_year", "regional_trend"),
    *("risk_ten_minute", "risk_adjusted", "risk"),
    *("best_site_ten_minute", "best_site_adjusted", "best_site"),
    *("good_wind_fraction", "power_density", "capacity_factor", "net_capacity_factor"),
)
_DESIGN_YEARS = 50
_NO_GRID = "There are no maps, since the record is no grid. Load cells.csv as points instead.\n"
_AS_IT_IS = "Each pixel is one cell of the input's grid."
_RESAMPLED = (
    "The maps are resampled: each pixel of an even grid of longitudes and latitudes has the "
    "value of the nearest cell."
)


def _columns(results: xr.Dataset, lifetime_years: float) -> list[str]:
    levels = [
        f"level_{years:g}_{quantile}_adjusted"
        for years in sorted({lifetime_years, _DESIGN_YEARS})
        for quantile in ("q05", "q50", "q95")
    ]
    return [name for name in (*_COLUMNS, *levels) if name in results]


def _in_map_order(results: xr.Dataset) -> xr.Dataset:
    """A regular grid from south to north, and from west to east with no seam in the region."""
    in_region = results["cell"].notnull().any("lat").values
    lon = results["lon"].values
    region = geography.unwrap(lon[in_region])
    middle = (region.min() + region.max()) / 2
    return results.isel(
        lon=np.argsort(geography.wrap(lon - middle)), lat=np.argsort(results["lat"].values)
    )


def _span(is_used: np.ndarray) -> slice:
    """At least two wide where the grid allows, so that the size of a cell is known."""
    used = np.flatnonzero(is_used)
    start = max(min(used[0], len(is_used) - 2), 0)
    return slice(start, max(used[-1] + 1, start + 2))


def _region(results: xr.Dataset) -> xr.Dataset:
    """The rows and columns that hold the region."""
    if "lon" in results.dims:
        results = _in_map_order(results)
    inside = results["cell"].notnull()
    rows, columns = inside.dims
    return results.isel(
        {rows: _span(inside.any([columns]).values), columns: _span(inside.any([rows]).values)}
    )


def _half_turned(rotated: CRS) -> CRS:
    """The same rotated pole, with its longitudes counted from the opposite meridian."""
    mapping = rotated.to_cf()
    del mapping["crs_wkt"]
    mapping["north_pole_grid_longitude"] = mapping["north_pole_grid_longitude"] % 360 - 180
    return CRS.from_cf(mapping)


def _lattice(region: xr.Dataset, lon: np.ndarray, lat: np.ndarray) -> Lattice | None:
    crs = CRS(region[MAPPING].attrs["crs_wkt"]) if MAPPING in region.coords else LON_LAT
    lattice = fitted(crs, lon, lat)
    is_rotated = region.get(MAPPING, region).attrs.get("grid_north_pole_latitude") is not None
    if lattice and is_rotated and lattice.x.centres.max() > 180:  # GDAL would cut the map there
        return fitted(_half_turned(crs), lon, lat)
    return lattice


def _notes(results: xr.Dataset, placing: str) -> dict[str, str]:
    """What a file that is handed on alone must still say."""
    kept = ("title", "months", "windtail_version")
    notes = {name: str(results.attrs[name]) for name in kept}
    if results.attrs["simulated"]:
        notes["source"] = results.attrs["source"]
    return notes | {"placing": placing}


def _has_grid(results: xr.Dataset) -> bool:
    return results["cell"].ndim == 2 and results["cell"].size > 1


def _lon_lat(region: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    sizes = dict(region["cell"].sizes)
    lon, lat = (region[name].variable.set_dims(sizes).values for name in ("lon", "lat"))
    return lon, lat


def _placing_notices(results: xr.Dataset, is_resampled: bool) -> list[Notice]:
    placing = _RESAMPLED if is_resampled else _AS_IT_IS
    if UNPLACED in results.attrs:
        return [_MISPLACED(f"{results.attrs[UNPLACED]} Open the files in maps/ instead. {placing}")]
    return [_NEAREST_CELL(placing)] if is_resampled else []


def map_notices(results: xr.Dataset) -> list[Notice]:
    """What `write_maps` announces, from what `risk.nc` holds."""
    if not _has_grid(results):
        return []
    region = _region(results)
    return _placing_notices(results, is_resampled=_lattice(region, *_lon_lat(region)) is None)


def write_maps(results: xr.Dataset, lifetime_years: float, folder: Path) -> None:
    """From what `risk.nc` holds. `README.txt` lists the maps, or says why there are none."""
    folder.mkdir()
    readme = folder / "README.txt"
    if not _has_grid(results):
        readme.write_text(_NO_GRID, encoding="utf-8")
        return

    region = _region(results)
    lon, lat = _lon_lat(region)
    fields = {name: region[name].values for name in _columns(region, lifetime_years)}
    lattice = _lattice(region, lon, lat)
    placing = _AS_IT_IS if lattice else _RESAMPLED
    resampling = None
    if lattice is None:
        resampling = by_nearest_cell(lon, lat)
        lattice = resampling.lattice
    announce(_placing_notices(results, is_resampled=resampling is not None))

    notes = _notes(results, placing)
    lines = [*(f"{name}: {text}" for name, text in notes.items()), ""]
    for name, field in fields.items():
        description = region[name].attrs["long_name"]
        if words := region[name].attrs.get("flag_meanings"):
            description += "".join(f"; {code} is {word}" for code, word in enumerate(words.split()))
        units = region[name].attrs["units"]
        if np.isnan(field).all():
            lines.append(f"{name} has no map, since it is empty. The report says why.")
            continue
        pixels = resampling.of(field) if resampling else field
        geotiff.write(folder / f"{name}.tif", pixels, lattice, description, units, notes)
        lines.append(f"{name}.tif: {description} [{units}]")
    readme.write_text("\n".join(lines) + "\n", encoding="utf-8")
