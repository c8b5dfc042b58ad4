"""What the record itself says about running a turbine, with no model of the tail."""

import json
from typing import Any, NamedTuple

import numpy as np

from windtail import storage
from windtail.extremes.peaks import count_storms
from windtail.jit import kernel
from windtail.jobs import log
from windtail.records import hub
from windtail.records.tiles import SeasonRecord
from windtail.risk import turbines
from windtail.risk.turbines import PowerCurve
from windtail.storage import Columns, PathLike

_PER_METRE = 100  # entries per m/s in the kernel's table of the power curve
_BRIDGED = 6 * 3600  # after a longer gap, a turbine is taken to be running


class TurbineSums(NamedTuple):
    """The rows of `run_turbine`: each cell's sums over the steps."""

    cubes: np.ndarray  # of the speed
    power: np.ndarray  # up to cut-out
    shutdowns: np.ndarray
    stopped: np.ndarray  # steps
    lost: np.ndarray  # power, while stopped
    idle: np.ndarray  # the part of that lost below cut-out


@kernel
def run_turbine(
    speed: np.ndarray, resumes: np.ndarray, factor: np.ndarray, table: np.ndarray, at: np.ndarray
) -> np.ndarray:
    """Sums over the steps of (steps, cells) speeds, a row for each name in the loop below.

    `at` holds the curve's first and last speeds, cut-out and cut-back-in. A step continues those
    from `resumes[step]` on. A stopped turbine loses the curve's power, taken at cut-out above it.
    """
    sums = np.zeros((6, speed.shape[1]))
    cubes, power, shutdowns, stopped, lost, idle = sums
    first, last, cut_out, cut_back_in = at
    last_stopped = np.full(speed.shape[1], -1)
    for step in range(len(speed)):
        for cell in range(speed.shape[1]):
            wind = speed[step, cell] * factor[cell]
            if np.isnan(wind):
                continue
            capped = min(max(wind, 0.0), cut_out)
            entry = int(capped * _PER_METRE)
            able = table[entry] + (capped * _PER_METRE - entry) * (table[entry + 1] - table[entry])
            able *= first <= capped <= last
            cubes[cell] += wind**3
            power[cell] += able * (wind <= cut_out)
            was_stopped = last_stopped[cell] >= resumes[step]
            if wind > cut_out or (was_stopped and wind >= cut_back_in):
                shutdowns[cell] += not was_stopped
                stopped[cell] += 1
                lost[cell] += able
                idle[cell] += able * (wind <= cut_out)
                last_stopped[cell] = step
            elif was_stopped:
                last_stopped[cell] = -1
    return sums


def turbine_sums(
    speed: np.ndarray,
    seconds: np.ndarray,
    step: int,
    factor: np.ndarray,
    curve: PowerCurve,
    rule: tuple[float, float],
) -> np.ndarray:
    """`run_turbine`, for the `rule` (cut-out, cut-back-in)."""
    table = np.interp(np.arange(rule[0] * _PER_METRE + 2) / _PER_METRE, curve.speed, curve.power)
    resumes = np.searchsorted(seconds, seconds - max(_BRIDGED, 1.5 * step))
    return run_turbine(speed, resumes, factor, table, np.array([*curve.speed[[0, -1]], *rule]))


def write(
    record: SeasonRecord,
    hub_path: PathLike,
    settings: dict[str, Any],
    output: PathLike,
    threads: int = 1,
) -> None:
    """Store each cell's resource, and its shutdowns and their cost in a season.

    The resource goes by the wind of all hours. Shutdowns are the work of storms, and take the
    storms' factor, as the return levels do with which they are compared.
    """
    level, factor = hub.read(hub_path)
    all_hours = hub.AllHours(hub_path)
    curve = turbines.load(settings)
    step = record.timeline.step
    rule = (settings["cut_out"], settings["cut_back_in"])

    def run(speed: np.ndarray, scale: np.ndarray) -> TurbineSums:
        return TurbineSums(*turbine_sums(speed, record.seconds, step, scale, curve, rule))

    def work(cells: slice) -> Columns:
        speed = record.read(level, cells)
        valid = ~np.isnan(speed)
        steps = valid.sum(axis=0)
        years = record.exposure(valid).sum(axis=0)
        cut_out = settings["cut_out"] / factor[cells]
        storms = count_storms(speed, record.seconds, cut_out, settings["separation_hours"])
        in_storms = run(speed, factor[cells])
        if all_hours.fitted:
            hub_wind = all_hours.wind(record, cells)
            overall = run(hub_wind, np.ones(len(steps)))
            good = hub_wind > settings["good_wind"]
        else:
            overall = in_storms
            good = speed > (settings["good_wind"] / factor[cells]).astype(np.float32)
        with np.errstate(invalid="ignore"):
            megawatt_hours = in_storms.lost * step / 3600 / 1000 / years
            return {
                "good_wind_fraction": good.sum(axis=0) / steps,
                "observed_rate": storms / years,
                "power_density": settings["air_density"] / 2 * overall.cubes / steps,
                "capacity_factor": overall.power / steps / curve.rated,
                "net_capacity_factor": (overall.power - overall.idle) / steps / curve.rated,
                "shutdowns": in_storms.shutdowns / years,
                "hours_stopped": in_storms.stopped * step / 3600 / years,
                "energy_lost": megawatt_hours,
                "revenue_lost": 1000 * megawatt_hours * settings["tariff"],
            }

    for warning in (warnings := curve.warnings(settings["cut_out"])):
        log.warning("%s", warning)
    notes = {"note": f"{curve.name}, rated {curve.rated:,g} kW", "warnings": json.dumps(warnings)}
    storage.write_columns(output, record.map_columns(work, threads), **notes)
