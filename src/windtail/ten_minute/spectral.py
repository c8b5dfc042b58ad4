"""The stage that gives each cell its spectral factor R."""

import numpy as np

from windtail.common import columnwise
from windtail.common.arrays import Columns
from windtail.common.durations import DAY, HOUR
from windtail.common.jit import kernel
from windtail.common.notices import Kind, Severity
from windtail.common.wording import counted_subject
from windtail.records import steps
from windtail.records.averaging import TEN_MINUTES, UNSTATED, Averaging
from windtail.records.season import SeasonRecord
from windtail.ten_minute import spectrum
from windtail.ten_minute.masts import default_peak_factor
from windtail.ten_minute.stored import SpectralFactors

_LONGEST_STEP = 6 * HOUR
_FEWEST_SEGMENTS = 4
_NO_TEN_MINUTE_WIND = (
    "So the ten-minute wind (`v50`) is left empty, and the other levels may be well below it. "
    "Set `design.factor` to the ratio of ten-minute peaks to the record's"
)

_NO_TEN_MINUTE_FACTOR = Kind(
    "no_ten_minute_factor",
    Severity.WARNING,
    "The record gives no factor to the ten-minute wind, so there is no `v50`.",
)
_BORROWED_SPECTRAL_FACTOR = Kind(
    "borrowed_spectral_factor",
    Severity.WARNING,
    "Places with many gaps take the others' factor to the ten-minute wind.",
)
_SIX_HOURLY_RECORD = Kind(
    "six_hourly_record",
    Severity.WARNING,
    "With a step of six hours, the ten-minute wind comes out too low.",
)
_FACTOR_OF_MAXIMA = Kind(
    "factor_of_maxima",
    Severity.NOTE,
    "The record holds the highest ten-minute or hourly means, and takes the factor of those.",
)
_FACTOR_OF_MEASURED_MEANS = Kind(
    "factor_of_measured_means",
    Severity.NOTE,
    "Measured hourly means take at least the factor that an hourly mast takes.",
)


@kernel
def _sums_about(speed: np.ndarray, origin: np.ndarray) -> tuple[np.ndarray, ...]:
    """The number, the sum and the sum of squares of each cell's valid values, less its `origin`."""
    steps, cells = speed.shape
    count = np.zeros(cells)
    total = np.zeros(cells)
    squares = np.zeros(cells)
    for step in range(steps):
        for cell in range(cells):
            is_valid = not np.isnan(speed[step, cell])
            excess = np.float64(speed[step, cell]) - origin[cell] if is_valid else 0.0
            count[cell] += is_valid
            total[cell] += excess
            squares[cell] += excess * excess
    return count, total, squares


def _mean_and_variance(speed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of each cell's valid values. Measured from one of them, a constant wind has no variance."""
    lowest = columnwise.reduce(np.fmin, speed).astype(float)
    count, total, squares = _sums_about(speed, lowest)
    mean_excess = total / count
    return lowest + mean_excess, squares / count - mean_excess**2


def _factors_of(speed: np.ndarray, segments: np.ndarray, season_days: float) -> Columns:
    """R for (steps, cells) speeds, and whether a cell's wind varies at all."""
    density, segment_count = spectrum.spectra(speed, segments)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean, variance = _mean_and_variance(speed)
        recorded, with_tail = spectrum.moments(density, variance)
        factor = with_tail.yearly_peak(mean, season_days) / recorded.yearly_peak(mean, season_days)
    factor[segment_count < _FEWEST_SEGMENTS] = np.nan
    return {"factor": factor, "varies": variance > 0}


def _none(record: SeasonRecord, text: str) -> SpectralFactors:
    return SpectralFactors(
        np.full(record.size, np.nan), 0, np.empty(0), [_NO_TEN_MINUTE_FACTOR(text)]
    )


def _peak_factor(seconds: int) -> float:
    """That of land, which is the higher: a table of stations has no land mask."""
    return float(default_peak_factor(seconds, at_sea=False))


def _of_maxima(record: SeasonRecord, of_means: int) -> SpectralFactors:
    """They hold each storm's peak, however long their step."""
    factor = _peak_factor(of_means)
    notice = _FACTOR_OF_MAXIMA(
        f"Each value is the highest mean over {steps.describe(of_means)} within its step, so the "
        f"factor to the ten-minute wind is {factor:g}, and comes from no spectrum."
    )
    return SpectralFactors(np.full(record.size, factor), 0, np.empty(0), [notice])


def _advice_on_long_steps(averaging: Averaging, step: int) -> str:
    if averaging.statistic == "maximum":
        return (
            ". The values are maxima: if they are the highest of ten-minute or of hourly means, "
            "set `input.values` to `highest_ten_minute_means` or `highest_hourly_means` instead."
        )
    if averaging.statistic == "mean" and (averaging.seconds or step) == DAY:
        return "; daily means needed about 1.5."
    if averaging.statistic is None:
        return (
            ". The files do not say what the values are, so say it in `input.values`. Only daily "
            "means needed about 1.5; a day's highest ten-minute or hourly mean needs far less."
        )
    return "."


def _least_factor(averaging: Averaging, step: int) -> float:
    """The spectrum gives too little for an instrument's means, whose peaks are brief."""
    span = averaging.seconds or step
    are_measured_means = averaging.measured and averaging.statistic in ("mean", None)
    return _peak_factor(span) if are_measured_means and TEN_MINUTES < span <= HOUR else 0.0


def _without_spectrum(record: SeasonRecord, averaging: Averaging) -> SpectralFactors | None:
    """The factors of a record that has no use for a spectrum. None for any other."""
    step = record.timeline.step
    if averaging.is_gust:
        cause = "A record of gusts has no spectral factor."
        return _none(record, f"{cause} {_NO_TEN_MINUTE_WIND}, which for gusts is below 1.")
    if averaging.of_means:
        return _of_maxima(record, averaging.of_means)
    span = max(step, averaging.seconds or 0)
    if span > _LONGEST_STEP:
        what = "A step of" if span == step else "A mean over"
        cause = f"{what} {steps.describe(span)} is too long for a spectral factor."
        return _none(
            record, f"{cause} {_NO_TEN_MINUTE_WIND}{_advice_on_long_steps(averaging, step)}"
        )
    return None


def factors_of_cells(
    record: SeasonRecord, level: int, averaging: Averaging, threads: int
) -> Columns:
    """What each cell's own spectrum gives. No columns if the record has no use for one."""
    if _without_spectrum(record, averaging):
        return {}
    segments = spectrum.segment_steps(record.timeline, record.months)
    season_days = float(record.seasons.whole.mean()) * record.timeline.step / DAY
    return record.map_columns(
        lambda tile: _factors_of(record.read(level, tile), segments, season_days), threads
    )


def spectral_factors(
    record: SeasonRecord,
    level: int,
    averaging: Averaging = UNSTATED,
    threads: int = 1,
    cells: Columns | None = None,
) -> SpectralFactors:
    """By how much ten-minute peaks exceed the record's, at one of its levels.

    Other jobs may have found the factors of the `cells` already.
    """
    if settled := _without_spectrum(record, averaging):
        return settled
    step = record.timeline.step
    cells = cells or factors_of_cells(record, level, averaging, threads)
    factor = cells["factor"]
    measured = np.flatnonzero(np.isfinite(factor))
    if len(measured) == 0:
        cause = f"No place has {_FEWEST_SEGMENTS} nearly gapless spans of 16 days for a spectrum."
        return _none(record, f"{cause} {_NO_TEN_MINUTE_WIND}.")

    notices = []
    typical = int(measured[np.argsort(factor[measured], kind="stable")[len(measured) // 2]])
    lacking = ~np.isfinite(factor) & cells["varies"]
    median = np.median(factor[measured])
    factor[lacking] = median
    if lacking.any():
        take = "takes" if lacking.sum() == 1 else "take"
        notices.append(
            _BORROWED_SPECTRAL_FACTOR(
                f"{counted_subject(lacking.sum(), 'place', 'has', 'have')} too many gaps for a "
                f"spectrum, and {take} the others' median spectral factor, {median:.3f}."
            )
        )
    least = _least_factor(averaging, step)
    if (factor < least).any():
        notices.append(
            _FACTOR_OF_MEASURED_MEANS(
                f"The values are measured means. At {np.sum(factor < least):,} of the places the "
                f"spectrum gives less than the {least:g} that such means need at masts, so the "
                f"factor to the ten-minute wind is {least:g} there."
            )
        )
        factor = np.maximum(factor, least)
    if step >= _LONGEST_STEP:
        notices.append(
            _SIX_HOURLY_RECORD(
                "With a step of 6 h, the ten-minute wind came out about 5% too low in a test on "
                "ERA5. Use hourly wind if you can, or allow for it in `design.factor`."
            )
        )
    typical_speed = record.read(level, slice(typical, typical + 1))
    segments = spectrum.segment_steps(record.timeline, record.months)
    density = spectrum.spectra(typical_speed, segments).density[:, 0]
    return SpectralFactors(factor, typical, density, notices)
