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
    return np.any([shapely.intersects_xy(area, lon + turn, lat) for turn in (-360, 0, 360)], axis=0)


def select(cells: Columns, region: RegionSettings) -> Columns:
    lon, lat = cells["lon"], cells["lat"]
    inside = np.ones(len(lon), bool)
    if region.bounds:
        west, south, east, north = region.bounds
        width = east - west if east >= west else east - west + 360
        inside &= (lon - west + _EDGE) % 360 <= width + 2 * _EDGE
        inside &= (lat >= south - _EDGE) & (lat <= north + _EDGE)
    if region.polygon:
        inside &= _in_polygon(region.polygon, lon, lat)
    if region.land_only:
        if "land" in cells:
            inside &= cells["land"] >= 0.5
        elif "station" not in cells:
            raise WindtailError(
                "`region.land_only` needs a land mask, and the files have none. Name a file that "
                "has one in `input.static`, or use `region.polygon`."
            )
    if not inside.any():
        west, east = geography.wrap(np.quantile(geography.unwrap(lon), [0, 1]))
        used = " and ".join(f"`region.{key}`" for key, value in asdict(region).items() if value)
        raise WindtailError(
            f"The region is empty: no cell passes {used}. The record spans "
            f"[{west:g}, {lat.min():g}, {east:g}, {lat.max():g}] (west, south, east, north)."
        )
    return {name: values[inside] for name, values in cells.items()}
