"""Raw wind from a catalogue's files, however they split, repeat and order the record."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import netCDF4
import numpy as np
import xarray as xr

from windtail.errors import WindtailError
from windtail.records import dropping
from windtail.records.catalogue import Catalogue
from windtail.records.grids.file import GriddedFile, lent_places
from windtail.records.record import Source
from windtail.records.timeline import UNITS

_SLAB_VALUES = 2**21  # read at once where the file's chunks allow
_LARGEST_SLAB = 2**24
_CONFLICT = 0.01  # m/s: more than packing explains
_FILES_KEPT_OPEN = 6

Cells = slice | np.ndarray


class Slab(NamedTuple):
    """Steps and cells to read at once."""

    steps: slice
    cells: slice


def _table_as_dataset(catalogue: Catalogue) -> xr.Dataset:
    """Laid out as a list of places, which the reader of grids understands."""
    speeds = {name: (("time", "place"), speed) for name, speed in catalogue.table.items()}
    places = {name: ("place", catalogue.frame.coordinates[name].values) for name in ("lon", "lat")}
    time = ("time", catalogue.timeline.seconds, {"units": UNITS})
    return xr.Dataset(speeds, {**places, "time": time})


def _with_role(sources: list[Source], role: str) -> list[Source]:
    return [source for source in sources if source.field.role == role]


class Reader:
    """`held` has the data of any source that is no file, by the name that stands for its path."""

    def __init__(self, catalogue: Catalogue, held: Mapping[str, xr.Dataset] | None = None) -> None:
        netCDF4.set_chunk_cache(2**20)  # slabs follow the chunks, so a cache would only hold memory
        self.catalogue = catalogue
        self.open = lru_cache(maxsize=_FILES_KEPT_OPEN)(self._open)
        self._held = dict(held or {})
        if catalogue.table:
            self._held[""] = _table_as_dataset(catalogue)
        self._lent_places = lent_places([GriddedFile(path) for path in catalogue.static])
        spans = np.array([source.span for source in catalogue.sources])
        self._first_times, self._last_times = spans.T

    def with_sources(self, sources: list[Source]) -> "Reader":
        """For other variables of the same files."""
        return Reader(replace(self.catalogue, sources=sources), self._held)

    def _open(self, path: str) -> GriddedFile:
        return GriddedFile(path, self._lent_places, self._held.get(path))

    def _overlapping(self, seconds: np.ndarray) -> list[Source]:
        overlaps = (self._first_times <= seconds[-1]) & (self._last_times >= seconds[0])
        return [self.catalogue.sources[number] for number in np.flatnonzero(overlaps)]

    def _read_steps(self, source: Source, steps: np.ndarray, cells: Cells) -> np.ndarray:
        row = self.catalogue.cells["row"][cells]
        column = self.catalogue.cells["column"][cells]
        span = slice(steps.min(), steps.max() + 1)
        file = self.open(source.path)
        values = file.read(source.field, span, row, column, self.catalogue.missing)
        is_whole_span = np.array_equal(steps, np.arange(span.start, span.stop))
        return values if is_whole_span else values[steps - span.start]

    def _conflict(self, sources: list[Source], later: Source, time: int) -> WindtailError:
        earlier = next(source for source in sources if time in source.seconds)
        return WindtailError(
            f"{earlier.path} and {later.path} give different {later.field.name} at "
            f"{self.catalogue.timeline.date(time)}. Leave the wrong one out."
        )

    def _variable(self, sources: list[Source], seconds: np.ndarray, cells: Cells) -> np.ndarray:
        """Equal duplicates count once, and preliminary data only fills gaps."""
        shape = len(seconds), len(self.catalogue.cells["row"][cells])
        merged = None
        for source in sources:
            _, rows, source_steps = np.intersect1d(seconds, source.seconds, return_indices=True)
            if len(rows) == 0:
                continue
            values = self._read_steps(source, source_steps, cells)
            if self.catalogue.dropped:
                numbers = np.arange(self.catalogue.size)[cells]
                values[dropping.mask(self.catalogue.dropped, seconds[rows], numbers)] = np.nan
            if merged is None and len(rows) == len(seconds):
                merged = values
                continue
            if merged is None:
                merged = np.full(shape, np.nan, np.float32)
            so_far = merged[rows]
            differs = (np.abs(so_far - values) > _CONFLICT).any(axis=1)
            if differs.any() and not source.preliminary:
                raise self._conflict(sources, source, seconds[rows[differs][0]])
            merged[rows] = np.where(np.isnan(so_far), values, so_far)
        return np.full(shape, np.nan, np.float32) if merged is None else merged

    def _from_components(
        self, sources: list[Source], seconds: np.ndarray, cells: Cells
    ) -> np.ndarray:
        """√(u² + v²), in place, which is several times faster than `np.hypot`."""
        squares = self._variable(_with_role(sources, "u"), seconds, cells)
        northward = self._variable(_with_role(sources, "v"), seconds, cells)
        squares *= squares
        northward *= northward
        squares += northward
        return np.sqrt(squares, out=squares)

    def speed(self, height: float, seconds: np.ndarray, cells: Cells) -> np.ndarray:
        """(steps, cells) at ascending times. A speed fills the gaps that components leave."""
        sources = [source for source in self._overlapping(seconds) if source.field.height == height]
        speed_sources = _with_role(sources, "speed")
        if not _with_role(sources, "u"):
            return self._variable(speed_sources, seconds, cells)
        speed = self._from_components(sources, seconds, cells)
        if not speed_sources:
            return speed
        return np.where(np.isnan(speed), self._variable(speed_sources, seconds, cells), speed)

    def values(self, role: str, height: float, seconds: np.ndarray, cells: Cells) -> np.ndarray:
        """(steps, cells) of one component, say, as the files have it."""
        sources = [source for source in self._overlapping(seconds) if source.field.height == height]
        return self._variable(_with_role(sources, role), seconds, cells)

    def _slab_size(self, source: Source, rows: int, columns: int) -> tuple[int, int]:
        """The steps and rows of a slab: whole chunks, as many as suit the processor's cache."""
        chunk_steps, chunk_rows = self.open(source.path).chunks(source.field.name)
        if not self.catalogue.cells["on_grid"][0]:  # a list's order is not the file's
            chunk_rows = rows
        slab_steps = max(_SLAB_VALUES // (rows * columns * chunk_steps), 1) * chunk_steps
        slab_rows = max(_SLAB_VALUES // (slab_steps * columns * chunk_rows), 1) * chunk_rows
        affordable_steps = max(_LARGEST_SLAB // (min(slab_rows, rows) * columns), 1)
        return min(slab_steps, affordable_steps), slab_rows

    def slabs(self, seconds: np.ndarray) -> Iterator[Slab]:
        """Slabs that cover these times at all cells, so that no chunk is inflated twice."""
        y = self.catalogue.cells["y"]
        rows = int(np.ptp(y)) + 1
        columns = int(np.ptp(self.catalogue.cells["x"])) + 1
        start = 0
        while start < len(seconds):
            candidates = self._overlapping(seconds[start : start + 1])
            source = next(source for source in candidates if seconds[start] in source.seconds)
            slab_steps, slab_rows = self._slab_size(source, rows, columns)
            stop = start + _steps_in_slab(seconds[start:], source, slab_steps)
            for cells in _bands(y, slab_rows) if slab_rows < rows else [slice(0, len(y))]:
                yield Slab(slice(start, stop), cells)
            start = stop

    def pieces(self, seconds: np.ndarray, cells: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
        """Steps, and places among `cells`, to read at once. Far-flung cells span much of a file."""
        for steps, band in self.slabs(seconds):
            in_band = np.flatnonzero((cells >= band.start) & (cells < band.stop))
            if len(in_band):
                yield steps, in_band


def _bands(y: np.ndarray, rows: int) -> list[slice]:
    """Runs of cells that lie within the same `rows` rows of the file."""
    starts = np.flatnonzero(np.diff(y // rows)) + 1
    return [slice(first, last) for first, last in pairwise([0, *starts, len(y)])]


def _steps_in_slab(seconds: np.ndarray, source: Source, slab_steps: int) -> int:
    """How many of the leading `seconds` lie in the same slab of the source as the first."""
    position = int(np.argmax(source.seconds == seconds[0]))
    slab_start = position // slab_steps * slab_steps
    inside = np.isin(seconds[:slab_steps], source.seconds[slab_start : slab_start + slab_steps])
    return len(inside) if inside.all() else int(inside.argmin())
