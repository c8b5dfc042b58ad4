"""One station's wind at one height, from the rows of its tables to a clean trace at one step."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windtail.common.durations import HOUR
from windtail.common.notices import Kind, Severity
from windtail.common.wording import counted
from windtail.errors import WindtailError
from windtail.records import steps
from windtail.records.quality import limits, resampling
from windtail.records.quality.account import BLANK, Entry
from windtail.records.quality.examination import Examination
from windtail.records.quality.remarks import Remark, Trouble
from windtail.records.quality.trace import YEAR, Trace
from windtail.records.record import Notes
from windtail.records.tables.series import Series
from windtail.records.tables.unknowns import RivalFilesError
from windtail.settings.sections import Genuine

REPEATED = "a repeat of a time"
MERGED = "not the highest report in its step"
_CONFLICT = 0.01  # m/s
_CLOCK_CHANGES_A_YEAR = 6  # the stamps of one repeated hour, at ten-minute steps
_ABSURD = 1e9  # m/s: finite, so that sums work, and still refused by the screen
_WAVER = 60  # seconds by which a routine report may come early
_SPECIAL_SHARE = 0.01  # of the reports, between the routine ones

_REPEATED_TIMES = Kind(
    "repeated_times",
    Severity.WARNING,
    "Some times repeat with different speeds, and the higher is kept.",
)


def _rows_read(series: Series) -> int:
    """At least as many as it has speeds and dropped rows."""
    accounted = int(np.count_nonzero(~np.isnan(series.speed))) + sum(series.dropped.values())
    return max(series.read or len(series.speed), accounted)


def _has_special_reports(seconds: np.ndarray) -> bool:
    intervals = np.diff(seconds)
    return bool((intervals < np.median(intervals) - _WAVER).mean() > _SPECIAL_SHARE)


class Sensor:
    """Its steps are `join`, `select_spans` and `settle`, in that order."""

    def __init__(self, station: str, cell: int, pieces: Sequence[Series], genuine: Genuine) -> None:
        self.station = station
        self.cell = cell
        self.pieces = pieces
        self.height = pieces[0].height
        self._unused = Counter[str]()
        for piece in pieces:
            self._unused.update(piece.dropped)

        seconds = np.concatenate([piece.seconds for piece in pieces])
        speed = np.concatenate([piece.speed for piece in pieces])
        speed = np.clip(speed, -_ABSURD, _ABSURD)
        highest_first = np.lexsort((-speed, seconds))
        order = highest_first[~np.isnan(speed[highest_first])]
        self._read = sum(map(_rows_read, pieces))
        self._unused[BLANK] += self._read - len(order) - self._unused.total()
        subject = f"Station {station!r} at {self.height:g} m"
        self._examination = Examination(Trace(subject, seconds[order], speed[order]), genuine)

    @property
    def trace(self) -> Trace:
        return self._examination.trace

    @property
    def remarks(self) -> list[Remark]:
        return self._examination.remarks

    @property
    def name(self) -> str:
        return f"Station {self.station!r} in {self.pieces[0].path}"

    @property
    def entry(self) -> Entry:
        entry = Entry(self.trace.subject, self._read, {}, self.cell, self.height)
        removed = {str(why): len(times) for why, times in self._examination.removed.items()}
        return entry.without(self._unused).without(removed)

    def _paths_at(self, time: int) -> list[str]:
        return sorted({piece.path for piece in self.pieces if time in piece.seconds})

    def _check_clashes(self, times: np.ndarray, notes: Notes) -> None:
        """Different speeds at one time are allowed only where one file has a reason for them."""
        pieces_with_value = np.zeros(len(times), int)
        for piece in self.pieces:
            pieces_with_value += np.isin(times, piece.seconds[~np.isnan(piece.speed)])
        across_pieces = times[pieces_with_value > 1]
        first = across_pieces[0] if len(across_pieces) else times[0]
        paths = " and ".join(self._paths_at(first))
        what = f"station {self.station!r} at {first.astype('datetime64[s]')}"

        seconds = np.unique(self.trace.seconds)
        cause = None
        if len(seconds) > 1 and np.median(np.diff(seconds)) <= HOUR:
            if len(times) <= _CLOCK_CHANGES_A_YEAR * (np.ptp(seconds) / YEAR + 1):
                cause = "a change of clocks does"
            elif _has_special_reports(seconds):
                cause = "an airport's several kinds of report do"
        refusal = f"{paths}: two different speeds for {what}. Remove the wrong one."
        if len(self._paths_at(first)) > 1 and len(across_pieces):
            error = RivalFilesError(
                f"{refusal} If the files are of different stations, give each a line in "
                "`input.locations`, under the file's name."
            )
            error.paths = self._paths_at(first)
            raise error
        if len(across_pieces) or cause is None:
            raise WindtailError(refusal)
        repeats = _REPEATED_TIMES(
            f"{paths} repeats {counted(len(times), 'time')} with different speeds, as {cause}, "
            f"first for {what}. The higher speed is kept."
        )
        notes.warn(repeats.about(self.station, [self.cell]))

    def join(self, notes: Notes) -> None:
        """Take out codes, and then count each time once."""
        self._examination.remove_codes()
        trace = self.trace
        is_repeat = np.diff(trace.seconds, prepend=trace.seconds[:1] - 1) == 0
        is_lower = np.diff(trace.speed, prepend=trace.speed[:1]) < -_CONFLICT
        if (is_repeat & is_lower).any():
            self._check_clashes(trace.seconds[is_repeat & is_lower], notes)
        self._unused[REPEATED] += int(is_repeat.sum())
        self._examination.trace = trace.only(~is_repeat)

    def share_times(self, other: "Sensor") -> None:
        """The stations of a wide table often have the same times, which then take memory once."""
        if np.array_equal(self.trace.seconds, other.trace.seconds):
            self._examination.trace = replace(self.trace, seconds=other.trace.seconds)

    def own_step(self) -> int:
        """The step that suits this sensor alone."""
        if "gaps" not in self._examination.genuine:
            limits.refuse_gaps_below_limit(replace(self.trace, subject=self.name))
        return resampling.own_step(replace(self.trace, subject=self.name))

    def _leave_out_coarse_spans(self, step: int) -> None:
        is_coarse = np.zeros(len(self.trace), bool)
        for span in resampling.coarser_spans(self.trace, max(step, HOUR)):
            is_coarse[span.values] = True
            part = self.trace.only(span.values)
            detail = (
                f"a value every {steps.describe(span.step)} from {part.span}, the highest "
                f"{part.speed.max():.3g} m/s"
            )
            self._examination.remark(Trouble.COARSE, detail)
        self._examination.remove(Trouble.COARSE, is_coarse)

    def select_spans(self, step: int, by_mean: bool) -> None:
        """Keep the spans that are fine enough for the record's step."""
        self._leave_out_coarse_spans(step)
        if by_mean:
            return
        for span in resampling.finer_spans(self.trace, step):
            detail = f"every {steps.describe(span.step)} from {self.trace.only(span.values).span}"
            self._examination.remark(Trouble.FINER, detail)

    def settle(self, step: int, phase: int, by_mean: bool) -> None:
        """Put the values on the record's steps, and check the sensor."""
        slotted = resampling.slotted(self.trace, step, phase, by_mean)
        self._unused[MERGED] += len(self.trace) - len(slotted)
        self._examination.trace = slotted
        self._examination.remove_stuck(step)
        self._examination.check_scale()
