"""Finding the table in a file, among titles, remarks and rows of units."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windtail.errors import WindtailError
from windtail.records import archives
from windtail.records.archives import Document
from windtail.records.record import Notes
from windtail.records.tables import cells
from windtail.records.tables.pages import Page, Rows, Splitter, pages_of, refuse_too_many_cells
from windtail.records.tables.sheet import Sheet
from windtail.records.units import speed_factor

_LONGEST_PREAMBLE = 2000  # lines
_LONGEST_SUBHEADER = 3
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$|#+$)")  # and no spreadsheet's error

Lines = dict[int, list[str]]  # rows by their line in the file


@dataclass(frozen=True)
class Sought:
    """A kind of table."""

    # Given a row and the one below: 0 or False if it is no header, and more the surer it is one.
    is_header: Callable[[Rows], int]
    description: str  # ends the sentence "... has no header row with"
    remedy: str = "Add one."
    splitters: Sequence[Splitter] = ()


def _filled(row: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _width(row: list[str]) -> int:
    """Up to the last cell that is filled."""
    return max(position for position, cell in enumerate(row, 1) if cell.strip())


def _data_in(row: list[str]) -> int:
    return sum(map(cells.is_datum, row))


def _is_row_of_units(row: list[str]) -> bool:
    return any(speed_factor(cell.strip("()[] ")) for cell in row if not cells.is_datum(cell))


def _header_row(rows: Rows, sought: Sought) -> int | None:
    """The widest candidate above the first data, since a title may look like a header too."""
    top = [number for number, row in enumerate(rows[:_LONGEST_PREAMBLE]) if _filled(row)]
    candidates = []
    for position, number in enumerate(top):
        pair = [rows[line] for line in top[position : position + 2]]
        if sureness := sought.is_header(pair):
            candidates.append((_width(rows[number]), sureness, position))
        elif candidates and _data_in(rows[number]) >= 2:
            break
        if sureness and _data_in(pair[-1]) >= 2:
            break
    if not candidates:
        return None
    position = max(candidates)[-1]
    if position > 0 and _is_row_of_units(rows[top[position]]):
        above = rows[top[position - 1]]
        if len(above) == len(rows[top[position]]) and _filled(above) >= len(above) - 1:
            return top[position - 1]
    return top[position]


def _headings(row: list[str], by_blanks: bool) -> list[str]:
    """Without the `#` that may stand before them."""
    first, *others = (" ".join(cell.split()) for cell in row)
    if by_blanks and first == "#":
        return others
    return [first.lstrip("# "), *others]


def _take_subheader(lines: Lines, width: int, by_blanks: bool) -> Rows:
    """Remove the first rows if they have only words, and give them at the header's width."""
    subheader: Rows = []
    for line in list(lines)[:_LONGEST_SUBHEADER]:
        if _data_in(lines[line]):
            break
        words = _headings(lines.pop(line), by_blanks)
        subheader.append((words + [""] * width)[:width])
    return subheader


def _take_remarks(lines: Lines) -> list[int]:
    """Remove comments, and lines of one text below the table. Give their numbers."""
    remarks = [line for line, row in lines.items() if _COMMENT.match(row[0])]
    for line in remarks:
        del lines[line]
    while lines:
        last = next(reversed(lines))
        first, *rest = lines[last]
        if _filled(rest) or cells.is_datum(first) or not re.match(r"\s*[^\d\s]", first):
            break
        del lines[last]
        remarks.append(last)
    return sorted(remarks)


def _check_widths(name: str, lines: Lines, width: int, by_blanks: bool) -> None:
    *widths, last_width = map(len, lines.values())
    if widths and last_width < min(min(widths), width):
        raise WindtailError(f"{name} is truncated: line {max(lines)} ends early. Fetch it again.")
    for line, row in lines.items():
        if len(row) == width:
            continue
        mismatch = f"{name}, line {line} has {len(row)} fields, but the header has {width}."
        if by_blanks:
            raise WindtailError(
                f"{mismatch} Blanks part them, so it is not clear which is which. Save it as CSV."
            )
        if _filled(row[width:]):
            raise WindtailError(
                f"{mismatch} If commas are both its separator and its decimal mark, save it with "
                "semicolons."
            )


def _body(lines: Lines, width: int) -> pd.DataFrame:
    rows = [row if len(row) == width else (row + [""] * width)[:width] for row in lines.values()]
    return pd.DataFrame(np.array(rows, object), list(lines), dtype=object)


def _cut(name: str, page: Page, top: int, notes: Notes) -> Sheet:
    header_row = page.rows[top]
    below = enumerate(page.rows[top + 1 :], page.first_line + top + 1)
    lines = {line: row for line, row in below if row != header_row and "".join(row).strip()}
    header = _headings(header_row, page.by_blanks)
    subheader = _take_subheader(lines, len(header), page.by_blanks)
    if subheader and not header[0]:
        header[0] = subheader[0][0]
    if remarks := _take_remarks(lines):
        what = f"{len(remarks):,} of the lines of {name}, from line {remarks[0]}"
        notes.leave_out(what, "comments or remarks")
    if not lines:
        raise WindtailError(f"{name} has a header but no rows. Fetch it again, or leave it out.")
    refuse_too_many_cells(name, len(lines), len(header))
    _check_widths(name, lines, len(header), page.by_blanks)
    joint = " " if page.by_blanks else ","
    preamble = "\n".join(joint.join(row) for row in page.rows[:top])
    return Sheet(name, preamble, header, _body(lines, len(header)), subheader)


def table_in(document: Document, sought: Sought, encoding: str | None, notes: Notes) -> Sheet:
    pages = pages_of(document, encoding, notes, sought.splitters)
    headers = [(page, _header_row(page.rows, sought)) for page in pages]
    tables = [(page, top) for page, top in headers if top is not None]
    if len(tables) > 1:
        raise WindtailError(
            f"{document.name} has {len(tables)} sheets with such a table. Save each apart."
        )
    if not tables:
        rows = (row for page in pages for row in page.rows if _filled(row))
        start = ", ".join(next(rows, []))[:120]
        raise WindtailError(
            f"{document.name} has no header row with {sought.description}. It starts with "
            f"{start!r}. {sought.remedy}"
        )
    if len(pages) > 1:
        notes.leave_out(f"The other sheets of {document.name}", "they have no such table")
    return _cut(document.name, *tables[0], notes)


def read(path: str, sought: Sought, encoding: str | None, notes: Notes) -> Sheet:
    """The table of a file that holds one."""
    documents = list(archives.documents(path))
    if len(documents) != 1:
        raise WindtailError(f"{path} holds {len(documents)} files. Unpack it, and name one.")
    return table_in(documents[0], sought, encoding, notes)
