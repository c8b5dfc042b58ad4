"""A turbine run through a record, step by step."""

from typing import NamedTuple

import numpy as np

from windtail.common.jit import inline, kernel

_ENTRIES_PER_SPEED = 100  # per m/s, in the table of the power curve
_BRIDGED = 6 * 3600  # after a longer gap, a turbine is taken to be running
_NEVER = -1  # in place of the last step at which it stood still
_NO_VALUE = -2  # in place of a step that has one


class StopRule(NamedTuple):
    cut_out: float
    cut_back_in: float


class PowerTable(NamedTuple):
    """A power curve at evenly spaced speeds from zero to cut-out."""

    power: np.ndarray
    first_speed: float  # the curve gives nothing outside these two
    last_speed: float


class Output(NamedTuple):
    """Each cell's sums over the steps."""

    cubes: np.ndarray  # of the speed
    power: np.ndarray  # up to cut-out


class Stops(NamedTuple):
    """Each cell's sums over the steps."""

    shutdowns: np.ndarray
    stopped: np.ndarray  # steps
    lost: np.ndarray  # power, while stopped
    idle: np.ndarray  # the part of that lost below cut-out


@inline
def _power_at(table: PowerTable, speed: float) -> float:
    position = speed * _ENTRIES_PER_SPEED
    entry = np.uint32(position)  # unsigned, which spares a test for negative indices
    rise = table.power[entry + np.uint32(1)] - table.power[entry]
    on_curve = table.first_speed <= speed <= table.last_speed
    return (table.power[entry] + (position - entry) * rise) * on_curve


@kernel
def _add_output(
    speed: np.ndarray, factor: np.ndarray, table: PowerTable, cut_out: float, output: Output
) -> None:
    steps, cells = speed.shape
    for step in range(steps):
        for cell in range(cells):
            wind = speed[step, cell] * factor[cell]
            if np.isnan(wind):
                continue
            output.cubes[cell] += wind**3
            if wind <= cut_out:
                output.power[cell] += _power_at(table, max(wind, 0.0))


@inline
def _any_reaches(speed: np.ndarray, factor: np.ndarray, step: int, level: float) -> bool:
    """Far quicker than a loop that acts on each cell, and at most steps false."""
    reached = False
    for cell in range(len(factor)):
        reached |= speed[step, cell] * factor[cell] >= level
    return reached


@inline
def _previous_value(
    speed: np.ndarray, seconds: np.ndarray, step: int, cell: int, longest_link: float
) -> int:
    """The cell's last step before `step` that is no gap, if one lies within `longest_link`."""
    for previous in range(step - 1, -1, -1):
        if seconds[step] - seconds[previous] > longest_link:
            break
        if not np.isnan(speed[previous, cell]):
            return previous
    return _NO_VALUE


@kernel
def _add_stops(
    speed: np.ndarray,
    factor: np.ndarray,
    seconds: np.ndarray,
    longest_link: float,
    table: PowerTable,
    rule: StopRule,
    stops: Stops,
) -> None:
    """A stop carries over to a step from those up to `longest_link` seconds before it.

    A stopped turbine loses the curve's power, which above cut-out is that at cut-out.
    """
    steps, cells = speed.shape
    last_stopped = np.full(cells, _NEVER)
    least_to_stand_still = min(rule.cut_out, rule.cut_back_in)
    for step in range(steps):
        if not _any_reaches(speed, factor, step, least_to_stand_still):
            continue
        for cell in range(cells):
            wind = speed[step, cell] * factor[cell]
            if not wind >= least_to_stand_still:  # as nearly all steps are, gaps included
                continue
            previous = _previous_value(speed, seconds, step, cell, longest_link)
            was_stopped = last_stopped[cell] == previous
            if wind > rule.cut_out or (was_stopped and wind >= rule.cut_back_in):
                power = _power_at(table, min(max(wind, 0.0), rule.cut_out))
                stops.shutdowns[cell] += not was_stopped
                stops.stopped[cell] += 1
                stops.lost[cell] += power
                stops.idle[cell] += power * (wind <= rule.cut_out)
                last_stopped[cell] = step


def _longest_link(step: int) -> float:
    """The seconds between two values over which a stop lasts."""
    return max(_BRIDGED, 1.5 * step)


def _latest(marked: np.ndarray) -> np.ndarray:
    """For each position, the last marked one up to it, or −1."""
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked)), -1))


def stopped_steps(speed: np.ndarray, seconds: np.ndarray, step: int, rule: StopRule) -> np.ndarray:
    """The steps of one place that `Turbine.stops` counts as stopped. A gap is none of them."""
    is_valid = ~np.isnan(speed)
    wind = speed[is_valid]
    follows_gap = np.diff(seconds[is_valid], prepend=-np.inf) > _longest_link(step)
    last_stop = _latest(wind > rule.cut_out)
    last_restart = _latest(follows_gap | (wind < rule.cut_back_in))
    stopped = np.zeros(len(speed), bool)
    stopped[is_valid] = last_stop >= last_restart
    return stopped


class Turbine:
    """It takes (steps, cells) speeds, and each cell's `factor` to the hub."""

    def __init__(self, curve_speed: np.ndarray, curve_power: np.ndarray, rule: StopRule) -> None:
        table_speeds = np.arange(rule.cut_out * _ENTRIES_PER_SPEED + 2) / _ENTRIES_PER_SPEED
        table_power = np.interp(table_speeds, curve_speed, curve_power)
        self._table = PowerTable(table_power, float(curve_speed[0]), float(curve_speed[-1]))
        self._rule = StopRule(*map(float, rule))

    def output(self, speed: np.ndarray, factor: np.ndarray) -> Output:
        output = Output(*np.zeros((len(Output._fields), speed.shape[1])))
        _add_output(speed, factor, self._table, self._rule.cut_out, output)
        return output

    def stops(self, speed: np.ndarray, factor: np.ndarray, seconds: np.ndarray, step: int) -> Stops:
        """`step` is in seconds."""
        link = float(_longest_link(step))
        stops = Stops(*np.zeros((len(Stops._fields), speed.shape[1])))
        _add_stops(speed, factor, seconds, link, self._table, self._rule, stops)
        return stops
