"""Finding false spikes: high values that neither neighbours in time nor in space support.

Speeds are judged in units of their own cell's *high wind*, its 99% quantile, so that a mountain
top is not measured by the plain around it. High values in a row are judged as one *burst*, by the
steps on either side of it, so that false values cannot support each other.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from windtail.common import geography, quantiles
from windtail.common.arrays import Columns
from windtail.common.durations import HOUR
from windtail.common.transpose import by_cell
from windtail.records.quality.codes import FASTEST_POSSIBLE, SLOWEST_POSSIBLE
from windtail.records.quality.tile import Tile
from windtail.records.season import SeasonRecord
from windtail.records.timeline import Timeline

MOST_PER_TILE = 100_000
IMPOSSIBLE = "impossible"
UNSUPPORTED = "unsupported"
UNCHECKED = "unchecked"  # it may be a real storm, so only the user can drop it
_SUPPORTED = "supported"

_SUSPECT = 2.0  # times the high wind
_STORMY = 1.25  # times the high wind
_STEEPEST = 3.0  # no value supports one that is more than so many times as high
_VIOLENT = 3.0  # times the high wind
_VIOLENT_SPEED = 35.0  # m/s; a squall that comes out of nothing stays below one of these two
_NEEDLE = 2.0  # times the steps on either side, which is too abrupt for a violent storm
_LONGEST_FALSE_BURST = 6  # steps
_LEAST_STORM = 6 * HOUR  # for which a violent storm brings high wind before or after its peak
_NEIGHBOURS = 8
_NEIGHBOUR_KM = 300
_NEIGHBOUR_STEPS = 3  # a value further off in time than this is beyond a gap
_SAMPLED_STEPS = 2000  # enough for the quantile
_STRIDES = (1, 5, 7, 11, 13)  # none is in step with the day


def _weak_support(relative_speed: np.ndarray) -> np.ndarray:
    """Half as high, or stormy."""
    return np.minimum(relative_speed / 2, _STORMY)


def _full_support(relative_speed: np.ndarray) -> np.ndarray:
    return np.maximum(_weak_support(relative_speed), relative_speed / _STEEPEST)


def _step_beside(record: SeasonRecord, step: np.ndarray, direction: int) -> np.ndarray:
    """The step just before (−1) or after (1); the same step where there is a gap."""
    beside = np.clip(step + direction, 0, len(record.seconds) - 1)
    seconds_apart = np.abs(record.seconds[beside] - record.seconds[step])
    return np.where(seconds_apart <= _NEIGHBOUR_STEPS * record.timeline.step, beside, step)


def _high_wind(speed: np.ndarray) -> np.ndarray:
    """Each cell's 99% quantile, from a sample of the steps; at least 1 m/s."""
    affordable = [stride for stride in _STRIDES if len(speed) >= stride * _SAMPLED_STEPS]
    sample = by_cell(np.ascontiguousarray(speed[:: max(affordable, default=1)]))
    sample[sample > FASTEST_POSSIBLE] = np.nan
    return np.maximum(quantiles.of_rows(sample, 0.99), 1)


def _outside(tile: Tile, limit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The steps and cells of the values that are above their cell's limit, or too low, by cell."""
    has_any = (tile.highest > limit) | (tile.lowest < SLOWEST_POSSIBLE)
    narrowed = tile.speed[:, has_any]
    column, step = np.nonzero(((narrowed > limit[has_any]) | (narrowed < SLOWEST_POSSIBLE)).T)
    return step, np.flatnonzero(has_any)[column]


def _is_impossible(speed: np.ndarray) -> np.ndarray:
    return (speed > FASTEST_POSSIBLE) | (speed < SLOWEST_POSSIBLE)


def _ends_of_bursts(
    record: SeasonRecord, step: np.ndarray, cell: np.ndarray, speed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each suspect, the places of the first and the last suspect of its burst."""
    lower = np.minimum(speed[1:], speed[:-1])
    higher = np.maximum(speed[1:], speed[:-1])
    is_alike = (higher <= _STEEPEST * lower) & ~_is_impossible(higher) & ~_is_impossible(lower)
    is_next = (cell[1:] == cell[:-1]) & (step[1:] == _step_beside(record, step[:-1], 1))
    starts_burst = np.ones(len(step), bool)
    starts_burst[1:] = ~(is_next & is_alike)
    first = np.flatnonzero(starts_burst)
    last = np.append(first[1:], len(step)) - 1
    burst = np.cumsum(starts_burst) - 1
    return first[burst], last[burst]


def _is_violent(relative_speed: np.ndarray, high: np.ndarray | float) -> np.ndarray:
    return (relative_speed > _VIOLENT) & (relative_speed * high > _VIOLENT_SPEED)


def _speed_beside(
    record: SeasonRecord, tile: Tile, step: np.ndarray, cell: np.ndarray, direction: int
) -> np.ndarray:
    """NaN in a gap."""
    beside = _step_beside(record, step, direction)
    speed = np.where(beside == step, np.nan, tile.speed[beside, cell])
    speed[_is_impossible(speed)] = np.nan
    return speed


def alone_in_time(record: SeasonRecord, tile: Tile) -> Columns:
    """A tile's `high` wind per cell, and its values that stand alone in time or cannot be.

    Among them are the *needles* of bursts that have support: violent values far above the next.
    """
    high = _high_wind(tile.speed)
    limit = np.fmin(_SUSPECT * high, FASTEST_POSSIBLE).astype(np.float32)
    step, cell = _outside(tile, limit)
    speed = tile.speed[step, cell]
    first, last = _ends_of_bursts(record, step, cell, speed)

    supported = np.zeros(len(step), bool)
    flanks = []
    for end, direction in ((first, -1), (last, 1)):
        flank = _speed_beside(record, tile, step[end], cell, direction)
        supported |= flank >= high[cell] * _full_support(speed[end] / high[cell])
        flanks.append(flank)

    beside = np.maximum(*(_speed_beside(record, tile, step, cell, way) for way in (-1, 1)))
    is_needle = _is_violent(speed / high[cell], high[cell]) & (speed > _NEEDLE * beside)
    impossible = _is_impossible(speed)
    kept = np.flatnonzero(impossible | ~supported | is_needle)[:MOST_PER_TILE]
    return {
        "high": high,
        "cell": cell[kept] + tile.cells.start,
        "step": step[kept],
        "speed": speed[kept],
        "in_time": np.fmax(*flanks)[kept],
        "has_both_flanks": ~np.isnan(np.add(*flanks))[kept],
        "first_step": step[first[kept]],
        "impossible": impossible[kept],
        "has_support": supported[kept],
        "beside_needle": np.where(is_needle, beside, np.nan)[kept],
    }


class _Burst(NamedTuple):
    """High values in a row at one cell, which the steps on either side do not support."""

    cell: int
    steps: np.ndarray
    relative: np.ndarray  # each value over the high wind
    high: float
    flank: float  # the stronger of the steps on either side, over the high wind; NaN in gaps
    has_both_flanks: bool

    @property
    def is_brief(self) -> bool:
        """Whether it is seen to begin and to end within a few steps."""
        return self.has_both_flanks and len(self.steps) <= _LONGEST_FALSE_BURST


class _Nearby(NamedTuple):
    """The wind at a burst's neighbours, each over its own high wind; NaN if there is none."""

    around: float = np.nan  # the strongest, just before or after it
    strongest: float = np.nan  # while it lasts
    second: float = np.nan  # the next strongest while it lasts, or the only one
    typical: float = np.nan  # the median of the neighbours' strongest, while it lasts


class _Judge:
    def __init__(self, record: SeasonRecord, level: int, places: Columns, high: np.ndarray) -> None:
        self._record = record
        self._level = level
        self._high = high
        self._points = geography.space(places)
        self._tree = KDTree(self._points)
        self._on_grid = "on_grid" in places and bool(places["on_grid"][0])
        self._is_fine = record.timeline.step <= HOUR

    def _nearby(self, burst: _Burst) -> _Nearby:
        point = self._points[burst.cell]
        _, nearest = self._tree.query(point, _NEIGHBOURS + 1, distance_upper_bound=_NEIGHBOUR_KM)
        neighbours = nearest[(nearest < len(self._points)) & (nearest != burst.cell)]
        if len(neighbours) == 0:
            return _Nearby()
        before = _step_beside(self._record, burst.steps[0], -1)
        after = _step_beside(self._record, burst.steps[-1], 1)
        span = slice(neighbours.min(), neighbours.max() + 1)
        speed = self._record.read(self._level, span, slice(before, after + 1))
        speed = speed[:, neighbours - span.start]
        relative = np.where(_is_impossible(speed), np.nan, speed / self._high[neighbours])
        is_during = np.isin(np.arange(int(before), int(after) + 1), burst.steps)
        around = np.fmax.reduce(relative[~is_during], axis=None, initial=np.nan)
        during = np.fmax.reduce(relative[is_during], axis=0)
        during = np.sort(during[~np.isnan(during)])
        if len(during) == 0:
            return _Nearby(around)
        return _Nearby(around, during[-1], during[-2:].min(), np.median(during))

    def _is_supported(self, burst: _Burst, nearby: _Nearby, is_violent: bool) -> bool:
        if nearby.around >= _full_support(burst.relative[[0, -1]].min()):
            return True
        if is_violent and self._is_fine and burst.is_brief:
            return False  # such a storm shows in the hour before or after
        # It also reaches more places than one other, whose value may be false too.
        during = nearby.strongest
        if is_violent and self._on_grid:
            during = nearby.typical
        elif is_violent and not self._is_fine:
            during = nearby.second
        return bool(during >= _full_support(burst.relative.max()))

    def _is_sudden(self, burst: _Burst, nearby: _Nearby) -> bool:
        """Whether no cell nearby has high wind in the hours before or after, as in a halo."""
        can_tell = self._on_grid and self._record.timeline.step <= _LEAST_STORM and burst.is_brief
        return can_tell and bool(np.fmax(nearby.around, burst.flank) < 1)

    def _is_one_of_a_pair(self, burst: _Burst, nearby: _Nearby) -> bool:
        """Whether a single other cell of a grid is all its support."""
        needed = _full_support(burst.relative.max())
        is_out_of_nothing = not nearby.around >= _full_support(burst.relative[[0, -1]].min())
        return self._on_grid and is_out_of_nothing and bool(nearby.second < needed)

    def needle_verdict(self, needle: _Burst) -> str:
        """A downburst may look so, and therefore it is never called false."""
        nearby = self._nearby(needle)
        peak = needle.relative.max()
        if _NEEDLE * nearby.around >= peak:
            return _SUPPORTED
        is_narrow = self._on_grid and nearby.typical < _full_support(peak)
        return UNCHECKED if self._is_fine or is_narrow else _SUPPORTED

    def verdict(self, burst: _Burst) -> str:
        nearby = self._nearby(burst)
        peak = burst.relative.max()
        core = np.fmax(peak, nearby.strongest)  # the burst may be the rim of a neighbour's
        is_violent = bool(_is_violent(core, burst.high))
        if self._is_supported(burst, nearby, is_violent):
            is_sudden = is_violent and self._is_sudden(burst, nearby)
            is_paired = core > _VIOLENT and self._is_one_of_a_pair(burst, nearby)
            return UNCHECKED if is_sudden or is_paired else _SUPPORTED

        strongest_nearby = np.fmax(nearby.around, nearby.strongest)
        if np.isnan(strongest_nearby) and (np.isnan(burst.flank) or not self._is_fine):
            return UNCHECKED
        is_sparse = not self._is_fine and not self._on_grid
        if is_sparse and np.fmax(strongest_nearby, burst.flank) >= _weak_support(peak):
            return UNCHECKED  # a hurricane's core may pass between the other reports
        if len(burst.steps) == 1 or (is_violent and burst.is_brief):
            return UNSUPPORTED
        return UNCHECKED


def judge(record: SeasonRecord, level: int, places: Columns, suspects: Columns) -> pd.DataFrame:
    """The flagged values, each with a `verdict`: `impossible`, `unsupported` or `unchecked`."""
    high = suspects["high"]
    verdict = np.full(len(suspects["cell"]), IMPOSSIBLE, object)
    is_new = (np.diff(suspects["cell"], prepend=-1) != 0) | (
        np.diff(suspects["first_step"], prepend=-1) != 0
    )
    judging = _Judge(record, level, places, high)
    in_time = suspects["in_time"].copy()

    def burst_of(rows: np.ndarray) -> _Burst:
        cell = suspects["cell"][rows[0]]
        return _Burst(
            cell=cell,
            steps=suspects["step"][rows],
            relative=suspects["speed"][rows] / high[cell],
            high=high[cell],
            flank=in_time[rows[0]] / high[cell],
            has_both_flanks=suspects["has_both_flanks"][rows[0]],
        )

    for rows in np.split(np.arange(len(verdict)), np.flatnonzero(is_new))[1:]:
        if not suspects["impossible"][rows[0]]:
            has_support = suspects["has_support"][rows[0]]
            verdict[rows] = _SUPPORTED if has_support else judging.verdict(burst_of(rows))
    for row in np.flatnonzero((verdict == _SUPPORTED) & ~np.isnan(suspects["beside_needle"])):
        in_time[row] = suspects["beside_needle"][row]
        verdict[row] = judging.needle_verdict(burst_of(np.array([row])))
    table = pd.DataFrame({name: suspects[name] for name in ("cell", "step", "speed")})
    table = table.assign(in_time=in_time, quantile_99=high[suspects["cell"]], verdict=verdict)
    return table[verdict != _SUPPORTED].reset_index(drop=True)


def find(record: SeasonRecord, level: int, places: Columns, threads: int = 1) -> pd.DataFrame:
    """The flagged values of a record, as `judge` gives them."""

    def suspects_in(cells: slice) -> Columns:
        return alone_in_time(record, Tile.of(record.read(level, cells), cells))

    return judge(record, level, places, record.map_columns(suspects_in, threads))


def in_series(seconds: np.ndarray, speed: np.ndarray, step: int) -> pd.DataFrame:
    """The flagged values of one series with no neighbours. Their `step` is their place in it."""
    timeline = Timeline(seconds, "standard", step)
    record = SeasonRecord.holding(timeline, speed.astype(np.float32)[:, None])
    return find(record, 0, {"lon": np.zeros(1), "lat": np.zeros(1)})
