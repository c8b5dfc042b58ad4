"""The ten-minute wind's levels, with the record's own error in their spread.

A row is a cell or a site. Both take this one way from the adjusted draws to their columns.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windtail.common.arrays import Columns
from windtail.common.scores import Stream, normal_scores
from windtail.cyclones import join
from windtail.cyclones.hazard import Hazard, rate_of_period
from windtail.extremes.draw_levels import levels_of_draws
from windtail.risk.limits import IEC_PERIOD, row_quantiles
from windtail.risk.own_record import own_draws
from windtail.risk.stored import OwnFits
from windtail.settings.sections import RiskSettings
from windtail.spatial.draws import Parameters
from windtail.ten_minute.stored import Calibration
from windtail.trends.stored import Growth

_GUARDING_QUANTILE = 0.8  # of the level from a cell's own record


class Conversion(NamedTuple):
    """Per row: from the record's levels at the hub to the ten-minute wind's."""

    factor: np.ndarray
    error: np.ndarray  # the standard deviation of the factor's logarithm, below its median
    error_up: np.ndarray  # and above it
    seed: int

    @classmethod
    def of_cells(cls, calibration: Calibration, seed: int) -> "Conversion":
        return cls(calibration.factor, calibration.error, calibration.error_up, seed)

    def at(self, rows: np.ndarray) -> "Conversion":
        return Conversion(self.factor[rows], self.error[rows], self.error_up[rows], self.seed)

    def multipliers(self, draws: int) -> np.ndarray:
        """(rows, draws)"""
        scores = normal_scores(draws, self.seed, Stream.RECORD)
        error = np.where(scores > 0, self.error_up[:, None], self.error[:, None])
        return self.factor[:, None] * np.exp(error * scores)


def _with_interval(name: str, levels: np.ndarray) -> Columns:
    quantiles = row_quantiles(levels)
    return {
        name: quantiles["q50"],
        f"{name}_q05": quantiles["q05"],
        f"{name}_q95": quantiles["q95"],
    }


@dataclass(frozen=True)
class LevelDraws:
    """The draws of some rows' ten-minute levels."""

    adjusted: Parameters  # (rows, draws)
    conversion: Conversion
    hazard: Hazard | None = None  # of tropical cyclones

    @property
    def _draws(self) -> int:
        return self.adjusted.location.shape[1]

    @cached_property
    def _multiplier(self) -> np.ndarray:
        return self.conversion.multipliers(self._draws)

    def _joined(self, period: float, multiplier: np.ndarray) -> np.ndarray:
        if self.hazard is None:
            levels = multiplier * levels_of_draws(*self.adjusted, period)
        else:
            seed = self.conversion.seed
            levels = join.joined_levels(self.hazard, self.adjusted, multiplier, period, seed)
        return levels.astype(np.float32)

    def levels(self, period: float) -> np.ndarray:
        """(rows, draws), with any cyclones."""
        return self._joined(period, self._multiplier)

    def quantiles(self, periods: Sequence[float]) -> np.ndarray:
        """(periods, `QUANTILES`, rows)"""
        return np.array([list(row_quantiles(self.levels(period)).values()) for period in periods])

    def _risk(self, settings: RiskSettings) -> np.ndarray:
        lifetime_level = self._multiplier * levels_of_draws(*self.adjusted, settings.lifetime_years)
        risk = (lifetime_level > settings.cut_out).mean(axis=1)
        if self.hazard is not None and self.hazard.reached.any():
            rates = join.joined_rates(
                self.hazard, self.adjusted, self._multiplier, settings.cut_out, self.conversion.seed
            )
            joined = (rates > rate_of_period(settings.lifetime_years)).mean(axis=1)
            risk = np.where(self.hazard.reached, joined, risk)
        return np.where(np.isnan(self.conversion.factor), np.nan, risk)

    def _of_own_record(self, own: OwnFits) -> np.ndarray:
        """The level that guards against a place unlike its neighbours."""
        regional_shape = self.adjusted.shape.mean(axis=1, dtype=float)
        alone = replace(self, adjusted=own_draws(own, regional_shape))
        ordered = np.sort(alone.levels(IEC_PERIOD), axis=1)
        return ordered[:, int(_GUARDING_QUANTILE * ordered.shape[1])]

    def _in_year(self, growth: Growth) -> np.ndarray:
        """The trend is that of the record's storms, so it leaves the cyclones as they are."""
        scores = normal_scores(self._draws, self.conversion.seed, Stream.TREND)
        log_growth = growth.log_factor[:, None] + growth.error[:, None] * scores
        return self._joined(IEC_PERIOD, self._multiplier * np.exp(log_growth))

    def columns(
        self, settings: RiskSettings, own: OwnFits | None = None, growth: Growth | None = None
    ) -> Columns:
        """The 50-year wind and the risk at cut-out. `own` and `growth` are at the same rows."""
        columns = _with_interval("v50", self.levels(IEC_PERIOD))
        if own is not None:
            columns["v50_upper"] = np.maximum(columns["v50_q95"], self._of_own_record(own))
        columns["v50_record"] = row_quantiles(levels_of_draws(*self.adjusted, IEC_PERIOD))["q50"]
        columns["risk_ten_minute"] = self._risk(settings)
        if self.hazard is not None:
            of_record = replace(self, hazard=None).levels(IEC_PERIOD)
            columns["v50_without_cyclones"] = row_quantiles(of_record)["q50"]
        if growth is not None:
            columns |= _with_interval("v50_in_year", self._in_year(growth))
        return columns
