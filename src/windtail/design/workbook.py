"""The exchange form as a workbook, with a sheet for each of its sections that holds a value."""

import io
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.xml.constants import ARC_CORE, COREPROPS_NS, DCORE_NS

from windtail.design.distribution import SPEED_BINS
from windtail.design.exchange_form import Entry
from windtail.design.sectors import centres

Row = list[Any]

_SUMMARIES = {"Turbine Layout Summary": "Turbine ID", "Measurement Device Summary": "Device ID"}
_LISTS = ("Meta Data", "Project Information")
_BOLD = Font(bold=True)
_COLUMN_WIDTHS = (14, 44)  # the least and the most, in characters
_EMPTY_CELLS = "An empty cell is not known. A section with no known value has no sheet."
_PROPERTIES = (
    f'<cp:coreProperties xmlns:cp="{COREPROPS_NS}" xmlns:dc="{DCORE_NS}">'
    "<dc:creator>windtail</dc:creator></cp:coreProperties>"
)


def _is_known(value: Any) -> bool:
    return any(map(_is_known, value)) if isinstance(value, list) else value is not None


def _listed(form: Entry, section: str) -> Iterator[Row]:
    yield ["Field", "Value"]
    if section == "Meta Data":
        yield ["DEF version", form["DEF version"]]
        yield ["Note", _EMPTY_CELLS]
    for key, value in form[section].items():
        yield [key, *value] if isinstance(value, list) else [key, value]


def _summary(entries: dict[str, Entry], heading: str) -> Iterator[Row]:
    yield [heading, *(key.strip() for key in next(iter(entries.values()), {}))]
    for holder, entry in entries.items():
        yield [holder, *entry.values()]


def _statistic_rows(value: Any, directions: list[float]) -> Iterator[Row]:
    """Each has a direction, a single value, and then the values by speed."""
    if not isinstance(value, list):
        yield ["all", value]
    elif isinstance(value[0], list):
        for direction, by_speed in zip(directions, value, strict=True):
            yield [direction, None, *by_speed]
    elif len(value) == SPEED_BINS:
        yield ["all", None, *value]
    else:
        yield from map(list, zip(directions, value, strict=True))


def _statistics(entries: dict[str, Entry], directions: list[float]) -> list[Row]:
    rows = [
        [holder, quantity, *row]
        for holder, entry in entries.items()
        for quantity, value in entry.items()
        if _is_known(value)
        for row in _statistic_rows(value, directions)
    ]
    if not rows:
        return []
    heading = ["ID", "Quantity", "Direction (°)", "Value"]
    heading += [f"{speed} m/s" for speed in range(SPEED_BINS)]
    return [heading[: max(map(len, rows))], *rows]


def _rows_of(form: Entry, section: str) -> list[Row]:
    if section in _LISTS:
        return list(_listed(form, section))
    if section in _SUMMARIES:
        return list(_summary(form[section], _SUMMARIES[section]))
    directions = centres(form["Meta Data"]["Number of wind direction sectors"]).tolist()
    return _statistics(form[section], directions)


def _text_cell(sheet: Any, text: str, is_heading: bool) -> Any:
    """It stays text, also if it starts like a formula and someone edits it."""
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", text))
    cell.data_type = "s"
    cell.quotePrefix = text.startswith(("=", "+", "-", "@"))
    if is_heading:
        cell.font = _BOLD
    return cell


def _add_sheet(workbook: Workbook, title: str, rows: list[Row]) -> None:
    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = "B2"
    narrowest, widest = _COLUMN_WIDTHS
    for column in range(len(rows[0])):
        texts = [row[column] for row in rows if column < len(row) and isinstance(row[column], str)]
        width = min(max(narrowest, *(len(text) + 2 for text in texts)), widest)
        sheet.column_dimensions[get_column_letter(column + 1)].width = width
    for number, row in enumerate(rows):
        sheet.append(
            [_text_cell(sheet, one, number == 0) if isinstance(one, str) else one for one in row]
        )


def _save_undated(workbook: Workbook, path: Path) -> None:
    """openpyxl stamps the time on the workbook and each of its parts, so no two would be equal."""
    dated = io.BytesIO()
    workbook.save(dated)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(path, "w") as undated:
        for name in source.namelist():
            content = _PROPERTIES if name == ARC_CORE else source.read(name)
            undated.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


def write_workbook(form: Entry, path: Path) -> None:
    workbook = Workbook(write_only=True)
    for section, content in form.items():
        if isinstance(content, dict) and (rows := _rows_of(form, section)):
            _add_sheet(workbook, section, rows)
    _save_undated(workbook, path)
