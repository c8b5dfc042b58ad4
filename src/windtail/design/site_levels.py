"""The sites' ten-minute levels: their cells' draws, with each site's own hub, mast and errors."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from windtail.cyclones.hazard import Hazard
from windtail.cyclones.join import coefficient_of_variation
from windtail.design.main_study import MainStudy
from windtail.design.rules import Rules
from windtail.extremes.draw_levels import levels_of_draws
from windtail.extremes.point_process import gumbel_variate
from windtail.risk.limits import IEC_PERIOD, row_quantiles
from windtail.risk.ten_minute import Conversion, LevelDraws
from windtail.ten_minute.sites import SiteConversion
from windtail.ten_minute.speed_ups import SitePlace

PERIODS = np.array([
    *(1.0001, 1.01, 1.05, 1.15, 1.3, 1.6, 2, 3, 5, 7, 10, 14, 20, 30, 50, 70, 100),
    *(150, 250, 500, 1000, 10_000),
])  # fmt: skip
_VARIATES = [gumbel_variate(period) for period in PERIODS]
_OF_THE_CELL = ("regional_trend", "regional_trend_p")


@dataclass(frozen=True)
class Curve:
    """Ten-minute levels at the `PERIODS`."""

    median: np.ndarray
    low: np.ndarray  # the 90% interval
    high: np.ndarray
    of_record: np.ndarray | None = None  # these two only where cyclones come
    of_cyclones: np.ndarray | None = None

    def period_of(self, speed: float) -> float:
        """By the median, and within the range of the `PERIODS`."""
        if np.isnan(speed) or np.isnan(self.median).any():
            return np.nan
        variate = np.interp(speed, self.median, _VARIATES)
        return float(-1 / np.expm1(-np.exp(-variate)))


@dataclass(frozen=True)
class SiteLevels:
    """The defaults are those of a site whose cell has no estimate."""

    columns: dict[str, float] = field(default_factory=dict)  # as the design table names them
    v50_draws: np.ndarray = field(default_factory=lambda: np.full(1, np.nan))
    curve: Curve | None = None
    # The 90% interval of the record's own 50-year level, as ratios to its median.
    sampling_range: tuple[float, float] = (np.nan, np.nan)
    cyclone_factor: float = np.nan  # H

    def __getitem__(self, name: str) -> float:
        return self.columns.get(name, np.nan)


def _hazard(places: Sequence[SitePlace], study: MainStudy, rules: Rules) -> Hazard | None:
    """That of each site's own cell, wherever its mast stands."""
    if study.cyclone_curves is None:
        return None
    cells = np.array([place.cell for place in places])
    land = study.catalogue.cells.get("land")
    return Hazard.at_hub(
        study.cyclone_curves.rows(cells),
        [place.hub_height for place in places],
        None if land is None else land[cells],
        rules.cyclones,
        rules.design.shear_error,
    )


def _curves(draws: LevelDraws) -> list[Curve]:
    def quantiles(of: LevelDraws, name: str) -> np.ndarray:
        return np.column_stack([row_quantiles(of.levels(period))[name] for period in PERIODS])

    by_period = [row_quantiles(draws.levels(period)) for period in PERIODS]
    by_row = [np.column_stack([one[name] for one in by_period]) for name in ("q50", "q05", "q95")]
    curves = [Curve(*rows) for rows in zip(*by_row, strict=True)]
    hazard = draws.hazard
    if hazard is None:
        return curves
    of_record = quantiles(replace(draws, hazard=None), "q50")
    of_cyclones = np.column_stack([hazard.level(period) for period in PERIODS])
    return [
        replace(curve, of_record=of_record[row], of_cyclones=of_cyclones[row])
        if hazard.reached[row]
        else curve
        for row, curve in enumerate(curves)
    ]


def _hub_ratios(
    places: Sequence[SitePlace], cells: np.ndarray, study: MainStudy, rules: Rules
) -> np.ndarray:
    """From the study's hub, at which the draws are, to each site's."""
    heights = np.array([place.hub_height for place in places])
    factor = np.empty(len(places))
    for height in np.unique(heights):
        at_height = heights == height
        factor[at_height] = study.hub_at(height, rules.hub).factor[cells[at_height]]
    return factor / study.hub.factor[cells]


def draws_of_sites(
    places: Sequence[SitePlace],
    conversions: Sequence[SiteConversion],
    study: MainStudy,
    rules: Rules,
) -> LevelDraws:
    """The cell of each of the `conversions` must have an estimate."""
    cells = np.array([conversion.cell for conversion in conversions])
    hub_ratio = _hub_ratios(places, cells, study, rules)
    conversion = Conversion(
        factor=np.array([one.factor for one in conversions]) * hub_ratio,
        error=np.array([one.error for one in conversions]),
        error_up=np.array([one.error_up for one in conversions]),
        seed=rules.seed,
    )
    return LevelDraws(study.draws_at(cells), conversion, _hazard(places, study, rules))


def levels_of_sites(
    places: Sequence[SitePlace],
    conversions: Sequence[SiteConversion],
    study: MainStudy,
    rules: Rules,
) -> list[SiteLevels]:
    """The cell of each of the `conversions` must have an estimate."""
    if not places:
        return []
    cells = np.array([conversion.cell for conversion in conversions])
    draws = draws_of_sites(places, conversions, study, rules)
    adjusted = draws.adjusted
    hazard = draws.hazard

    risk = study.risk
    own = None if risk.own is None else risk.own.at(cells)
    growth = None if risk.growth is None else risk.growth.at(cells)
    columns = draws.columns(rules.risk, own, growth)
    columns["v50_record"] = columns["v50_record"] * _hub_ratios(places, cells, study, rules)
    columns |= {name: risk.columns[name][cells] for name in _OF_THE_CELL if name in risk.columns}
    if hazard is not None:
        columns |= hazard.columns
        columns["cov_all"] = coefficient_of_variation(hazard, adjusted, draws.conversion.factor)

    v50_draws = draws.levels(IEC_PERIOD)
    of_record = row_quantiles(levels_of_draws(*adjusted, IEC_PERIOD))
    below = of_record["q05"] / of_record["q50"]
    above = of_record["q95"] / of_record["q50"]
    return [
        SiteLevels(
            columns={name: float(values[row]) for name, values in columns.items()},
            v50_draws=v50_draws[row],
            curve=curve,
            sampling_range=(float(below[row]), float(above[row])),
            cyclone_factor=np.nan if hazard is None else float(hazard.factor[row]),
        )
        for row, curve in enumerate(_curves(draws))
    ]
