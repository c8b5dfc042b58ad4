"""How often cyclones pass each speed at each cell, at 10 m over the sea."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from windtail.common import geography, storage
from windtail.common.arrays import Columns, blocks, end_to_end
from windtail.common.jit import kernel
from windtail.common.parallel import map_in_threads
from windtail.common.storage import PathLike
from windtail.cyclones.steps import Steps
from windtail.cyclones.tracks import Origin, Tracks
from windtail.cyclones.wind_field import COPIES, REAL, Vortices, peaks_of

TOP_SPEED = 100  # m/s, from which every rate is 0
GALE = 17  # m/s, from which a storm is counted
NEAR = 1000  # km
_FIFTY_YEAR_RATE = -np.log(0.98)
_LARGEST_SAMPLING_ERROR = 0.3
_ERROR_PER_LOG_SPREAD = 0.625
_TILE_DEGREES = 3
_CELLS_PER_BLOCK = 256
_PER_CELL = ("u50", "sampling_error", "storms", "has_tracks_near")


@dataclass(frozen=True)
class Curves:
    rate: np.ndarray  # λ: (cells, speeds), a year, above each whole speed from 0 to `TOP_SPEED`
    u50: np.ndarray
    sampling_error: np.ndarray  # t
    storms: np.ndarray  # the real ones that brought a gale
    has_tracks_near: np.ndarray  # whether any step lies within `NEAR`
    origin: Origin

    @property
    def reached(self) -> np.ndarray:
        """Whether λ is not all 0."""
        return self.rate[:, 0] > 0

    def rows(self, cells: np.ndarray | slice) -> "Curves":
        chosen = {name: getattr(self, name)[cells] for name in ("rate", *_PER_CELL)}
        return Curves(**chosen, origin=self.origin)

    def write(self, path: PathLike) -> None:
        per_cell = {name: getattr(self, name) for name in _PER_CELL}
        per_cell["has_tracks_near"] = self.has_tracks_near.astype(np.int8)
        with storage.create(path, **self.origin.attributes) as file:
            storage.put(file, "cell speed", {"rate": self.rate})
            storage.put(file, "cell", per_cell)

    @classmethod
    def read(cls, paths: Iterable[PathLike]) -> "Curves":
        """From the files of all parts, in order."""
        parts = []
        for path in paths:
            with storage.open_stored(path) as file:
                parts.append({"rate": file["rate"][:], **storage.columns(file)})
                origin = Origin.stored_in(file)
        whole = end_to_end(parts)
        whole["has_tracks_near"] = whole["has_tracks_near"] == 1
        return cls(**whole, origin=origin)


def speed_at_rate(curves: np.ndarray, rate: float) -> np.ndarray:
    """The highest speed at which each of the (cells, speeds) falls through `rate`, or 0."""
    is_above = curves >= rate
    cells = np.flatnonzero(is_above.any(axis=1))
    last = TOP_SPEED - is_above[cells, ::-1].argmax(axis=1)
    upper = curves[cells, last].astype(float)
    speed = np.zeros(len(curves))
    speed[cells] = last + (upper - rate) / (upper - curves[cells, last + 1])
    return speed


@kernel
def _count_copies(peaks: np.ndarray, sums: np.ndarray, squares: np.ndarray) -> None:
    """Over the storms: the number of copies above each speed, and its square."""
    ending = np.zeros(TOP_SPEED, np.int64)  # the copies for which this is the last speed passed
    for cell in range(peaks.shape[0]):
        for storm in range(peaks.shape[1]):
            highest = -1
            for peak in peaks[cell, storm]:
                if peak > 0:
                    last = int(np.ceil(min(peak, TOP_SPEED))) - 1
                    ending[last] += 1
                    highest = max(highest, last)
            above = 0
            for speed in range(highest, -1, -1):
                above += ending[speed]
                ending[speed] = 0
                sums[cell, speed] += above
                squares[cell, speed] += above * above


def _summary(peaks: np.ndarray, years: int) -> Columns:
    sums, squares = np.zeros((2, len(peaks), TOP_SPEED + 1), np.int64)
    _count_copies(peaks, sums, squares)
    rate = sums / (COPIES * years)
    error = np.sqrt(squares) / (COPIES * years)
    high = speed_at_rate(rate + error, _FIFTY_YEAR_RATE)
    low = speed_at_rate(rate - error, _FIFTY_YEAR_RATE)
    spread = np.log(np.divide(high, low, out=np.full_like(low, np.inf), where=low > 0))
    return {
        "rate": rate.astype(np.float32),
        "u50": speed_at_rate(rate, _FIFTY_YEAR_RATE),
        "sampling_error": np.minimum(_ERROR_PER_LOG_SPREAD * spread, _LARGEST_SAMPLING_ERROR),
        "storms": np.count_nonzero(peaks[:, :, REAL] >= GALE, axis=1),
    }


def _tiles(lon: np.ndarray, lat: np.ndarray) -> list[np.ndarray]:
    """Groups of cells that lie close together."""
    square = lat // _TILE_DEGREES * 360 + lon % 360 // _TILE_DEGREES
    order = np.argsort(square, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(square[order])) + 1)


def _tile_curves(
    vortices: Vortices,
    storm: np.ndarray,
    years: int,
    lon: np.ndarray,
    lat: np.ndarray,
    tile: np.ndarray,
) -> Columns:
    steps = vortices.within_reach(lon[tile], lat[tile])
    near = vortices.rows(steps)
    group = np.unique(storm[steps], return_inverse=True)[1]
    return end_to_end(
        _summary(peaks_of(near, group, lon[tile[block]], lat[tile[block]]), years)
        for block in blocks(len(tile), _CELLS_PER_BLOCK)
    )


def _has_steps_near(steps: Steps, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    from scipy.spatial import KDTree  # slow to import

    points = geography.space({"lon": steps.lon, "lat": steps.lat})
    places = geography.space({"lon": lon, "lat": lat})
    chord, nearest = KDTree(points, balanced_tree=False).query(places, distance_upper_bound=NEAR)
    is_near = np.isfinite(chord)
    is_near[is_near] = geography.great_circle(places[is_near], points[nearest[is_near]]) <= NEAR
    return is_near


def curves_at(tracks: Tracks, lon: np.ndarray, lat: np.ndarray, threads: int = 1) -> Curves:
    """A cell's curve does not depend on which other cells are asked for."""
    lon = np.asarray(lon, float)
    lat = np.asarray(lat, float)
    placed = np.flatnonzero(np.isfinite(lon + lat))  # no cyclone reaches a cell without a place
    whole = _summary(np.zeros((1, 0, COPIES), np.float32), tracks.origin.year_count)
    whole = {name: np.repeat(values, len(lon), axis=0) for name, values in whole.items()}
    has_tracks_near = np.zeros(len(lon), bool)
    if len(placed):
        steps = tracks.steps
        tiles = [placed[tile] for tile in _tiles(lon[placed], lat[placed])]
        work = partial(
            _tile_curves, tracks.vortices, steps.storm, tracks.origin.year_count, lon, lat
        )
        for tile, part in zip(tiles, map_in_threads(work, tiles, threads, "tiles"), strict=True):
            for name, values in part.items():
                whole[name][tile] = values
        has_tracks_near[placed] = _has_steps_near(steps, lon[placed], lat[placed])
    return Curves(**whole, has_tracks_near=has_tracks_near, origin=tracks.origin)
