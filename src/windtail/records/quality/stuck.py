"""A sensor that shows one value, or no wind, for longer than weather can explain."""

from typing import NamedTuple

import numpy as np

from windtail.common.durations import DAY
from windtail.records.quality.trace import CALM, run_edges, true_runs

_SHORTEST = DAY
_SHORTEST_CALM = 4 * DAY
_LIGHT_AIR = 1.5  # m/s: observers hold such a value through a calm, too
_FEWEST_VALUES = 10
_LARGEST_CHANCE = 1e-11  # of so long a run, if each value repeated as often as those around do
_CONTEXT = 300  # values on either side
_PRECEDENTS = 5  # runs that show a habit
_BEYOND_PRECEDENT = 3  # times their length
_LONGEST_WEATHER = 30 * DAY
_SHELTERED_SHARE = 0.1  # of the other values are calms
_LONGEST_SHELTERED_CALM = 14 * DAY
_LED_UP_TO = 0.5  # of the value


class Runs(NamedTuple):
    stuck: list[slice]
    doubtful: list[slice]  # calms and light airs that may be weather, or a dead sensor


def _shortest_run(seconds: int, step: int) -> int:
    return max(seconds // step, _FEWEST_VALUES)


def _share(is_true: np.ndarray) -> float:
    """Never quite 0 or 1, since few values cannot show either."""
    return (is_true.sum() + 1) / (len(is_true) + 2)


def _longest_habitual(lengths: np.ndarray) -> int:
    """The length up to which each run has several shorter ones not far below it."""
    ordered = np.sort(lengths[lengths > 1])
    if len(ordered) <= _PRECEDENTS:
        return 1
    is_leap = ordered[_PRECEDENTS:] > _BEYOND_PRECEDENT * ordered[:-_PRECEDENTS]
    if ordered[_PRECEDENTS - 1] >= _FEWEST_VALUES:  # long runs with no short ones are no habit
        return 1
    return int(ordered[_PRECEDENTS + is_leap.argmax() - 1] if is_leap.any() else ordered[-1])


def _improbable_runs(reading: np.ndarray, step: int) -> list[slice]:
    """The runs of one reading that are too long to be chance.

    A coarse scale repeats its values often, and a sheltered place its calms, so each run is judged
    by how readily the rest of the record repeats. A record that never varies is left as it is.
    """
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
            runs.append(slice(int(start), int(start + length)))
    return runs


def _longest_weather(reading: np.ndarray, step: int, is_calm: bool) -> int:
    """How many values a calm, or else a steady wind, can last in this record."""
    edges = run_edges(reading)
    lengths = np.diff(edges)[(reading[edges[:-1]] == 0) == is_calm]
    longest = _longest_habitual(lengths)
    if is_calm:
        is_short = lengths < _SHORTEST_CALM // step
        other_values = len(reading) - lengths[~is_short].sum()
        is_sheltered = lengths[is_short].sum() >= _SHELTERED_SHARE * other_values
        longest = max(longest, _LONGEST_SHELTERED_CALM // step) if is_sheltered else 0
    return min(longest, _LONGEST_WEATHER // step)


def _false_part(run: slice, stuck: list[slice], reading: np.ndarray) -> slice:
    """A sensor may break in a storm, so the value at which it stuck can be a true peak.

    Not so if the record leaps to it, and has stuck at that very value at another time too.
    """
    value = reading[run.start]
    recurs = sum(reading[other.start] == value for other in stuck) > 1
    is_leap = run.start == 0 or reading[run.start - 1] < _LED_UP_TO * value
    return run if value == 0 or (recurs and is_leap) else slice(run.start + 1, run.stop)


def find(speed: np.ndarray, step: int) -> Runs:
    """Among one sensor's valid speeds."""
    reading = np.where(speed <= CALM, 0, speed)
    stuck = []
    doubtful = []
    improbable = _improbable_runs(reading, step)
    kinds = {bool(reading[run.start] == 0) for run in improbable}
    longest = {is_calm: _longest_weather(reading, step, is_calm) for is_calm in kinds}
    for run in improbable:
        is_calm = bool(reading[run.start] == 0)
        if run.stop - run.start > longest[is_calm]:
            stuck.append(run)
        elif is_calm:
            doubtful.append(run)

    is_light = speed <= _LIGHT_AIR
    for run in stuck + doubtful:
        is_light[run] = False
    doubtful += true_runs(is_light, _shortest_run(_LONGEST_WEATHER, step))
    return Runs([_false_part(run, stuck, reading) for run in stuck], doubtful)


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
