"""A sensor that shows one value, or no wind, for longer than weather can explain."""

import numpy as np

from windtail.records.quality.trace import CALM, run_edges
from windtail.records.steps import DAY

_SHORTEST = DAY
_SHORTEST_CALM = 4 * DAY
_LIGHT_AIR = 1.5  # m/s: observers hold such a value through a calm, too
_FEWEST_VALUES = 10
_LARGEST_CHANCE = 1e-11  # of so long a run, if each value repeated as often as those around do
_CONTEXT = 300  # values on either side


def _shortest_run(seconds: int, step: int) -> int:
    return max(seconds // step, _FEWEST_VALUES)


def _share(is_true: np.ndarray) -> float:
    """Never quite 0 or 1, since few values cannot show either."""
    return (is_true.sum() + 1) / (len(is_true) + 2)


def find(speed: np.ndarray, step: int) -> list[slice]:
    """The stuck runs among one sensor's valid speeds.

    A coarse scale repeats its values often, and a sheltered place its calms, so each run is judged
    by how readily the rest of the record repeats. A record that never varies is left as it is.
    """
    reading = np.where(speed <= CALM, 0, speed)
    edges = run_edges(reading)
    lengths = np.diff(edges)
    is_light = reading[edges[:-1]] <= _LIGHT_AIR
    needed = np.where(is_light, _shortest_run(_SHORTEST_CALM, step), _shortest_run(_SHORTEST, step))
    is_long = lengths >= needed
    if len(lengths) < 2 or not is_long.any():
        return []

    ordinary = np.flatnonzero(~np.repeat(is_long, lengths)[:-1])
    repeats = reading[ordinary] == reading[ordinary + 1]
    runs = []
    for start, length in zip(edges[:-1][is_long], lengths[is_long], strict=True):
        here = int(np.searchsorted(ordinary, start))
        persistence = _share(repeats[max(here - _CONTEXT, 0) : here + _CONTEXT])
        repeats_of_value = repeats[reading[ordinary] == reading[start]]
        if len(repeats_of_value) >= _FEWEST_VALUES:
            persistence = max(persistence, _share(repeats_of_value))
        if persistence**length < _LARGEST_CHANCE:
            # A sensor may break in a storm, so the value at which it stuck can be a true peak.
            first_false = start if reading[start] == 0 else start + 1
            runs.append(slice(int(first_false), int(start + length)))
    return runs


def cells_to_examine(speed: np.ndarray, step: int) -> np.ndarray:
    """The cells of (steps, cells) speeds that may have a stuck run, from a few of the steps."""
    stride = _shortest_run(_SHORTEST, step) // 2  # so that any such run holds two sampled steps
    sample = speed[::stride]
    alike = np.flatnonzero(sample[1:] == sample[:-1])
    row, cell = np.divmod(alike, speed.shape[1])
    row *= stride
    for offset in range(1, stride):
        is_still_alike = speed[row + offset, cell] == speed[row, cell]
        row = row[is_still_alike]
        cell = cell[is_still_alike]
    return np.unique(cell)
