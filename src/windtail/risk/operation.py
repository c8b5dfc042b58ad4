"""What the record itself says about running a turbine, with no model of the tail.

That includes what one storm above cut-out costs, also at cells with few such storms or none.
"""

import numpy as np

from windtail.common.arrays import Columns
from windtail.common.columnwise import count_above, highest_in_runs
from windtail.common.durations import DAY, HOUR
from windtail.common.notices import Kind, Notice, Severity, announce
from windtail.extremes.peaks import count_storms
from windtail.records import short_gaps
from windtail.records.hub import HubHeight
from windtail.records.season import SeasonRecord
from windtail.risk.running import StopRule, Stops, Turbine
from windtail.risk.stored import PER_STORM, Operation
from windtail.risk.turbines import PowerCurve

_STRONGEST_DAYS = 12
_JUST_BELOW = 1 - 1e-4  # so that days which tie with the level pass it


def strong_day_level(speed: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """The speed that each cell passes on its few strongest days, for (steps, cells) speeds."""
    day_starts = np.flatnonzero(np.diff(seconds // DAY)) + 1
    daily_maxima = highest_in_runs(speed, np.concatenate([[0], day_starts, [len(seconds)]]))
    descending = -np.sort(-daily_maxima, axis=0)  # NaN still comes last
    return _JUST_BELOW * np.fmin.reduce(descending[:_STRONGEST_DAYS], axis=0).astype(float)


def stand_in_factor(
    speed: np.ndarray, seconds: np.ndarray, factor: np.ndarray, cut_out: float
) -> np.ndarray:
    """The `factor` to the hub, raised where need be until the strongest days pass cut-out.

    Those storms then stand in for the rarer ones that pass it unaided.
    """
    level = strong_day_level(speed, seconds)
    needed = np.divide(cut_out, level, out=np.zeros(len(level)), where=level > 0)
    return np.maximum(factor, needed)


_KILO = 1000
_GAP_SHARE = "share_in_short_gaps"

_SHORT_GAPS = Kind(
    "shutdowns_corrected_for_gaps",
    Severity.NOTE,
    "The record has short gaps, for which the shutdowns and their cost are corrected.",
)
_MANY_SHORT_GAPS = Kind(
    "shutdowns_rough",
    Severity.WARNING,
    "The record has so many short gaps that the shutdowns and their cost are rough.",
)
_MOST_GAPS_CORRECTED_WELL = 0.35


def _gap_notices(share: np.ndarray) -> list[Notice]:
    if not share.any():
        return []
    text = (
        f"Gaps of up to twelve hours take up to {share.max():.0%} of a place's time. Storms "
        "outlast such gaps, so the shutdowns and their cost are corrected for them"
    )
    if share.max() > _MOST_GAPS_CORRECTED_WELL:
        return [_MANY_SHORT_GAPS(f"{text}, but only roughly.")]
    return [_SHORT_GAPS(f"{text}.")]


def operate_cells(
    record: SeasonRecord,
    hub: HubHeight,
    curve: PowerCurve,
    rule: StopRule,
    *,
    good_wind: float,
    tariff: float,
    air_density: float,
    separation_hours: float,
    threads: int = 1,
) -> Columns:
    """Each cell's resource, and its shutdowns and their cost in a season.

    The resource goes by the wind of all hours. Shutdowns are the work of storms, and take the
    storms' factor, as the return levels do with which they are compared.
    """
    step = record.timeline.step
    turbine = Turbine(curve.speed, curve.power, rule)
    steps_if_bridged = short_gaps.steps_if_bridged(record.seconds, step)

    def run(speed: np.ndarray, factor: np.ndarray) -> Stops:
        return turbine.stops(speed, factor, record.seconds, step)

    def stoppages(sums: Stops, divisor: np.ndarray) -> Columns:
        megawatt_hours_lost = sums.lost * step / HOUR / _KILO / divisor
        return {
            "shutdowns": sums.shutdowns / divisor,
            "hours_stopped": sums.stopped * step / HOUR / divisor,
            "energy_lost": megawatt_hours_lost,
            "revenue_lost": _KILO * megawatt_hours_lost * tariff,
        }

    def despite_gaps(
        speed: np.ndarray, values: np.ndarray, runs: list[tuple[np.ndarray, Stops]]
    ) -> np.ndarray:
        """Correct the sums of each run, at its factor, and give each cell's share of short gaps.

        They become what as many `values` of a record without such gaps would give.
        """
        share = np.zeros(len(values))
        for cell in short_gaps.cells_to_examine(values, steps_if_bridged):
            filled = short_gaps.bridged(speed[:, cell], record.seconds, step)
            if filled is None:
                continue
            share[cell] = filled.share
            for factor, sums in runs:
                factors = np.full(filled.speed.shape[1], factor[cell])
                trials = turbine.stops(filled.speed, factors, filled.seconds, step)
                for column, of_trials in zip(sums, trials, strict=True):
                    column[cell] = (1 - filled.share) * of_trials.mean()
        return share

    def shutdowns(
        speed: np.ndarray, factor: np.ndarray, sums: Stops, values: np.ndarray, years: np.ndarray
    ) -> Columns:
        """A season's, and one storm's. Gaps raise the tail's rate of storms as they do `sums`."""
        raised = stand_in_factor(speed, record.seconds, factor, rule.cut_out)
        storms = count_storms(speed, record.seconds, rule.cut_out / raised, separation_hours)
        stand_ins = run(speed, raised)
        sums = Stops(*np.array(sums))
        share = despite_gaps(speed, values, [(factor, sums), (raised, stand_ins)])
        costs = stoppages(stand_ins, storms)
        return {
            **stoppages(sums, years),
            **{name + PER_STORM: cost for name, cost in costs.items()},
            _GAP_SHARE: share,
        }

    def operate_tile(cells: slice) -> Columns:
        speed = record.read(hub.level, cells)
        factor = hub.factor[cells]
        valid = ~np.isnan(speed)
        steps = count_above(speed, -np.inf)
        years = record.exposure(valid).sum(axis=0)
        storms = count_storms(speed, record.seconds, rule.cut_out / factor, separation_hours)
        in_storms = run(speed, factor)
        if hub.second_level:
            hub_wind = hub.all_hours_wind(record, cells)
            at_hub = np.ones(len(factor))
            output = turbine.output(hub_wind, at_hub)
            idle = run(hub_wind, at_hub).idle
            good_steps = count_above(hub_wind, good_wind)
        else:
            output = turbine.output(speed, factor)
            idle = in_storms.idle
            good_steps = count_above(speed, good_wind / factor)
        with np.errstate(invalid="ignore"):
            return {
                "observed_rate": storms / years,
                "good_wind_fraction": good_steps / steps,
                "power_density": air_density / 2 * output.cubes / steps,
                "capacity_factor": output.power / steps / curve.rated,
                "net_capacity_factor": (output.power - idle) / steps / curve.rated,
                **shutdowns(speed, factor, in_storms, steps, years),
            }

    return record.map_columns(operate_tile, threads)


def operation_of(cells: Columns, curve: PowerCurve, rule: StopRule) -> Operation:
    """From `operate_cells`, for all of them."""
    columns = dict(cells)
    notices = curve.notices(rule.cut_out) + _gap_notices(columns.pop(_GAP_SHARE))
    announce(notices)
    return Operation.of(columns, f"{curve.name}, rated {curve.rated:,g} kW", notices)
