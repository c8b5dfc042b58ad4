"""A mast's ten-minute wind against the record's, in the mean and in storms."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.common.durations import HOUR
from windtail.common.notices import Kind, Notice, Severity
from windtail.extremes import peaks
from windtail.records.mast import TEN_MINUTES, MastWind
from windtail.records.season import SeasonRecord
from windtail.settings.sections import DesignSettings, Mast, PeakSettings
from windtail.ten_minute import mast_gaps
from windtail.ten_minute.stored import MastCheck, MastStatus
from windtail.ten_minute.turbulence import Turbulence, shear_of

_LEAST_OF_A_STEP = 0.8  # the share of the mast's values that a step needs
_SHORTEST_OVERLAP = 0.8  # seasons
_LEAST_CORRELATION = 0.7
_LEAST_RUGGED_CORRELATION = 0.5  # by the method `storms`
_WEAK_CORRELATION_WIDENING = 1.5
_LEAST_MEAN_RATIO = 0.6
_SHIFTS = sorted(range(-12, 13), key=abs)  # hours; of two that tie, the smaller wins
_DOUBTFUL_SHIFT = 2
_PLAUSIBLE_RATIOS = (0.67, 1.5)
_LARGEST_PEAK_ERROR = 0.1
_STORMS_A_SEASON = 5
_FEWEST_STORMS = {"mean": 5, "storms": 10}  # by the method
_ONE_SEASON_ERROR = 0.06  # of P
_PEAK_FACTOR_ERROR = 0.03
_FEWEST_TO_CORRELATE = 10

_MAST_TOO_SHORT = Kind(
    "mast_too_short",
    Severity.WARNING,
    "A mast shares too little time with the record, and is not used.",
)
_MAST_UNCORRELATED = Kind(
    "mast_uncorrelated", Severity.WARNING, "A mast does not follow the record, and is not used."
)
_MAST_IMPLAUSIBLE = Kind(
    "mast_implausible",
    Severity.WARNING,
    "A mast has far less wind than the record, as from wrong units, and is not used.",
)
_MAST_WEAKLY_CORRELATED = Kind(
    "mast_weakly_correlated",
    Severity.WARNING,
    "A mast in rugged terrain follows the record only loosely, so the interval is widened.",
)
_MAST_CLOCK = Kind(
    "mast_clock", Severity.WARNING, "A mast's clock seems to be in another time zone."
)
_MAST_RATIO = Kind(
    "mast_ratio",
    Severity.DOUBT,
    "A mast's mean wind is far from the record's, as from wrong units or height.",
)
_MAST_PEAKS = Kind(
    "mast_peaks",
    Severity.WARNING,
    "A mast's storms differ from the calibrated record's, so the interval is widened.",
)


@dataclass(frozen=True)
class RecordAtMast:
    """The record at a mast's cell, brought to the mast's height."""

    record: SeasonRecord
    cell: int
    speed: np.ndarray  # at each of the season's steps
    all_hours_speed: np.ndarray  # the same, with the shear of all hours and not that of storms
    spectral_factor: float
    exponent: float  # of the cell's shear, in storms
    is_rugged: bool
    is_at_sea: bool
    holds_maxima: bool  # of each step, or gusts, in place of means


def at_sea(cells: Columns) -> np.ndarray:
    """By the record's land mask. Without one, all is land."""
    return cells["land"] < 0.5 if "land" in cells else np.zeros(len(cells["lon"]), bool)


def default_peak_factor(step: int, at_sea: np.ndarray | bool) -> np.ndarray:
    """From the peaks of means over `step` seconds, up to an hour, to those of ten minutes."""
    if step <= TEN_MINUTES:
        return np.ones(np.shape(at_sea))
    if step <= HOUR / 2:
        return np.where(at_sea, 1.04, 1.10)
    return np.where(at_sea, 1.06, 1.15)


class _Paired(NamedTuple):
    """Per step of the season; NaN in all where either lacks wind."""

    record: np.ndarray
    mast_mean: np.ndarray
    mast_maximum: np.ndarray
    mast_share: np.ndarray  # of the values that the mast should have

    @property
    def valid(self) -> np.ndarray:
        return ~np.isnan(self.record)

    @property
    def correlation(self) -> float:
        """Zero where there is too little to tell."""
        record = self.record[self.valid]
        mast = self.mast_mean[self.valid]
        if len(record) < _FEWEST_TO_CORRELATE or np.ptp(record) == 0 or np.ptp(mast) == 0:
            return 0.0
        return float(np.corrcoef(record, mast)[0, 1])


def _pair(wind: MastWind, there: RecordAtMast, shift_hours: float) -> _Paired:
    """Give each of the mast's values to the record's nearest stamp, and ties to the later."""
    stamps = there.record.seconds
    record_step = there.record.timeline.step
    seconds = wind.seconds + round(shift_hours * HOUR)
    step = np.searchsorted(stamps, seconds + record_step / 2, side="right") - 1
    is_near = (step >= 0) & (seconds < stamps[step] + record_step / 2)
    step = step[is_near]
    speed = wind.speed[is_near]

    count = np.bincount(step, minlength=len(stamps))
    mean = np.bincount(step, speed, len(stamps)) / np.maximum(count, 1)
    maximum = np.zeros(len(stamps))
    np.maximum.at(maximum, step, speed)
    is_covered = count >= max(_LEAST_OF_A_STEP * record_step / wind.step, 1)
    share = count / max(record_step // wind.step, 1)
    counts = is_covered & ~np.isnan(there.speed)
    columns = (there.speed, mean, maximum, share)
    return _Paired(*(np.where(counts, values, np.nan) for values in columns))


def _storm_peaks(speed: np.ndarray, seconds: np.ndarray, settings: PeakSettings) -> np.ndarray:
    """Descending."""
    column = speed.astype(np.float32)[:, None]
    storms = peaks.find(column, seconds, np.ones(1), settings.quantile, settings.separation_hours)
    return np.sort(storms.speed)[::-1]


def _least_correlation(there: RecordAtMast, design: DesignSettings) -> float:
    is_lenient = there.is_rugged and design.mast_method == "storms"
    return _LEAST_RUGGED_CORRELATION if is_lenient else _LEAST_CORRELATION


def _status(mast: Mast, years: float, follows_record: bool, mean_ratio: float) -> MastStatus:
    if years < _SHORTEST_OVERLAP:
        return "short"
    if not follows_record:
        return "uncorrelated"
    if mean_ratio < _LEAST_MEAN_RATIO and "mean" not in (mast.genuine or ()):
        return "implausible"
    return "ok"


def _error(
    design: DesignSettings, step: int, years: float, correlation: float, peak_error: float
) -> float:
    """e, for a mast that is used."""
    if design.mast_method == "storms":
        error = np.sqrt(design.mast_error**2 + _ONE_SEASON_ERROR**2 / years)
    else:
        error = np.fmax(design.mast_error, abs(peak_error))
    if step > TEN_MINUTES:
        error = np.hypot(error, _PEAK_FACTOR_ERROR)
    if correlation < _LEAST_CORRELATION:
        error *= _WEAK_CORRELATION_WIDENING
    return float(error)


def check_mast(
    mast: Mast, wind: MastWind, there: RecordAtMast, settings: PeakSettings, design: DesignSettings
) -> MastCheck:
    """The storms of the two are found apart, and compared by rank and not by date."""
    record = there.record
    paired = _pair(wind, there, mast.shift_hours)
    valid = paired.valid
    years = float(record.exposure(valid[:, None]).sum())
    correlation = paired.correlation
    correlations = [_pair(wind, there, mast.shift_hours + shift).correlation for shift in _SHIFTS]

    peak_factor = float(mast.peak_factor or default_peak_factor(wind.step, there.is_at_sea))
    mast_peaks = peak_factor * _storm_peaks(paired.mast_maximum, record.seconds, settings)
    record_peaks = _storm_peaks(paired.record, record.seconds, settings)
    wanted = max(_FEWEST_STORMS[design.mast_method], round(_STORMS_A_SEASON * years))
    storms = min(wanted, len(mast_peaks), len(record_peaks))
    with np.errstate(divide="ignore", invalid="ignore"):
        mean_ratio = paired.mast_mean[valid].sum() / paired.record[valid].sum()
        if there.holds_maxima:
            # Means against maxima would lower F by a third. R is taken out, as it is put back.
            of_maxima = peak_factor * paired.mast_maximum[valid].sum() / paired.record[valid].sum()
            mean_ratio = of_maxima / np.nan_to_num(there.spectral_factor, nan=1)
        all_hours_ratio = paired.mast_mean[valid].sum() / there.all_hours_speed[valid].sum()
        peak_ratio = mast_peaks[:storms].sum() / record_peaks[:storms].sum()
        factor_by_mean = there.spectral_factor * mean_ratio
        peak_error = float(np.log(peak_ratio / factor_by_mean))
    by_storms = design.mast_method == "storms"
    follows_record = correlation >= _least_correlation(there, design) and (
        storms > 0 or not by_storms
    )
    status = _status(mast, years, follows_record, mean_ratio)
    error = _error(design, wind.step, years, correlation, peak_error) if status == "ok" else np.nan
    return MastCheck(
        mast=mast.name,
        lon=float(geography.wrap(np.array(mast.lon))),
        lat=mast.lat,
        height=wind.height,
        status=status,
        years=years,
        correlation=correlation,
        best_shift_hours=_SHIFTS[int(np.argmax(correlations))],
        mean_ratio=float(mean_ratio),
        spectral_factor=there.spectral_factor,
        ten_minute_factor=float(peak_ratio if by_storms else factor_by_mean),
        n_storms=storms,
        peak_ratio=float(peak_ratio),
        peak_error=peak_error,
        cell=there.cell,
        radius_km=mast.radius_km,
        mast_peaks=mast_peaks[:storms].tolist(),
        record_peaks=record_peaks[:storms].tolist(),
        all_hours_ratio=float(all_hours_ratio),
        peak_factor=peak_factor,
        mast_error=error,
        method=design.mast_method,
        exponent=there.exponent,
        shear=shear_of(wind.profile),
        turbulence=None if wind.sd is None else Turbulence.of(wind.speed, wind.sd),
    )


def _missed_storm_notices(
    name: str, there: RecordAtMast, paired: _Paired, settings: PeakSettings
) -> list[Notice]:
    first, last = np.flatnonzero(paired.valid)[[0, -1]]
    span = slice(first, last + 1)
    seconds = there.record.seconds[span]
    speed = there.speed[span]
    column = speed.astype(np.float32)[:, None]
    storms = peaks.find(column, seconds, np.ones(1), settings.quantile, settings.separation_hours)
    years = there.record.exposure(paired.valid[:, None]).sum()
    wanted = max(_FEWEST_STORMS["storms"], round(_STORMS_A_SEASON * years))
    highest = storms.step[np.argsort(-storms.speed, kind="stable")[:wanted]]
    share = np.where(np.isnan(speed), 1, np.nan_to_num(paired.mast_share[span]))
    # Single values that are lost at all times would hide the steps that are lost in storms.
    of_steps = mast_gaps.storm_notices(name, seconds, share == 0, highest)
    return of_steps or mast_gaps.storm_notices(name, seconds, share < 1, highest)


def gap_notices(
    mast: Mast, wind: MastWind, there: RecordAtMast, check: MastCheck, settings: PeakSettings
) -> list[Notice]:
    """Of the strong wind that a mast has not seen."""
    if check.status == "short":
        return []
    record = there.record
    paired = _pair(wind, there, mast.shift_hours)
    shift = round(mast.shift_hours * HOUR)
    still = mast_gaps.standstill_notices(mast.name, record, there.speed, paired.mast_maximum, shift)
    if not check.is_used:
        return still
    months = mast_gaps.month_notices(mast.name, record, there.speed, paired.valid)
    return still + (months or _missed_storm_notices(mast.name, there, paired, settings))


def _on_fuller_levels(wind: MastWind) -> str:
    """A lidar may have little at the level that is nearest the hub."""
    counts = {height: np.isfinite(speed).sum() for height, speed in wind.profile.items()}
    fullest = max(counts, key=lambda height: (counts[height], -abs(height - wind.height)))
    if fullest == wind.height:
        return ""
    return (
        f" It is read at {wind.height:g} m; its `height` chooses another level, and "
        f"{fullest:g} m has the most values."
    )


def notices_of(mast: Mast, wind: MastWind, check: MastCheck) -> list[Notice]:
    name = f"The mast {check.mast!r}"
    notices = []
    if check.status == "short":
        return [
            _MAST_TOO_SHORT(
                f"{name} shares {check.years:.2f} of a season with the record, and is not used. It "
                f"needs {_SHORTEST_OVERLAP}, since the ratio of the two changes from month to "
                f"month.{_on_fuller_levels(wind)}"
            )
        ]
    if check.status == "uncorrelated":
        notices.append(
            _MAST_UNCORRELATED(
                f"{name} has a correlation of {check.correlation:.2f} with the record, and is not "
                f"used. It needs {_LEAST_CORRELATION}, or {_LEAST_RUGGED_CORRELATION} in rugged "
                "terrain with `design.mast_method: storms`. Check its place, its clock and its "
                "column."
            )
        )
    if check.is_used and check.correlation < _LEAST_CORRELATION:
        notices.append(
            _MAST_WEAKLY_CORRELATED(
                f"{name} has a correlation of only {check.correlation:.2f} with the record. It is "
                f"used, since the terrain is rugged, with {_WEAK_CORRELATION_WIDENING} times the "
                "usual error. Little evidence backs that, so consult the national building code."
            )
        )
    if abs(check.best_shift_hours) >= _DOUBTFUL_SHIFT:
        notices.append(
            _MAST_CLOCK(
                f"{name} matches the record best with {check.best_shift_hours:+d} h on its clock. "
                "If that is its time zone, set its `shift_hours` to "
                f"{mast.shift_hours + check.best_shift_hours:g}."
            )
        )
    lowest, highest = _PLAUSIBLE_RATIOS
    if check.status == "implausible":
        notices.append(
            _MAST_IMPLAUSIBLE(
                f"{name} has only {check.mean_ratio:.2f} times the record's mean wind, and is not "
                "used. Check the `units` and `height` of both. If they are right, set its "
                "`genuine: [mean]`."
            )
        )
    elif not lowest <= check.mean_ratio <= highest:
        notices.append(
            _MAST_RATIO(
                f"{name} has {check.mean_ratio:.2f} times the record's mean wind. Check the "
                "`units` and `height` of both."
            )
        )
    if check.is_used and check.method == "mean" and abs(check.peak_error) > _LARGEST_PEAK_ERROR:
        side = "above" if check.peak_error > 0 else "below"
        notices.append(
            _MAST_PEAKS(
                f"{name} has storm peaks {abs(np.expm1(check.peak_error)):.0%} {side} those of the "
                "calibrated record. The interval of the ten-minute wind there is widened to match. "
                "`design.mast_method: storms` calibrates on these peaks instead."
            )
        )
    return notices
