"""Return levels and risk, from the posterior's draws."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from windtail.common.arrays import Columns, fill_in
from windtail.common.parallel import map_stream
from windtail.cyclones.hazard import Hazard
from windtail.cyclones.join import coefficient_of_variation
from windtail.extremes.draw_levels import levels_of_draws
from windtail.extremes.point_process import storm_rate
from windtail.risk.limits import (
    BEST_GOOD_WIND,
    BEST_RISK,
    CURVE_PERIODS,
    IEC_CLASSES,
    IEC_PERIOD,
    QUANTILES,
    row_quantiles,
)
from windtail.risk.stored import BlockSummary, Operation, OwnFits, Risk
from windtail.risk.ten_minute import Conversion, LevelDraws
from windtail.settings.sections import RiskSettings
from windtail.spatial.draws import Parameters
from windtail.spatial.storm_adjustment.stage import PairedDraws
from windtail.ten_minute.stored import Calibration
from windtail.trends.stored import Growth

_SURE_RATE = 1e6  # storms a season, above which exceedance is certain


def _rate_above(draws: Parameters, speed: float | np.ndarray) -> np.ndarray:
    return np.minimum(storm_rate(*draws, speed), _SURE_RATE)


def summarise(draws: Parameters, settings: RiskSettings, moments: bool = True) -> Columns:
    """Each cell's levels and risks, from (cells, draws)."""
    columns = {}
    for period in settings.periods:
        level = levels_of_draws(*draws, period)
        if moments:
            columns[f"level_{period}_mean"] = level.mean(axis=1)
            columns[f"level_{period}_sd"] = level.std(axis=1, ddof=1)
        for name, quantile in row_quantiles(level).items():
            columns[f"level_{period}_{name}"] = quantile
        if period == settings.lifetime_years:
            risk = (level > settings.cut_out).mean(axis=1)
    rate = _rate_above(draws, settings.cut_out)
    exceedance = -np.expm1(-settings.lifetime_years * rate).mean(axis=1)
    return columns | {"risk": risk, "lifetime_exceedance": exceedance}


def class_probabilities(draws: Parameters, factor: float) -> Columns:
    """The probability that `factor` times the 50-year level is within each IEC class."""
    level = factor * levels_of_draws(*draws, IEC_PERIOD)
    return {f"iec_class_{name}": (level <= top).mean(axis=1) for name, top in IEC_CLASSES.items()}


def expected_stoppages(operation: Operation, rate: np.ndarray, counted: np.ndarray) -> Columns:
    """A season's shutdowns and their cost: the tail's `rate` of storms times the cost of one.

    Where `counted` is true the tail does not apply, and the record's own figures stand.
    """
    return {
        f"{name}_expected": np.where(counted, operation.columns[name], rate * cost)
        for name, cost in operation.per_storm.items()
    }


def ten_minute_stoppages(operation: Operation, rate: np.ndarray, counted: np.ndarray) -> Columns:
    """As `expected_stoppages`, for the `rate` of storms whose ten-minute peak passes cut-out.

    Where `counted` is true, that rate lacks the storms below the threshold. The figures are then at
    least the record's own.
    """
    return {
        f"{name}_ten_minute": np.maximum(rate * cost, np.where(counted, operation.columns[name], 0))
        for name, cost in operation.per_storm.items()
    }


def _curves(draws: Parameters) -> np.ndarray:
    """(periods, quantiles, cells)"""
    levels = (levels_of_draws(*draws, period) for period in CURVE_PERIODS)
    return np.array([list(row_quantiles(level).values()) for level in levels])


def ten_minute_levels(
    blocks: Iterable[PairedDraws],
    periods: Sequence[float],
    conversion: Conversion,
    hazard: Hazard | None,
) -> np.ndarray:
    """(periods, `QUANTILES`, cells): as `v50` and its interval, for any return periods."""
    levels = np.full((len(periods), len(QUANTILES), len(conversion.factor)), np.nan, np.float32)
    for cells, _, adjusted in blocks:
        at_cells = None if hazard is None else hazard.rows(cells)
        draws = LevelDraws(adjusted, conversion.at(cells), at_cells)
        levels[:, :, cells] = draws.quantiles(periods)
    return levels


def summarise_blocks(
    blocks: Iterable[PairedDraws],
    threshold: np.ndarray,
    settings: RiskSettings,
    iec_factor: float | None,
    calibration: Calibration,
    seed: int,
    threads: int = 1,
    *,
    own: OwnFits | None = None,
    growth: Growth | None = None,
    hazard: Hazard | None = None,
) -> Iterator[BlockSummary]:
    """All that needs the draws. With no `iec_factor`, there are no `iec_class_*`."""
    conversion = Conversion.of_cells(calibration, seed)
    within_tail = np.maximum(settings.cut_out / calibration.factor, threshold)

    def summarise_block(block: PairedDraws) -> BlockSummary:
        cells, plain, adjusted = block
        levels = summarise(plain, settings)
        for name, values in summarise(adjusted, settings, moments=False).items():
            levels[f"{name}_adjusted"] = values
        if iec_factor is not None:
            levels |= class_probabilities(adjusted, iec_factor)
        at_cells = None if hazard is None else hazard.rows(cells)
        ten_minute = LevelDraws(adjusted, conversion.at(cells), at_cells).columns(
            settings, own.at(cells) if own else None, growth.at(cells) if growth else None
        )
        if at_cells is not None:
            factor = conversion.factor[cells]
            ten_minute |= at_cells.columns
            ten_minute["cov_all"] = coefficient_of_variation(at_cells, adjusted, factor)
        rates = {
            "storms": _rate_above(adjusted, settings.cut_out).mean(axis=1),
            "ten_minute": _rate_above(adjusted, within_tail[cells, None]).mean(axis=1),
        }
        own_fits = own.at(cells)._asdict() if own else {}
        return BlockSummary(cells, levels, ten_minute, rates, own_fits, _curves(adjusted))

    return map_stream(summarise_block, blocks, threads)


def assess(
    summaries: Iterable[BlockSummary],
    threshold: np.ndarray,
    operation: Operation,
    settings: RiskSettings,
    calibration: Calibration,
) -> Risk:
    """Each cell's levels, risk and standing as a best site: plain, adjusted and ten-minute."""
    size = len(threshold)
    columns: Columns = {}
    ten_minute_columns: Columns = {}
    rates: Columns = {}
    own: Columns = {}
    curves = np.full((len(CURVE_PERIODS), len(QUANTILES), size), np.nan, np.float32)
    for summary in summaries:
        fill_in(columns, size, summary.cells, summary.levels)
        fill_in(ten_minute_columns, size, summary.cells, summary.ten_minute)
        fill_in(rates, size, summary.cells, summary.rates)
        fill_in(own, size, summary.cells, summary.own)
        curves[:, :, summary.cells] = summary.curves

    # The fitted tail says nothing about speeds below the threshold, so those storms are counted.
    below_threshold = settings.cut_out < threshold
    counted = -np.expm1(-settings.lifetime_years * operation.observed_rate)
    windy = operation.columns["good_wind_fraction"] >= BEST_GOOD_WIND
    for ending in ("", "_adjusted"):
        columns[f"lifetime_exceedance{ending}"][below_threshold] = counted[below_threshold]
        safe = columns[f"risk{ending}"] < BEST_RISK
        columns[f"best_site{ending}"] = (windy & safe).astype(np.int8)
    risk = ten_minute_columns["risk_ten_minute"]
    is_best = windy & (risk < BEST_RISK)
    ten_minute_columns["best_site_ten_minute"] = np.where(np.isnan(risk), np.nan, is_best)
    columns |= operation.columns | ten_minute_columns | calibration.columns
    columns |= expected_stoppages(operation, rates["storms"], below_threshold)
    stopping_speed = settings.cut_out / calibration.factor  # in the record's own wind
    ten_minute_rate = np.where(np.isnan(stopping_speed), np.nan, rates["ten_minute"])
    columns |= ten_minute_stoppages(operation, ten_minute_rate, stopping_speed < threshold)
    return Risk(columns, curves, OwnFits(**own) if own else None)
