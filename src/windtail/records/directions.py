"""The wind's direction at a few cells, from the raw files. The stored season has only speeds."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from windtail.common import storage
from windtail.common.notices import HasNotices, Kind, Notice, Severity, stored_in, to_json
from windtail.common.storage import PathLike
from windtail.records.catalogue import Catalogue
from windtail.records.formats import GRIDDED, kind_of
from windtail.records.grids import directions as in_grids
from windtail.records.grids.true_north import grid_north
from windtail.records.quality import positions, resampling
from windtail.records.quality.trace import Trace
from windtail.records.reader import Reader
from windtail.records.record import Source
from windtail.records.tables import directions as in_tables
from windtail.records.tables.context import Context
from windtail.records.tables.scan import read_series
from windtail.records.tables.series import Series
from windtail.records.timeline import Timeline
from windtail.settings.sections import InputSettings

_FULL_TURN = 360

_NORTH_UNKNOWN = Kind(
    "north_unknown",
    Severity.WARNING,
    "The files do not tell where true north lies, so there are no directions.",
)


@dataclass(frozen=True)
class Directions(HasNotices):
    cells: np.ndarray
    degrees: np.ndarray  # (the season's steps, cells), whence the wind blows; NaN if unknown
    notices: list[Notice]

    def write(self, path: PathLike) -> None:
        with storage.create(path, notices=to_json(self.notices)) as file:
            storage.put(file, "site", {"cell": self.cells})
            storage.put(file, "time site", {"direction": self.degrees})

    @classmethod
    def read(cls, path: PathLike) -> "Directions":
        with storage.open_stored(path) as file:
            return cls(file["cell"][:], file["direction"][:], stored_in(file))


NO_DIRECTIONS = Directions(np.empty(0, int), np.empty((0, 0)), [])


class Components(NamedTuple):
    """(steps, cells) in m/s, towards true east and true north."""

    eastward: np.ndarray
    northward: np.ndarray

    @property
    def direction(self) -> np.ndarray:
        """Degrees from north, whence the wind blows. A calm has none."""
        degrees = np.degrees(np.arctan2(-self.eastward, -self.northward)) % _FULL_TURN
        return np.where((self.eastward == 0) & (self.northward == 0), np.nan, degrees)


def _sources_at(catalogue: Catalogue, height: float) -> list[Source]:
    return [source for source in catalogue.sources if source.field.height == height]


def _grid_north(reader: Reader, height: float, cells: np.ndarray) -> np.ndarray | None:
    """None unless the record has components, and all its names for them agree."""
    catalogue = reader.catalogue
    eastward = [source for source in _sources_at(catalogue, height) if source.field.role == "u"]
    path_by_name = {source.field.name: source.path for source in eastward}
    row = catalogue.cells["row"][cells]
    column = catalogue.cells["column"][cells]
    agreed = None
    for name, path in path_by_name.items():
        bearing = grid_north(reader.open(path), name, row, column)
        if bearing is None or (agreed is not None and not np.allclose(bearing, agreed)):
            return None
        agreed = bearing
    return agreed


def north_is_known(reader: Reader, height: float) -> bool:
    """Whether the files tell how the components at this height lie against true north."""
    return _grid_north(reader, height, np.zeros(1, int)) is not None


def true_components(
    reader: Reader, height: float, seconds: np.ndarray, cells: np.ndarray
) -> Components | None:
    """At ascending times, turned from the grid's axes where need be.

    None if the record has no components at this height, or does not tell how they lie.
    """
    bearing = _grid_north(reader, height, cells)
    if bearing is None:
        return None
    along_x = np.full((len(seconds), len(cells)), np.nan, np.float32)
    along_y = along_x.copy()
    for steps, chosen in reader.pieces(seconds, cells):
        along_x[steps, chosen] = reader.values("u", height, seconds[steps], cells[chosen])
        along_y[steps, chosen] = reader.values("v", height, seconds[steps], cells[chosen])
    cosine = np.cos(bearing).astype(np.float32)
    sine = np.sin(bearing).astype(np.float32)
    return Components(cosine * along_x + sine * along_y, cosine * along_y - sine * along_x)


def _direction_sources(reader: Reader, files: Sequence[str], height: float) -> list[Source]:
    winds = _sources_at(reader.catalogue, height)
    winds_by_path = defaultdict(list)
    for source in winds:
        winds_by_path[source.path].append(source)
    first = reader.open(winds[0].path)
    sources = []
    for path in files:
        file = reader.open(path)
        sources += in_grids.sources_in(file, winds_by_path[path], winds[0].field, first)
    return sorted(in_grids.nearest(sources, height), key=lambda source: source.preliminary)


def _from_variables(
    reader: Reader, files: Sequence[str], height: float, seconds: np.ndarray, cells: np.ndarray
) -> np.ndarray:
    degrees = np.full((len(seconds), len(cells)), np.nan, np.float32)
    sources = _direction_sources(reader, files, height)
    if not sources:
        return degrees
    role = sources[0].field.role
    of_directions = reader.with_sources(sources)
    for steps, chosen in reader.pieces(seconds, cells):
        degrees[steps, chosen] = of_directions.values(role, height, seconds[steps], cells[chosen])
    degrees[np.abs(degrees) > _FULL_TURN] = np.nan
    return (degrees + (180 if role == in_grids.TOWARDS else 0)) % _FULL_TURN


def from_grids(
    reader: Reader, files: Sequence[str], height: float, seconds: np.ndarray, cells: np.ndarray
) -> Directions:
    catalogue = reader.catalogue
    components = true_components(reader, height, seconds, cells)
    if components:
        return Directions(cells, components.direction, [])
    degrees = _from_variables(reader, files, height, seconds, cells)
    has_components = any(source.field.role == "u" for source in _sources_at(catalogue, height))
    notices = []
    if has_components and np.isnan(degrees).all():
        notices.append(
            _NORTH_UNKNOWN(
                "The files do not tell how the wind's components lie against true north. If they "
                "point east and north, give them the standard names eastward_wind and "
                "northward_wind."
            )
        )
    return Directions(cells, degrees, notices)


def _at_steps(pieces: Sequence[Series], timeline: Timeline, seconds: np.ndarray) -> np.ndarray:
    """Each step has the direction of its highest report, which is the one that the record keeps."""
    degrees = np.full(len(seconds), np.nan, np.float32)
    directed = [piece for piece in pieces if piece.direction is not None]
    if not directed:
        return degrees
    speed = np.concatenate([piece.speed for piece in directed])
    slowest_first = np.argsort(speed, kind="stable")[: np.count_nonzero(~np.isnan(speed))]
    if len(slowest_first) == 0:
        return degrees
    times = np.concatenate([piece.seconds for piece in directed])[slowest_first]
    written = np.concatenate([np.asarray(piece.direction) for piece in directed])[slowest_first]
    ranks = np.argsort(times, kind="stable")
    phase = int(timeline.seconds[0] % timeline.step)
    highest = resampling.slotted(Trace("", times[ranks], ranks), timeline.step, phase)
    _, steps, slots = np.intersect1d(seconds, highest.seconds, return_indices=True)
    degrees[steps] = written[highest.speed[slots]]
    return degrees


def _from_tables(
    catalogue: Catalogue,
    files: Sequence[str],
    reading: InputSettings,
    height: float,
    seconds: np.ndarray,
    cells: np.ndarray,
) -> Directions:
    context = replace(Context.of(reading), with_directions=True)
    stations, _ = positions.gather(read_series(files, context), context.listed.values())
    columns = []
    for row in catalogue.cells["row"][cells]:
        at_height = [series for series in stations[row].series if series.height == height]
        columns.append(_at_steps(at_height, catalogue.timeline, seconds))
    kinds = (in_tables.FOREIGN_COMPASS_POINTS, in_tables.DIRECTIONS_NOT_IN_DEGREES)
    notices = [notice for kind in kinds for notice in kind.among(context.notes.raised)]
    return Directions(cells, np.column_stack(columns), notices)


def read_directions(
    catalogue: Catalogue,
    files: Sequence[str],
    reading: InputSettings,
    *,
    height: float,
    months: Sequence[int],
    cells: np.ndarray,
) -> Directions:
    """At each of the season's steps, for one of the record's heights."""
    seconds = catalogue.timeline.seconds[catalogue.timeline.seasons(months).steps]
    if kind_of(files[0]) in GRIDDED:
        return from_grids(Reader(catalogue), files, height, seconds, cells)
    return _from_tables(catalogue, files, reading, height, seconds, cells)
