"""What a mast has not seen of the record's strong wind. Its factor may then be too low."""

import numpy as np
from scipy import special

from windtail.common.durations import HOUR
from windtail.common.notices import Kind, Notice, Severity
from windtail.common.wording import label_of
from windtail.records.months import coverage
from windtail.records.quality.trace import true_runs
from windtail.records.season import SeasonRecord

_LEAST_OF_A_MONTH = 0.25  # of the steps that the mast has in its fullest month
_STRONG_WIND = 0.99  # a quantile of the record
_MOST_UNSEEN = 0.5  # of the strong wind, in months that the mast lacks
_AROUND_A_PEAK = 3 * HOUR  # by which a storm may reach the mast sooner or later
_FEWEST_MISSED = 3  # storms
_BY_CHANCE = 0.01
_CALM = 0.5  # m/s
_TURNS_A_CUP = 6  # m/s in the record, and also above its median
_SHORTEST_STANDSTILL = 6 * HOUR
_LEAST_STANDSTILL = 12 * HOUR  # in all

_MAST_MISSES_MONTHS = Kind(
    "mast_misses_months",
    Severity.DOUBT,
    "A mast has not measured in the months that have most of the strong wind.",
)
_MAST_MISSES_STORMS = Kind(
    "mast_misses_storms",
    Severity.DOUBT,
    "A mast's gaps fall in storms, so its factor may be too low.",
)
_MAST_STANDS_STILL = Kind(
    "mast_stands_still",
    Severity.WARNING,
    "A mast shows a calm for hours while the record has strong wind, as a frozen cup does.",
)


def month_notices(
    name: str, record: SeasonRecord, speed: np.ndarray, is_shared: np.ndarray
) -> list[Notice]:
    """`speed` is the record's, and `is_shared` marks the steps that the mast has too."""
    month = record.seconds.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12 + 1
    shared_steps = np.bincount(month[is_shared], minlength=13)
    is_unseen = shared_steps[month] < _LEAST_OF_A_MONTH * shared_steps.max()
    unseen_share = is_unseen[speed >= np.nanquantile(speed, _STRONG_WIND)].mean()
    if unseen_share <= _MOST_UNSEEN:
        return []
    months = coverage.label(set(month[is_unseen].tolist()))
    return [
        _MAST_MISSES_MONTHS(
            f"The mast {name!r} has little or no wind for {months}, when the record has "
            f"{unseen_share:.0%} of its strongest. Its factor may not hold for those storms. "
            "Measure through these months, or compare with a study without the mast."
        )
    ]


def _is_near(seconds: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Which of the `seconds` lie around one of the ascending `times`."""
    first = np.searchsorted(times, seconds - _AROUND_A_PEAK)
    return np.searchsorted(times, seconds + _AROUND_A_PEAK, side="right") > first


def storm_notices(
    name: str, seconds: np.ndarray, is_gap: np.ndarray, storms: np.ndarray
) -> list[Notice]:
    """Over the mast's own span. `storms` are the places of the record's highest peaks in it."""
    is_near_gap = _is_near(seconds, seconds[is_gap])
    missed = np.count_nonzero(is_near_gap[storms])
    gap_share = is_near_gap.mean()
    if missed < _FEWEST_MISSED or special.bdtrc(missed - 1, len(storms), gap_share) > _BY_CHANCE:
        return []
    return [
        _MAST_MISSES_STORMS(
            f"The mast {name!r} has a gap in {missed} of the record's {len(storms)} highest storms "
            f"of its time, where chance would give {gap_share * len(storms):.1f}. If it fails in "
            "the strongest wind, `v50` is too low. Fill the gaps from another sensor, or compare "
            "with a study without the mast."
        )
    ]


def standstill_notices(
    name: str, record: SeasonRecord, speed: np.ndarray, mast_maximum: np.ndarray, shift: int
) -> list[Notice]:
    """A stuck sensor is known by days of calm. The record shows shorter ones to be false.

    `shift` is the seconds that were added to the mast's clock.
    """
    step = record.timeline.step
    is_windy = speed > max(_TURNS_A_CUP, np.nanmedian(speed))
    calms = true_runs(mast_maximum <= _CALM)
    windy_seconds = np.array([step * np.count_nonzero(is_windy[calm]) for calm in calms])
    is_false = windy_seconds >= _SHORTEST_STANDSTILL
    total = windy_seconds[is_false].sum()
    if total < _LEAST_STANDSTILL:
        return []
    spans = []
    for number in np.argsort(-windy_seconds, kind="stable")[: is_false.sum()]:
        ends = record.seconds[calms[number]][[0, -1]] - shift
        spans.append(" to ".join(f"{record.timeline.date(end):%Y-%m-%d %H:%M}" for end in ends))
    return [
        _MAST_STANDS_STILL(
            f"The mast {name!r} shows a calm for {total / HOUR:,.0f} h in which the record has "
            f"strong wind: {label_of(spans)}. That lowers its factor. If it was frozen or broken, "
            "list those times in its `drop`."
        )
    ]
