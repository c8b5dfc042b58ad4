"""All checks of one sensor's values, whatever they were read from.

Two of them are here: for a change in how finely speeds are written, such as from Beaufort classes
to tenths, and for years whose wind differs by more than weather does, as after a change of units.
"""

from dataclasses import dataclass, field

import numpy as np

from windtail.records.quality import codes, limits, stuck
from windtail.records.quality.remarks import Remark, Trouble
from windtail.records.quality.trace import CALM, Trace, span_text, true_runs
from windtail.settings.sections import Genuine

_FEWEST_IN_YEAR = 60  # in a year
_FULL_SHARE = 0.8  # of the days of the fullest year; a part of a year has its season's wind
_SHIFT = 1.7  # times. A knot is 1.94 times less than a m/s


def _days(trace: Trace) -> int:
    return len(np.unique(trace.seconds.astype("datetime64[s]").astype("datetime64[D]")))


def of_level(trace: Trace) -> list[Remark]:
    years = [trace.only(year) for year in trace.years()]
    years = [year for year in years if np.count_nonzero(year.speed > CALM) >= _FEWEST_IN_YEAR]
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


@dataclass
class Examination:
    """Checks one trace. `trace` is what is left of it, and `removed` what was taken out."""

    trace: Trace
    genuine: Genuine = ()
    removed: dict[Trouble, np.ndarray] = field(default_factory=dict)  # the times, by cause
    remarks: list[Remark] = field(default_factory=list)

    def remark(self, trouble: Trouble, detail: str) -> None:
        self.remarks.append(Remark(trouble, self.trace.subject, detail))

    def remove(self, trouble: Trouble, is_bad: np.ndarray) -> None:
        if is_bad.any():
            self.removed[trouble] = self.trace.seconds[is_bad]
            self.trace = self.trace.only(~is_bad)

    def _remark_on_values(self, trouble: Trouble, values: np.ndarray) -> None:
        for value in values:
            coded = self.trace.only(self.trace.speed == value)
            times = "once" if len(coded) == 1 else f"{len(coded):,} times"
            self.remark(trouble, f"{value:.6g} m/s {times}, {coded.span}")

    def remove_codes(self) -> None:
        if "codes" in self.genuine:
            return
        suspects = codes.find(self.trace.speed)
        self._remark_on_values(Trouble.CODE, suspects.codes)
        self._remark_on_values(Trouble.DOUBTFUL_CODE, suspects.doubtful)
        self.remove(Trouble.CODE, np.isin(self.trace.speed, suspects.codes))

    def remove_stuck(self, step: int) -> None:
        if len(self.trace) == 0 or "repeats" in self.genuine:
            return
        zeros = limits.zeros_below_limit(self.trace)
        self.remarks += zeros
        is_stuck = np.zeros(len(self.trace), bool)
        runs = stuck.find(self.trace.speed, step)
        for run in [] if zeros else runs.doubtful:
            self.remark(Trouble.LONG_CALM, self.trace.only(run).span)
        for run in runs.stuck:
            held = self.trace.only(run)
            if zeros and held.speed[0] <= CALM:
                continue
            is_stuck[run] = True
            self.remark(Trouble.STUCK, f"{np.median(held.speed):.4g} m/s from {held.span}")
        self.remove(Trouble.STUCK, is_stuck)
        if not zeros:
            self.remarks += limits.sudden_zeros(self.trace, step)

    def check_scale(self) -> None:
        """Remark on a ceiling, and on changes of resolution or level. None removes a value."""
        if len(self.trace):
            self.remarks += limits.ceiling(self.trace)
            self.remarks += changes(self.trace)
        # The highest of several values in a step lifts the level by itself.
        if all(remark.trouble != Trouble.FINER for remark in self.remarks):
            self.remarks += of_level(self.trace)
