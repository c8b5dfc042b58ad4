"""The one pass over the raw wind: the season's speeds at the region's cells.

Raw files are laid out by time, and every later stage works by cell. The workflow stores *parts*,
each a span of time for all cells, chunked in *tiles* of cells so that each tile reads quickly.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from windtail.common import scratch, storage
from windtail.common.arrays import even_length
from windtail.common.progress import Progress
from windtail.common.storage import PathLike
from windtail.records.reader import Reader, Slab
from windtail.records.season import SeasonRecord
from windtail.records.steps import usable_seasons

_TILE_VALUES = 2**22
_CHUNK_STEPS = 1024
_CHUNK_VALUES = 2**18  # a narrow tile takes more steps, since HDF5 pays for each chunk
_BATCH_VALUES = 2**23  # at each level


def _tile_width(season_steps: int, cells: int) -> int:
    return min(max(_TILE_VALUES // season_steps, 1), cells)


def _length(span: slice) -> int:
    return span.stop - span.start


def _batches(slabs: Iterable[Slab]) -> Iterator[list[Slab]]:
    """Slabs that follow each other at the same cells, to be stored at once.

    A wide region's slab has few steps, and so little for each tile. HDF5 would read and write
    64 kB around each such piece: four times the season at the paper's size.
    """
    batch: list[Slab] = []
    for slab in slabs:
        if batch:
            values = (slab.steps.stop - batch[0].steps.start) * _length(slab.cells)
            follows = slab.cells == batch[-1].cells and slab.steps.start == batch[-1].steps.stop
            if not follows or values > _BATCH_VALUES:
                yield batch
                batch = []
        batch.append(slab)
    if batch:
        yield batch


def _read_into(speed: np.ndarray, reader: Reader, seconds: np.ndarray) -> None:
    """Fill (levels, steps, cells) with the wind at these times."""
    catalogue = reader.catalogue
    progress = Progress("values read", len(seconds) * catalogue.size)
    for batch in _batches(reader.slabs(seconds)):
        cells = batch[0].cells
        span = slice(batch[0].steps.start, batch[-1].steps.stop)
        block = np.empty((len(catalogue.heights), _length(span), _length(cells)), np.float32)
        for steps, _ in batch:
            within = slice(steps.start - span.start, steps.stop - span.start)
            for level, height in enumerate(catalogue.heights):
                block[level, within] = reader.speed(height, seconds[steps], cells)
        speed[:, span, cells] = block
        progress.advance(block[0].size)


def read_season(reader: Reader, months: Sequence[int]) -> SeasonRecord:
    """The whole season, for this process alone."""
    catalogue = reader.catalogue
    steps = usable_seasons(catalogue.timeline, months).steps
    speed = scratch.empty((len(catalogue.heights), len(steps), catalogue.size))
    _read_into(speed, reader, catalogue.timeline.seconds[steps])
    tile = _tile_width(len(steps), catalogue.size)
    return SeasonRecord(catalogue.timeline, tuple(months), [speed], tile)


def write_part(
    reader: Reader, months: Sequence[int], part: int, parts: int, output: PathLike
) -> None:
    """Store one of `parts` equal spans of the season's steps."""
    catalogue = reader.catalogue
    steps = usable_seasons(catalogue.timeline, months).steps
    seconds = catalogue.timeline.seconds[np.array_split(steps, parts)[part]]
    tile = _tile_width(len(steps), catalogue.size)
    chunk_steps = max(_CHUNK_STEPS, _CHUNK_VALUES // tile)
    chunk = (1, even_length(len(seconds), chunk_steps), tile)
    with storage.create(output, tile=tile, months=list(months)) as file:
        storage.put(file, "time", {"time": seconds})
        file.createDimension("level", len(catalogue.heights))
        file.createDimension("cell", catalogue.size)
        speed = file.createVariable("speed", "f4", ("level", "time", "cell"), chunksizes=chunk)
        speed.set_var_chunk_cache(size=1)
        speed.set_auto_maskandscale(False)
        _read_into(storage.on_disk(file, "speed"), reader, seconds)
