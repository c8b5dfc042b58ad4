"""All checks of one sensor's values, whatever they were read from."""

from dataclasses import dataclass, field

import numpy as np

from windtail.records.quality import codes, limits, resolution, shifts, stuck
from windtail.records.quality.remarks import Remark, Trouble
from windtail.records.quality.trace import CALM, Trace
from windtail.settings.sections import Genuine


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
            self.remarks += resolution.changes(self.trace)
        # The highest of several values in a step lifts the level by itself.
        if all(remark.trouble != Trouble.FINER for remark in self.remarks):
            self.remarks += shifts.of_level(self.trace)
