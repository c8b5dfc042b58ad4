"""Finding the table in a file, among titles, remarks and rows of units."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from windtail.common.wording import counted
from windtail.errors import WindtailError
from windtail.records import archives
from windtail.records.archives import Document
from windtail.records.record import Notes
from windtail.records.tables import cells, headings
from windtail.records.tables.packing import Body
from windtail.records.tables.pages import Page, Rows, Splitter, pages_of, refuse_too_many_cells
from windtail.records.tables.sheet import Sheet
from windtail.records.units import speed_factor

_LONGEST_PREAMBLE = 2000  # lines
_LONGEST_SUBHEADER = 3
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$|#+$)")  # and no spreadsheet's error
_TELLING_CELLS = 12  # of a row: enough to tell a record from a remark
_NUMBERS_OF_A_DATE = 3
_TYPICAL_ROWS = 9
_LONGEST_SIDE_TABLE = 20  # rows


@dataclass(frozen=True)
class Sought:
    """A kind of table."""

    # Given a row and the one below: 0 or False if it is no header, and more the surer it is one.
    is_header: Callable[[Rows], int]
    description: str  # ends the sentence "... has no header row with"
    remedy: str = "Add one."
    splitters: Sequence[Splitter] = ()
    has_times: bool = False  # then its rows can be told from any lines above them


def _filled(row: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _is_filled(row: list[str]) -> bool:
    return any(map(str.strip, row))


def _width(row: list[str]) -> int:
    """Up to the last cell that is filled."""
    return max(position for position, cell in enumerate(row, 1) if cell.strip())


def _data_in(row: list[str]) -> int:
    return sum(map(cells.is_datum, row))


def _is_row_of_units(row: list[str]) -> bool:
    return any(speed_factor(cell.strip("()[] ")) for cell in row if not cells.is_datum(cell))


def _signature(row: list[str]) -> tuple[str, ...]:
    """Where a row has its date, or else its first three numbers. Empty if it has neither."""
    first = row[:_TELLING_CELLS]
    for number, cell in enumerate(first):
        if cells.is_written_date(cell):
            return ("",) * number + ("date",)
    kinds: list[str] = []
    for cell in first:
        kinds.append("number" if cells.is_datum(cell) else "")
        if kinds.count("number") == _NUMBERS_OF_A_DATE or cells.looks_like_date(cell):
            return tuple(kinds)
    return ()


def _names_wind(row: list[str]) -> bool:
    return any(headings.describe(0, cell).usual for cell in row)


def _first_record(rows: Sequence[list[str]], top: list[int]) -> int | None:
    """The position in `top` from which the rows are like the file's last ones.

    A few such rows may stand above the header too, as the periods of a station's places do.
    """
    typical, _ = Counter(map(_signature, rows[-_TYPICAL_ROWS:])).most_common(1)[0]
    if not typical:
        return None
    is_record = (_signature(rows[number]) == typical for number in top)
    first = next((position for position, two in enumerate(pairwise(is_record)) if all(two)), None)
    if not first or _names_wind(rows[top[first - 1]]):
        return first
    for position in range(first, min(first + _LONGEST_SIDE_TABLE, len(top) - 1)):
        row, below = rows[top[position]], rows[top[position + 1]]
        if (
            _filled(row) > 1
            and not _data_in(row)
            and _names_wind(row)
            and _signature(below) == typical
        ):
            return position + 1
    return first


def _above_records(rows: Sequence[list[str]], top: list[int], sought: Sought) -> int | None:
    """Of the few rows right above the records, the best candidate."""
    first = _first_record(rows, top)
    if first is None:
        return None
    record_width = len(rows[top[first]])
    candidates = []
    for position in reversed(range(max(first - _LONGEST_SUBHEADER - 2, 0), first)):
        row = rows[top[position]]
        sureness = sought.is_header([row, rows[top[position + 1]]])
        if sureness and not row[0].rstrip().endswith(":"):
            width = _width(row)
            candidates.append((min(width, record_width), width == record_width, sureness, position))
        if _data_in(row):
            break
    return max(candidates)[-1] if candidates else None


def _above_first_data(rows: Sequence[list[str]], top: list[int], sought: Sought) -> int | None:
    """The widest candidate, since a title may look like a header too."""
    candidates = []
    for position, number in enumerate(top):
        pair = [rows[line] for line in top[position : position + 2]]
        if sureness := sought.is_header(pair):
            candidates.append((_width(rows[number]), sureness, position))
        elif candidates and _data_in(rows[number]) >= 2:
            break
        if sureness and _data_in(pair[-1]) >= 2:
            break
    return max(candidates)[-1] if candidates else None


def _header_row(rows: Sequence[list[str]], sought: Sought) -> int | None:
    top = [number for number, row in enumerate(islice(rows, _LONGEST_PREAMBLE)) if _is_filled(row)]
    position = _above_records(rows, top, sought) if top and sought.has_times else None
    if position is None:
        position = _above_first_data(rows, top, sought)
    if position is None:
        return None
    if position > 0 and _is_row_of_units(rows[top[position]]):
        above = rows[top[position - 1]]
        is_as_wide = len(above) == len(rows[top[position]]) and _filled(above) >= len(above) - 1
        names_time = sought.has_times and sought.is_header([rows[top[position]]])
        if is_as_wide and not _is_statement(above, bool(names_time)):
            return top[position - 1]
    return top[position]


def _is_statement(row: list[str], is_above_header: bool) -> bool:
    """Whether it is a key and its value, and so cannot be a row of names."""
    return row[0].rstrip().endswith(":") or (is_above_header and _data_in(row) > 0)


def _headings(row: list[str], by_blanks: bool) -> list[str]:
    """Without the `#` that may stand before them."""
    first, *others = (" ".join(cell.split()) for cell in row)
    if by_blanks and first == "#":
        return others
    return [first.lstrip("# "), *others]


def _take_subheader(page: Page, below: list[int], width: int) -> Rows:
    """Remove the first rows if they have only words, and give them at the header's width."""
    subheader: Rows = []
    while below and len(subheader) < _LONGEST_SUBHEADER and not _data_in(page.rows[below[0]]):
        words = _headings(page.rows[below.pop(0)], page.by_blanks)
        subheader.append((words + [""] * width)[:width])
    return subheader


def _is_footnote(row: list[str]) -> bool:
    """Words alone. The separator may have cut a sentence into several cells."""
    first, *rest = row
    if cells.is_datum(first) or not re.match(r"\s*[^\d\s]", first):
        return False
    return not _filled(rest) or (" " in first.strip() and not _data_in(rest))


def _check_widths(name: str, page: Page, widths: dict[int, int], width: int) -> None:
    """`widths` has those of the table's rows, by their numbers."""
    *others, last_width = widths.values()
    if others and last_width < min(min(others), width):
        line = max(widths) + page.first_line
        raise WindtailError(f"{name} is truncated: line {line} ends early. Fetch it again.")
    for number, fields in widths.items():
        if fields == width:
            continue
        line = number + page.first_line
        mismatch = (
            f"{name}, line {line} has {counted(fields, 'field')}, but the header has {width}."
        )
        if page.by_blanks:
            raise WindtailError(
                f"{mismatch} Blanks part them, so it is not clear which is which. Save it as CSV."
            )
        if fields > width and _filled(page.rows[number][width:]):
            raise WindtailError(
                f"{mismatch} Give each field a heading; or, if commas are both its separator and "
                "its decimal mark, save it with semicolons."
            )


def _cut(name: str, page: Page, top: int, notes: Notes) -> Sheet:
    rows = page.rows
    header_row = rows[top]
    widths = {}
    remarks = set()
    for number, row in enumerate(islice(rows, top + 1, None), top + 1):
        if row != header_row and _is_filled(row):
            widths[number] = len(row)
            if _COMMENT.match(row[0]):
                remarks.add(number)

    below = list(widths)
    header = _headings(header_row, page.by_blanks)
    subheader = _take_subheader(page, below, len(header))
    if subheader and not header[0]:
        header[0] = subheader[0][0]
    remarks.intersection_update(below)
    below = [number for number in below if number not in remarks]
    while below and _is_footnote(rows[below[-1]]):
        remarks.add(below.pop())
    if remarks:
        first = min(remarks) + page.first_line
        what = f"{len(remarks):,} of the lines of {name}, from line {first}"
        notes.leave_out(what, "comments or remarks")
    if not below:
        raise WindtailError(f"{name} has a header but no rows. Fetch it again, or leave it out.")
    refuse_too_many_cells(name, len(below), len(header))
    _check_widths(name, page, {number: widths[number] for number in below}, len(header))

    lines = [number + page.first_line for number in below]
    body = Body.of((rows[number] for number in below), lines, len(header))
    above = [[" ".join(row)] if page.by_blanks else row for row in rows[:top]]
    return Sheet(name, "\n".join(map(",".join, above)), header, body, subheader, above)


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
