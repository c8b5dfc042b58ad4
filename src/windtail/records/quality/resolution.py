"""A change in how finely speeds are written, such as from Beaufort classes to tenths."""

import numpy as np

from windtail.records.quality.remarks import Remark, Trouble
from windtail.records.quality.trace import CALM, Trace, span_text, true_runs

_FEWEST_VALUES = 100  # in a year
_FEW_YEARS = 3
_COARSE = 0.4  # m/s: finer rounding does not matter to a tail
_CHANGE = 3  # times


def _resolution(speed: np.ndarray) -> float:
    """The usual distance from a value to the next different one, in the middle of the range."""
    values, position = np.unique(speed, return_inverse=True)
    if len(values) < 2:
        return 0.0
    to_next = np.diff(values, append=2 * values[-1] - values[-2])
    return float(np.median(to_next[position]))


def changes(trace: Trace) -> list[Remark]:
    """The spans of years that are much coarser than the finest."""
    windy = trace.only(trace.speed > CALM)
    years = [windy.only(year) for year in windy.years()]
    years = [year for year in years if len(year) >= _FEWEST_VALUES]
    if len(years) < 2:
        return []
    resolutions = np.array([_resolution(year.speed) for year in years])
    # The year of a change mixes two scales, and so can look finer than either.
    finest = np.sort(resolutions)[1 if len(years) > _FEW_YEARS else 0]
    remarks = []
    for run in true_runs(resolutions >= max(_COARSE, _CHANGE * finest)):
        span = span_text(years[run][0].seconds[0], years[run][-1].seconds[-1], trace.calendar)
        coarse = np.median(resolutions[run])
        detail = f"{coarse:.2g} m/s from {span}, against {finest:.1g} at its finest"
        remarks.append(Remark(Trouble.RESOLUTION, trace.subject, detail))
    return remarks
