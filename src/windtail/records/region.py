"""Which of a record's cells a study takes."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np

from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.errors import WindtailError
from windtail.settings.sections import RegionSettings

_EDGE = 1e-6  # degrees: a cell on the edge is inside, however its coordinate was rounded
LEAST_LAND = 0.5  # the share of a cell


def _shapes(path: str) -> list[Any]:
    import shapefile
    from shapely.geometry import shape

    if path.lower().endswith((".shp", ".zip")):
        with shapefile.Reader(path) as reader:
            return [shape(item) for item in reader.iterShapes() if item.points]
    with open(path, "rb") as file:
        content = json.load(file)
    geometries = [item.get("geometry", item) for item in content.get("features", [content])]
    return [shape(geometry) for geometry in geometries if geometry]


def _in_polygon(path: str, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    import shapely

    try:
        area = shapely.union_all(shapely.make_valid(_shapes(path)))
    except Exception as error:  # the two libraries have many ways to refuse a file
        raise WindtailError(
            f"`region.polygon`: {path} cannot be read as GeoJSON or as a shapefile ({error})."
        ) from None
    if area.area == 0:
        raise WindtailError(f"`region.polygon`: {path} has no polygon. Give an outline of an area.")
    if (np.abs(area.bounds) > [360, 90, 360, 90]).any():
        raise WindtailError(
            f"`region.polygon`: {path} is not in degrees. Save it in longitude and latitude "
            "(EPSG:4326)."
        )
    shapely.prepare(area)
    turns = (-360, 0, 360)  # an outline may use 0..360, or reach across the date line
    return np.any([shapely.intersects_xy(area, lon + turn, lat) for turn in turns], axis=0)


def _in_bounds(bounds: tuple[float, ...], lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    west, south, east, north = bounds
    width = east - west if east >= west else east - west + 360
    east_of_edge = (lon - west + _EDGE) % 360
    return (east_of_edge <= width + 2 * _EDGE) & (lat >= south - _EDGE) & (lat <= north + _EDGE)


def covers(region: RegionSettings, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Whether places lie within the bounds and the polygon. `lon` and `lat` broadcast."""
    inside = np.ones(np.broadcast_shapes(lon.shape, lat.shape), bool)
    if region.bounds:
        inside &= _in_bounds(region.bounds, lon, lat)
    if region.polygon:
        inside &= _in_polygon(region.polygon, lon, lat)
    return inside


def _on_land(cells: Columns) -> np.ndarray:
    if "land" in cells:
        return cells["land"] >= LEAST_LAND
    if "station" in cells:
        return np.ones(len(cells["station"]), bool)
    raise WindtailError(
        "`region.land_only` needs a land mask, and the files have none. Name a file that "
        "has one in `input.static`, or use `region.polygon`."
    )


def empty_error(region: RegionSettings, lon: np.ndarray, lat: np.ndarray) -> WindtailError:
    """For a region that holds none of these places."""
    unwrapped = geography.unwrap(lon)
    west, east = geography.wrap(np.array([unwrapped.min(), unwrapped.max()]))
    keys = " and ".join(f"`region.{key}`" for key, value in asdict(region).items() if value)
    return WindtailError(
        f"The region is empty: no cell passes {keys}. The record spans "
        f"[{west:g}, {lat.min():g}, {east:g}, {lat.max():g}] (west, south, east, north)."
    )


def select(cells: Columns, region: RegionSettings) -> Columns:
    inside = covers(region, cells["lon"], cells["lat"])
    if region.land_only:
        inside &= _on_land(cells)
    if not inside.any():
        raise empty_error(region, cells["lon"], cells["lat"])
    return {name: values[inside] for name, values in cells.items()}
