"""Finding false spikes: values that neither neighbours in time nor in space support.

Speeds are judged in units of their own cell's *high wind*, its 99% quantile, so that a mountain
top is not measured by the plain around it.
"""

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

MOST_PER_TILE = 100_000
_SUSPECT = 2.0  # times the high wind
_STORMY = 1.25  # a neighbour above this, or above half of the suspect, supports it
_NEIGHBOURS = 8
_NEIGHBOUR_KM = 300
_NEIGHBOUR_STEPS = 3  # a value further off in time than this is beyond a gap
_SAMPLED_STEPS = 2000  # enough for the quantile
_STRIDES = (1, 5, 7, 11, 13)  # none is in step with the day


def _support_needed(relative_speed: np.ndarray) -> np.ndarray:
    return np.minimum(relative_speed / 2, _STORMY)


def _steps_beside(record: SeasonRecord, step: np.ndarray) -> np.ndarray:
    """(suspects, 2): the steps just before and after; the suspect's own where there is a gap."""
    beside = np.clip(step[:, None] + [-1, 1], 0, len(record.seconds) - 1)
    seconds_apart = np.abs(record.seconds[beside] - record.seconds[step, None])
    is_near = seconds_apart <= _NEIGHBOUR_STEPS * record.timeline.step
    return np.where(is_near, beside, step[:, None])


def _high_wind(speed: np.ndarray) -> np.ndarray:
    """Each cell's 99% quantile, from a sample of the steps; at least 1 m/s."""
    affordable = [stride for stride in _STRIDES if len(speed) >= stride * _SAMPLED_STEPS]
    sample = by_cell(np.ascontiguousarray(speed[:: max(affordable, default=1)]))
    sample[sample > FASTEST_POSSIBLE] = np.nan
    return np.maximum(quantiles.of_rows(sample, 0.99), 1)


def _outside(tile: Tile, limit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The steps and cells of the values that are above their cell's limit, or too low."""
    speed = tile.speed
    has_any = (tile.highest > limit) | (tile.lowest < SLOWEST_POSSIBLE)
    narrowed = speed[:, has_any]
    step, column = np.nonzero((narrowed > limit[has_any]) | (narrowed < SLOWEST_POSSIBLE))
    return step, np.flatnonzero(has_any)[column]


def alone_in_time(record: SeasonRecord, tile: Tile) -> Columns:
    """A tile's `high` wind per cell, and its values that stand alone in time or cannot be."""
    speed = tile.speed
    high = _high_wind(speed)
    limit = np.fmin(_SUSPECT * high, FASTEST_POSSIBLE).astype(np.float32)
    step, cell = _outside(tile, limit)
    value = speed[step, cell]

    beside = _steps_beside(record, step)
    speeds_beside = np.where(beside == step[:, None], np.nan, speed[beside, cell[:, None]])
    strongest_beside = np.fmax.reduce(speeds_beside, axis=1)
    supported = strongest_beside >= high[cell] * _support_needed(value / high[cell])
    impossible = (value > FASTEST_POSSIBLE) | (value < SLOWEST_POSSIBLE)
    kept = np.flatnonzero(impossible | ~supported)[:MOST_PER_TILE]
    return {
        "high": high,
        "cell": cell[kept] + tile.cells.start,
        "step": step[kept],
        "speed": value[kept],
        "in_time": strongest_beside[kept],
        "impossible": impossible[kept],
    }


def _strongest_nearby(
    record: SeasonRecord, level: int, places: Columns, high: np.ndarray, suspects: Columns
) -> np.ndarray:
    """The strongest wind nearby, a step either side, over its own high wind; NaN if none."""
    strongest = np.full(len(suspects["cell"]), np.nan)
    points = geography.space(places)
    tree = KDTree(points)
    beside = _steps_beside(record, suspects["step"])
    for suspect in np.flatnonzero(~suspects["impossible"]):
        cell = suspects["cell"][suspect]
        _, nearest = tree.query(points[cell], _NEIGHBOURS + 1, distance_upper_bound=_NEIGHBOUR_KM)
        neighbours = nearest[(nearest < len(points)) & (nearest != cell)]
        if len(neighbours) == 0:
            continue
        before, after = beside[suspect]
        span = slice(neighbours.min(), neighbours.max() + 1)
        speed = record.read(level, span, slice(before, after + 1))[:, neighbours - span.start]
        strongest[suspect] = np.fmax.reduce(speed / high[neighbours], axis=None)
    return strongest


def judge(record: SeasonRecord, level: int, places: Columns, suspects: Columns) -> pd.DataFrame:
    """The flagged values, each with a `verdict`: `impossible`, `unsupported` or `unchecked`.

    With no neighbour in space and steps over an hour, a real hurricane may stand alone. Such a
    value is `unchecked`, and is never dropped.
    """
    suspects = dict(suspects)
    high = suspects.pop("high")
    nearby = _strongest_nearby(record, level, places, high, suspects)
    high_at_suspect = high[suspects["cell"]]
    supported = nearby >= _support_needed(suspects["speed"] / high_at_suspect)
    blind_in_time = np.isnan(suspects["in_time"]) | (record.timeline.step > HOUR)
    verdicts = {
        "impossible": suspects.pop("impossible"),
        "unchecked": np.isnan(nearby) & blind_in_time,
    }
    verdict = np.select(list(verdicts.values()), list(verdicts), "unsupported")
    table = pd.DataFrame(suspects).assign(quantile_99=high_at_suspect, verdict=verdict)
    return table[~supported].sort_values(["cell", "step"], ignore_index=True)


def find(record: SeasonRecord, level: int, places: Columns, threads: int = 1) -> pd.DataFrame:
    """The flagged values of a record, as `judge` gives them."""

    def suspects_in(cells: slice) -> Columns:
        return alone_in_time(record, Tile.of(record.read(level, cells), cells))

    return judge(record, level, places, record.map_columns(suspects_in, threads))
