"""The season's speeds, read by tiles of cells, so that memory does not grow with the region."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns, blocks, end_to_end
from windtail.common.parallel import map_in_threads
from windtail.common.shares import WHOLE, Share
from windtail.common.storage import PathLike
from windtail.records.flags import NO_FLAGS, Flags
from windtail.records.timeline import Seasons, Timeline

Result = TypeVar("Result")

_NETCDF_LOCK = threading.Lock()  # the NetCDF library is not safe in threads


@dataclass(frozen=True)
class SeasonRecord:
    timeline: Timeline  # of the whole record
    months: tuple[int, ...]
    parts: list[np.ndarray]  # (levels, steps, cells) for spans of time in turn; may lie on disk
    tile: int  # the cells that are read together
    flags: Flags = NO_FLAGS
    share: Share = WHOLE  # of the tiles, which are the same however they are shared

    @classmethod
    def open(
        cls,
        catalogue: PathLike,
        parts: Sequence[PathLike],
        flags: PathLike | None = None,
        share: Share = WHOLE,
    ) -> "SeasonRecord":
        """The workflow's stored parts, as one record."""
        with storage.open_stored(catalogue) as file:
            timeline = Timeline(file["time"][:], file.calendar, int(file.step))
        files = [storage.open_stored(path) for path in parts]
        for file in files:
            file["speed"].set_var_chunk_cache(size=1)
        return cls(
            timeline=timeline,
            months=tuple(np.atleast_1d(files[0].months).tolist()),
            parts=[storage.on_disk(file, "speed") for file in files],
            tile=int(files[0].tile),
            flags=Flags.read(flags) if flags else NO_FLAGS,
            share=share,
        )

    @classmethod
    def holding(cls, timeline: Timeline, speed: np.ndarray) -> "SeasonRecord":
        """A small record of all months, from (steps, cells) at one height."""
        return cls(timeline, tuple(range(1, 13)), [speed[None]], speed.shape[1])

    @cached_property
    def seasons(self) -> Seasons:
        return self.timeline.seasons(self.months)

    @cached_property
    def seconds(self) -> np.ndarray:
        """The times of the season's steps."""
        return self.timeline.seconds[self.seasons.steps]

    @cached_property
    def size(self) -> int:
        """The number of cells."""
        with _NETCDF_LOCK:
            return self.parts[0].shape[2]

    def _stored(self, level: int, cells: slice, first: int, last: int) -> np.ndarray:
        pieces = []
        part_start = 0
        with _NETCDF_LOCK:
            for part in self.parts:
                part_stop = part_start + part.shape[1]
                if max(first, part_start) < min(last, part_stop):
                    within_part = slice(max(first - part_start, 0), last - part_start)
                    pieces.append(part[level, within_part, cells])
                part_start = part_stop
        return np.concatenate(pieces)

    def read(self, level: int, cells: slice, steps: slice = slice(None)) -> np.ndarray:
        """(steps, cells) at one of the record's heights, as the flags mend them; NaN in gaps."""
        first, last, _ = steps.indices(len(self.seconds))
        speed = self._stored(level, cells, first, last)
        self.flags.mend(
            speed,
            level,
            np.arange(first, last),
            np.arange(cells.start, cells.start + speed.shape[1]),
            lambda other_level: self._stored(other_level, cells, first, last),
        )
        return speed

    @property
    def tiles(self) -> Sequence[slice]:
        """The cells of each tile of the share."""
        return self.share.of(blocks(self.size, self.tile))

    def map_tiles(self, function: Callable[[slice], Result], threads: int = 1) -> Iterator[Result]:
        """`function` of each tile's cells, in order."""
        return map_in_threads(function, self.tiles, threads, "tiles")

    def map_columns(self, function: Callable[[slice], Columns], threads: int = 1) -> Columns:
        """The columns that `function` gives for each tile, end to end."""
        return end_to_end(self.map_tiles(function, threads))

    def exposure(self, valid: np.ndarray) -> np.ndarray:
        """(seasons, cells): the share of each whole season for which a cell has values."""
        start = self.seasons.start
        if valid.all():
            counts = np.repeat(np.diff(start)[:, None], valid.shape[1], axis=1)
        else:
            counts = np.add.reduceat(valid, start[:-1], axis=0, dtype=np.int32)
        return counts / self.seasons.whole[:, None]
