"""Dates and clocks as people write them, taken apart without deciding which part is the day.

pandas and dateutil would decide that row by row, and in silence. Neither reads 24:00.
"""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from dateutil.parser import parserinfo

LARGEST_OFFSET = 14  # hours from UTC
_ENGLISH = parserinfo()
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0$)?[T _:]?(.*?)(?:(?<=\d\d)\.0)?")
_THEN_CLOCK = r"\.?(?:(?:[T_ ,:]|AT )+(.*))?"
_THREE_PARTS = re.compile(
    r"(\d{1,4})(?:ST|ND|RD|TH)?([-/. ]) ?(\d\d?|[A-Z]{3,9})[-/., ]+(\d{1,4})" + _THEN_CLOCK
)
_MONTH_LEADS = re.compile(r"([A-Z]{3,9})\.?[- ](\d\d?)(?:ST|ND|RD|TH)?[-, ]+(\d{4})" + _THEN_CLOCK)
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.H]?(?P<minute>\d\d)(?:[:.]?(?P<second>[0-5]\d(?:[.,]\d+)?))?)?(?: ?H)?"
    r" ?(?:(?P<half>[AP])\.?M\.?)? ?(?:Z|UTC|GMT)? ?(?P<offset>[+-]\d\d?(?::?\d\d)?)?"
)


class Days(NamedTuple):
    """The three numbers of each date, as they stand. `first` is NaN for what is no date."""

    first: np.ndarray
    second: np.ndarray
    third: np.ndarray
    year_first: np.ndarray
    month_named: np.ndarray  # then the month is `second`
    dotted: np.ndarray


class _Stamp(NamedTuple):
    first: float = np.nan
    second: float = np.nan
    third: float = np.nan
    year_first: bool = False
    month_named: bool = False
    dotted: bool = False
    clock: float = 0


def has_zone(text: str) -> bool:
    return bool(re.search(r"(?i):\d\d.*(z|[+-]\d)|\dz|utc|gmt", text))


def offset_seconds(offset: str) -> float:
    """From `+1`, `-0330` or `+05:30`; NaN if no place has it."""
    digits = offset[1:].replace(":", "")
    hours, minutes = divmod(int(digits), 100) if len(digits) > 2 else (int(digits), 0)
    if hours > LARGEST_OFFSET or minutes > 59:
        return np.nan
    return (3600 * hours + 60 * minutes) * (-1 if offset[0] == "-" else 1)


@lru_cache(maxsize=4096)
def clock_seconds(text: str) -> float:
    """Seconds after midnight, less any offset from UTC; NaN for what is no time of day."""
    text = " ".join(text.upper().lstrip("'").split())
    if text in ("", "Z", "UTC"):
        return 0
    clock = _CLOCK.fullmatch(re.sub(r"^(\d\d?)\.0$", r"\1", text))
    if not clock:
        return np.nan
    hour = int(clock["hour"])
    minute = int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    if hour > (12 if clock["half"] else 24) or minute > 59:
        return np.nan
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "P" else 0)
    offset = offset_seconds(clock["offset"]) if clock["offset"] else 0
    return 3600 * hour + 60 * minute + second - offset


def _without_weekday(text: str) -> str:
    word, _, rest = text.partition(" ")
    return text if _ENGLISH.weekday(word.rstrip(",.")) is None else rest


def _stamp(text: str) -> _Stamp:
    text = _without_weekday(" ".join(text.upper().lstrip("'").split()))
    mark = ""
    if parts := _COMPACT.fullmatch(text):
        first, second, third, clock = parts.groups()
    elif parts := _THREE_PARTS.fullmatch(text):
        first, mark, second, third, clock = parts.groups()
    elif parts := _MONTH_LEADS.fullmatch(text):
        second, first, third, clock = parts.groups()
    else:
        return _Stamp()
    month_named = second.isalpha()
    middle = _ENGLISH.month(second) if month_named else int(second)
    if middle is None:
        return _Stamp()
    return _Stamp(
        first=int(first),
        second=middle,
        third=int(third),
        year_first=len(first) == 4,
        month_named=month_named,
        dotted=mark == ".",
        clock=clock_seconds(clock or ""),
    )


def take_apart(text: pd.Series) -> tuple[Days, np.ndarray]:
    """The days, and the seconds of their clocks."""
    codes, texts = pd.factorize(text)
    stamps = pd.DataFrame([_stamp(cell) for cell in texts]).iloc[codes]
    days = Days(*(stamps[part].to_numpy() for part in Days._fields))
    return days, stamps["clock"].to_numpy(float)
