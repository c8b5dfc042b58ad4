"""The stage that gives each cell its factor F to the ten-minute wind, and the error s of that."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windtail.common.arrays import Columns
from windtail.common.durations import HOUR
from windtail.common.notices import Kind, Notice, Severity, announce
from windtail.records import lookup
from windtail.records import mast as mast_records
from windtail.records.averaging import Averaging
from windtail.records.catalogue import Catalogue
from windtail.records.hub import HubHeight
from windtail.records.levels import Levels
from windtail.records.mast import TEN_MINUTES, MastWind
from windtail.records.season import SeasonRecord
from windtail.records.shear import NEUTRAL_SHEAR
from windtail.settings.sections import DesignSettings, HubSettings, Mast, PeakSettings
from windtail.ten_minute import blind_spots, masts, terrain
from windtail.ten_minute.masts import RecordAtMast
from windtail.ten_minute.stored import Calibration, MastCheck, SpectralFactors

_LIKE_ELEVATION = 50  # m
_NO_MAST = -1
_TEN_MINUTE_RECORD_ERROR = 0.05  # e of a measured record
_LEAST_MEASURED_HEIGHT = 0.5  # of the hub's
_MOST_FOR_MAXIMA = 1.25  # of `design.factor`
_FAR_FROM_STATION_KM = 25  # which is also the largest `radius_km`

_FACTOR_ON_MAXIMA = Kind(
    "factor_on_maxima", Severity.WARNING, "A factor that suits means is applied to maxima."
)
_MEASURED_BUT_NO_MAST = Kind(
    "measured_but_no_mast",
    Severity.NOTE,
    "A measured record is too low or too coarse to count as a mast, and keeps a model's error.",
)
_MEASURED_GRID = Kind(
    "measured_grid",
    Severity.DOUBT,
    "A grid is called measured, so every cell has a mast's error, and no doubt of its terrain.",
)
_MAST_FAR_FROM_STATION = Kind(
    "mast_far_from_station",
    Severity.WARNING,
    "A mast corrects a station that is over 25 km away, and all the sites of that station.",
)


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
    served = iter(_served(cells, [check for check in checks if check.is_used]))
    return [
        next(served)
        if check.is_used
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


def is_high_enough(record_height: float, hub_height: float) -> bool:
    """Whether a measured record can count as a mast."""
    return record_height >= _LEAST_MEASURED_HEIGHT * hub_height


def _measured_error(step: int, averaging: Averaging, design: DesignSettings) -> float:
    """e of a measured record, or NaN if its values are too far from ten-minute means."""
    span = max(step, averaging.seconds or 0)
    if span > HOUR or averaging.is_gust:
        return np.nan
    return _TEN_MINUTE_RECORD_ERROR if span <= TEN_MINUTES else design.mast_error


def _factor_notices(design: DesignSettings, averaging: Averaging) -> list[Notice]:
    if design.factor == "spectral" or not averaging.of_means or design.factor <= _MOST_FOR_MAXIMA:
        return []
    return [
        _FACTOR_ON_MAXIMA(
            f"`design.factor` is {design.factor:g}, but each of the record's values is already the "
            "highest mean of its step, so `v50` is overstated. Remove the key."
        )
    ]


def _distance_notices(cells: Columns, check: MastCheck) -> list[Notice]:
    """A grid's cell holds its mast, but the nearest station may be somewhere else."""
    distance_km = lookup.distances(cells, check.lon, check.lat)[check.cell]
    if "station" not in cells or not check.is_used or distance_km <= _FAR_FROM_STATION_KM:
        return []
    return [
        _MAST_FAR_FROM_STATION(
            f"The mast {check.mast!r} stands {distance_km:.0f} km from "
            f"{lookup.label(cells, check.cell)}, whose wind it corrects. Trust that only near the "
            "mast. For a site that is far from it, compare with a study without the mast."
        )
    ]


def _without_masts(
    catalogue: Catalogue,
    level: int,
    averaging: Averaging,
    spectral: SpectralFactors,
    design: DesignSettings,
    hub_height: float,
    is_measured: bool,
) -> Calibration:
    cells = catalogue.cells
    size = catalogue.size
    record_height = float(catalogue.heights[level])
    notices = blind_spots.region_notices(cells["lon"], cells["lat"])
    if design.factor == "spectral":
        spectral_factor = spectral.factor
        notices += spectral.notices
    else:
        spectral_factor = np.full(size, float(design.factor))

    step = catalogue.timeline.step
    measured_error = _measured_error(step, averaging, design) if is_measured else np.nan
    is_mast = bool(np.isfinite(measured_error)) and is_high_enough(record_height, hub_height)
    if is_measured and not is_mast:
        notices.append(
            _MEASURED_BUT_NO_MAST(
                "The record is measured, but keeps `design.record_error`. To count as a mast it "
                "needs means at steps of up to an hour, from half the hub's height or more."
            )
        )
    if is_mast and size > 1 and "station" not in cells:
        notices.append(
            _MEASURED_GRID(
                f"`input.measured` makes each of the grid's {size:,} cells count as a mast, which "
                "narrows the intervals and gives classes in hills. If the record is that of a "
                "weather model, remove the key, and list any measurements in `masts`."
            )
        )
    relief = terrain.relief_of(cells, catalogue.simulated)
    return Calibration(
        spectral_factor=spectral_factor,
        mast_ratio=np.ones(size),
        all_hours_ratio=np.ones(size),
        calibrated=np.full(size, is_mast),
        source_error=np.full(size, float(measured_error if is_mast else design.record_error)),
        height_error=np.full(size, design.shear_error * abs(np.log(hub_height / record_height))),
        masts=[],
        notices=notices,
        relief=relief,
        rugged=terrain.is_rugged(relief, design.terrain),
        record_height=record_height,
        measured_error=measured_error,
        simulated=catalogue.simulated,
    )


def _with_masts(
    plain: Calibration,
    cells: Columns,
    checks: Sequence[MastCheck],
    hub_height: float,
    design: DesignSettings,
) -> Calibration:
    """Spread what the masts found over the cells."""
    used = [check for check in checks if check.is_used]
    calibrated = plain.calibrated.copy()
    source_error = plain.source_error.copy()
    height_error = plain.height_error.copy()
    for cell in {check.cell for check in used}:
        in_cell = [check for check in used if check.cell == cell]
        calibrated[cell] = True
        source_error[cell] = max(check.mast_error for check in in_cell)
        log_height_step = max(abs(np.log(hub_height / check.height)) for check in in_cell)
        height_error[cell] = design.shear_error * log_height_step
    return replace(
        plain,
        mast_ratio=_per_cell(cells, used, [check.storm_ratio for check in used]),
        all_hours_ratio=_per_cell(cells, used, [check.all_hours_ratio for check in used]),
        calibrated=calibrated,
        source_error=source_error,
        height_error=height_error,
        masts=list(checks),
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
    is_measured: bool = False,
    values: str | None = None,
) -> Calibration:
    """`measured` has each mast with its wind. The last two are `input.measured` and `.values`."""
    cells = catalogue.cells
    averaging = catalogue.averaging(hub.level).as_stated(values)
    plain = _without_masts(
        catalogue, hub.level, averaging, spectral, design, hub_settings.height, is_measured
    )

    def record_at(mast: Mast, wind: MastWind) -> RecordAtMast:
        cell = mast_records.cell_of(mast, wind, cells, catalogue.timeline)
        height_ratio = Levels.of(catalogue).hub_ratio(wind.height, hub.level)[cell]
        speed = record.read(hub.level, slice(cell, cell + 1))[:, 0].astype(float)
        in_storms = _exponent(hub, hub_settings, cell, "shear")
        in_all_hours = _exponent(hub, hub_settings, cell, "shear_all_hours")
        return RecordAtMast(
            record=record,
            cell=cell,
            speed=height_ratio**in_storms * speed,
            all_hours_speed=height_ratio**in_all_hours * speed,
            spectral_factor=float(plain.spectral_factor[cell]),
            exponent=in_storms,
            is_rugged=bool(plain.rugged[cell]),
            is_at_sea=bool(masts.at_sea(cells)[cell]),
            holds_maxima=averaging.is_maximum,
        )

    others_have_masts = plain.calibrated.all()  # as a measured record's places do
    checks = []
    of_masts = []
    for mast, wind in measured:
        there = record_at(mast, wind)
        check = masts.check_mast(mast, wind, there, peak_settings, design)
        checks.append(replace(check, radius_km=0) if others_have_masts else check)
        of_masts.append(
            wind.notices
            + masts.notices_of(mast, wind, check)
            + masts.gap_notices(mast, wind, there, check, peak_settings)
            + _distance_notices(cells, check)
        )
    calibration = _with_masts(plain, cells, checks, hub_settings.height, design)
    notices = plain.notices + terrain.region_notices(calibration.doubt_terrain)
    notices += _factor_notices(design, averaging)
    if np.isnan(plain.factor).all() and np.isfinite(calibration.factor).all():
        # The masts' storms have made up for the lack of a spectral factor.
        notices = [notice for notice in notices if notice not in spectral.notices]
    concerned = _cells_concerned(cells, checks)
    for check, of_mast, its_cells in zip(checks, of_masts, concerned, strict=True):
        notices += [notice.about(check.mast, its_cells) for notice in of_mast]
    announce(notices)
    return replace(calibration, notices=notices)
