"""The stage that gives each cell its factor F to the ten-minute wind, and the error s of that."""

from collections.abc import Sequence

import numpy as np

from windtail.common.arrays import Columns
from windtail.common.notices import Notice, announce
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
_NO_MAST = -1


def _exponent(hub: HubHeight, settings: HubSettings, cell: int, fitted: str) -> float:
    """The cell's shear. `fitted` names the column to take if it was fitted."""
    if settings.shear == "fit":
        return float(np.nan_to_num(hub.fitted_shear[fitted][cell], nan=NEUTRAL_SHEAR))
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


def _reach_km(cells: Columns, check: MastCheck) -> np.ndarray:
    """Each cell's distance from a mast, or infinity if the mast does not reach it."""
    distance_km = lookup.distances(cells, check.lon, check.lat)
    reached = (distance_km <= check.radius_km) & _like_its_cell(cells, check.cell)
    return np.where(reached, distance_km, np.inf)


def _served(cells: Columns, used: Sequence[MastCheck]) -> list[np.ndarray]:
    """The cells of each mast: its own, and those without a mast to which it is the nearest."""
    nearest = np.full(len(cells["lon"]), _NO_MAST)
    nearest_km = np.full(len(nearest), np.inf)
    for number, check in enumerate(used):
        distance_km = _reach_km(cells, check)
        nearest[distance_km < nearest_km] = number
        nearest_km = np.minimum(nearest_km, distance_km)
    nearest[[check.cell for check in used]] = _NO_MAST
    return [
        np.union1d(np.flatnonzero(nearest == number), [check.cell])
        for number, check in enumerate(used)
    ]


def _cells_concerned(cells: Columns, checks: Sequence[MastCheck]) -> list[np.ndarray]:
    """The cells that each mast serves, or would reach if it were used."""
    served = iter(_served(cells, [check for check in checks if check.status == "ok"]))
    return [
        next(served)
        if check.status == "ok"
        else np.union1d(np.flatnonzero(np.isfinite(_reach_km(cells, check))), [check.cell])
        for check in checks
    ]


def _per_cell(cells: Columns, used: Sequence[MastCheck], ratios: Sequence[float]) -> np.ndarray:
    """The masts' `ratios` at every cell: that of its own masts, or of the nearest that reaches it.

    Elsewhere it is 1, since interpolating between masts did worse than nothing.
    """
    spread = np.ones(len(cells["lon"]))
    for served, ratio in zip(_served(cells, used), ratios, strict=True):
        spread[served] = ratio
    mast_cells = np.array([check.cell for check in used], int)
    for cell in np.unique(mast_cells):
        spread[cell] = np.exp(np.log(ratios)[mast_cells == cell].mean())
    return spread


def combine(
    cells: Columns,
    spectral_factor: np.ndarray,
    checks: Sequence[MastCheck],
    record_height: float,
    hub_height: float,
    design: DesignSettings,
    notices: list[Notice],
) -> Calibration:
    """Spread what the masts found over the cells."""
    size = len(spectral_factor)
    used = [check for check in checks if check.status == "ok"]
    calibrated = np.zeros(size, bool)
    source_error = np.full(size, float(design.record_error))
    log_height_step = np.full(size, abs(np.log(hub_height / record_height)))
    for cell in {check.cell for check in used}:
        in_cell = [check for check in used if check.cell == cell]
        calibrated[cell] = True
        peak_errors = [abs(check.peak_error) for check in in_cell]
        source_error[cell] = np.nanmax([design.mast_error, *peak_errors])
        log_height_step[cell] = max(abs(np.log(hub_height / check.height)) for check in in_cell)
    return Calibration(
        spectral_factor=spectral_factor,
        mast_ratio=_per_cell(cells, used, [check.mean_ratio for check in used]),
        all_hours_ratio=_per_cell(cells, used, [check.all_hours_ratio for check in used]),
        calibrated=calibrated,
        source_error=source_error,
        height_error=design.shear_error * log_height_step,
        masts=list(checks),
        notices=notices,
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
    notices = blind_spots.region_notices(cells["lon"], cells["lat"])
    if design.factor == "spectral":
        spectral_factor = spectral.factor
        notices += spectral.notices
    else:
        spectral_factor = np.full(catalogue.size, float(design.factor))

    checks = []
    for mast, wind in measured:
        cell = mast_records.cell_of(mast, wind, cells, catalogue.timeline)
        height_ratio = Levels.of(catalogue).hub_ratio(wind.height, hub.level)[cell]
        speed = record.read(hub.level, slice(cell, cell + 1))[:, 0].astype(float)
        in_storms = height_ratio ** _exponent(hub, hub_settings, cell, "shear")
        in_all_hours = height_ratio ** _exponent(hub, hub_settings, cell, "shear_all_hours")
        there = RecordAtMast(
            record, cell, in_storms * speed, in_all_hours * speed, float(spectral_factor[cell])
        )
        checks.append(masts.check_mast(mast, wind, there, peak_settings))
    concerned = _cells_concerned(cells, checks)
    for (mast, wind), check, its_cells in zip(measured, checks, concerned, strict=True):
        of_mast = wind.notices + masts.notices_of(mast, check)
        notices += [notice.about(mast.name, its_cells) for notice in of_mast]
    announce(notices)
    return combine(
        cells, spectral_factor, checks, record_height, hub_settings.height, design, notices
    )
