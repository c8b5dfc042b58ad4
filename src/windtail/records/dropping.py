"""The values that the user lists in `input.drop`, as spans of a record's own time and cells."""

import re
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

import cftime
import numpy as np

from windtail.errors import WindtailError
from windtail.records.timeline import UNITS, Timeline
from windtail.settings.sections import Drop

KEY = "`input.drop`"
LISTED = f"listed in {KEY}"
_TIME = re.compile(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d?):(\d\d)(?::(\d\d))?)?)?)?")
_BEGINNING = (1, 1, 1, 0, 0, 0)  # of each part, from the year to the second
_LENGTHS = {3: timedelta(days=1), 5: timedelta(minutes=1), 6: timedelta(seconds=1)}  # by parts


class Dropped(NamedTuple):
    """From the second `start` to before `stop`, at all heights."""

    start: int
    stop: int
    cell: int | None  # None for all

    def steps(self, seconds: np.ndarray) -> slice:
        """Among ascending times."""
        return slice(*np.searchsorted(seconds, [self.start, self.stop]))


def _period(text: str, calendar: str) -> tuple[int, int]:
    """When a year, a month, a day or a moment begins, and when the next one does."""
    written = _TIME.fullmatch(text.strip())
    parts = [int(part) for part in written.groups() if part] if written else []
    try:
        if not parts:
            raise ValueError(text)
        year, month, day, hour, minute, second = (*parts, *_BEGINNING[len(parts) :])
        start = cftime.datetime(year, month, day, hour, minute, second, calendar=calendar)
    except ValueError:
        raise WindtailError(
            f"{KEY} has the time {text!r}, which is none in the record's calendar. Write it as "
            "2012-07-03 14:00 with no time zone, or as 2012-07-03, 2012-07 or 2012 for all of that."
        ) from None
    if len(parts) in _LENGTHS:
        stop = start + _LENGTHS[len(parts)]
    elif len(parts) == 1 or month == 12:
        stop = start.replace(year=year + 1, month=1)
    else:
        stop = start.replace(month=month + 1)
    first, last = cftime.date2num([start, stop], UNITS, calendar)
    return int(first), int(last)


def span_of(entry: Drop, timeline: Timeline, cell: int | None) -> Dropped:
    """An entry that meets no step is a mistake, and would leave the false value in."""
    start, _ = _period(entry.time, timeline.calendar)
    _, stop = _period(entry.until or entry.time, timeline.calendar)
    span = Dropped(start, stop, cell)
    if len(timeline.seconds[span.steps(timeline.seconds)]) == 0:
        when = f"from {entry.time} until {entry.until}" if entry.until else f"at {entry.time}"
        nearest = timeline.seconds[np.abs(timeline.seconds - start).argmin()]
        raise WindtailError(
            f"{KEY} lists values {when}, but the record has no step then. Its nearest is "
            f"{timeline.date(nearest)}. Correct the entry, or remove it."
        )
    return span


def mask(spans: Sequence[Dropped], seconds: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """(steps, cells): which values are dropped, at these ascending times."""
    is_dropped = np.zeros((len(seconds), len(cells)), bool)
    for span in spans:
        columns = slice(None) if span.cell is None else cells == span.cell
        is_dropped[span.steps(seconds), columns] = True
    return is_dropped
