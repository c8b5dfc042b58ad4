"""What a study tells its user beside its figures: notes, warnings and doubts.

A `Kind` is declared once, beside the code that raises it, and called to make a `Notice`:

    _FEW_STORMS = Kind("few_storms", Severity.WARNING, "A place has few storms to fit.")
    notice = _FEW_STORMS(f"Only {count} storms were found.", place=site.name)

Code selects notices by kind, severity or place, and never by their text.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, ClassVar

from windtail.common.progress import log

_MOST_OF_A_KIND = 20  # sentences, in a list for people
_MOST_PLACES = 6  # named before one sentence


class Severity(StrEnum):
    NOTE = "note"  # something was assumed or left out, as is usual
    WARNING = "warning"  # a result is missing, rough or limited
    DOUBT = "doubt"  # a result may be far off: settle this before relying on it


@dataclass(frozen=True)
class Notice:
    code: str
    severity: Severity
    text: str
    place: str = ""  # a site, a mast or stations; empty for the whole study
    cells: tuple[int, ...] | None = None  # those whose results it bears on, unless it is all
    names_place: bool = False  # whether the text already says which place it is about

    @property
    def is_warning(self) -> bool:
        """A doubt is the graver sort of warning."""
        return self.severity != Severity.NOTE

    def bears_on(self, cell: int) -> bool:
        return self.cells is None or cell in self.cells

    def at(self, place: str) -> "Notice":
        return replace(self, place=place)

    def about(self, place: str, cells: Iterable[int] | None = None) -> "Notice":
        """For a text that itself names the `place`."""
        numbers = None if cells is None else tuple(map(int, cells))
        return replace(self, place=place, cells=numbers, names_place=True)


@dataclass(frozen=True)
class Kind:
    """Users filter by `code`, so it never changes. `meaning` is its line in docs/notices.md."""

    code: str
    severity: Severity
    meaning: str

    declared: ClassVar[list["Kind"]] = []  # by the modules imported so far

    def __post_init__(self) -> None:
        self.declared.append(self)

    def __call__(self, text: str, place: str = "") -> Notice:
        return Notice(self.code, self.severity, text, place)

    def among(self, notices: Iterable[Notice]) -> list[Notice]:
        return [notice for notice in notices if notice.code == self.code]


SIMULATED = Kind("simulated_wind", Severity.NOTE, "The wind is simulated, and of no real place.")
SIMULATED_WIND = SIMULATED(
    "This record is simulated: the results say nothing about the wind at any real place."
)


def unique(notices: Iterable[Notice]) -> list[Notice]:
    return list(dict.fromkeys(notices))


def _named(places: Sequence[str]) -> str:
    if len(places) <= _MOST_PLACES:
        return ", ".join(places)
    return f"{', '.join(places[: _MOST_PLACES - 1])} and {len(places) - _MOST_PLACES + 1:,} more"


def sentences(notices: Iterable[Notice]) -> list[str]:
    """The warnings and doubts, for people. What several places share is said once."""
    places_of: dict[Notice, list[str]] = {}
    for notice in unique(notices):
        if notice.place and not notice.names_place:
            places_of.setdefault(notice.at(""), []).append(notice.place)
        else:
            places_of.setdefault(notice, [])

    said = []
    count_of: dict[str, int] = {}
    for notice, places in places_of.items():
        if not notice.is_warning:
            continue
        count_of[notice.code] = count_of.get(notice.code, 0) + 1
        if count_of[notice.code] <= _MOST_OF_A_KIND:
            said.append(f"{_named(places)}: {notice.text}" if places else notice.text)
    return said + [
        f"notices.csv has {count - _MOST_OF_A_KIND:,} more warnings with the code `{code}`."
        for code, count in count_of.items()
        if count > _MOST_OF_A_KIND
    ]


class HasNotices:
    """A result that has a field or property `notices`."""

    @property
    def warnings(self) -> list[str]:
        return sentences(self.notices)  # type: ignore[attr-defined]


def announce(notices: Iterable[Notice]) -> None:
    """Log them at once. In a job, the terminal shows the warnings when the job ends."""
    for notice in notices:
        if notice.is_warning:
            log.warning("%s", *sentences([notice]), extra={"notice": notice})
        else:
            log.info("%s", notice.text)


def as_rows(notices: Iterable[Notice]) -> list[dict[str, Any]]:
    """For JSON. The last two fields are left out where they say nothing."""
    rows = []
    for notice in notices:
        row: dict[str, Any] = {
            "code": notice.code,
            "severity": notice.severity.value,
            "place": notice.place,
            "text": notice.text,
        }
        if notice.cells is not None:
            row["cells"] = notice.cells
        if notice.names_place:
            row["names_place"] = True
        rows.append(row)
    return rows


def from_rows(rows: Sequence[dict[str, Any]]) -> list[Notice]:
    return [
        Notice(
            code=row["code"],
            severity=Severity(row["severity"]),
            text=row["text"],
            place=row["place"],
            cells=tuple(row["cells"]) if "cells" in row else None,
            names_place=row.get("names_place", False),
        )
        for row in rows
    ]


def to_json(notices: Iterable[Notice]) -> str:
    return json.dumps(as_rows(notices))


def from_json(text: str | bytes) -> list[Notice]:
    return from_rows(json.loads(text))


def stored_in(file: Any) -> list[Notice]:
    """Those of an open NetCDF file that was made with `notices=to_json(...)`."""
    return from_json(getattr(file, "notices", "[]"))
