"""Years whose wind differs by more than weather does, as after a change of units."""

import numpy as np

from windtail.records.quality.remarks import Remark, Trouble
from windtail.records.quality.trace import CALM, Trace

_FEWEST_VALUES = 60  # in a year
_FULL_SHARE = 0.8  # of the days of the fullest year; a part of a year has its season's wind
_SHIFT = 1.7  # times. A knot is 1.94 times less than a m/s


def _days(trace: Trace) -> int:
    return len(np.unique(trace.seconds.astype("datetime64[s]").astype("datetime64[D]")))


def of_level(trace: Trace) -> list[Remark]:
    years = [trace.only(year) for year in trace.years()]
    years = [year for year in years if np.count_nonzero(year.speed > CALM) >= _FEWEST_VALUES]
    if len(years) < 2:
        return []
    days = np.array([_days(year) for year in years])
    full = [years[number] for number in np.flatnonzero(days >= _FULL_SHARE * days.max())]
    means = np.array([year.speed[year.speed > CALM].mean() for year in full])
    if means.max() < _SHIFT * means.min():
        return []
    detail = (
        f"a mean of {means.min():.2g} m/s from {full[means.argmin()].span}, and of "
        f"{means.max():.2g} m/s from {full[means.argmax()].span}"
    )
    return [Remark(Trouble.SHIFT, trace.subject, detail)]
