"""What gridded files say of their projection, in the words of the CF conventions."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from windtail.records.frame import GridMapping, Projection
from windtail.records.grids.attributes import attribute
from windtail.records.grids.file import GriddedFile
from windtail.records.grids.places import Places

_MARKS_OF_A_MAPPING = {"grid_mapping_name", "crs_wkt", "spatial_ref"}
_KILOMETRES = ("km", "kilometer", "kilometers", "kilometre", "kilometres")
_WRF_EARTH_RADIUS = 6_370_000.0  # m
_WRF_LAMBERT, _WRF_POLAR, _WRF_MERCATOR, _WRF_LAT_LON = 1, 2, 3, 6  # values of MAP_PROJ


def _plain(value: Any) -> str | float | list[float]:
    """Numbers go by way of their text, so that 6.08 in single precision stays 6.08."""
    values = np.ravel(value)
    if values.dtype.kind not in "iuf":
        return str(value)
    numbers = [float(str(number)) for number in values]
    return numbers[0] if len(numbers) == 1 else numbers


def _cf_mappings(data: xr.Dataset) -> list[GridMapping]:
    return [
        {str(key): _plain(value) for key, value in variable.attrs.items()}
        for variable in data.variables.values()
        if _MARKS_OF_A_MAPPING & variable.attrs.keys()
    ]


def _wrf_parameters(stated: Mapping[str, float]) -> GridMapping | None:
    kind = stated["MAP_PROJ"]
    if kind == _WRF_LAMBERT:
        return {
            "grid_mapping_name": "lambert_conformal_conic",
            "standard_parallel": [stated["TRUELAT1"], stated["TRUELAT2"]],
            "longitude_of_central_meridian": stated["STAND_LON"],
            "latitude_of_projection_origin": stated.get("MOAD_CEN_LAT", stated["TRUELAT1"]),
        }
    if kind == _WRF_POLAR:
        return {
            "grid_mapping_name": "polar_stereographic",
            "standard_parallel": stated["TRUELAT1"],
            "straight_vertical_longitude_from_pole": stated["STAND_LON"],
            "latitude_of_projection_origin": 90.0 if stated["TRUELAT1"] > 0 else -90.0,
        }
    if kind == _WRF_MERCATOR:
        return {
            "grid_mapping_name": "mercator",
            "standard_parallel": stated["TRUELAT1"],
            # Mercator's grids ignore STAND_LON, and the map's seam must lie far from the domain.
            "longitude_of_projection_origin": stated.get("CEN_LON", stated["STAND_LON"]),
        }
    if kind == _WRF_LAT_LON and stated["POLE_LAT"] != 90:
        return {
            "grid_mapping_name": "rotated_latitude_longitude",
            "grid_north_pole_latitude": stated["POLE_LAT"],
            "grid_north_pole_longitude": 180 - stated["STAND_LON"] % 360,
            "north_pole_grid_longitude": 180 - stated.get("POLE_LON", 180),
        }
    return None


def _wrf_mappings(data: xr.Dataset) -> list[GridMapping]:
    """WRF states its projection in global attributes, and takes the Earth for a sphere."""
    values = {str(key): _plain(value) for key, value in data.attrs.items()}
    numbers = {key: value for key, value in values.items() if isinstance(value, float)}
    try:
        parameters = _wrf_parameters(numbers)
    except KeyError:  # not from WRF, or stripped of some attributes
        return []
    return [parameters | {"earth_radius": _WRF_EARTH_RADIUS}] if parameters else []


def _axes(data: xr.Dataset, places: Places) -> dict[str, list[float]]:
    """In metres or degrees."""
    axes = {}
    for dim in places.dims:
        axis = data.variables.get(dim)
        if axis is not None and axis.ndim == 1 and axis.dtype.kind in "iuf":
            factor = 1000 if attribute(axis, "units").lower() in _KILOMETRES else 1
            axes[dim] = (axis.values.astype(float) * factor).tolist()
    return axes


def stated(files: Sequence[GriddedFile], places: Places) -> Projection:
    """Every mapping in the `files`, and the axes of the first, whose `places` these are."""
    if not places.is_grid or places.is_regular:
        return Projection()
    mappings: list[GridMapping] = []
    for file in files:
        for mapping in _cf_mappings(file.data) + _wrf_mappings(file.data):
            if mapping not in mappings:
                mappings.append(mapping)
    return Projection(mappings, _axes(files[0].data, places))
