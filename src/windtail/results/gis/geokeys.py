"""A coordinate system as the keys of OGC GeoTIFF 1.1."""

import enum
import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from pyproj import CRS


class Key(enum.IntEnum):
    MODEL_TYPE = 1024
    RASTER_TYPE = 1025
    CITATION = 1026
    GEODETIC_CODE = 2048
    GEODETIC_CITATION = 2049
    DATUM = 2050
    PRIME_MERIDIAN = 2051
    ELLIPSOID_UNITS = 2052
    ANGULAR_UNITS = 2054
    ELLIPSOID = 2056
    SEMI_MAJOR_AXIS = 2057
    SEMI_MINOR_AXIS = 2058
    PROJECTED_CODE = 3072
    PROJECTED_CITATION = 3073
    PROJECTION = 3074
    METHOD = 3075
    LINEAR_UNITS = 3076
    FIRST_PARALLEL = 3078
    SECOND_PARALLEL = 3079
    ORIGIN_LON = 3080
    ORIGIN_LAT = 3081
    FALSE_EASTING = 3082
    FALSE_NORTHING = 3083
    FALSE_ORIGIN_LON = 3084
    FALSE_ORIGIN_LAT = 3085
    FALSE_ORIGIN_EASTING = 3086
    FALSE_ORIGIN_NORTHING = 3087
    CENTRE_LON = 3088
    CENTRE_LAT = 3089
    SCALE_AT_ORIGIN = 3092
    VERTICAL_POLE_LON = 3095


Keys = dict[Key, int | float | str]

_PROJECTED = 1
_GEOGRAPHIC = 2
_USER_DEFINED = 32767
_PIXEL_IS_AREA = 1
# EPSG's codes
_WGS84 = 4326
_GREENWICH = 8901
_METRE = 9001
_DEGREE = 9102

# By EPSG's names for the parameters of a projection.
_PARAMETERS = {
    "Latitude of natural origin": Key.ORIGIN_LAT,
    "Longitude of natural origin": Key.ORIGIN_LON,
    "Scale factor at natural origin": Key.SCALE_AT_ORIGIN,
    "False easting": Key.FALSE_EASTING,
    "False northing": Key.FALSE_NORTHING,
    "Latitude of false origin": Key.FALSE_ORIGIN_LAT,
    "Longitude of false origin": Key.FALSE_ORIGIN_LON,
    "Easting at false origin": Key.FALSE_ORIGIN_EASTING,
    "Northing at false origin": Key.FALSE_ORIGIN_NORTHING,
    "Latitude of 1st standard parallel": Key.FIRST_PARALLEL,
    "Latitude of 2nd standard parallel": Key.SECOND_PARALLEL,
    "Latitude of standard parallel": Key.ORIGIN_LAT,
    "Longitude of origin": Key.ORIGIN_LON,
}
_USUAL_UNITS = ("degree", "metre", "unity")


class _Method(NamedTuple):
    code: int  # GeoTIFF's own
    other_keys: Mapping[Key, Key] = MappingProxyType(
        {}
    )  # where it does not use those of `_PARAMETERS`


_AT_POLE = {Key.ORIGIN_LON: Key.VERTICAL_POLE_LON}
_AT_CENTRE = {Key.ORIGIN_LON: Key.CENTRE_LON, Key.ORIGIN_LAT: Key.CENTRE_LAT}
_AT_NATURAL_ORIGIN = {
    Key.FALSE_ORIGIN_LON: Key.ORIGIN_LON,
    Key.FALSE_ORIGIN_LAT: Key.ORIGIN_LAT,
    Key.FALSE_ORIGIN_EASTING: Key.FALSE_EASTING,
    Key.FALSE_ORIGIN_NORTHING: Key.FALSE_NORTHING,
}
_METHODS = {
    "Transverse Mercator": _Method(1),
    "Mercator (variant A)": _Method(7),
    "Mercator (variant B)": _Method(7),
    "Lambert Conic Conformal (2SP)": _Method(8),
    "Lambert Conic Conformal (1SP)": _Method(9),
    "Lambert Azimuthal Equal Area": _Method(10, _AT_CENTRE),
    "Albers Equal Area": _Method(11, _AT_NATURAL_ORIGIN),
    "Stereographic": _Method(14, _AT_CENTRE),
    "Polar Stereographic (variant A)": _Method(15, _AT_POLE),
    "Polar Stereographic (variant B)": _Method(15, _AT_POLE),
    "Oblique Stereographic": _Method(16),
}


def _epsg_code(crs: CRS) -> int | None:
    """Only one that it carries: a search for it is slow."""
    identifier = crs.to_json_dict().get("id", {})
    return int(identifier["code"]) if identifier.get("authority") == "EPSG" else None


def _geodetic_keys(crs: CRS) -> Keys | None:
    """None for a datum that has a name but no code, since the keys would lose its shift."""
    if not (crs.geodetic_crs and crs.datum and crs.ellipsoid and crs.prime_meridian):
        return None
    if crs.prime_meridian.longitude != 0 or crs.geodetic_crs.axis_info[0].unit_name != "degree":
        return None
    datum = crs.datum.name.lower()
    code = _WGS84 if datum.startswith("world geodetic system 1984") else None
    if code := _epsg_code(crs.geodetic_crs) or code:
        return {Key.GEODETIC_CODE: code, Key.ANGULAR_UNITS: _DEGREE}
    if not datum.startswith(("undefined", "unknown")):
        return None
    return {
        Key.GEODETIC_CODE: _USER_DEFINED,
        Key.GEODETIC_CITATION: "unknown",
        Key.DATUM: _USER_DEFINED,
        Key.PRIME_MERIDIAN: _GREENWICH,
        Key.ELLIPSOID_UNITS: _METRE,
        Key.ANGULAR_UNITS: _DEGREE,
        Key.ELLIPSOID: _USER_DEFINED,
        Key.SEMI_MAJOR_AXIS: float(crs.ellipsoid.semi_major_metre),
        Key.SEMI_MINOR_AXIS: float(crs.ellipsoid.semi_minor_metre),
    }


def _projection_keys(crs: CRS) -> Keys | None:
    """None if the standard lacks the projection, or it is not in metres and degrees."""
    projection = crs.coordinate_operation
    if crs.is_bound or not (crs.is_projected and projection):
        return None
    method = _METHODS.get(projection.method_name)
    if method is None or not math.isclose(crs.axis_info[0].unit_conversion_factor, 1):
        return None
    keys: Keys = {
        Key.MODEL_TYPE: _PROJECTED,
        Key.PROJECTED_CODE: _USER_DEFINED,
        Key.PROJECTED_CITATION: projection.method_name,
        Key.PROJECTION: _USER_DEFINED,
        Key.METHOD: method.code,
        Key.LINEAR_UNITS: _METRE,
    }
    for parameter in projection.params:
        key = _PARAMETERS.get(parameter.name)
        if key is None or parameter.unit_name not in _USUAL_UNITS:
            return None
        keys[method.other_keys.get(key, key)] = float(parameter.value)
    return keys


def _as_text(crs: CRS) -> str:
    """In ArcGIS's dialect, which GDAL reads too. That has no rotated pole and no datum shift."""
    has_dialect = crs.is_projected and not crs.is_bound
    text = crs.to_wkt("WKT1_ESRI") if has_dialect else crs.to_wkt()
    return text.encode("ascii", "replace").decode()


def _system_keys(crs: CRS) -> Keys:
    if code := _epsg_code(crs):
        if crs.is_projected:
            return {Key.MODEL_TYPE: _PROJECTED, Key.PROJECTED_CODE: code}
        return {Key.MODEL_TYPE: _GEOGRAPHIC, Key.GEODETIC_CODE: code}
    if (projection := _projection_keys(crs)) and (geodetic := _geodetic_keys(crs)):
        return projection | geodetic
    return {
        Key.MODEL_TYPE: _USER_DEFINED,
        Key.CITATION: "Spelt out in the citation of the projected system",
        Key.PROJECTED_CITATION: f"ESRI PE String = {_as_text(crs)}",
    }


def keys_of(crs: CRS) -> Keys:
    """By its EPSG code, or else by its parameters, or else as text. No side file is needed."""
    return {Key.RASTER_TYPE: _PIXEL_IS_AREA} | _system_keys(crs)
