"""A text file, or each sheet of an Excel file, as rows of cells."""

import codecs
import csv
import io
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from windtail.errors import WindtailError
from windtail.records.archives import Document, check_workbook
from windtail.records.formats import kind_of_table
from windtail.records.record import Notes
from windtail.records.tables import cells
from windtail.records.tables.packing import PackedRows

MOST_COLUMNS = 100_000
MOST_CELLS = 150_000_000
_EXCEL_ERRORS = ("#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!")
_SEPARATORS = "\t;|,"  # a comma last, since it may be the decimal mark
_SAMPLED_LINES = 300
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

Rows = list[list[str]]


class Page(NamedTuple):
    rows: Sequence[list[str]]
    first_line: int = 1  # 0 if a header was put above the file's own lines
    by_blanks: bool = False  # then an empty cell leaves no trace, and shifts those after it


# From a file's name and lines to its rows; None if the file is not of that special layout.
Splitter = Callable[[str, list[str], Notes], Page | None]


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    return None


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16, every other byte of Latin text is zero."""
    head = content[:200]
    if head.count(0) <= len(head) / 5:
        return None
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def decode(document: Document, encoding: str | None, notes: Notes) -> str:
    name, content = document
    encoding = _evident_encoding(content) or encoding or _unmarked_utf16(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise WindtailError(
            f"`input.encoding` is {encoding!r}, which is not known. Name one such as utf-8 or "
            "cp1252."
        ) from None
    except UnicodeError:
        if encoding:
            raise WindtailError(f"{name} is not in {encoding}. Save it as UTF-8.") from None
        notes.assume(f"{name} is in Windows-1252. If names look wrong, set `input.encoding`.")
        text = content.decode("cp1252", errors="replace")
    text = text.rstrip("\x1a\0")  # how DOS and some loggers end a file
    if "\0" in text:
        raise WindtailError(f"{name} is not a table, NetCDF or GRIB. Check the download.")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _is_cut(line: str, separator: str) -> bool:
    return len(next(csv.reader([line], delimiter=separator))) > 1


def _is_row_of_data(line: str, separator: str) -> bool:
    """Whether another separator parts a number or a date from the line's start."""
    first_cell, *others = re.split(f"[{_SEPARATORS}]", line.partition(separator)[0])
    return bool(others) and any(cells.is_datum(cell.strip('"')) for cell in (first_cell, *others))


def _separator(name: str, lines: list[str]) -> str | None:
    """The first that cuts a good part of the lines, and the header too; None for blanks."""
    filled = [line for line in lines if line.strip()]
    sample = filled[:: max(len(filled) // _SAMPLED_LINES, 1)]
    if any(line.count(mark) >= MOST_COLUMNS for line in sample for mark in _SEPARATORS):
        raise WindtailError(
            f"{name} has over {MOST_COLUMNS:,} columns, the limit for a table. Split it, or "
            "convert it to NetCDF."
        )
    marks = [
        mark
        for mark in _SEPARATORS
        if sum(mark in line for line in sample) > 0.4 * len(sample)
        and sum(_is_cut(line, mark) for line in sample) > 0.4 * len(sample)
    ]
    for mark in marks:
        first_with_mark = next(line for line in filled if mark in line)
        if not _is_row_of_data(first_with_mark, mark):  # or else it stands only within remarks
            return mark
    return marks[0] if marks else None


def split(name: str, lines: list[str]) -> Page:
    """Lines cut at whichever separator they use."""
    try:
        separator = _separator(name, lines)
        if separator is None:
            return Page(PackedRows(map(str.split, lines)), by_blanks=True)
        _refuse_too_many_separators(name, lines, separator)
        ended = (line + "\n" for line in lines)
        rows = PackedRows(csv.reader(ended, delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise WindtailError(f"{name} is not a table ({error}). Look for a stray quote.") from None
    if len(rows) < len(lines):
        _refuse_swallowed_rows(name, rows, separator)
    return Page(rows)


def _refuse_swallowed_rows(name: str, rows: PackedRows, separator: str) -> None:
    """A quote that is left open takes the lines after it into its cell."""
    for number, row in enumerate(rows, 1):
        inner_lines = [line for cell in row for line in cell.split("\n")[1:]]
        if any(line.count(separator) >= max(len(row) - 1, 1) for line in inner_lines):
            raise WindtailError(
                f"{name}, row {number} opens a quote that runs over the next rows. Remove it."
            )


def refuse_too_many_cells(name: str, rows: int, columns: int) -> None:
    """A small file can span a vast table, if most of its rows are short."""
    if rows * columns > MOST_CELLS:
        raise WindtailError(
            f"{name} spans {rows:,} rows by {columns:,} columns; the limit is {MOST_CELLS:,} "
            "cells. Remove stray cells, or split it."
        )


def _refuse_too_many_separators(name: str, lines: list[str], separator: str) -> None:
    """Counted in the text, since the cells would take many times its memory."""
    cells_in_all = len(lines) + sum(line.count(separator) for line in lines)
    refuse_too_many_cells(name, len(lines), cells_in_all // len(lines))


def _excel_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "#N/A" if str(value) in _EXCEL_ERRORS else str(value)


def _excel_page(name: str, values: Iterable[Sequence[object]]) -> Page:
    rows = []
    width = 0
    for row in values:
        texts = list(map(_excel_text, row))
        while texts and not texts[-1]:
            texts.pop()
        rows.append(texts)
        width = max(width, len(texts))
        refuse_too_many_cells(name, len(rows), width)
    return Page([row + [""] * (width - len(row)) for row in rows])


def _excel_pages(document: Document) -> list[Page]:
    import openpyxl  # slow to import

    check_workbook(document)
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it lacks
            book = openpyxl.load_workbook(
                io.BytesIO(document.content), read_only=True, data_only=True
            )
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly
            return [_excel_page(document.name, sheet.values) for sheet in book.worksheets]
    except WindtailError:
        raise
    except Exception as error:  # openpyxl has many ways to refuse a file
        raise WindtailError(
            f"{document.name} cannot be read as Excel ({error}). Save it as CSV."
        ) from None


def pages_of(
    document: Document, encoding: str | None, notes: Notes, splitters: Sequence[Splitter] = ()
) -> list[Page]:
    if kind_of_table(document.name, document.content) == "excel":
        return _excel_pages(document)
    lines = decode(document, encoding, notes).rstrip("\n").split("\n")
    for splitter in splitters:
        if page := splitter(document.name, lines, notes):
            return [page]
    return [split(document.name, lines)]
