"""The US National Data Buoy Center's text files, in UTC. Each buoy has a height of its own."""

import re
from dataclasses import replace

from windtail.records.archives import stem_of
from windtail.records.record import Notes
from windtail.records.tables.layout import Layout, service_columns, vanes_named
from windtail.records.tables.pages import Page

_HEADER = re.compile(r"#?YY(YY)? +MM +DD +hh ")
_UNITS = dict.fromkeys(("wspd", "spd", "gst", "gsp"), "m/s")
_VANES = ("wdir", "wd", "dir")  # MWD is the direction of the waves
_NINES = (99, 999, 9999)  # in historical files; those of the last 45 days have MM
_YEARLY_FILE = re.compile(r"(\w{5})[hc]\d{4}")


def split(name: str, lines: list[str], notes: Notes) -> Page | None:
    """Where a last column was added within a year, the earlier rows lack it."""
    if not _HEADER.match(lines[0]):
        return None
    rows = [line.split() for line in lines]
    if rows[0][-1] == "TIDE":
        rows = [[*row, "MM"] if len(row) == len(rows[0]) - 1 else row for row in rows]
    return Page(rows, by_blanks=True)


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    sheet = layout.sheet
    has_its_time = sheet.column("yy", "yyyy") is not None and sheet.has("mm", "dd", "hh")
    if not has_its_time or not (sheet.has("wspd") or sheet.has("spd", "gsp")):
        return None
    if not sheet.subheader and sheet.column("gst", "gsp") is None:
        return None
    columns = service_columns(
        layout, _UNITS, list(_UNITS), ("gst", "gsp"), height=None, codes=_NINES, gap_words=("MM",)
    )
    yearly = _YEARLY_FILE.fullmatch(stem_of(sheet.path))
    return replace(
        layout,
        producer="NDBC",
        columns=columns,
        station=yearly[1] if yearly else None,
        vanes=vanes_named(layout, *_VANES),
    )
