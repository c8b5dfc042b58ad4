"""What a heading such as `Wind speed 80 m [m/s]`, `ws_100m_kts` or `Spd80mN` says."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from windtail.common.notices import Notice
from windtail.records import names
from windtail.records.averaging import UNSTATED, Averaging
from windtail.records.tables.cells import plain
from windtail.records.units import speed_factor

FOOT = 0.3048
_LONGEST = 200  # characters; a longer text is no heading of wind
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LENGTH = re.compile(
    r"(?P<before>\d+[-_ ])?(?<![\d.,])(?P<number>\d+(?:[.,p]\d\d?)?)[-_ ]?"
    r"(?:(?P<feet>(?i:ft|feet))|(?i:met(?:er|re)s?)|m|M(?![A-Z]))(?![a-z/])"
)
_DURATION = re.compile(r"(?i)(?<![a-z\d])\d+[- ]?(min(ute[ns]?)?|mn|h|hr|hours?|s|sec)(?![a-z])")
_ABOVE_THE_SEA = re.compile(r"(?i)(?<![a-z])(a\.?s\.?l|a?msl|nn|nhn)(?![a-z])|sea.?level")
_SCALED_IN_WORDS = re.compile(r"(?i)tenth|zehntel|1/10|[x*×] ?10|10 ?[x*×]")
_QUALIFIER = (
    "mean|avg|ave|average|hourly|daily|max|maximum|peak|mittlere|mittel|horizontal|surface|at|in"
    "|ch|anem|north|south|east|west|ms|agl|measured|observed|recorded|sustained|scalar|of|the"
    "|set|horaria"
)
_WIND = (
    "wind(?:speed|spd|geschwindigkeit|snelheid|velocity|gusts?)?|speed|spd|wspd|ws|gusts?|gustspeed"
    "|anem|sfcwind|vitesseduvent|velocidad(?:del)?viento|velocidade(?:do)?vento|ventovelocidade"
    "|velocitadelvento|vindhastighe[td]|middelvind"
)
_BOOM = "[nsewabc]|[nsew]?[ns][ew]"  # a letter, or a point of the compass
_SPEED = re.compile(rf"(?:{_QUALIFIER})*(?:{_WIND})(?:{_QUALIFIER})*(?:{_BOOM})?(?:{_QUALIFIER})?")
_NO_SPEED = re.compile(
    r"(?i)dir|richt|deg|°|std|stdev|sigma|flag|qual|%|hpa|mbar|(?<![a-z])(sd|wd|min|minimum)(?![a-z])"
)
_GUST = re.compile(r"gust|max|peak|boe|rafale|stoot")
_COMPONENT = re.compile(r"(?:wind)?([uv])(?:wind|component|comp)?(\d{0,4})")


@dataclass(frozen=True)
class Flag:
    """A column whose codes qualify another, with the meanings that its producer gives them."""

    number: int
    wrong: Collection[str]
    suspect: Collection[str]


@dataclass(frozen=True)
class Column:
    """What is known of one column of a table."""

    number: int
    role: str = "speed"  # or the component `u` or `v`; or `other` for what is plainly neither
    height: float | None = None
    units: str | None = None
    gust: bool = False
    usual: bool = False  # wind that is read unless `input.variables` says otherwise
    standard_height: bool = False  # the height is the producer's standard, and not in the file
    codes: tuple[float, ...] = ()  # the producer's numbers for a missing value
    gap_words: tuple[str, ...] = ()  # and its words for one
    rejected: dict[str, np.ndarray] = field(default_factory=dict)  # masks of rows, by the reason
    notice: Notice | None = None  # for whoever uses it
    flag: Flag | None = None
    averaging: Averaging = UNSTATED


def is_units(text: str) -> bool:
    """A number before the units is a scale only if it is a fraction: `80 m/s` has a height."""
    has_whole_number = re.match(r"\s*(in )?[1-9](?!e-)", text)
    return not has_whole_number and bool(speed_factor(text))


def units_in(heading: str) -> str | None:
    if len(heading) > _LONGEST or _SCALED_IN_WORDS.search(heading):
        return None
    bracketed = _BRACKETS.findall(heading)
    listed = [part for text in bracketed for part in re.split(r"[,;] ", text)]
    endings = [heading[gap.end() :] for gap in re.finditer(r"[\s_]+|,(?!\d)", heading)]
    return next((text for text in (*bracketed, *listed, *endings, heading) if is_units(text)), None)


def is_above_the_sea(text: str) -> bool:
    return bool(_ABOVE_THE_SEA.search(text))


def height_in(text: str) -> float | None:
    """In metres, if the text plainly has one length above ground."""
    if is_above_the_sea(text):
        return None
    heights = set()
    for length in _LENGTH.finditer(text):
        # `WS1_80m` has a sensor's number first, but `59_5m` and `10-20m` have no clear height.
        if length["before"] and (len(length["before"]) > 2 or len(length["number"]) < 2):
            return None
        number = float(re.sub("[,p]", ".", length["number"]))
        heights.add(round(number * FOOT, 2) if length["feet"] else number)
    if len(heights) != 1:
        return None
    height = heights.pop()
    return height if 0 < height <= 1000 else None


def describe(number: int, heading: str) -> Column:
    """A column by its heading alone."""
    if len(heading) > _LONGEST:
        return Column(number)
    heading = unicodedata.normalize("NFKC", heading)
    units = units_in(heading)
    text = " ".join(heading.rsplit(units, 1)) if units else heading
    height = height_in(text)
    text = _DURATION.sub(" ", _LENGTH.sub(" ", text))
    if _NO_SPEED.search(text):
        return Column(number, "other", height, units)
    name = plain(text)
    if component := _COMPONENT.fullmatch(name):
        height = height or names.bare_height(component[2], names.HIGHEST_IN_TABLES)
        return Column(number, component[1], height, units, usual=True)
    is_gust = bool(_GUST.search(plain(_BRACKETS.sub(r"\1", text))))
    is_wind = bool(_SPEED.fullmatch(re.sub(r"\d", "", name)))
    return Column(number, "speed", height, units, is_gust, is_wind)
