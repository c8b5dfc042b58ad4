"""The stage `risk`: from the posterior's draws to all that a study says of each cell."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from windtail.cyclones.curves import Curves
from windtail.cyclones.doubt import cyclone_doubt
from windtail.cyclones.hazard import Hazard
from windtail.extremes import status
from windtail.extremes.cell_fits import CellFits
from windtail.extremes.region_peaks import RegionPeaks
from windtail.records.catalogue import Catalogue
from windtail.records.months.coverage import WHOLE_YEAR
from windtail.risk import doubts, levels, own_record, verdict
from windtail.risk.rules import RiskRules
from windtail.risk.stored import BlockSummary, Operation, Risk
from windtail.spatial.storm_adjustment.stage import PairedDraws
from windtail.ten_minute.stored import Calibration
from windtail.trends.stage import TrendResults, study_trend
from windtail.trends.stored import Storminess


@dataclass(frozen=True)
class EarlierStages:
    catalogue: Catalogue
    months: str  # those that the levels stand for, in words
    peaks: RegionPeaks
    fits: CellFits
    operation: Operation
    calibration: Calibration
    cyclones: Curves | None


def hazard_at_cells(
    cyclones: Curves | None, catalogue: Catalogue, rules: RiskRules
) -> Hazard | None:
    if cyclones is None:
        return None
    land = catalogue.cells.get("land")
    return Hazard.at_hub(cyclones, rules.hub_height, land, rules.cyclones, rules.shear_error)


def _air_density(catalogue: Catalogue, rules: RiskRules) -> np.ndarray:
    if rules.air_density == "elevation":
        return verdict.density_by_elevation(catalogue.cells, rules.hub_height)
    return np.full(catalogue.size, rules.air_density)


def _facts(cyclones: Curves | None, storminess: Storminess | None) -> dict[str, str]:
    facts = storminess.facts if storminess else {}
    if cyclones is not None:
        first, last = cyclones.origin.years
        facts["Cyclone tracks"] = ", ".join(cyclones.origin.files)
        facts["Cyclone years"] = f"{first} to {last}"
    return facts


def _trend(earlier: EarlierStages, rules: RiskRules) -> TrendResults:
    is_fitted = earlier.fits.status == status.OK
    places = earlier.catalogue.cells
    return study_trend(earlier.peaks, places, is_fitted, rules.least_coverage, rules.trend_year)


def summarise_cells(
    blocks: Iterable[PairedDraws],
    earlier: EarlierStages,
    rules: RiskRules,
    threads: int = 1,
    cells: np.ndarray | None = None,
) -> Iterator[BlockSummary]:
    """The work that jobs can share. If the `blocks` hold only some `cells`, name those."""
    peaks = earlier.peaks
    return levels.summarise_blocks(
        blocks,
        earlier.fits.threshold,
        rules.risk,
        rules.iec_factor,
        earlier.calibration,
        rules.seed,
        threads,
        own=own_record.fit_alone(peaks.speed, peaks.count, peaks.threshold, peaks.years, cells),
        growth=None if rules.trend_year is None else _trend(earlier, rules).growth,
        hazard=hazard_at_cells(earlier.cyclones, earlier.catalogue, rules),
    )


def conclude(summaries: Iterable[BlockSummary], earlier: EarlierStages, rules: RiskRules) -> Risk:
    """From the summaries of all the fitted cells."""
    catalogue, peaks = earlier.catalogue, earlier.peaks
    threshold = earlier.fits.threshold
    risk = levels.assess(summaries, threshold, earlier.operation, rules.risk, earlier.calibration)
    trend = _trend(earlier, rules)
    of_cyclones = cyclone_doubt(catalogue.cells, catalogue.simulated, earlier.cyclones)
    columns = risk.columns | trend.columns | {"doubt_cyclone": of_cyclones.flag.astype(float)}
    cov = verdict.variation_of_maxima(peaks, rules.least_coverage)
    cov = np.fmax(cov, columns.pop("cov_all", np.nan))
    density = _air_density(catalogue, rules)
    columns = verdict.judge(columns, cov, density, is_whole_year=earlier.months == WHOLE_YEAR)
    too_low = doubts.low_wind_notices(columns["doubt_low"] == 1)
    return replace(
        risk,
        columns=columns,
        growth=trend.growth,
        storminess=trend.storminess,
        notices=[*too_low, *of_cyclones.notices, *trend.notices],
        facts=_facts(earlier.cyclones, trend.storminess),
    )


def assess_study(
    blocks: Iterable[PairedDraws], earlier: EarlierStages, rules: RiskRules, threads: int = 1
) -> Risk:
    return conclude(summarise_cells(blocks, earlier, rules, threads), earlier, rules)
