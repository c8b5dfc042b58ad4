"""The peaks over threshold of all a region's cells, at hub height: one for each storm."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from windtail.common import storage
from windtail.common.arrays import blocks, run_starts
from windtail.common.storage import PathLike
from windtail.records.timeline import UNITS

_PEAKS_PER_CHUNK = 2**13
_CACHE_BYTES = 2**18
_CELLS_AT_ONCE = 1024
_COLUMNS = ("threshold", "count", "years", "constant")
_TABLES = {  # the fields with two axes: their types, and their first dimensions
    "exposure": ("f8", "season"),
    "season_maximum": ("f4", "season"),
    "steps_above": ("i4", "season"),
    "steps_near": ("i4", "side"),
}


@dataclass(frozen=True)
class RegionPeaks:
    """`speed` and `seconds` hold each cell's `count` peaks in turn, in time order.

    After `open`, the arrays of the peaks and those with two axes lie on disk: slice them to read
    them.
    """

    quantile: float
    calendar: str
    season_year: np.ndarray
    season_start: np.ndarray  # seconds
    threshold: np.ndarray
    count: np.ndarray
    years: np.ndarray  # seasons observed
    constant: np.ndarray  # whether all of a cell's values are equal
    exposure: np.ndarray  # (seasons, cells): the share observed
    season_maximum: np.ndarray  # (seasons, cells): the highest speed, above the threshold or not
    steps_above: np.ndarray  # (seasons, cells): those above the threshold
    steps_near: np.ndarray  # (2, cells): those above a little less than it, and a little more
    speed: np.ndarray
    seconds: np.ndarray

    @classmethod
    def joined(cls, tiles: Iterable["RegionPeaks"]) -> "RegionPeaks":
        """The peaks of tiles of cells, side by side."""
        listed = list(tiles)
        arrays = {
            name: np.concatenate([getattr(tile, name) for tile in listed], axis=-1)
            for name in (*_COLUMNS, *_TABLES, "speed", "seconds")
        }
        return replace(listed[0], **arrays)  # type: ignore[arg-type]

    def tiles(self) -> Iterator["RegionPeaks"]:
        """The opposite of `joined`. Each is read when its turn comes."""
        starts = run_starts(self.count)
        for cells in blocks(len(self.count), _CELLS_AT_ONCE):
            peaks = slice(starts[cells.start], starts[cells.stop])
            arrays = {name: getattr(self, name)[..., cells] for name in (*_COLUMNS, *_TABLES)}
            yield replace(self, **arrays, speed=self.speed[peaks], seconds=self.seconds[peaks])

    @classmethod
    def open(cls, path: PathLike) -> "RegionPeaks":
        file = storage.open_stored(path)
        return cls(
            quantile=float(file.quantile),
            calendar=file["time"].calendar,
            season_year=file["season"][:],
            season_start=file["season_start"][:],
            threshold=file["threshold"][:],
            count=file["n_peaks"][:],
            years=file["years"][:],
            constant=file["constant"][:] == 1,
            **{name: storage.on_disk(file, name) for name in _TABLES},
            speed=storage.on_disk(file, "speed"),
            seconds=storage.on_disk(file, "time"),
        )


def _lay_out(file: storage.Group, first_tile: RegionPeaks, cells: int) -> None:
    """The variables of a contiguous ragged array, as CF defines it."""
    file.quantile = first_tile.quantile
    seasons = {"season": first_tile.season_year, "season_start": first_tile.season_start}
    storage.put(file, "season", seasons)
    file.createDimension("cell", cells)
    file.createDimension("peak", None)
    file.createVariable("threshold", "f8", ("cell",))
    file.createVariable("n_peaks", "i8", ("cell",)).sample_dimension = "peak"
    file.createVariable("years", "f8", ("cell",))
    file.createVariable("constant", "i1", ("cell",))
    file.createDimension("side", 2)
    for name, (dtype, dimension) in _TABLES.items():
        file.createVariable(name, dtype, (dimension, "cell"))
    speed = file.createVariable("speed", "f8", ("peak",), chunksizes=(_PEAKS_PER_CHUNK,))
    time = file.createVariable("time", "i8", ("peak",), chunksizes=(_PEAKS_PER_CHUNK,))
    speed.set_var_chunk_cache(_CACHE_BYTES)
    time.set_var_chunk_cache(_CACHE_BYTES)
    time.setncatts({"units": UNITS, "calendar": first_tile.calendar})


def write_tiles(tiles: Iterable[RegionPeaks], size: int, path: PathLike) -> None:
    """Store what `RegionPeaks.joined` would give for `size` cells, holding one tile at a time."""
    cells = slice(0, 0)
    peaks = slice(0, 0)
    with storage.create(path) as file:
        for tile in tiles:
            if cells.stop == 0:
                _lay_out(file, tile, size)
            cells = slice(cells.stop, cells.stop + len(tile.count))
            peaks = slice(peaks.stop, peaks.stop + len(tile.speed))
            file["threshold"][cells] = tile.threshold
            file["n_peaks"][cells] = tile.count
            file["years"][cells] = tile.years
            file["constant"][cells] = tile.constant
            for name in _TABLES:
                file[name][:, cells] = getattr(tile, name)
            file["speed"][peaks] = tile.speed
            file["time"][peaks] = tile.seconds


def _has_cells(path: PathLike) -> bool:
    with storage.open_stored(path) as file:
        return "cell" in file.dimensions


def stored_tiles(shares: Sequence[PathLike]) -> Iterator[RegionPeaks]:
    """Those that several jobs wrote, each for the cells that follow the last one's."""
    for path in filter(_has_cells, shares):
        yield from RegionPeaks.open(path).tiles()
