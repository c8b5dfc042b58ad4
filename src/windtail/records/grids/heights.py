"""How high a variable's wind is.

Its own coordinate decides, then its description, then a producer's convention, and last its name.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from windtail.errors import WindtailError
from windtail.records import names, units
from windtail.records.grids import producers
from windtail.records.grids.attributes import attribute, description
from windtail.records.record import Notes

_SAME_METRES = 0.5  # names are rounded
_PRESSURE_UNITS = r"(?:[hk]?pa|(?:hecto)?pascals?|mb|mbars?|millibars?)"
_PRESSURE_IN_TEXT = rf"\d[ -]?{_PRESSURE_UNITS}\b|\bhpa\b|pressure (?:level|surface)|isobaric"
_HEIGHT_IN_TEXT = re.compile(
    r"(?<![\d.,])(?P<number>\d+(?:[.,]\d+)?)[ -]?(?P<unit>m|met(?:er|re)s?|ft|feet)\b"
    r"(?! ?/| s\b| sec| per | resolution| grid)"
)
_NOT_ABOVE_GROUND = r"altitude|elevation|sea level|\bmsl\b|\basl\b|geoid|ellipsoid|geopotential"


class Claim(NamedTuple):
    source: str
    metres: float


def in_metres(coordinate: xr.DataArray) -> np.ndarray | None:
    """The values of a coordinate of height above ground; None for any other."""
    name = str(coordinate.name).lower()
    words = f"{name} {description(coordinate)}"
    is_named = name.startswith("height") or attribute(coordinate, "standard_name") == "height"
    positive = attribute(coordinate, "positive").lower()
    is_vertical = positive == "up" or attribute(coordinate, "axis").upper() == "Z"
    is_elsewhere = name == "alt" or positive == "down" or re.search(_NOT_ABOVE_GROUND, words)
    if attribute(coordinate, "standard_name") != "height" and is_elsewhere:
        return None
    factor = units.length_factor(attribute(coordinate, "units") or ("m" if is_named else ""))
    if not (is_named or is_vertical) or not factor or coordinate.dtype.kind not in "iuf":
        return None
    return np.round(coordinate.values.astype(float) * factor, 3)


def _listed_coordinates(variable: xr.Variable) -> list[str]:
    return str(variable.encoding.get("coordinates") or "").split()


def _own_coordinates(name: str, data: xr.Dataset) -> list[xr.DataArray]:
    """xarray lends every scalar coordinate to every variable, also a thermometer's height."""
    listed = _listed_coordinates(data.variables[name])
    claimed = {
        coordinate
        for variable in data.variables.values()
        for coordinate in _listed_coordinates(variable)
    }
    return [
        coordinate
        for key, coordinate in data[name].coords.items()
        if key in listed or key not in claimed or key in data[name].dims
    ]


def _is_pressure(coordinate: xr.DataArray) -> bool:
    has_units = re.fullmatch(_PRESSURE_UNITS, attribute(coordinate, "units").strip().lower())
    is_named = str(coordinate.name).lower() in ("plev", "pressure_level", "isobaricinhpa")
    return coordinate.ndim <= 1 and bool(has_units or is_named)


def _described_heights(variable: xr.Variable | xr.DataArray) -> set[float]:
    described = set()
    for height in _HEIGHT_IN_TEXT.finditer(description(variable)):
        number = float(height["number"].replace(",", "."))
        described.add(round(number * (units.length_factor(height["unit"]) or 1), 3))
    return described


def is_on_pressure_level(name: str, data: xr.Dataset) -> bool:
    variable = data[name]
    coordinates = _own_coordinates(name, data)
    grib_level = attribute(variable, "GRIB_typeOfLevel")
    words = f"{name} {description(variable)} {grib_level}".lower()
    if any(map(_is_pressure, coordinates)) or re.search(_PRESSURE_IN_TEXT, words):
        return True
    meaning = producers.meaning_of(name, data)
    if meaning is None or not meaning.on_pressure_level or _described_heights(variable):
        return False
    return all(in_metres(coordinate) is None for coordinate in coordinates)


def _in_name(name: str) -> float | None:
    return names.read_name(name).height


def _in_description(name: str, data: xr.Dataset) -> float | None:
    """Of several, as in "100 m, from 10 m", only one that the name confirms."""
    described = _described_heights(data[name])
    if len(described) == 1:
        return described.pop()
    return _in_name(name) if _in_name(name) in described else None


def _is_another_variables(metres: float, name: str, data: xr.Dataset) -> bool:
    """Merging leaves one scalar height on all variables, such as that of `t2m` on `u10`."""
    described = _in_description(name, data)
    if (described or _in_name(name)) in (None, metres):
        return False
    for other in map(str, data.data_vars):
        is_speed = units.speed_factor(attribute(data.variables[other], "units")) is not None
        # A name alone is too weak to take the coordinate for that of other wind.
        if (described or not is_speed) and _in_description(other, data) == metres:
            return True
    return False


def _in_coordinate(
    path: str, name: str, data: xr.Dataset, record_dims: tuple[str, ...], notes: Notes
) -> float | None:
    stated: set[float] = set()
    for coordinate in _own_coordinates(name, data):
        # A station's `height` is its elevation as often as not, so there only CF's name counts.
        is_marked = attribute(coordinate, "standard_name") == "height"
        applies = coordinate.ndim == 0 or (is_marked and set(coordinate.dims) <= set(record_dims))
        metres = in_metres(coordinate) if applies and coordinate.ndim <= 1 else None
        if metres is None:
            continue
        distinct = np.unique(metres[metres > 0]).tolist()
        if len(distinct) > 1:
            raise WindtailError(
                f"{path}: the height of {name!r} changes along {coordinate.dims[0]!r}, from "
                f"{distinct[0]:g} to {distinct[-1]:g} m. Bring the wind to one height first."
            )
        stated.update(distinct)
    for height in sorted(stated):
        if _is_another_variables(height, name, data):
            notes.assume(f"The coordinate of {height:g} m is another variable's, not {name}'s.")
            stated.remove(height)
    return stated.pop() if len(stated) == 1 else None


def claims_of(
    path: str, name: str, data: xr.Dataset, record_dims: tuple[str, ...], notes: Notes
) -> list[Claim]:
    """What is said of a variable with no axis of heights, the weightiest first.

    `record_dims` are those of time and place.
    """
    meaning = producers.meaning_of(name, data)
    by_authority = {
        "its coordinate": _in_coordinate(path, name, data, record_dims, notes),
        "its description": _in_description(name, data),
        "its producer's convention": meaning.height if meaning else None,
        "its name": _in_name(name),
    }
    claims = [Claim(source, metres) for source, metres in by_authority.items() if metres]
    if claims and claims[0].source not in ("its coordinate", "its description"):
        notes.assume(f"{name} is at {claims[0].metres:g} m, by {claims[0].source}.")
    return claims


def rival(claims: Sequence[Claim], wanted: float | None) -> Claim | None:
    """A claim that disagrees with the first, and if there is one, that for the `wanted` height."""
    rivals = [one for one in claims[1:] if abs(one.metres - claims[0].metres) > _SAME_METRES]
    return min(rivals, key=lambda claim: claim.metres != wanted, default=None)
