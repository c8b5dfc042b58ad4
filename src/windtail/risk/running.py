"""A turbine run through a record, step by step."""

from typing import NamedTuple

import numpy as np

from windtail.common.jit import inline, kernel

_ENTRIES_PER_SPEED = 100  # per m/s, in the table of the power curve
_BRIDGED = 6 * 3600  # after a longer gap, a turbine is taken to be running
_RUNNING = -1  # in place of the last step at which it stood still


class StopRule(NamedTuple):
    cut_out: float
    cut_back_in: float


class PowerTable(NamedTuple):
    """A power curve at evenly spaced speeds from zero to cut-out."""

    power: np.ndarray
    first_speed: float  # the curve gives nothing outside these two
    last_speed: float


class TurbineSums(NamedTuple):
    """Each cell's sums over the steps."""

    cubes: np.ndarray  # of the speed
    power: np.ndarray  # up to cut-out
    shutdowns: np.ndarray
    stopped: np.ndarray  # steps
    lost: np.ndarray  # power, while stopped
    idle: np.ndarray  # the part of that lost below cut-out


@inline
def _power_at(table: PowerTable, speed: float) -> float:
    position = speed * _ENTRIES_PER_SPEED
    entry = int(position)
    rise = table.power[entry + 1] - table.power[entry]
    on_curve = table.first_speed <= speed <= table.last_speed
    return (table.power[entry] + (position - entry) * rise) * on_curve


@kernel
def _add_up(
    speed: np.ndarray,
    factor: np.ndarray,
    earliest_linked: np.ndarray,
    table: PowerTable,
    rule: StopRule,
    sums: TurbineSums,
) -> None:
    """A stop carries over to a step from the steps since its `earliest_linked`.

    A stopped turbine loses the curve's power, which above cut-out is that at cut-out.
    """
    steps, cells = speed.shape
    last_stopped = np.full(cells, _RUNNING)
    for step in range(steps):
        for cell in range(cells):
            wind = speed[step, cell] * factor[cell]
            if np.isnan(wind):
                continue
            power = _power_at(table, min(max(wind, 0.0), rule.cut_out))
            power_below_cut_out = power * (wind <= rule.cut_out)
            sums.cubes[cell] += wind**3
            sums.power[cell] += power_below_cut_out
            was_stopped = last_stopped[cell] >= earliest_linked[step]
            if wind > rule.cut_out or (was_stopped and wind >= rule.cut_back_in):
                sums.shutdowns[cell] += not was_stopped
                sums.stopped[cell] += 1
                sums.lost[cell] += power
                sums.idle[cell] += power_below_cut_out
                last_stopped[cell] = step
            elif was_stopped:
                last_stopped[cell] = _RUNNING


def _longest_link(step: int) -> float:
    """The seconds between two values over which a stop lasts."""
    return max(_BRIDGED, 1.5 * step)


def _latest(marked: np.ndarray) -> np.ndarray:
    """For each position, the last marked one up to it, or −1."""
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked)), -1))


def stopped_steps(speed: np.ndarray, seconds: np.ndarray, step: int, rule: StopRule) -> np.ndarray:
    """Which steps of one place's speeds `run_turbine` counts as stopped. A gap is none of them."""
    is_valid = ~np.isnan(speed)
    wind = speed[is_valid]
    follows_gap = np.diff(seconds[is_valid], prepend=-np.inf) > _longest_link(step)
    last_stop = _latest(wind > rule.cut_out)
    last_restart = _latest(follows_gap | (wind < rule.cut_back_in))
    stopped = np.zeros(len(speed), bool)
    stopped[is_valid] = last_stop >= last_restart
    return stopped


def run_turbine(
    speed: np.ndarray,
    seconds: np.ndarray,
    step: int,
    factor: np.ndarray,
    curve_speed: np.ndarray,
    curve_power: np.ndarray,
    rule: StopRule,
) -> TurbineSums:
    """The sums for (steps, cells) speeds times each cell's `factor`. `step` is in seconds."""
    table_speeds = np.arange(rule.cut_out * _ENTRIES_PER_SPEED + 2) / _ENTRIES_PER_SPEED
    table_power = np.interp(table_speeds, curve_speed, curve_power)
    table = PowerTable(table_power, float(curve_speed[0]), float(curve_speed[-1]))
    earliest_linked = np.searchsorted(seconds, seconds - _longest_link(step))
    sums = TurbineSums(*np.zeros((len(TurbineSums._fields), speed.shape[1])))
    _add_up(speed, factor, earliest_linked, table, StopRule(*map(float, rule)), sums)
    return sums
