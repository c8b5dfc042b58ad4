"""Variables of a record's gridded files that are not its wind, such as temperature."""

import difflib
from collections.abc import Sequence

from windtail.errors import WindtailError
from windtail.records.grids import times
from windtail.records.grids.file import GriddedFile
from windtail.records.reader import Reader
from windtail.records.record import SKIPPED, Field, Source


def _field(file: GriddedFile, name: str, role: str, key: str) -> Field:
    variable = file.data[name]
    further = [str(dim) for dim in variable.dims if dim not in file.dims]
    if not set(file.dims) <= set(variable.dims) or any(variable.sizes[dim] > 1 for dim in further):
        raise WindtailError(
            f"`{key}`: {name!r} in {file.path} has the dimensions {variable.dims}, and needs one "
            f"value for each of {file.dims}: name another variable, or select one level first."
        )
    return Field(name, role, height=0, where=dict.fromkeys(further, 0))


def sources_of_variable(
    wind: Reader, files: Sequence[str], name: str, role: str, key: str
) -> list[Source]:
    """A variable in its own units, from the files on the wind's grid. `key` is what named it."""
    wind_sources = wind.catalogue.sources
    grid = wind.open(wind_sources[0].path).places
    # Where a file has the wind at every step, its stamps have been centred and rounded already.
    whole = [source for source in wind_sources if SKIPPED not in source.seconds]
    seconds_by_path = {source.path: source.seconds for source in whole}
    sources = []
    other_names: set[str] = set()
    for path in files:
        file = wind.open(path)
        other_names.update(map(str, file.data.data_vars))
        if name not in file.data.data_vars or not file.time or not file.places.same_as(grid):
            continue
        seconds = seconds_by_path.get(path)
        if seconds is None:
            seconds = times.decode(path, file.data, file.time).seconds
        sources.append(Source(path, _field(file, name, role, key), seconds))
    if not sources:
        nearest = ", ".join(difflib.get_close_matches(name, sorted(other_names), n=5, cutoff=0))
        raise WindtailError(
            f"`{key}`: no file of `input.files` has {name!r} on the wind's grid; choose among "
            f"names such as {nearest}."
        )
    return sources
