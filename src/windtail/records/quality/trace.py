"""One sensor's valid values, which is what every check looks at."""

from dataclasses import dataclass, replace

import cftime
import numpy as np

from windtail.common.durations import DAY
from windtail.records.timeline import UNITS

YEAR = 365.25 * DAY
CALM = 0.5  # m/s: a cup at rest may show its offset, or a little noise


@dataclass(frozen=True)
class Trace:
    subject: str  # as in "Station 'Alder' at 10 m"
    seconds: np.ndarray  # ascending
    speed: np.ndarray  # m/s, with no NaN
    calendar: str = "standard"

    def __len__(self) -> int:
        return len(self.speed)

    def only(self, chosen: np.ndarray | slice) -> "Trace":
        return replace(self, seconds=self.seconds[chosen], speed=self.speed[chosen])

    @property
    def span(self) -> str:
        return span_text(self.seconds[0], self.seconds[-1], self.calendar)

    def years(self) -> list[slice]:
        """The values of each year in turn."""
        return runs_of(self.seconds // YEAR)


def span_text(first: int, last: int, calendar: str = "standard") -> str:
    dates = cftime.num2date([int(first), int(last)], UNITS, calendar)
    return " to ".join(date.strftime("%Y-%m-%d") for date in dates)


def run_edges(values: np.ndarray) -> np.ndarray:
    """Where each run of equal values starts, and where the last one stops."""
    changes = np.flatnonzero(values[1:] != values[:-1]) + 1
    return np.concatenate([[0], changes, [len(values)]])


def runs_of(values: np.ndarray) -> list[slice]:
    """Each run of equal values."""
    edges = run_edges(values).tolist()
    return list(map(slice, edges[:-1], edges[1:])) if len(values) else []


def true_runs(mask: np.ndarray, shortest: int = 1) -> list[slice]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    starts = edges[::2]
    stops = edges[1::2]
    is_long = stops - starts >= shortest
    return list(map(slice, starts[is_long].tolist(), stops[is_long].tolist()))
