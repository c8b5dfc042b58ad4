"""Whether a variable is a wind speed, one of the wind's components, or something else.

The standard name decides, then a description, then a producer's convention, and last the name.
"""

import re

import xarray as xr

from windtail.common.notices import Kind, Severity
from windtail.records import names
from windtail.records.grids import producers
from windtail.records.grids.attributes import attribute, description
from windtail.records.record import Notes

WORDS = {"u": "the eastward component", "v": "the northward component", "speed": "a speed"}

_STANDARD_NAMES = {
    "u": r"(?:grid_)?eastward_wind(?:_at_\w+)?|x_wind",
    "v": r"(?:grid_)?northward_wind(?:_at_\w+)?|y_wind",
    "speed": r"wind_speed(?:_of_gust)?",
}
_DESCRIPTIONS = {  # components first, since some are called "eastward wind speed"
    "u": r"eastward|zonal|\b[ux][ -](?:wind|comp|at )",
    "v": r"northward|meridional|\b[vy][ -](?:wind|comp|at )",
    "speed": r"wind ?speed",
}
_MODIFIERS = r"\S+ +(standard_error|status_flag|number_of_observations|detection_minimum)"
_DIRECTION = r"wind (?:from |to )?direction"
_OTHER_QUANTITIES = (
    r"standard (?:deviation|error)|\bstd\b|variance|anomal|uncertaint|minimum|\bshear\b|"
    r"\bstress\b|sea water|neutral"
)

_SPEED_DESCRIBED_AS_COMPONENT = Kind(
    "speed_described_as_component",
    Severity.DOUBT,
    "A variable that is read as a speed is described as a component.",
)


def _by_standard_name(variable: xr.DataArray) -> str | None:
    text = attribute(variable, "standard_name").strip()
    return next((role for role, form in _STANDARD_NAMES.items() if re.fullmatch(form, text)), None)


def _by_description(variable: xr.DataArray) -> str | None:
    text = description(variable)
    return next((role for role, form in _DESCRIPTIONS.items() if re.search(form, text)), None)


def _by_convention(name: str, data: xr.Dataset) -> str | None:
    meaning = producers.meaning_of(name, data)
    return meaning.role if meaning else names.read_name(name).role


def _has_partner(name: str, data: xr.Dataset) -> bool:
    """Whether the file has `v10` beside `u10`, or the reverse."""
    partner = name[0].translate(str.maketrans("uvUV", "vuVU")) + name[1:]
    return partner != name and partner in data


def _modifier(variable: xr.DataArray) -> str | None:
    """What follows a standard name, and makes it that of another quantity (CF 3.3)."""
    modified = re.fullmatch(_MODIFIERS, attribute(variable, "standard_name").strip())
    return modified[1].replace("_", " ") if modified else None


def is_recognised(name: str, data: xr.Dataset) -> bool:
    """Whether it looks like wind. A description alone is too loose for that."""
    is_about_wind = "wind" in attribute(data[name], "standard_name") and _modifier(data[name])
    return bool(_by_standard_name(data[name]) or _by_convention(name, data) or is_about_wind)


def no_wind(variable: xr.DataArray) -> str | None:
    """What a variable holds, if that cannot be studied as wind even on request."""
    if modifier := _modifier(variable):
        return f"the wind's {modifier}"
    is_angle = attribute(variable, "units").lower().startswith("deg")
    if is_angle or (re.search(_DIRECTION, description(variable)) and not _by_description(variable)):
        return "a direction"
    return None


def other_quantity(variable: xr.DataArray) -> str | None:
    """The words by which a variable says that it is not the wind itself."""
    methods = attribute(variable, "cell_methods").replace("_", " ")
    name = str(variable.name).lower().replace("_", " ")
    words = re.search(_OTHER_QUANTITIES, f"{name} {description(variable)} {methods}")
    is_plainly_wind = _by_standard_name(variable) and words and words[0] in ("shear", "stress")
    return words[0] if words and not is_plainly_wind else None


def role_of(name: str, data: xr.Dataset, is_named_alone: bool, notes: Notes) -> str | None:
    """`is_named_alone` if it is the only name in `input.variables`, and so meant as a speed."""
    conventional = _by_convention(name, data)
    standard = _by_standard_name(data[name])
    described = _by_description(data[name])
    if standard:
        if conventional and conventional != standard:
            notes.assume(f"{name} is {WORDS[standard]}, as its standard name says.")
        return standard
    if conventional in ("u", "v"):
        if _has_partner(name, data):
            return conventional
        if described == "speed" or (described is None and is_named_alone):
            notes.assume(f"{name} is a speed, though its name suggests a component.")
            return "speed"
        return described or conventional
    if conventional is None and not is_named_alone:
        return described
    if described in ("u", "v"):  # a speed that xarray computed often keeps a component's words
        notes.warn(
            _SPEED_DESCRIBED_AS_COMPONENT(
                f"{name} is read as a speed, but is described as {WORDS[described]}."
            )
        )
    return "speed"
