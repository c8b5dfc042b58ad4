"""Two variables from the raw files, since the stored season has only speeds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from windtail.common import scratch
from windtail.common.arrays import blocks
from windtail.dependence.common.wind import speeds_as_stamped
from windtail.errors import WindtailError
from windtail.records.catalogue import Catalogue
from windtail.records.directions import north_is_known, read_directions, true_components
from windtail.records.grids.other_variables import sources_of_variable
from windtail.records.hub import HubHeight
from windtail.records.reader import Reader
from windtail.records.season import SeasonRecord
from windtail.settings.sections import InputSettings

_VALUES_AT_ONCE = 2**23

# From a span of the season's steps, and ascending cells, to (2, steps, cells). NaN marks a gap.
Read = Callable[[slice, np.ndarray], np.ndarray]


class Variables(NamedTuple):
    names: tuple[str, str]  # for people
    is_wind: bool
    read: Read
    north_is_true: bool = True  # else the wind's directions are relative to the grid


@dataclass(frozen=True)
class RawRecord:
    """A study's record, and the files from which it came."""

    catalogue: Catalogue
    season: SeasonRecord
    hub: HubHeight
    files: Sequence[str]
    reading: InputSettings

    @property
    def height(self) -> float:
        """That from which the wind is taken to the hub."""
        return float(self.catalogue.heights[self.hub.level])


def _in_blocks(read: Read, season_steps: int) -> Read:
    """The same values, with little memory beside the result's."""

    def read_all(steps: slice, cells: np.ndarray) -> np.ndarray:
        first, last, _ = steps.indices(season_steps)
        values = scratch.empty((2, last - first, len(cells)))
        for rows in blocks(last - first, max(_VALUES_AT_ONCE // len(cells), 1)):
            block = values[:, rows]
            start = first + rows.start
            block[:] = read(slice(start, start + block.shape[1]), cells)
        return values

    return read_all


def _as_stored(reader: Reader, height: float, seconds: np.ndarray, cells: np.ndarray) -> np.ndarray:
    values = np.full((2, len(seconds), len(cells)), np.nan, np.float32)
    for steps, chosen in reader.pieces(seconds, cells):
        for variable, role in zip(values, "uv", strict=True):
            variable[steps, chosen] = reader.values(role, height, seconds[steps], cells[chosen])
    return values


def _components(raw: RawRecord) -> Variables:
    """Turned to true north if the files allow, and without what the screen has dropped."""
    reader = Reader(raw.catalogue)
    season = raw.season
    factor = raw.hub.all_hours_factor.astype(np.float32)

    def read(steps: slice, cells: np.ndarray) -> np.ndarray:
        seconds = season.seconds[steps]
        turned = true_components(reader, raw.height, seconds, cells)
        values = np.array(turned) if turned else _as_stored(reader, raw.height, seconds, cells)
        for component in values:
            season.flags.blank(component, raw.hub.level, np.arange(steps.start, steps.stop), cells)
        values *= factor[cells]
        return values

    north_is_true = north_is_known(reader, raw.height)
    return Variables(("u", "v"), True, _in_blocks(read, len(season.seconds)), north_is_true)


def _speeds_and_directions(raw: RawRecord) -> Variables:
    def read(steps: slice, cells: np.ndarray) -> np.ndarray:
        months = raw.season.months
        directions = read_directions(
            raw.catalogue, raw.files, raw.reading, height=raw.height, months=months, cells=cells
        )
        if np.isnan(directions.degrees).all():
            raise WindtailError(
                " ".join(directions.warnings)
                or "The target `vectors` needs the wind's direction, and the record has speeds "
                "only: add directions or both components to `input.files`, and if the files hold "
                "components already, name the two in `input.variables`."
            )
        speed = speeds_as_stamped(raw.season, raw.hub, cells)[steps]
        angle = np.where(speed == 0, 0, np.radians(directions.degrees[steps]))  # a calm has none
        return -speed * np.array([np.sin(angle), np.cos(angle)], np.float32)

    return Variables(("u", "v"), True, read)


def _other_variables(raw: RawRecord, names: tuple[str, str]) -> Variables:
    if not raw.catalogue.sources[0].path:
        raise WindtailError(
            "`vectors.variables` names variables of gridded files, and the record is a table: "
            "leave it unset to interpolate the wind."
        )
    wind = Reader(raw.catalogue)
    sources = [
        source
        for name, role in zip(names, "uv", strict=True)
        for source in sources_of_variable(wind, raw.files, name, role, "vectors.variables")
    ]
    reader = Reader(replace(raw.catalogue, sources=sources))
    height = sources[0].field.height

    def read(steps: slice, cells: np.ndarray) -> np.ndarray:
        values = np.full((2, steps.stop - steps.start, len(cells)), np.nan, np.float32)
        seconds = raw.season.seconds[steps]
        held = np.isin(seconds, np.concatenate([source.seconds for source in sources]))
        values[:, held] = _as_stored(reader, height, seconds[held], cells)
        return values

    return Variables(names, False, _in_blocks(read, len(raw.season.seconds)))


def variables_of(raw: RawRecord, names: tuple[str, str] | None) -> Variables:
    """`names` is `vectors.variables`. Those of the record's own components stand for the wind."""
    fields = [source.field for source in raw.catalogue.sources if source.field.height == raw.height]
    components = {field.name.lower() for field in fields if field.role != "speed"}
    if names and not {name.lower() for name in names} <= components:
        return _other_variables(raw, names)
    return _components(raw) if components else _speeds_and_directions(raw)
