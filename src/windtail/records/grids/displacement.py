"""The height at which the wind's profile starts, for producers who count from there."""

from collections.abc import Sequence

import numpy as np

from windtail.common.arrays import Columns
from windtail.common.notices import Kind, Severity
from windtail.errors import WindtailError
from windtail.records import units
from windtail.records.grids import terrain
from windtail.records.grids.attributes import attribute
from windtail.records.grids.contents import Contents
from windtail.records.grids.file import GriddedFile
from windtail.records.grids.places import Places
from windtail.records.record import Notes, Source

_SAMPLED_STEPS = 12  # it follows the vegetation, and so changes little
_HIGHEST = 45.0  # metres

_NO_DISPLACEMENT_HEIGHT = Kind(
    "no_displacement_height",
    Severity.WARNING,
    "The files lack the height at which the wind's profile starts, so wind over forest is too low.",
)


def _variable_wanted(files: list[Contents], sources: list[Source]) -> str | None:
    """Its name, if all the wind that is read follows such a producer's convention."""
    meanings = {wind.name: wind.meaning for file in files for wind in file.winds}
    names = set()
    for source in sources:
        meaning = meanings[source.field.name]
        follows = meaning is not None and meaning.height == source.field.height
        names.add(meaning.displacement if meaning and follows else None)
    return names.pop() if len(names) == 1 else None


def _mean_map(name: str, file: GriddedFile) -> np.ndarray | None:
    variable = file.data.variables.get(name, file.data.variables.get(name.lower()))
    if variable is None:
        return None
    factor = units.length_factor(attribute(variable, "units") or "m")
    if file.time and file.time_dim in variable.dims:
        stride = max(variable.sizes[file.time_dim] // _SAMPLED_STEPS, 1)
        variable = variable.isel({file.time_dim: slice(None, None, stride)}).mean(file.time_dim)
    values = terrain.as_map(variable, file.places)
    return values * factor if factor and values is not None else None


def add(
    cells: Columns,
    wind_places: Places,
    holders: Sequence[GriddedFile],
    files: list[Contents],
    sources: list[Source],
    notes: Notes,
) -> None:
    """Give `cells` a `displacement` from the first of the `holders` that has one, or warn."""
    name = _variable_wanted(files, sources)
    if name is None:
        return
    for file in holders:
        values = _mean_map(name, file)
        if values is None:
            continue
        metres = np.nan_to_num(terrain.at_cells(values, file, cells, wind_places))
        if metres.min() < 0 or metres.max() > _HIGHEST:
            raise WindtailError(
                f"{file.path}: {name} runs from {metres.min():g} to {metres.max():g} m, which is "
                "no displacement height. Correct it, or leave it out."
            )
        cells["displacement"] = metres
        notes.assume(
            f"The wind's profile starts at the displacement height {name}, {metres.min():.3g} to "
            f"{metres.max():.3g} m above ground."
        )
        return
    notes.warn(
        _NO_DISPLACEMENT_HEIGHT(
            f"The files have no {name}, the height at which their wind's profile starts. Over "
            "forest the wind at the hub is then too low, by 13% if that height is 20 m and the "
            f"shear is fitted. Add {name} to the files, or to `input.static`."
        )
    )
