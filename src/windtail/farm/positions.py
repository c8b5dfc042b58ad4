"""A layout's coordinates as longitudes and latitudes, or the likely reason why they are none."""

import re
from typing import NamedTuple

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from windtail.common import geography
from windtail.errors import WindtailError
from windtail.farm import columns
from windtail.farm.sources import Source
from windtail.records import region
from windtail.records.tables import cells
from windtail.records.tables.sheet import Sheet
from windtail.settings.sections import RegionSettings

_DEGREES = "EPSG:4326"
# A country may keep to one zone, and use its grid at sea, beyond the system's stated area.
_LON_MARGIN = 4
_LAT_MARGIN = 1
_ROUND_TRIP = 1.0  # in the system's units
_SAME_PLACE_KM = 0.01
_ZONE_PREFIX = 1_000_000
_ROUNDED_DEGREES_KM = 100  # beyond any rounding, and short of the next zone
_UTM_ZONE = re.compile(r"(?i)utm[ _]?(?:zone)?[ _]?(\d\d?)(?!\d)")


class Points(NamedTuple):
    """Coordinates in their own system."""

    east: np.ndarray
    north: np.ndarray
    crs: CRS

    def swapped(self) -> "Points":
        return self._replace(east=self.north, north=self.east)

    def in_degrees(self) -> dict[str, np.ndarray]:
        """`lon` and `lat`, which are NaN where the system has no such place."""
        transformer = Transformer.from_crs(self.crs, _DEGREES, always_xy=True)
        lon, lat = map(np.array, transformer.transform(self.east.tolist(), self.north.tolist()))
        is_place = (np.abs(lon) <= 360) & (np.abs(lat) <= 90)
        if self.crs.is_projected:
            east, north = transformer.transform(lon.tolist(), lat.tolist(), direction="INVERSE")
            is_place &= np.hypot(east - self.east, north - self.north) < _ROUND_TRIP
        lon = geography.wrap(np.where(is_place, lon, np.nan))
        return {"lon": lon, "lat": np.where(is_place, lat, np.nan)}

    def in_area(self) -> np.ndarray:
        """Whether each lies where the system is used."""
        place = self.in_degrees()
        area = self.crs.area_of_use
        if area is None and (code := self.crs.to_epsg()):
            area = CRS.from_epsg(code).area_of_use
        if area is None:
            return np.isfinite(place["lon"])
        bounds = (
            area.west - _LON_MARGIN,
            area.south - _LAT_MARGIN,
            area.east + _LON_MARGIN,
            area.north + _LAT_MARGIN,
        )
        return region.covers(RegionSettings(bounds, None, False), place["lon"], place["lat"])


def _system(text: str, what: str) -> CRS:
    try:
        crs = CRS.from_user_input(text).to_2d()
        Transformer.from_crs(crs, _DEGREES)
    except (CRSError, ProjError):
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise WindtailError(
            f"{what}, {text[:60]!r}, is no known coordinate system of a map. Give its EPSG code, "
            "such as `EPSG:32632` for UTM zone 32 north."
        )
    return crs


def _look_like_degrees(sheet: Sheet, axes: columns.Axes) -> bool:
    values = [cells.number(text) for column in axes for text in sheet.text(column)]
    has_degree_sign = any(sheet.text(column).str.contains("°").any() for column in axes)
    is_small = all(value is not None and abs(value) <= 360 for value in values)
    return has_degree_sign or is_small


def _axes_and_system(source: Source, given: str | None) -> tuple[columns.Axes, CRS]:
    sheet = source.sheet
    crs = None
    if given:
        crs = _system(given, "`layout.crs`")
    elif stated := source.crs or source.usual_crs:
        crs = _system(stated, f"The system that {sheet.path} states")
    geographic = columns.axes(sheet, columns.LONGITUDE, columns.LATITUDE)
    if geographic and not (crs and crs.is_projected):
        return geographic, crs or CRS(_DEGREES)
    axes = columns.axes(sheet, columns.EASTING, columns.NORTHING) or geographic
    assert axes is not None
    if crs is None:
        example = "`EPSG:32632` for UTM zone 32 north"
        if _look_like_degrees(sheet, axes):
            example = f"`{_DEGREES}` for longitude and latitude"
        raise WindtailError(
            f"{sheet.path} does not state its coordinate system. Set `layout.crs`, such as "
            f"{example}."
        )
    return axes, crs


def _projected(sheet: Sheet, column: int, thousands: str, crs: CRS) -> np.ndarray:
    """In the system's own unit, whichever the heading names."""
    values = columns.coordinates(sheet, column, thousands)
    own_unit = crs.axis_info[0].unit_conversion_factor
    factor = (columns.metres_per_unit(sheet.header[column]) or own_unit) / own_unit
    return values if np.isclose(factor, 1, rtol=1e-3) else values * factor  # feet differ slightly


def _likely_cause(points: Points, sheet: Sheet, axes: columns.Axes) -> str:
    east, north = (repr(sheet.header[column]) for column in axes)
    if points.swapped().in_area()[~points.in_area()].all():
        return f"{east} and {north} seem to be swapped. Exchange them."
    if points.crs.is_geographic and np.abs([points.east, points.north]).max(axis=0).min() > 360:
        return (
            "These seem to be metres, and not degrees. Set `layout.crs` to their system, such as "
            "`EPSG:32632` for UTM zone 32 north."
        )
    if points.in_area().any():
        return "Other turbines lie within it, so look for a slip in this line."
    if points.crs.is_projected and points._replace(east=points.east % _ZONE_PREFIX).in_area().all():
        return f"{east} may begin with the zone's number. If so, remove that."
    return "Check `layout.crs`, and the coordinates' unit."


def _refuse_absurd(points: Points, sheet: Sheet, axes: columns.Axes) -> None:
    outside = ~points.in_area()
    if outside.any():
        row = int(outside.argmax())
        raise WindtailError(
            f"{sheet.path}, line {sheet.body.index[row]}: {points.east[row]:.10g}, "
            f"{points.north[row]:.10g} lies outside the area of {points.crs.name}. "
            f"{_likely_cause(points, sheet, axes)}"
        )


def _refuse_two_systems(points: Points, source: Source, stated: str) -> None:
    """Two names for nearly the same system, as UTM on WGS 84 and on ETRS89, may pass."""
    own = _system(stated, f"The system that {source.sheet.path} states")
    places = [geography.space(points._replace(crs=crs).in_degrees()) for crs in (own, points.crs)]
    if not (geography.great_circle(*places) < _SAME_PLACE_KM).all():
        raise WindtailError(
            f"{source.sheet.path} states that it is in {own.name}, but `layout.crs` is "
            f"{points.crs.name}. Remove `layout.crs`, or correct the file."
        )


def _refuse_other_zone(points: Points, sheet: Sheet, axes: columns.Axes) -> None:
    """Eastings are plausible in every zone, so only the file's own words can show a wrong one."""
    if points.crs.utm_zone is None:
        return
    named = _UTM_ZONE.findall(" ".join(sheet.header[column] for column in axes))
    zone_column = sheet.column("utmzone", "zoneutm")
    if zone_column is not None:
        named += re.findall(r"\d+", " ".join(sheet.text(zone_column)))
    others = set(map(int, named)) - {int(points.crs.utm_zone[:-1])}
    if others:
        raise WindtailError(
            f"{sheet.path} names UTM zone {min(others)}, but is read as {points.crs.name}. Give "
            "all turbines in one zone, and set `layout.crs` to that."
        )


def _refuse_other_degrees(points: Points, sheet: Sheet, axes: columns.Axes) -> None:
    """A table may have degrees beside its eastings. Those that are no plain numbers pass."""
    geographic = columns.axes(sheet, columns.LONGITUDE, columns.LATITUDE)
    if geographic is None or geographic == axes:
        return
    lon, lat = (sheet.text(column).map(cells.number_or_nan).to_numpy() for column in geographic)
    # Without their signs, which a heading or another column may hold.
    places = [{"lon": lon, "lat": lat}, points.in_degrees()]
    unsigned = [{name: np.abs(geography.wrap(one[name])) for name in one} for one in places]
    is_far = geography.great_circle(*map(geography.space, unsigned)) > _ROUNDED_DEGREES_KM
    if is_far.any():
        raise sheet.error(
            is_far,
            geographic.east,
            f"and its latitude lie far from the easting and northing in {points.crs.name}. "
            "Correct `layout.crs`, or remove the columns that are wrong.",
        )


def read(source: Source, given_crs: str | None) -> tuple[Points, str]:
    """The turbines' positions, and the mark that parts the table's thousands, if that shows."""
    sheet = source.sheet
    axes, crs = _axes_and_system(source, given_crs)
    thousands = columns.thousands_mark(sheet, axes)
    if crs.is_geographic:
        east, north = (columns.coordinates(sheet, column, thousands) for column in axes)
    else:
        if not thousands and not source.has_typed_numbers:
            # Only marks before three last digits are left, and no farm lies at a grid's origin.
            in_km = columns.metres_per_unit(sheet.header[axes.east]) == 1000
            written = "".join(text for column in axes for text in sheet.text(column))
            marks = set(written) & set(".,")
            thousands = marks.pop() if len(marks) == 1 and not in_km else ""
        east, north = (_projected(sheet, column, thousands, crs) for column in axes)
    points = Points(east, north, crs)
    if given_crs and source.crs:
        _refuse_two_systems(points, source, source.crs)
    if crs.is_projected and _look_like_degrees(sheet, axes):
        raise WindtailError(
            f"{sheet.path} seems to be in degrees, but {crs.name} is in lengths. Set `layout.crs` "
            f"to `{_DEGREES}`."
        )
    _refuse_absurd(points, sheet, axes)
    _refuse_other_zone(points, sheet, axes)
    _refuse_other_degrees(points, sheet, axes)
    return points, thousands
