"""Which of a gridded file's variables are wind, and at what height."""

import re
from typing import Any

import xarray as xr

from windtail.errors import WindtailError
from windtail.records import units
from windtail.records.grids.attributes import description
from windtail.records.grids.file import GriddedFile
from windtail.records.grids.producers import cmip, era5, wrf
from windtail.records.record import Field, Notes
from windtail.settings.sections import InputSettings

# ERA5 and WRF (u10), MERRA-2 (U50M), CMIP and CORDEX (uas, ua100m, sfcWind), and the like.
_NAMES = {
    "u": r"u(?P<h>\d+)m?|ua(?P<m>\d+)m|uas",
    "v": r"v(?P<h>\d+)m?|va(?P<m>\d+)m|vas",
    "speed": r"(?:si|ws|wspd|wind_?speed|speed)(?:_?(?P<h>\d+)m?)?|sfcwind",
}
_STANDARD_NAMES = {
    "u": r"(grid_)?eastward_wind.*|x_wind",
    "v": r"(grid_)?northward_wind.*|y_wind",
    "speed": "wind_speed",
}
_HIGHEST_IN_NAME = 200  # U250, U500 and U850 are pressure levels
_METRES = ("m", "meter", "meters", "metre", "metres")


def _role(name: str, attrs: dict[str, Any]) -> str | None:
    for role, form in _NAMES.items():
        standard = str(attrs.get("standard_name"))
        if re.fullmatch(form, name.lower()) or re.fullmatch(_STANDARD_NAMES[role], standard):
            return role
    return None


def _is_height(name: Any, variable: Any) -> bool:
    named = (
        str(name).lower().startswith("height") or variable.attrs.get("standard_name") == "height"
    )
    return named and variable.ndim <= 1 and str(variable.attrs.get("units", "m")).lower() in _METRES


def _stated_height(variable: xr.DataArray, notes: Notes) -> float | None:
    name, text = str(variable.name), description(variable)
    if "hpa" in text:
        return None
    for form in _NAMES.values():
        match = re.fullmatch(form, name.lower())
        digits = match and (match.groupdict().get("m") or match["h"])
        if digits and (int(digits) <= _HIGHEST_IN_NAME or name.lower().endswith("m")):
            return float(digits)
    # xarray lends every scalar coordinate to every variable, also a thermometer's height of 2 m.
    own = variable.encoding.get("coordinates", "").split()
    heights = [
        c for k, c in variable.coords.items() if k in own and c.ndim == 0 and _is_height(k, c)
    ]
    if len(heights) == 1:
        return float(heights[0])
    if match := re.search(r"(\d+(?:\.\d+)?)[ -]?(?:m|met(?:er|re)s?)\b(?! ?/| s)", text):
        return float(match[1])
    if cmip.PRODUCER.meaning_of(name, variable.to_dataset()):
        notes.assume(f"{name} is at 10 m, as is CMIP's convention.")
        return 10.0
    return None


def _slices(
    path: str, variable: xr.DataArray, dims: tuple[str, ...], notes: Notes
) -> list[tuple[float | None, dict[str, int]]]:
    """A variable's heights, each with its place along the dimensions beyond time and space."""
    if not set(dims) <= set(variable.dims):
        staggered = wrf.is_staggered(variable)
        cause = "lies on WRF's staggered model levels" if staggered else f"lacks one of {dims}"
        raise WindtailError(
            f"{path}: {variable.name!r} {cause}. Use wind at a fixed height on the file's own "
            "grid, such as U10 and V10."
        )
    slices: list[tuple[float | None, dict[str, int]]] = [(_stated_height(variable, notes), {})]
    for dim in (str(dim) for dim in variable.dims if dim not in dims):
        places = range(variable.sizes[dim])
        if dim in variable.coords and _is_height(dim, variable[dim]):
            slices = [(float(variable[dim][i]), {**at, dim: i}) for _, at in slices for i in places]
        elif dim == era5.VERSION or len(places) == 1:
            slices = [(height, {**at, dim: i}) for height, at in slices for i in places]
        else:
            raise WindtailError(
                f"{path}: {variable.name!r} has {len(places)} values along {dim!r}, which is not "
                "time, place or height in metres. Select one of them first."
            )
    return slices


def _candidates(data: xr.Dataset, named: tuple[str, ...] | None) -> dict[str, str]:
    """Names and roles."""
    roles = {str(name): _role(str(name), v.attrs) for name, v in data.data_vars.items()}
    if not named:
        return {
            name: role
            for name, role in roles.items()
            if role
            and not re.search(r"gust|max|neutral|hpa", name.lower() + description(data[name]))
        }
    spelling = {name.lower(): name for name in roles} | {name: name for name in roles}
    found = [spelling.get(name, spelling.get(name.lower())) for name in named]
    defaults = ["speed"] if len(named) == 1 else ["u", "v"]
    return {name: roles[name] or role for name, role in zip(found, defaults, strict=True) if name}


def find(file: GriddedFile, settings: InputSettings, notes: Notes) -> list[Field]:
    """The variables that `input.variables` names, or else all that are recognised."""
    path, data, found, refusals = file.path, file.data, [], []
    for name, role in _candidates(data, settings.variables).items():
        try:
            found += [(name, role, *where) for where in _slices(path, data[name], file.dims, notes)]
        except WindtailError as error:
            refusals.append(error)
    if refusals and (settings.variables or not found):
        raise refusals[0]
    if not found:
        return []
    heights = units.choose_heights([height for _, _, height, _ in found], settings, path, notes)
    fields: dict[tuple[Any, ...], Field] = {}
    for (name, role, _, where), height in zip(found, heights, strict=True):
        if height:
            stated = data[name].attrs.get("units")
            factor = units.choose_factor(stated, settings, f"{path}: {name!r}", notes)
            new = Field(name, role, height, factor, where)
            if (old := fields.setdefault((role, height, where.get(era5.VERSION)), new)) != new:
                raise WindtailError(
                    f"{path}: {old.name!r} and {name!r} are both wind at {height:g} m. Choose in "
                    "`input.variables`."
                )
            if "gust" in description(data[name]):
                notes.gusts(name)
    return list(fields.values())
