"""A user's table of wind speed and power."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from windtail.common.notices import Kind, Notice, Severity
from windtail.errors import WindtailError
from windtail.records.record import Notes
from windtail.records.tables import cells, finding
from windtail.records.tables.pages import Rows
from windtail.records.tables.sheet import Sheet, listing
from windtail.records.units import speed_factor

_TO_KW = {"w": 1e-3, "kw": 1.0, "mw": 1e3}
_SPEED = re.compile(r"(wind)?speed|wind|ws|v|windgeschwindigkeit")
_POWER = re.compile(r"(electrical|active)?power(output)?|p|leistung")
_HEADINGS = "`wind speed (m/s)` and `power (kW)`"
_BRACKETED = re.compile(r"(?P<name>[^(\[]*)[(\[](?P<units>[^)\]]*)[)\]].*")
_SUFFIXED = re.compile(r"(?i)(?P<name>.*?)(?: in)?[\s_,]+(?P<units>[km]?w|m[/_p]s|km/h|knots|mph)")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_CAPACITY = re.compile(r"(?im)^capacity[, ]\s*(\d+(?:\.\d+)?)")

_SEVERAL_POWER_COLUMNS = Kind(
    "several_power_columns",
    Severity.WARNING,
    "A power curve has several columns of power, and the first is used.",
)


class CurveTable(NamedTuple):
    speed: np.ndarray  # m/s
    power: np.ndarray  # kW
    capacity: float | None  # kW, if the lines above the table state it
    notices: tuple[Notice, ...]


class _Heading(NamedTuple):
    name: str
    units: str


def _heading(text: str) -> _Heading:
    """From `Power (kW)` or `power_kw`."""
    text = unicodedata.normalize("NFKC", text).strip()[:200]
    parts = _BRACKETED.fullmatch(text) or _SUFFIXED.fullmatch(text)
    if not parts:
        return _Heading(cells.plain(text), "")
    return _Heading(cells.plain(parts["name"]), parts["units"].strip().replace("_", "/"))


def _columns(header: list[str], quantity: re.Pattern[str]) -> list[int]:
    return [number for number, text in enumerate(header) if quantity.fullmatch(_heading(text).name)]


def _is_header(rows: Rows) -> bool:
    return bool(_columns(rows[0], _SPEED) and _columns(rows[0], _POWER))


def _units(sheet: Sheet, column: int) -> str:
    if sheet.subheader and (below := sheet.subheader[0][column].strip("()[] ")):
        return _heading(sheet.header[column]).units or below
    return _heading(sheet.header[column]).units


def _decimal_marks(texts: list[str]) -> set[str]:
    """The marks that are certainly decimal ones: the last in `150.5` or in `1,500.25`."""
    clear = (text for text in texts if not _MAYBE_THOUSANDS.fullmatch(text))
    endings = (re.search(r"([.,])\d*$", text) for text in clear)
    return {ending[1] for ending in endings if ending and ending.string.count(ending[1]) == 1}


def _powers(sheet: Sheet, column: int, speed_column: int) -> np.ndarray:
    """In W or kW, where `1,500` and `1.500` may each be one and a half, or fifteen hundred."""
    texts = sheet.text(column).tolist()
    decimal_marks = _decimal_marks(texts)
    doubtful_marks = {doubt[1] for doubt in map(_MAYBE_THOUSANDS.fullmatch, texts) if doubt}
    if len(decimal_marks) == 1 and decimal_marks != doubtful_marks:
        grouping = ({".", ","} - decimal_marks).pop()
        if doubtful_marks <= {grouping}:
            return sheet.numbers(column, grouping)
    is_doubtful = np.array([bool(_MAYBE_THOUSANDS.fullmatch(text)) for text in texts])
    if not decimal_marks and not doubtful_marks:
        return sheet.numbers(column, ".,")
    if not doubtful_marks:
        return sheet.numbers(column)
    if doubtful_marks == decimal_marks and len(decimal_marks) == 1:
        power = sheet.numbers(column)
        speed = sheet.numbers(speed_column)
        is_doubtful &= _collapses(power, speed)
        if not is_doubtful.any():
            return power
    raise sheet.error(is_doubtful, column, "may group thousands. Write it without a mark.")


def _collapses(power: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """Where the power is under a tenth of that at some lower speed."""
    order = np.argsort(speed)
    highest_so_far = np.empty_like(power)
    highest_so_far[order] = np.fmax.accumulate(power[order])
    return power < highest_so_far / 10


def read(path: str) -> CurveTable:
    sheet = finding.read(path, finding.Sought(_is_header, _HEADINGS), None, Notes())
    speed_columns = _columns(sheet.header, _SPEED)
    power_columns = _columns(sheet.header, _POWER)
    to_metres = to_kw = None
    if speed_columns and power_columns:
        to_metres = speed_factor(_units(sheet, speed_columns[0]))
        to_kw = _TO_KW.get(_units(sheet, power_columns[0]).lower().replace(" ", ""))
    if not (to_metres and to_kw):
        raise WindtailError(f"{path} does not state its units. Head its columns {_HEADINGS}.")
    speed_column = speed_columns[0]
    power_column, *other_powers = power_columns
    if to_kw == _TO_KW["mw"]:
        power = sheet.numbers(power_column)
    else:
        power = _powers(sheet, power_column, speed_column)
    notices: tuple[Notice, ...] = ()
    if other_powers:
        unused = listing([sheet.header[column] for column in other_powers])
        notices = (
            _SEVERAL_POWER_COLUMNS(
                f"{path} has several columns of power. The first is used, and not {unused}."
            ),
        )
    capacity = _CAPACITY.search(sheet.preamble)
    return CurveTable(
        speed=to_metres * sheet.numbers(speed_column),
        power=to_kw * power,
        capacity=to_kw * float(capacity[1]) if capacity else None,
        notices=notices,
    )
