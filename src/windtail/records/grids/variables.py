"""Which of a gridded file's variables are wind, and why the others that look like it are not."""

from dataclasses import dataclass, replace

import xarray as xr

from windtail.common.notices import Kind, Severity
from windtail.errors import WindtailError
from windtail.records.averaging import Averaging
from windtail.records.grids import ancillary, cell_methods, heights, producers, roles
from windtail.records.grids.attributes import attribute
from windtail.records.grids.file import GriddedFile
from windtail.records.grids.producers import era5, wrf
from windtail.records.grids.producers.layout import Meaning
from windtail.records.grids.validity import Validity
from windtail.records.record import Notes

_NOT_WIND = Kind(
    "variable_not_wind",
    Severity.DOUBT,
    "A variable that is named as the wind describes itself as something else.",
)


@dataclass(frozen=True)
class Wind:
    """A variable at one height, as its file describes it."""

    name: str
    role: str
    role_is_assumed: bool  # from its place in `input.variables` alone
    height: float | None
    where: dict[str, int]  # its place along the dimensions beyond time and space
    units: str
    averaging: Averaging
    validity: Validity
    meaning: Meaning | None
    claims: list[heights.Claim]  # about its height, of which `height` is the first


class UnusableError(WindtailError):
    """A variable cannot serve, though another in its file may."""

    def __init__(self, path: str, name: str, cause: str, remedy: str) -> None:
        super().__init__(f"{path}: {name!r} {cause}. {remedy}")
        self.name = name
        self.cause = cause


def _check_usable(name: str, file: GriddedFile) -> None:
    variable = file.data[name]
    if quantity := roles.no_wind(variable):
        remedy = "Name a speed, or two components, in `input.variables`."
        raise UnusableError(file.path, name, f"holds {quantity}", remedy)
    if heights.is_on_pressure_level(name, file.data):
        remedy = "Use wind at a fixed height above ground, such as 10 m or 100 m."
        raise UnusableError(file.path, name, "lies on a pressure level", remedy)
    if era5.GUST_TIME in variable.dims:
        remedy = "Fetch the gusts in a file of their own."
        raise UnusableError(file.path, name, "has other times than the wind beside it", remedy)
    if not set(file.dims) <= set(variable.dims):
        is_staggered = wrf.is_staggered(variable)
        cause = (
            "lies on WRF's staggered model levels" if is_staggered else f"lacks one of {file.dims}"
        )
        remedy = "Use wind at a fixed height on the file's own grid, such as U10 and V10."
        raise UnusableError(file.path, name, cause, remedy)


def _axis_of_heights(variable: xr.DataArray, dim: str) -> list[float] | None:
    for coordinate in variable.coords.values():
        metres = heights.in_metres(coordinate) if coordinate.dims == (dim,) else None
        if metres is not None:
            return metres.tolist()
    return None


def _split(wind: Wind, dim: str, file: GriddedFile) -> list[Wind]:
    """One for each place along a dimension beyond time and space."""
    variable = file.data[wind.name]
    size = variable.sizes[dim]
    levels = _axis_of_heights(variable, dim)
    if levels is None and size > 1 and dim != era5.VERSION:
        cause = f"has {size} values along {dim!r}, which is not time, place or height above ground"
        remedy = (
            "Select one of them first; or, if they are a forecast's steps, give them the standard "
            "name forecast_period and units such as hours."
        )
        raise UnusableError(file.path, wind.name, cause, remedy)
    parts = [replace(wind, where={**wind.where, dim: index}) for index in range(size)]
    if levels is None:
        return parts
    return [
        replace(part, height=level) for part, level in zip(parts, levels, strict=True) if level > 0
    ]


def _winds_of(
    name: str, role: str, is_assumed: bool, file: GriddedFile, notes: Notes
) -> list[Wind]:
    _check_usable(name, file)
    ancillary.tell_flags(name, file.data, notes)
    variable = file.data[name]
    other_dims = [str(dim) for dim in variable.dims if dim not in file.dims]
    has_axis = any(_axis_of_heights(variable, dim) for dim in other_dims)
    claims = [] if has_axis else heights.claims_of(file.path, name, file.data, file.dims, notes)
    whole = Wind(
        name=name,
        role=role,
        role_is_assumed=is_assumed,
        height=claims[0].metres if claims else None,
        where={},
        units=attribute(variable, "units"),
        averaging=cell_methods.averaging_of(name, file),
        validity=file.validity(name),
        meaning=producers.meaning_of(name, file.data),
        claims=claims,
    )
    winds = [whole]
    for dim in other_dims:
        winds = [part for wind in winds for part in _split(wind, dim, file)]
    return winds


def _spelled(name: str, data: xr.Dataset) -> str | None:
    """As the file spells a name that the user gave in any case."""
    if name in data.data_vars:
        return name
    return next((str(key) for key in data.data_vars if str(key).lower() == name.lower()), None)


def named(file: GriddedFile, names: tuple[str, ...], notes: Notes) -> list[Wind]:
    """Those of `input.variables` that this file has."""
    winds = []
    is_alone = len(names) == 1
    for wanted, assumed_role in zip(names, ("u", "v"), strict=False):
        name = _spelled(wanted, file.data)
        if name is None:
            continue
        role = roles.role_of(name, file.data, is_alone, notes)
        winds += _winds_of(name, role or assumed_role, role is None, file, notes)
        if words := roles.other_quantity(file.data[name]):
            notes.warn(
                _NOT_WIND(f"{name} is read as the wind, though its description says {words!r}.")
            )
    chosen = {wind.name for wind in winds}
    for name in map(str, file.data.data_vars):
        if name not in chosen and roles.is_recognised(name, file.data):
            notes.leave_out(f"Variable {name!r}", "`input.variables` does not name it")
    return winds


def _why_passed_over(name: str, file: GriddedFile) -> str | None:
    if quantity := roles.no_wind(file.data[name]):
        return f"it holds {quantity}"
    if words := roles.other_quantity(file.data[name]):
        return f"its description says {words!r}"
    averaging = cell_methods.averaging_of(name, file)
    if averaging.is_gust:
        return "it holds gusts, which are read only if `input.variables` names them"
    if averaging.statistic == "maximum" and "max" in name.lower():
        return "it holds maxima, which are read only if `input.variables` names them"
    return None


def _without_needless_maxima(winds: list[Wind], notes: Notes) -> list[Wind]:
    ordinary = [wind for wind in winds if not cell_methods.is_peak(wind.averaging)]
    if not ordinary:
        return winds
    for wind in winds:
        if cell_methods.is_peak(wind.averaging):
            notes.leave_out(f"Variable {wind.name!r}", "it holds maxima, and there is other wind")
    return ordinary


def recognised(file: GriddedFile, notes: Notes) -> tuple[list[Wind], list[UnusableError]]:
    """All the wind that can be used, and the refusals of the rest."""
    winds = []
    refusals = []
    for name in map(str, file.data.data_vars):
        if not roles.is_recognised(name, file.data):
            continue
        if reason := _why_passed_over(name, file):
            notes.leave_out(f"Variable {name!r}", reason)
            continue
        role = roles.role_of(name, file.data, False, notes)
        assert role is not None
        try:
            winds += _winds_of(name, role, False, file, notes)
        except UnusableError as refusal:
            notes.leave_out(f"Variable {name!r}", f"it {refusal.cause}")
            refusals.append(refusal)
    return _without_needless_maxima(winds, notes), refusals
