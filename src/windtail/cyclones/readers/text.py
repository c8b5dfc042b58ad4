"""Tracks as text: IBTrACS's CSV, a plain table, and HURDAT2."""

import csv
import math
import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from windtail.cyclones.fixes import Fixes
from windtail.cyclones.readers import checks
from windtail.cyclones.readers.checks import GET_AGAIN, BadFix, refusal

HURDAT2_STORM = re.compile(r"\s*([A-Z]{2}\d{6})\s*,([^,]*),\s*(\d{1,6})[\s,]*$")
_HURDAT2_TIME = re.compile(r"(\d{4})(\d\d)(\d\d) (\d\d)(\d\d)")
_HURDAT2_FIELDS = 7  # up to the wind
_YEAR_FIRST = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)[ T](\d\d?):(\d\d)(?::00)?(?: UTC)?")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MINUTE = timedelta(minutes=1)
_MISSING = {"", "na", "n/a", "#n/a", "null"}
_KNOTS = {"", "kt", "kts", "knots"}
_MEND = "Correct that line, or get the file again."


class Headings(NamedTuple):
    """Those that a kind of table must have."""

    storm: str
    time: str
    lat: str
    lon: str
    wind: str
    track_type: str = ""


IBTRACS = Headings("SID", "ISO_TIME", "LAT", "LON", "USA_WIND", "TRACK_TYPE")
TABLE = Headings("track_id", "time", "lat", "lon", "wind_kt_1min")


class _Gathered:
    """Fixes as they are read, in little memory."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}
        self.names: list[str] = []
        self.values = array("d")
        self.seen = 0

    def add(self, storm: str, name: str, minute: int, lon: float, lat: float, knots: float) -> None:
        checks.check_fix(lon, lat, knots)
        self.seen += 1
        if not knots > 0:
            return
        if storm not in self.numbers:
            self.numbers[checks.storm_id(storm)] = len(self.names)
            self.names.append("")
        number = self.numbers[storm]
        self.names[number] = self.names[number] or checks.storm_name(name)
        self.values.extend((number, minute, lon, lat, knots))

    def result(self) -> tuple[Fixes, int]:
        storm, minute, lon, lat, knots = np.array(self.values).reshape(-1, 5).T
        ids = np.array(list(self.numbers), object)
        names = np.array(self.names, object)
        return Fixes(ids, names, storm.astype(int), minute.astype(int), lon, lat, knots), self.seen


@lru_cache(maxsize=4096)
def _minute(text: str) -> int:
    try:
        if match := _YEAR_FIRST.fullmatch(text) or _HURDAT2_TIME.fullmatch(text):
            year, month, day, hour, minute = map(int, match.groups())
            time = datetime(year, month, day, hour, minute)
        else:
            time = datetime.fromisoformat(text)
    except ValueError:
        raise BadFix(f"the time {text[:40]!r} is unreadable, unlike 2005-08-29 12:00") from None
    return round((time.replace(tzinfo=time.tzinfo or UTC) - _EPOCH) / _MINUTE)


def _number(text: str, what: str) -> float:
    if text.lower() in _MISSING:
        return math.nan
    try:
        return float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        raise BadFix(f"the {what} {text[:40]!r} is not a number") from None


def split_header(line: str) -> tuple[list[str], str]:
    """A table's headings in lower case, and what separates them."""
    delimiter = max(",;\t", key=line.count)
    headings = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [heading.strip().lower() for heading in headings], delimiter


def _places(path: str, header: list[str], headings: Headings, line: int) -> list[int]:
    needed = [heading for heading in headings if heading]
    for heading in needed:
        count = header.count(heading.lower())
        if count != 1:
            problem = "is missing" if count == 0 else "is there more than once"
            listed = ", ".join(f"`{name}`" for name in needed)
            raise refusal(path, f"the column `{heading}` {problem}. It needs {listed}.", line)
    return [header.index(heading.lower()) for heading in needed]


def read_table(
    path: str, header_line: str, lines: Iterable[str], headings: Headings, first_line: int
) -> tuple[Fixes, int]:
    """The usable fixes, and the number of all. `first_line` is the number of the header's."""
    header, delimiter = split_header(header_line)
    places = _places(path, header, headings, first_line)
    name_place = header.index("name") if "name" in header else None
    gathered = _Gathered()
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in rows:
            if len(row) != len(header) and "".join(row).strip():
                raise BadFix(
                    f"it has {len(row)} fields, and the header {len(header)}, so the file is "
                    "cut short or damaged"
                )
            if len(row) != len(header):
                continue
            storm, time, lat, lon, wind, *track_type = (row[place].strip() for place in places)
            if not (storm or time) and wind.lower() in _KNOTS:  # the row of units, or an empty one
                continue
            if track_type and checks.is_spur(track_type[0]):
                gathered.seen += 1
                continue
            if delimiter != ",":
                lon, lat, wind = (text.replace(",", ".") for text in (lon, lat, wind))
            gathered.add(
                storm,
                "" if name_place is None else row[name_place].strip(),
                _minute(time),
                _number(lon, "longitude"),
                _number(lat, "latitude"),
                _number(wind, "wind"),
            )
    except (BadFix, csv.Error) as error:
        raise refusal(path, f"{error}. {_MEND}", first_line + rows.line_num) from None
    return gathered.result()


def _degrees(text: str, sides: str, what: str) -> float:
    """`sides` has the letter of the positive side, and then that of the negative."""
    if len(text) < 2 or text[-1] not in sides:
        raise BadFix(f"the {what} {text[:40]!r} does not end in {sides[0]} or {sides[1]}")
    degrees = _number(text[:-1], what)
    return degrees if text[-1] == sides[0] else -degrees


def _add_hurdat2_fix(gathered: _Gathered, storm: str, name: str, fields: Sequence[str]) -> None:
    day, time, _, _, lat, lon, wind = fields[:_HURDAT2_FIELDS]
    gathered.add(
        storm,
        name,
        _minute(f"{day} {time.zfill(4)}"),
        _degrees(lon, "EW", "longitude"),
        _degrees(lat, "NS", "latitude"),
        _number(wind, "wind"),
    )


def read_hurdat2(path: str, lines: Iterator[str], first_line: int) -> tuple[Fixes, int]:
    """The usable fixes, and the number of all. Each storm's first line says how many follow."""
    gathered = _Gathered()
    storm = name = ""
    due = 0
    width = _HURDAT2_FIELDS  # of the storm's line before
    number = first_line
    try:
        for number, line in enumerate(lines, first_line):  # noqa: B007
            fields = [field.strip() for field in line.rstrip(", \t\r\n").split(",")]
            if fields == [""]:
                continue
            heading = HURDAT2_STORM.match(line)
            if heading and due:
                raise BadFix(f"a new storm starts while {storm} lacks {due} of its lines")
            if heading:
                storm, name, due = heading[1], heading[2].strip(), int(heading[3])
                width = _HURDAT2_FIELDS
                continue
            if not due:
                raise BadFix("a storm's first line is due, such as `AL092021, IDA, 40,`")
            is_cut = not line.endswith(("\n", "\r")) and len(fields) < width
            if is_cut or len(fields) < _HURDAT2_FIELDS:
                raise BadFix(f"it has only {len(fields)} fields, so the file is cut short")
            _add_hurdat2_fix(gathered, storm, name, fields)
            width = len(fields)
            due -= 1
    except BadFix as error:
        raise refusal(path, f"{error}. {_MEND}", number) from None
    if due:
        problem = f"the file is cut short: {storm} lacks {due} of its lines. {GET_AGAIN}"
        raise refusal(path, problem, number)
    return gathered.result()
