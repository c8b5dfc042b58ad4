"""Which column of a layout holds what, and its numbers as engineers write them."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windtail.errors import WindtailError
from windtail.records.tables import cells, locations
from windtail.records.tables.headings import FOOT
from windtail.records.tables.sheet import Sheet, listing

# Each pattern is for a whole `plain` heading.
_MACHINE = "(?:windturbine|turbine|wtg|wt|wea|wka|anlagen?|eolienne|site|position|object)"
_NUMBER = "(?:id|no|nr|num|number|nummer|code)"
_SYSTEM = r"(?:utm|wgs|etrs|nad|osgb|gk|bng|rd|lambert|l(?=93)|epsg|zone|\d+[ns]?)*"
_UNIT = "(?:in)?(?:m|metres|meters|km|ft|feet|dd|deg|degrees|decimal)?"
_COORDINATE = "(?:coord|coordinate|coordenada|koordinate|pos|position|point|location|site)?"
_HEIGHT = "(?:height|hgt|ht|h|h(?:o|oe)he|hauteur|altura|altezza|wysokosc|hoogte|h.jde?)"
_ABOVE_GROUND = "(?:agl|aboveground(?:level)?)"
_ABOVE_SEA = "(?:asl|a?msl|u?nh?n)"


def _axis(*words: str) -> str:
    return f"{_SYSTEM}{_COORDINATE}(?:{'|'.join(words)})+{_COORDINATE}{_SYSTEM}{_UNIT}"


EASTING = _axis("x", "e", "east", "eastings?", "rechtswert", "rechts", "rw", "ostwert", "ost")
NORTHING = _axis("y", "n", "north", "northings?", "hochwert", "hoch", "hw", "nordwert", "nord")
LONGITUDE = _axis(*locations.LON, "langengrad", "longitud")
LATITUDE = _axis(*locations.LAT, "breitengrad", "latitud")
HUB_HEIGHT = (
    f"{_MACHINE}?(?:hub(?:height|heigh|hgt|ht|h)?|zhub|t?hh|nh|napakorkeus|轮毂高度"
    f"|(?:naben|nav|as|nacelle){_HEIGHT}"
    f"|{_HEIGHT}(?:of|d[eou]l?)?(?:hub|moyeu|buje|cubo|mozzo|piasty)){_UNIT}"
    f"(?:{_ABOVE_GROUND}|a?msl|lat)?{_UNIT}"
)
ELEVATION = (
    "(?:ground|base|terrain)?(?:z|elevation|elev|altitude|alt|groundlevel|(?:ground|terrain)height"
    f"|gel(?:a|ae)ndeh(?:o|oe)he|gok){_UNIT}(?:{_ABOVE_SEA}|ngf)?{_UNIT}"
    f"|{_HEIGHT}{_UNIT}{_ABOVE_SEA}{_UNIT}"
)
_UNCLEAR_HEIGHT = (
    f"(?:{_MACHINE}|tower|turm|mast)?{_HEIGHT}(?:d[eu])?(?:mat|torre)?{_UNIT}|.*(?:hub|naben).*"
)
_TYPE = f"{_MACHINE}?(?:type|typ|model|modell)"
_NAME = f"{_MACHINE}?(?:name|label|userlabel|bezeichnung|nom|nombre|nome|navn|naam)"
_ID = f"{_MACHINE}{_NUMBER}|{_NUMBER}?(?:wtg|wt|wea|wka)"
_COUNTER = f"{_NUMBER}|lfdnr"
_LAST_RESORT_NAME = "systemlabel|sitedescription|fid"  # of windPRO, WAsP and QGIS

_METRES_IN = {"m": 1.0, "km": 1000.0, "ft": FOOT, "feet": FOOT}
_LENGTH_UNIT = re.compile(r"(?i)(?<![a-z])(km|m|ft|feet)(?![a-z])")
_JOINED_UNIT = re.compile(r"(?i)(km|ft|feet)$")
_SEXAGESIMAL = re.compile(
    r"""(?P<before>[NSEW-])?\s*(?P<degrees>\d+(?:[.,]\d+)?)\s*[°º]?\s*
    (?:(?<=[°º\s])(?P<minutes>[0-5]?\d(?:[.,]\d+)?)\s*['′’]?\s*
    (?:(?<=['′’\s])(?P<seconds>[0-5]?\d(?:[.,]\d+)?)\s*(?:["″”]|'')?)?)?\s*(?P<after>[NSEW])?""",
    re.VERBOSE,
)
_NEGATIVE_HEADING = re.compile(r"(?i)[(\[](°|deg|degrees)?[ _]?([WS]|west|south)[)\]]")
_THOUSANDS_OR_DECIMALS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_OTHER_MARK = {".": ",", ",": "."}


class Axes(NamedTuple):
    east: int
    north: int


def _matching(names: Sequence[str], pattern: str) -> list[int]:
    return [number for number, name in enumerate(names) if re.fullmatch(pattern, name)]


def has_position(row: Sequence[str]) -> bool:
    """Whether the row is a header with both coordinates."""
    names = [cells.plain(cell[:100]) for cell in row if _degrees(cell[:100].strip()) is None]
    pairs = ((EASTING, NORTHING), (LONGITUDE, LATITUDE))
    return any(_matching(names, east) and _matching(names, north) for east, north in pairs)


def find(sheet: Sheet, pattern: str) -> int | None:
    """The one column with such a heading."""
    found = _matching(sheet.names, pattern)
    if len(found) > 1:
        raise WindtailError(
            f"{sheet.path} has the columns {listing([sheet.header[n] for n in found])} for one "
            "thing. Remove all but one."
        )
    return found[0] if found else None


def axes(sheet: Sheet, east_pattern: str, north_pattern: str) -> Axes | None:
    east = find(sheet, east_pattern)
    north = find(sheet, north_pattern)
    return None if east is None or north is None else Axes(east, north)


def hub_height(sheet: Sheet) -> int | None:
    """A height that might be the hub's is not passed over, since the study's could be lower."""
    column = find(sheet, HUB_HEIGHT)
    if column is not None:
        return column
    with_brackets = [cells.plain(re.sub(r"[][()]", "", heading)) for heading in sheet.header]
    above_ground = _matching(with_brackets, f"{_HEIGHT}{_UNIT}{_ABOVE_GROUND}{_UNIT}")
    if len(above_ground) == 1:
        return above_ground[0]
    unclear = above_ground + _matching(sheet.names, _UNCLEAR_HEIGHT) + _matching(with_brackets, "m")
    if unclear:
        raise WindtailError(
            f"{sheet.path}: it is not clear which height the column {sheet.header[unclear[0]]!r} "
            "holds. Head it `hub_height` or `elevation`, or remove it."
        )
    return None


def is_known(heading: str) -> bool:
    """Whether it heads a turbine's name, type or heights."""
    patterns = (_NAME, _ID, _COUNTER, _MACHINE, _TYPE, HUB_HEIGHT, ELEVATION, _UNCLEAR_HEIGHT)
    return bool(re.fullmatch("|".join(patterns), cells.plain(heading)))


def name_and_type(sheet: Sheet) -> tuple[int, int | None]:
    """`Turbine` heads the names in some layouts, and the types in others."""
    named = [*_matching(sheet.names, _NAME), *_matching(sheet.names, _ID)]
    counters = _matching(sheet.names, _COUNTER)
    types = _matching(sheet.names, _TYPE)
    either = _matching(sheet.names, _MACHINE)
    if either and not named and (types or not counters or sheet.text(either[0]).is_unique):
        named = [either.pop(0)]
    names = [*named, *counters, *_matching(sheet.names, _LAST_RESORT_NAME)]
    if not sheet.header[0]:  # as windPRO and pandas leave it
        names.append(0)
    names.sort(key=lambda column: (sheet.text(column) == "").all())
    if not names:
        raise WindtailError(
            f"{sheet.path} has no column of names among {listing(sheet.header)}. Head one `name`."
        )
    types.sort(key=lambda column: not re.match(_MACHINE, sheet.names[column]))
    types += [column for column in either if sheet.names[column] == "turbine"]
    return names[0], (types[0] if types else None)


def metres_per_unit(text: str) -> float | None:
    """By the unit that a heading or a cell names, if any."""
    unit = _LENGTH_UNIT.search(text) or _JOINED_UNIT.search(text)
    return _METRES_IN[unit[1].lower()] if unit else None


def thousands_mark(sheet: Sheet, columns: Sequence[int]) -> str:
    """The mark that these columns show to part thousands, or else not to be the decimal one."""
    texts = [text for column in columns for text in sheet.text(column)]
    for text in texts:
        if grouped := re.search(r"\d([.,])\d{3}[.,]\d", text):
            return grouped[1]
    decimal_marks = {
        mark
        for text in texts
        for mark in _OTHER_MARK
        if mark in text and not _THOUSANDS_OR_DECIMALS.match(text + " ")
    } | {mark for text in texts for mark in _OTHER_MARK if re.search(rf"[{mark}]\d{{4}}", text)}
    return _OTHER_MARK[decimal_marks.pop()] if len(decimal_marks) == 1 else ""


def _degrees(text: str) -> float | None:
    """From `55.52 N`, `55°31.2'` or `55°31'12"N`."""
    parts = _SEXAGESIMAL.fullmatch(text.upper().replace("−", "-"))
    if parts is None:
        return None
    degrees, minutes, seconds = (
        float((parts[name] or "0").replace(",", ".")) for name in ("degrees", "minutes", "seconds")
    )
    is_negative = {parts["before"], parts["after"]} & set("SW-")
    return (-1 if is_negative else 1) * (degrees + minutes / 60 + seconds / 3600)


def coordinates(sheet: Sheet, column: int, thousands: str) -> np.ndarray:
    """Plain numbers, or degrees in any usual form. Every turbine must have one."""
    is_negative = bool(_NEGATIVE_HEADING.search(sheet.header[column]))

    def to_number(text: str) -> float | None:
        if cells.is_gap(text):
            return math.nan
        value = cells.number(re.sub(r" ?m[EN]?$", "", text), thousands)
        value = _degrees(text) if value is None else value
        return -abs(value) if value and is_negative and text[-1] not in "EN" else value

    values = sheet.convert(column, lambda text: _or_nan(to_number(text)))
    if np.isnan(values).any():
        cause = "is no coordinate. Correct it, or remove the line if it is no turbine."
        raise sheet.error(np.isnan(values), column, cause)
    return values


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value


def metres(sheet: Sheet, column: int, thousands: str) -> np.ndarray:
    """Heights, with their unit in the heading or in each cell. NaN where a cell is empty."""
    unclear = sheet.text(column).map(
        lambda text: bool(re.fullmatch(r"[1-9][.,]\d{3}", _LENGTH_UNIT.sub("", text).strip()))
    )
    if not thousands and unclear.any():
        cause = "may have decimals or thousands. Write it without the mark, in whole metres."
        raise sheet.error(unclear, column, cause)
    factor = metres_per_unit(sheet.header[column]) or 1.0

    def to_metres(text: str) -> float | None:
        if cells.is_gap(text):
            return math.nan
        value = cells.number(_LENGTH_UNIT.sub("", text), thousands)
        return None if value is None else round(value * (metres_per_unit(text) or factor), 3)

    return sheet.convert(column, to_metres)
