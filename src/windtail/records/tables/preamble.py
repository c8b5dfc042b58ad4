"""What the lines above a header state, as keys and values in any arrangement.

A thing is taken only if it is stated plainly, and in one way.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import takewhile
from typing import TypeVar

import numpy as np

from windtail.common.durations import HOUR
from windtail.records.tables import cells, date_parsing, headings
from windtail.records.tables.headings import FOOT
from windtail.records.tables.locations import HIGHEST_GROUND, LOWEST_GROUND, Place
from windtail.records.tables.pages import Rows

Value = TypeVar("Value")

_LONGEST_LINE = 2000  # characters that are searched
_LONGEST_NAME = 60
_LAT = r"(?:geo)?lat(?:itud(?:e|ine)?)?|(?:geo)?breite(?:ngrad)?|breedtegraad|breddegrad"
_LON = r"(?:geo)?lon(?:g|gitud(?:e|ine)?)?|lng|(?:geo)?lae?nge(?:ngrad)?|leng[td]egraa?d"
_IN_DEGREES = r"(?:[ _](?:deg|degrees|dd|wgs84))?"
_ELEVATION = r"elev(?:ation)?|alt(?:itude?)?|(?:station|ground)[ _]height|stationshoe?he"
_SENSOR = r"sensor|anemometer|measurement|measuring|instrument|wind(?:[ _]speed)?"
_HEIGHT = (
    rf"(?:{_SENSOR})[ _]height(?: above (?:the )?ground)?|height of (?:the )?(?:{_SENSOR})"
    r"|height[ _](?:above[ _](?:the )?ground(?: level)?|agl)|messhoe?he|mathojd"
)
_UNITS = r"units?|einheit|speeds? (?:are |is )?(?:given |measured )?in"
_ZONE = r"time[ _]?zone|tz|utc[ _]offset|time[ _]offset|zeitzone|fuso horario|zona horaria"
_ZONE_IN_WORDS = r"(?:times?|timestamps?)(?: are| is)?(?: given)?(?: in)?(?=\W*(?:utc|gmt))"
_NAME = (
    r"(?:observation_)?station|(?:station|site)[ _]?(?:name|description)|site|estacao|estacion"
    r"|stationsnamn"
)
_ID = r"(?:station|site)[ _]?(?:id|number|code)"
_MISSING = r"missing[ _](?:value|data)s?(?: code| flag)?|no[ _]?data(?:[ _]value)?|_?fill[ _]?value"
# No other word may stand before a key: `Temperature sensor height` is not the wind's.
_OF_THE_WIND = r"(?<![a-z][ _])(?:(?:all|the|wind|speed|anemometer|sensor)[ _])*"
_ANY_KEY = "|".join((_LAT, _LON, _ELEVATION, _HEIGHT, _UNITS, _ZONE, _NAME, _ID))

_DECIMAL = r"\d{1,4}(?:[.,]\d+)?"
_SIDE = r"(?:north|south|east|west|[nsewo])(?![a-z])"
_ANGLE = (
    rf"(?:(?P<before>{_SIDE}) ?)?(?P<sign>[-+]?)(?P<degrees>{_DECIMAL}) ?(?:°|deg(?:rees)?\.?)?"
    rf"(?:[ :]?(?<!\d)(?P<minutes>{_DECIMAL}) ?['′]?"
    rf"(?:[ :]?(?<!\d)(?P<seconds>{_DECIMAL}) ?(?:\"|′′|'')?)?)?"
    rf"(?(before)|(?:[ _\t]?(?P<after>{_SIDE}))?)(?![\d°'′]|[.,]\d+(?![\d.]))"
)
_SIDES_IN_WORDS = {
    "N": r"north|nord(?:lich|l\.)?|norte|noord|nb",
    "S": r"south|sud(?:lich|l\.)?|su[rl]|syd|zuid|zb",
    "E": r"east|o?ost|ost(?:lich|l\.)|est|l?este|ol",
    "W": r"west(?:lich|l\.)?|o[uv]est|oeste|v[ae]st|wl",
}
# What may follow an angle's digits and be a part of it: more digits, or a side that stands apart.
_REST_OF_AN_ANGLE = re.compile(rf"(?i)[-:/]\d|[^a-z\t]*(?<![\w/]){_SIDE}(?![/:=]|\s*[:=])")
_PLAIN_PAIR = re.compile(r"([-+]?\d{1,3}\.\d+)[ ,;/\t]+([-+]?\d{1,3}\.\d+)")
_OFFSET = re.compile(
    r"(?i)\(?(?P<utc>utc|gmt)? ?"
    r"(?:(?P<sign>[-+]?) ?(?P<hours>\d\d?(?:[.,]\d+)?)(?::?(?P<minutes>\d\d))?)?(?![\w/+-])"
)


def _simplified(text: str) -> str:
    """Without accents, and with one kind of minus and of degree sign."""
    decomposed = unicodedata.normalize("NFKD", re.sub("[−–]", "-", text.replace("º", "°")))
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


def _is_key(cell: str) -> bool:
    return bool(re.fullmatch(rf"(?i)\W*(?:\w+ )?(?:{_ANY_KEY}) ?(?:[(\[].*)?", _simplified(cell)))


def _data_at(row: list[str]) -> list[bool]:
    return list(map(cells.is_datum, row))


def _rows_of_values(keys: list[str], below: Rows) -> Rows:
    """The row under some keys, and any more of its kind, as for a station's earlier places."""
    are_keys = sum(map(_is_key, keys)) >= 2 and not any(_data_at(keys))
    if not (are_keys and below and len(below[0]) == len(keys)):
        return []
    kind = _data_at(below[0])
    return [below[0], *takewhile(lambda row: any(kind) and _data_at(row) == kind, below[1:])]


def _lines(rows: Rows) -> Iterator[str]:
    """With tabs between the cells. A row of keys above rows of values gives a line for each."""
    filled = [[cell.strip() for cell in row] for row in rows if "".join(row).strip()]
    position = 0
    while position < len(filled):
        row, *below = filled[position:]
        all_values = _rows_of_values(row, below)
        for values in all_values:
            yield from map("\t".join, zip(row, values, strict=True))
        if not all_values:
            yield "\t".join(row).strip()[:_LONGEST_LINE]
        position += 1 + len(all_values)


def _in_usual_signs(text: str) -> str:
    """`33 27 S` from `33-27 Sur`, and `33 deg 27' S` from `33 deg 27 min (South)`."""
    for letter, words in _SIDES_IN_WORDS.items():
        text = re.sub(rf"(?i)(?<![a-z])(?:{words})(?![a-z])", letter, text)
    text = re.sub(r"(?i)(?<=\d) ?min(?:utes?)?\b\.?", "'", text)
    text = re.sub(r"(?i)(?<=\d) ?sec(?:onds?)?\b\.?", '"', text)
    text = re.sub(r"(?i)[(\[]°?([nsewo])[)\]]", r"\1", text)
    text = re.sub(r"(?i)^(\d+)-(\d\d)(?:-([\d.]+))?(?= ?[nsewo]\b)", r"\1 \2 \3", text)
    return re.sub(" +", " ", text)


def _degrees(angle: re.Match[str], sides: str, bracket: str = "") -> float | None:
    """`sides` is `ns` or `ew`. O is east in German and west in Spanish, so it gives nothing."""
    in_key = re.findall(rf"(?i)(?<![a-z])({_SIDE})", bracket)  # `(W/E)` names no side
    side = (angle["before"] or angle["after"] or (in_key[0] if len(in_key) == 1 else sides))[0]
    side = side.lower()
    degrees, minutes, seconds = (
        cells.number_or_nan(angle[part] or "0") for part in ("degrees", "minutes", "seconds")
    )
    if side not in sides or max(minutes, seconds) >= 60 or (angle["minutes"] and degrees % 1):
        return None
    size = degrees + minutes / 60 + seconds / 3600
    if size > (90 if sides == "ns" else 360):
        return None
    return -size if angle["sign"] == "-" or side == sides[1] else size


def _angle(text: str, bracket: str, sides: str) -> float | None:
    """None unless all of it is understood, since the rest may put it in another hemisphere."""
    text = _in_usual_signs(text)
    is_cut_at_its_comma = re.match(r"[-+]?\d+\t\d+(?![\d.])", text)
    angle = re.match(_ANGLE, text, re.IGNORECASE)
    if not angle or is_cut_at_its_comma:
        return None
    if not (angle["before"] or angle["after"]) and _REST_OF_AN_ANGLE.match(text, angle.end()):
        return None
    return _degrees(angle, sides, _in_usual_signs(bracket))


def _metres(text: str, bracket: str) -> float | None:
    """A length whose unit follows it, or stands in its key's bracket."""
    length = re.match(rf"(?i)(-?{_DECIMAL})\s*(?:(ft|feet)|(m|met(?:er|re)s?))?(?![\w/.,])", text)
    if not length:
        return None
    number = cells.number_or_nan(length[1])
    if length[2] or re.search(r"(?i)\b(ft|feet)\b", bracket):
        return round(number * FOOT, 2)
    return number if length[3] or re.search(r"(?i)\b(m|met(er|re)s?)\b", bracket) else None


def _height(text: str, bracket: str) -> float | None:
    height = headings.height_in(text.split("\t")[0]) or _metres(text, bracket)
    is_sound = height is not None and 0 < height <= 1000
    return height if is_sound and not headings.is_above_the_sea(text + bracket) else None


def _elevation(text: str, bracket: str) -> float | None:
    """Metres, unless feet are named."""
    metres = _metres(text, bracket or "m")
    return metres if metres is not None and LOWEST_GROUND <= metres <= HIGHEST_GROUND else None


def _units(text: str, bracket: str) -> str | None:
    value = re.split(r"\t|[,;] ", text)[0].strip(" .")
    return value if headings.is_units(value) else None


def _offset(text: str, bracket: str) -> float | None:
    offset = _OFFSET.match(text)
    if not offset or not (offset["utc"] or offset["hours"]):
        return None
    if re.search(r"(?i)\b(dst|daylight|summer)\b", text) or re.search(r"(?i)min|sec", bracket):
        return None
    hours = cells.number_or_nan(offset["hours"] or "0") + int(offset["minutes"] or 0) / 60
    if hours > date_parsing.LARGEST_OFFSET:
        return None
    return round(hours * HOUR) * (-1 if offset["sign"] == "-" else 1)


def _first_value(text: str, bracket: str) -> str | None:
    value = re.split(r"\t|[,;]|\s{2}", text)[0].strip(" \"'")
    return value if 0 < len(value) <= _LONGEST_NAME else None


class Preamble:
    def __init__(self, rows: Rows) -> None:
        self._lines = [unicodedata.normalize("NFC", line) for line in _lines(rows)]

    def _values(self, key: str, marked: bool = False) -> Iterator[tuple[str, str]]:
        """What follows the key wherever it stands, and its bracket, as in `Height (m): 80`.

        A key that is `marked` starts its cell, and more than a blank parts it from its value.
        """
        start = r"(?:^\W*|\t)" if marked else r"(?<![a-z])"
        mark = r"(?= *[:=\t])" if marked else ""
        pattern = re.compile(
            rf"(?i){start}(?:{key})(?![a-z_])\.? ?(?P<bracket>[(\[][^()\[\]]*[)\]])?{mark}"
            r"[\s:=,;\"]*"
        )
        for line in self._lines:
            simple = _simplified(line)
            as_written = line if marked and len(simple) == len(line) else simple
            for found in pattern.finditer(simple):
                yield as_written[found.end() :], found["bracket"] or ""

    def _stated(
        self, key: str, read: Callable[[str, str], Value | None], marked: bool = False
    ) -> Value | None:
        values = {read(*value) for value in self._values(key, marked)} - {None}
        return values.pop() if len(values) == 1 else None

    def _coordinate(self, key: str, sides: str) -> float | None:
        """Its key may name its side, as `West longitude` and `lon_west` do."""
        key = f"(?:{key}){_IN_DEGREES}"
        negative = f"(?:{_SIDES_IN_WORDS[sides[1].upper()]})"
        sided_key = rf"(?:^\W*|\t){negative}[ _]{key}|{key}[ _]{negative}(?=\s*[:=\t(\[])"
        if any(self._values(sided_key)):
            return self._stated(sided_key, lambda text, _: _angle(text, sides[1], sides))
        return self._stated(key, partial(_angle, sides=sides))

    def _in_one_value(self) -> tuple[float, float] | None:
        """Latitude and longitude, from `Lat/Lon: 54.0, 8.0` or from `Position: 54.0N 8.0E`."""
        pairs = set()
        for first, second, order in ((_LAT, _LON, 1), (_LON, _LAT, -1)):
            for text, _ in self._values(rf"(?:{first})(?: ?[/,&\t] ?| and |-)(?:{second})\)?"):
                if pair := _PLAIN_PAIR.match(text.lstrip("([")):
                    lat, lon = map(float, pair.groups()[::order])
                    pairs.add((lat, lon))
        for text, _ in self._values(r"location|position|coordinates|(?:station|site)"):
            angles = list(re.finditer(rf"(?i)(?<![\w.])(?<!\d-){_ANGLE}", _in_usual_signs(text)))
            sided = [angle for angle in angles if angle["before"] or angle["after"]]
            lats, lons = ({_degrees(a, sides) for a in sided} - {None} for sides in ("ns", "ew"))
            if len(lats) == len(lons) == 1:
                pairs.add((lats.pop() or 0.0, lons.pop() or 0.0))
        return pairs.pop() if len(pairs) == 1 else None

    @cached_property
    def place(self) -> Place | None:
        """A logger that was never told its place says 0, 0."""
        lat = self._coordinate(_LAT, "ns")
        lon = self._coordinate(_LON, "ew")
        if lat is None or lon is None:
            lat, lon = self._in_one_value() or (0.0, 0.0)
        if not (lat or lon) or abs(lat) > 90 or abs(lon) > 360:
            return None
        elevation = self._stated(_ELEVATION, _elevation)
        return Place("", lon, lat, np.nan if elevation is None else elevation)

    @cached_property
    def mentions_place(self) -> bool:
        return any(self._values(f"{_LAT}|location|position|coordinates"))

    @cached_property
    def height(self) -> float | None:
        """Of the sensor above ground. A bare `Height` may be the ground's, and is not taken."""
        return self._stated(f"{_OF_THE_WIND}(?:{_HEIGHT})", _height)

    @cached_property
    def units(self) -> str | None:
        return self._stated(f"{_OF_THE_WIND}(?:{_UNITS})", _units)

    @cached_property
    def utc_offset(self) -> float | None:
        """In seconds. A site's own zone need not be that of the table's times."""
        of_data = self._stated(f"data[ _]?(?:{_ZONE})", _offset)
        if of_data is not None:
            return of_data
        return self._stated(rf"(?<!site[ _])(?<!local[ _])(?:{_ZONE})|{_ZONE_IN_WORDS}", _offset)

    @cached_property
    def zone_name(self) -> str | None:
        return self._stated(_ZONE, _first_value, marked=True)

    @cached_property
    def station(self) -> str | None:
        name = self._stated(_NAME, _first_value, marked=True)
        return name or self._stated(_ID, _first_value, marked=True)

    @cached_property
    def missing(self) -> str | None:
        """The number or word for a gap."""
        return self._stated(_MISSING, _first_value, marked=True)

    def legends(self, header: list[str]) -> dict[str, list[str]]:
        """What lines such as `FF: wind speed (m/s)` say of the columns, by their headings."""
        known = set(header)
        legends: dict[str, list[str]] = {}
        for line in self._lines:
            parts = re.split(r"\s*[\t:=]\s*| - | {2,}", line.lstrip("# "), maxsplit=2)
            for position, part in enumerate(parts[:2]):
                if part and part in known:
                    legends.setdefault(part, []).append(" ".join(parts[position + 1 :]))
                    break
        return legends
