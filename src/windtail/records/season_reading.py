"""The one pass over the raw wind: the season's speeds at the region's cells.

Raw files are laid out by time, and every later stage works by cell. The workflow stores *parts*,
each a span of time for all cells, chunked in *tiles* of cells so that each tile reads quickly.
"""

from collections.abc import Sequence

import numpy as np

from windtail.common import scratch, storage
from windtail.common.arrays import even_length
from windtail.common.progress import Progress
from windtail.common.storage import PathLike
from windtail.records.reader import Reader
from windtail.records.season import SeasonRecord
from windtail.records.steps import usable_seasons

_TILE_VALUES = 2**22
_CHUNK_STEPS = 1024


def _tile_width(season_steps: int, cells: int) -> int:
    return min(max(_TILE_VALUES // season_steps, 1), cells)


def _read_into(speed: np.ndarray, reader: Reader, seconds: np.ndarray) -> None:
    """Fill (levels, steps, cells) with the wind at these times."""
    catalogue = reader.catalogue
    progress = Progress("values read", len(seconds) * catalogue.size)
    for steps, cells in reader.slabs(seconds):
        for level, height in enumerate(catalogue.heights):
            block = reader.speed(height, seconds[steps], cells)
            speed[level, steps, cells] = block
        progress.advance(block.size)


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
    chunk = (1, even_length(len(seconds), _CHUNK_STEPS), tile)
    with storage.create(output, tile=tile, months=list(months)) as file:
        storage.put(file, "time", {"time": seconds})
        file.createDimension("level", len(catalogue.heights))
        file.createDimension("cell", catalogue.size)
        speed = file.createVariable("speed", "f4", ("level", "time", "cell"), chunksizes=chunk)
        speed.set_var_chunk_cache(size=1)
        speed.set_auto_maskandscale(False)
        _read_into(storage.on_disk(file, "speed"), reader, seconds)
