"""The stage that gives each cell its factor F to the ten-minute wind, and the error s of that."""

from collections.abc import Sequence

import numpy as np

from windtail.common.arrays import Columns
from windtail.common.progress import warn_of
from windtail.records import lookup
from windtail.records import mast as mast_records
from windtail.records.catalogue import Catalogue
from windtail.records.hub import HubHeight
from windtail.records.levels import Levels
from windtail.records.mast import MastWind
from windtail.records.season import SeasonRecord
from windtail.records.shear import NEUTRAL_SHEAR
from windtail.settings.sections import DesignSettings, HubSettings, Mast, PeakSettings
from windtail.ten_minute import blind_spots, masts
from windtail.ten_minute.masts import RecordAtMast
from windtail.ten_minute.stored import Calibration, MastCheck, SpectralFactors

_LIKE_ELEVATION = 50  # m


def _exponent(hub: HubHeight, settings: HubSettings, cell: int) -> float:
    """The one that takes the cell's storms to the hub."""
    if settings.shear == "fit":
        return float(np.nan_to_num(hub.fitted_shear["shear"][cell], nan=NEUTRAL_SHEAR))
    return NEUTRAL_SHEAR if settings.shear is None else settings.shear


def _like_its_cell(cells: Columns, cell: int) -> np.ndarray:
    """Which cells are about as high as one, and on its side of the coast, as far as is known."""
    alike = np.ones(len(cells["lon"]), bool)
    if "elevation" in cells:
        alike &= ~(np.abs(cells["elevation"] - cells["elevation"][cell]) > _LIKE_ELEVATION)
    if "land" in cells:
        on_land = cells["land"] >= 0.5
        alike &= on_land == on_land[cell]
    return alike


def _lent_ratios(cells: Columns, used: Sequence[MastCheck]) -> np.ndarray:
    """Each cell's c from the nearest mast that reaches it, or 1. Interpolating is worse."""
    ratio = np.ones(len(cells["lon"]))
    nearest_km = np.full(len(ratio), np.inf)
    for check in used:
        distance_km = lookup.distances(cells, check.lon, check.lat)
        reached = (distance_km <= check.radius_km) & _like_its_cell(cells, check.cell)
        takes_it = reached & (distance_km < nearest_km)
        ratio[takes_it] = check.mean_ratio
        nearest_km[takes_it] = distance_km[takes_it]
    return ratio


def combine(
    cells: Columns,
    spectral_factor: np.ndarray,
    checks: Sequence[MastCheck],
    record_height: float,
    hub_height: float,
    design: DesignSettings,
    warnings: list[str],
) -> Calibration:
    """Spread what the masts found over the cells."""
    size = len(spectral_factor)
    used = [check for check in checks if check.status == "ok"]
    mast_ratio = _lent_ratios(cells, used)
    calibrated = np.zeros(size, bool)
    source_error = np.full(size, float(design.record_error))
    log_height_step = np.full(size, abs(np.log(hub_height / record_height)))
    for cell in {check.cell for check in used}:
        in_cell = [check for check in used if check.cell == cell]
        calibrated[cell] = True
        mast_ratio[cell] = np.exp(np.mean([np.log(check.mean_ratio) for check in in_cell]))
        peak_errors = [abs(check.peak_error) for check in in_cell]
        source_error[cell] = np.nanmax([design.mast_error, *peak_errors])
        log_height_step[cell] = max(abs(np.log(hub_height / check.height)) for check in in_cell)
    return Calibration(
        spectral_factor=spectral_factor,
        mast_ratio=mast_ratio,
        calibrated=calibrated,
        source_error=source_error,
        height_error=design.shear_error * log_height_step,
        masts=list(checks),
        warnings=warnings,
    )


def calibrate(
    catalogue: Catalogue,
    record: SeasonRecord,
    hub: HubHeight,
    spectral: SpectralFactors,
    measured: Sequence[tuple[Mast, MastWind]],
    *,
    design: DesignSettings,
    hub_settings: HubSettings,
    peak_settings: PeakSettings,
) -> Calibration:
    """`measured` has each mast with its wind."""
    cells = catalogue.cells
    record_height = float(catalogue.heights[hub.level])
    warnings = blind_spots.region_warnings(cells["lon"], cells["lat"])
    if design.factor == "spectral":
        spectral_factor = spectral.factor
        warnings += spectral.warnings
    else:
        spectral_factor = np.full(catalogue.size, float(design.factor))

    checks = []
    for mast, wind in measured:
        cell = mast_records.cell_of(mast, wind, cells, catalogue.timeline)
        height_ratio = Levels.of(catalogue).hub_ratio(wind.height, hub.level)[cell]
        to_mast = height_ratio ** _exponent(hub, hub_settings, cell)
        speed = to_mast * record.read(hub.level, slice(cell, cell + 1))[:, 0].astype(float)
        there = RecordAtMast(record, cell, speed, float(spectral_factor[cell]))
        check = masts.check_mast(mast, wind, there, peak_settings)
        checks.append(check)
        warnings += wind.warnings + masts.warnings_of(mast, check)
    warn_of(warnings)
    return combine(
        cells, spectral_factor, checks, record_height, hub_settings.height, design, warnings
    )
