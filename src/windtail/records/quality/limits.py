"""Wind that is reported only above some limit, or only up to one."""

import numpy as np

from windtail.common.durations import DAY, HOUR
from windtail.errors import WindtailError
from windtail.records.quality.codes import Histogram
from windtail.records.quality.remarks import Remark, Trouble
from windtail.records.quality.trace import CALM, Trace, span_text

_FEWEST_VALUES = 60
_LOWEST_LIMIT = 2.5  # m/s
_LIMIT_OVER_MEDIAN = 0.5  # whole records of wind reach far lower, even those of daily gusts
_MARGIN = 2.0  # over the root of the count: few values can miss the light winds by chance
_UPPER_OVER_LOWER_HALF = 1.5  # what is left of a distribution is its long upper tail
_ABSENT_SHARE = 0.3
_GAPS_PER_VALUE = 0.02
_OUTAGE = 20 * DAY  # a longer gap is no lull between two windy spells
_FEWEST_DROPS = 10
_SUDDEN_SHARE = 0.4  # of the drops to zero; half of them if they come at random
_SLIGHT_SHARE = 0.02  # of the values


def _lower_limit(speed: np.ndarray) -> float | None:
    """The limit, if the speeds look like the upper end of a distribution."""
    if len(speed) < _FEWEST_VALUES:
        return None
    low, median, high = np.quantile(speed, [0.01, 0.5, 0.99])
    share_of_median = _LIMIT_OVER_MEDIAN + _MARGIN / np.sqrt(len(speed))
    starts_high = low >= max(_LOWEST_LIMIT, share_of_median * median)
    is_tail = high - median > _UPPER_OVER_LOWER_HALF * (median - low)
    return float(low) if starts_high and is_tail else None


def _is_patchy(seconds: np.ndarray) -> bool:
    """Whether much of the time lies in many short gaps."""
    intervals = np.diff(seconds)
    intervals = intervals[(intervals > 0) & (intervals < _OUTAGE)]
    if len(intervals) == 0:
        return False
    step = np.quantile(intervals, 0.25)
    gaps = intervals[intervals >= 2 * step] - step
    is_often = len(gaps) >= _GAPS_PER_VALUE * len(intervals)
    return bool(is_often and gaps.sum() >= _ABSENT_SHARE * intervals.sum())


def _is_censored(trace: Trace) -> bool:
    return _lower_limit(trace.speed) is not None and _is_patchy(trace.seconds)


def refuse_gaps_below_limit(trace: Trace) -> None:
    """Such gaps are time observed, but nothing tells them from the time that was not."""
    parts = [trace]
    if not _is_censored(trace):
        parts = list(filter(_is_censored, map(trace.only, trace.years())))
    if not parts:
        return
    span = span_text(parts[0].seconds[0], parts[-1].seconds[-1], trace.calendar)
    raise WindtailError(
        f"{trace.subject} has values only from about {_lower_limit(parts[0].speed):.3g} m/s "
        f"upwards, and gaps between them, from {span}. Gusts are often reported only above such a "
        "limit. The gaps would count as time not observed, and storms would seem too frequent. "
        "Name the complete mean wind in `input.variables`, or fill the gaps with it. If the gaps "
        "have nothing to do with the wind, set `input.genuine: [gaps]`."
    )


def zeros_below_limit(trace: Trace) -> list[Remark]:
    is_calm = trace.speed <= CALM
    if is_calm.mean() < _ABSENT_SHARE:
        return []
    windy = trace.only(~is_calm)
    if not _is_censored(windy):
        return []
    detail = f"nothing between zero and about {_lower_limit(windy.speed):.3g} m/s, {trace.span}"
    return [Remark(Trouble.ZERO_BELOW_LIMIT, trace.subject, detail)]


def sudden_zeros(trace: Trace, step: int) -> list[Remark]:
    """A true calm follows light wind. A zero that stands for a gap follows any wind."""
    is_zero = trace.speed == 0
    before = trace.speed[:-1][is_zero[1:] & ~is_zero[:-1]]
    if step > HOUR or len(before) < _FEWEST_DROPS or is_zero.mean() < _SLIGHT_SHARE:
        return []
    usual_wind = max(np.median(trace.speed[~is_zero]), _LOWEST_LIMIT)
    if (before > usual_wind).mean() < _SUDDEN_SHARE:
        return []
    detail = f"{is_zero.mean():.0%} of the values, {trace.only(is_zero).span}"
    return [Remark(Trouble.SUDDEN_ZERO, trace.subject, detail)]


def ceiling(trace: Trace) -> list[Remark]:
    histogram = Histogram(trace.speed)
    highest = len(histogram.values) - 1
    if not histogram.is_heap(highest):
        return []
    at_ceiling = trace.only(trace.speed == histogram.values[highest])
    detail = f"{histogram.values[highest]:.4g} m/s {len(at_ceiling):,} times, {at_ceiling.span}"
    return [Remark(Trouble.CEILING, trace.subject, detail)]
