"""DWD's lists of stations, `*_Beschreibung_Stationen.txt`."""

import re

from windtail.records.record import Notes
from windtail.records.tables.pages import Page

_FIRST_HEADINGS = ["Stations_id", "von_datum", "bis_datum"]
_NUMBERS = 6  # the id, two dates, the elevation and the coordinates


def _cells(line: str) -> list[str]:
    """The numbers, and the name: that has single blanks in it, and several after it."""
    cells = line.split(maxsplit=_NUMBERS)
    return [*cells[:_NUMBERS], *(re.split(r"\s{2,}", rest)[0] for rest in cells[_NUMBERS:])]


def split(name: str, lines: list[str], notes: Notes) -> Page | None:
    header = lines[0].split()
    if header[: len(_FIRST_HEADINGS)] != _FIRST_HEADINGS:
        return None
    return Page([header[: _NUMBERS + 1], *map(_cells, lines[1:])])
