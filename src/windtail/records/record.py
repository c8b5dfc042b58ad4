"""What every reader hands on: a record's places, times and variables, and what it assumed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from windtail.common.arrays import Columns
from windtail.common.notices import HasNotices, Kind, Notice, Severity
from windtail.common.wording import counted
from windtail.errors import WindtailError
from windtail.records.averaging import UNSTATED, Averaging
from windtail.records.dropping import Dropped
from windtail.records.frame import Coordinate, Projection
from windtail.records.quality.account import Account, Entry
from windtail.records.quality.remarks import Remark
from windtail.records.timeline import Timeline

SKIPPED = np.iinfo(np.int64).min  # the time of a step that a source leaves to another
_MOST_NOTES = 20  # of each kind, in a report

_RECORD_OF_GUSTS = Kind(
    "record_of_gusts", Severity.WARNING, "The record holds gusts, so the levels are those of gusts."
)
_ASSUMED = Kind("assumed", Severity.NOTE, "The files do not say something, and this was assumed.")
_LEFT_OUT = Kind(
    "left_out", Severity.NOTE, "A column, variable, height, station or span is not used."
)


class UnknownError(WindtailError):
    """The files do not say something that the key `input.<key>` can."""

    def __init__(self, message: str, key: str) -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True)
class Field:
    """A wind variable at one height."""

    name: str
    role: str  # the component `u` or `v`, or the `speed`
    height: float  # metres above ground
    factor: float = 1.0  # to m/s
    where: dict[str, int] = field(default_factory=dict)  # its place along further dimensions
    averaging: Averaging = UNSTATED
    above_displacement: bool = False  # `height` then counts from the cells' `displacement`
    covers_record: bool = True  # false if other heights have much that this one lacks


@dataclass(frozen=True)
class Source:
    """One field of one file, and the time of each of its steps."""

    path: str  # empty for tables, whose values the catalogue holds
    field: Field
    seconds: np.ndarray
    preliminary: bool = False  # it only fills the gaps of final data

    @cached_property
    def span(self) -> tuple[int, int]:
        """Its first time and its last."""
        seconds = self.seconds[self.seconds != SKIPPED]
        return seconds.min(), seconds.max()


def shortened(notes: list[str]) -> list[str]:
    """So many as a report can show. A record's account has the others."""
    if len(notes) <= _MOST_NOTES:
        return notes
    more = counted(len(notes) - _MOST_NOTES, "more note")
    return [*notes[:_MOST_NOTES], f"account.csv has {more}."]


def left_out_notices(reasons: Mapping[str, str]) -> list[Notice]:
    return [_LEFT_OUT(f"Left out. {what}: {why.rstrip('.')}.") for what, why in reasons.items()]


@dataclass
class Notes(HasNotices):
    """What the user should be told, each thing once."""

    assumed: list[str] = field(default_factory=list)
    raised: list[Notice] = field(default_factory=list)
    units: set[str] = field(default_factory=set)  # as the files spell them
    variables: set[str] = field(default_factory=set)
    left_out: dict[str, str] = field(default_factory=dict)  # why, by what
    has_gusts: bool = False

    @property
    def notices(self) -> list[Notice]:
        return [*self.raised, *map(_ASSUMED, self.assumed), *left_out_notices(self.left_out)]

    def assume(self, text: str) -> None:
        if text not in self.assumed:
            self.assumed.append(text)

    def warn(self, notice: Notice) -> None:
        if notice not in self.raised:
            self.raised.append(notice)

    def leave_out(self, what: str, why: str) -> None:
        """Name a column, variable, height, station or span that is not used.

        As in `leave_out("Column 'WS_max' of mast.csv", "it holds gusts")`.
        """
        self.left_out.setdefault(what, why)

    def gusts(self, name: str) -> None:
        self.has_gusts = True
        self.warn(
            _RECORD_OF_GUSTS(
                f"{name} holds gusts. Cut-out speeds refer to ten-minute means, which are lower, "
                "so the levels are those of gusts and the risk is overstated."
            )
        )


@dataclass
class Record:
    """A scanned record.

    `cells` has `lon` and `lat`; `row` and `column`, by which readers find a cell; `y` and `x`,
    which index `grid`; and where known `elevation`, `land` and `station`.
    """

    cells: Columns
    grid: dict[str, Coordinate]
    on_grid: bool  # whether rows and columns say which cells are neighbours
    timeline: Timeline
    sources: list[Source]
    notes: Notes
    simulated: bool = False
    table: Columns = field(default_factory=dict)  # (time, station) values of the pathless sources
    entries: list[Entry] = field(default_factory=list)  # of tables; a grid's wind is not yet read
    remarks: list[Remark] = field(default_factory=list)
    projection: Projection = field(default_factory=Projection)
    dropped: list[Dropped] = field(default_factory=list)  # of a grid; a table has lost its own

    @property
    def account(self) -> Account:
        notes = self.notes
        not_shown = [notice.text for notice in notes.raised[_MOST_NOTES:]]
        not_shown += notes.assumed[_MOST_NOTES:]
        return Account(self.entries, self.remarks, notes.left_out, not_shown)

    @property
    def heights(self) -> list[float]:
        return sorted({source.field.height for source in self.sources})
