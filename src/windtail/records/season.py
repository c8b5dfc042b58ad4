"""The one pass over the raw wind: the season's speeds at the region's cells, in parts.

Raw files are laid out by time, and every later stage works by cell. A part holds a span of time
for all cells, chunked in *tiles* of cells, so that one tile's whole record is a quick read.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import netCDF4
import numpy as np

from windtail import storage
from windtail.errors import WindtailError
from windtail.jobs import Progress
from windtail.records.catalogue import Catalogue
from windtail.records.record import Source
from windtail.records.steps import usable_seasons
from windtail.storage import PathLike

_SLAB_VALUES = 2**21  # read at once where the file's chunks allow
_LARGEST_SLAB = 2**24
_TILE_VALUES = 2**22
_CHUNK_STEPS = 1024
_CONFLICT = 0.01  # m/s: more than packing explains

Cells = slice | np.ndarray


class Reader:
    """Speeds from the files of a catalogue, however they split, repeat and order the record."""

    def __init__(self, catalogue: Catalogue) -> None:
        netCDF4.set_chunk_cache(2**20)  # slabs follow the chunks, so a cache would only hold memory
        self.catalogue, self.open = catalogue, lru_cache(maxsize=6)(catalogue.open)
        self._spans = np.array([source.span for source in catalogue.sources])

    def _near(self, seconds: np.ndarray) -> list[Source]:
        near = (self._spans[:, 0] <= seconds[-1]) & (self._spans[:, 1] >= seconds[0])
        return [self.catalogue.sources[number] for number in np.flatnonzero(near)]

    def _variable(self, sources: list[Source], seconds: np.ndarray, cells: Cells) -> np.ndarray:
        """Equal duplicates count once, and preliminary data only fills gaps."""
        row, column = (self.catalogue.cells[axis][cells] for axis in ("row", "column"))
        result, earlier = None, list[Source]()
        for source in sources:
            _, wanted, own = np.intersect1d(seconds, source.seconds, return_indices=True)
            if len(own) == 0:
                continue
            steps, missing = slice(own.min(), own.max() + 1), self.catalogue.missing
            values = self.open(source.path).read(source.field, steps, row, column, missing)
            if not np.array_equal(own, np.arange(steps.start, steps.stop)):
                values = values[own - steps.start]
            if result is None and len(own) == len(seconds):
                result = values
            else:
                result = (
                    np.full((len(seconds), len(row)), np.nan, "f4") if result is None else result
                )
                clash = (np.abs(result[wanted] - values) > _CONFLICT).any(axis=1)
                if clash.any() and not source.preliminary:
                    time = seconds[wanted[clash][0]]
                    other = next(s.path for s in earlier if time in s.seconds)
                    raise WindtailError(
                        f"{other} and {source.path} give different {source.field.name} at "
                        f"{self.catalogue.timeline.date(time)}. Leave the wrong one out."
                    )
                result[wanted] = np.where(np.isnan(result[wanted]), values, result[wanted])
            earlier.append(source)
        return np.full((len(seconds), len(row)), np.nan, "f4") if result is None else result

    def speed(self, height: float, seconds: np.ndarray, cells: Cells) -> np.ndarray:
        """(steps, cells) at ascending times."""
        level = [source for source in self._near(seconds) if source.field.height == height]
        u, v, whole = ([s for s in level if s.field.role == role] for role in ("u", "v", "speed"))
        if not u:
            return self._variable(whole, seconds, cells)
        speed, north = self._variable(u, seconds, cells), self._variable(v, seconds, cells)
        speed *= speed
        north *= north
        np.sqrt(np.add(speed, north, out=speed), out=speed)
        return (
            np.where(np.isnan(speed), self._variable(whole, seconds, cells), speed)
            if whole
            else speed
        )

    def slabs(self, seconds: np.ndarray) -> Iterator[tuple[slice, slice]]:
        """Runs of steps and of cells to read at once, so that no chunk is inflated twice."""
        y = self.catalogue.cells["y"]
        rows, columns = (int(np.ptp(self.catalogue.cells[axis])) + 1 for axis in "yx")
        start = 0
        while start < len(seconds):
            source = next(
                s for s in self._near(seconds[start : start + 1]) if seconds[start] in s.seconds
            )
            chunk_steps, chunk_rows = self.open(source.path).chunks(source.field.name)
            if not self.catalogue.cells["on_grid"][0]:  # a list's order is not the file's
                chunk_rows = rows
            steps = max(_SLAB_VALUES // (rows * columns * chunk_steps), 1) * chunk_steps
            band = max(_SLAB_VALUES // (steps * columns * chunk_rows), 1) * chunk_rows
            steps = min(steps, max(_LARGEST_SLAB // (min(band, rows) * columns), 1))
            first = int(np.argmax(source.seconds == seconds[start])) // steps * steps
            same = np.isin(seconds[start : start + steps], source.seconds[first : first + steps])
            stop = start + (len(same) if same.all() else int(same.argmin()))
            edges = [0, *(np.flatnonzero(np.diff(y // band)) + 1 if band < rows else []), len(y)]
            yield from ((slice(start, stop), cells) for cells in map(slice, edges[:-1], edges[1:]))
            start = stop


def write_part(
    catalogue_path: PathLike, months: Sequence[int], part: int, parts: int, output: PathLike
) -> None:
    """Store one of `parts` equal spans of the season's steps."""
    catalogue = Catalogue(catalogue_path)
    reader, seasons = Reader(catalogue), usable_seasons(catalogue.timeline, months)
    seconds = catalogue.timeline.seconds[np.array_split(seasons.steps, parts)[part]]
    tile = min(max(_TILE_VALUES // len(seasons.steps), 1), catalogue.size)
    chunk_steps = max(-(-len(seconds) // max(-(-len(seconds) // _CHUNK_STEPS), 1)), 1)
    progress = Progress("values read", len(seconds) * catalogue.size)
    with storage.create(output, tile=tile, months=list(months)) as file:
        storage.put(file, "time", {"time": seconds})
        file.createDimension("level", len(catalogue.heights))
        file.createDimension("cell", catalogue.size)
        speed = file.createVariable(
            "speed", "f4", ("level", "time", "cell"), chunksizes=(1, chunk_steps, tile)
        )
        speed.set_var_chunk_cache(size=1)
        speed.set_auto_maskandscale(False)
        for steps, cells in reader.slabs(seconds):
            for level, height in enumerate(catalogue.heights):
                speed[level, steps, cells] = block = reader.speed(height, seconds[steps], cells)
            progress.advance(block.size)
