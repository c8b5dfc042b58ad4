"""The variables of gridded files that hold the wind's direction."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from windtail.records.grids import times
from windtail.records.grids.attributes import attribute, description
from windtail.records.grids.file import GriddedFile
from windtail.records.record import Field, Notes, Source

FROM = "direction"  # the roles of a direction whence the wind blows, and of one whither
TOWARDS = "heading"
_NAME = re.compile(r"(?:wd|wdir|dd|wind_?(?:from_)?dir(?:ection)?)_?(?P<height>\d+)?m?")
_IN_WORDS = r"wind (from |to )?direction"
_NO_TRUE_DIRECTION = r"grid|magnetic|deviation|error|flag|gust|wave"


def _is_direction(name: str, variable: xr.DataArray) -> bool:
    words = description(variable)
    is_named = _NAME.fullmatch(name.lower()) or re.search(_IN_WORDS, words)
    is_angle = re.match(r"deg|rad|°|$", attribute(variable, "units").lower())
    return bool(is_named and is_angle and not re.search(_NO_TRUE_DIRECTION, words))


def _metres_from(name: str, height: float) -> float:
    """How far a variable is from a height, by the number in its name."""
    number = re.search(r"\d+", name)
    return abs(float(number[0]) - height) if number else np.inf


def _field_in(file: GriddedFile, speed: Field) -> Field | None:
    """The direction nearest the speed's height, and at its place along further dimensions."""
    names = [
        str(name) for name, variable in file.data.items() if _is_direction(str(name), variable)
    ]
    for name in sorted(names, key=lambda name: _metres_from(name, speed.height)):
        variable = file.data[name]
        further = [str(dim) for dim in variable.dims if dim not in file.dims]
        is_placed = all(dim in speed.where or variable.sizes[dim] == 1 for dim in further)
        if is_placed and set(file.dims) <= set(variable.dims):
            is_heading = re.search(r"to direction|towards", description(variable))
            in_radians = attribute(variable, "units").lower().startswith("rad")
            return Field(
                name=name,
                role=TOWARDS if is_heading else FROM,
                height=speed.height,
                factor=float(np.degrees(1)) if in_radians else 1.0,
                where={dim: speed.where[dim] if variable.sizes[dim] > 1 else 0 for dim in further},
            )
    return None


def sources_in(
    file: GriddedFile, speeds: Sequence[Source], like: Field, first: GriddedFile
) -> list[Source]:
    """A file's directions, at the times of its `speeds`.

    A file with no speeds serves if it is on the grid of `first`, and is laid out `like` the wind.
    """
    if speeds:
        fields = [_field_in(file, source.field) for source in speeds]
        return [replace(s, field=field) for s, field in zip(speeds, fields, strict=True) if field]
    if not (file.time and file.stated_places and file.places.same_as(first.places)):
        return []
    field = _field_in(file, like)
    if field is None:
        return []
    stamps = times.decode(file.path, file.data, file.time)
    if "time: point" not in attribute(file.data[field.name], "cell_methods"):
        stamps = times.centred(stamps, file.data, file.time, Notes())
    return [Source(file.path, field, stamps.seconds)]


def nearest(sources: Sequence[Source], height: float) -> list[Source]:
    """Of files with one variable each, those of the variable nearest a height."""
    names = sorted({source.field.name for source in sources})
    chosen = min(names, key=lambda name: _metres_from(name, height), default=None)
    return [source for source in sources if source.field.name == chosen]
