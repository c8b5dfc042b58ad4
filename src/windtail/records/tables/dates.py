"""A table's times as seconds since 1970. pandas parses them, once their order is certain."""

import re

import numpy as np
import pandas as pd

from windtail.common.durations import DAY, HOUR
from windtail.errors import WindtailError
from windtail.records.record import Notes, UnknownError
from windtail.records.tables import date_parsing
from windtail.records.tables.sheet import Sheet
from windtail.records.tables.time_columns import TimeColumns
from windtail.records.tables.unknowns import GuessedError

_EARLIEST = np.datetime64("1000", "s").astype(float)
_LATEST = np.datetime64("9000", "s").astype(float)
_SPREADSHEET_DAY_OF_1970 = 25569
_REMEDY = "Write dates as 2020-01-31 13:00, or name the time's column in `input.time`."
_OFFSET_IN_HEADING = re.compile(r"(?i)(?:UTC|GMT) ?([+-]\d\d?(?::?\d\d)?)(?![\d.,])")
_SECONDS_SINCE_1970 = r"(1[0-7]|[1-9])\d{8}"  # as YYYYMMDDHH, these would lie before 1800
_MILLISECONDS_SINCE_1970 = r"(1[0-7]|[3-9])\d{11}"  # none is a YYYYMMDDHHMM
_SHORT_YEARS = "Two-digit years lie in the past hundred years."


def _seconds(times: pd.Series) -> np.ndarray:
    """NaN for NaT."""
    seconds = times.to_numpy("datetime64[s]").astype(float)
    return np.where(times.isna(), np.nan, seconds)


def _midnights(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """NaN for a day that does not exist."""
    sound = (year >= 1000) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day < 32)
    sound &= (year % 1 == 0) & (month % 1 == 0) & (day % 1 == 0)
    yyyymmdd = np.zeros(len(year), np.int64)
    yyyymmdd[sound] = 10_000 * year[sound] + 100 * month[sound] + day[sound]
    codes, days = pd.factorize(yyyymmdd)
    parsed = pd.to_datetime(pd.Series(days).astype(str), format="%Y%m%d", errors="coerce")
    return _seconds(parsed)[codes]


def _with_century(year: np.ndarray) -> np.ndarray:
    century = np.where(year <= pd.Timestamp.now().year % 100, 2000, 1900)
    return np.where((year >= 0) & (year < 100), year + century, year)


def _is_day_first(sheet: Sheet, column: int, days: date_parsing.Days, order: str | None) -> bool:
    """For the dates that end in their year, and have no month's name."""
    if order:
        return order == "day_first"
    unclear = ~days.year_first & ~days.month_named
    if (days.second[unclear] > 12).any():
        return False
    if (days.first[unclear] > 12).any() or days.dotted[unclear].all():
        return True
    error = sheet.error(unclear, column, "may have the day or the month first.")
    year = _with_century(days.third)
    day_first_span = np.ptp(_midnights(year, days.second, days.first))
    month_first_span = np.ptp(_midnights(year, days.first, days.second))
    raise GuessedError(
        f"{error} Set `input.date_order` to day_first or month_first.",
        "date_order",
        "month_first" if month_first_span < day_first_span else "day_first",
    )


def _written_days(
    sheet: Sheet, column: int, days: date_parsing.Days, order: str | None, notes: Notes
) -> np.ndarray:
    day_first = days.month_named | _is_day_first(sheet, column, days, order)
    year = np.where(days.year_first, days.first, days.third)
    month = np.where(days.year_first | day_first, days.second, days.first)
    day = np.where(days.year_first, days.third, np.where(day_first, days.first, days.second))
    midnights = _midnights(_with_century(year), month, day)
    is_short = year < 100
    if is_short.any():
        if_year_first = _midnights(_with_century(days.first), days.second, days.third)
        if np.ptp(if_year_first) < np.ptp(midnights):  # a record is the more compact reading
            cause = f"has a two-digit year, which may be any of its parts. {_REMEDY}"
            raise sheet.error(is_short, column, cause)
        notes.assume(f"{_SHORT_YEARS} They come last in a date.")
    return midnights


def _counted(text: pd.Series, notes: Notes) -> np.ndarray | None:
    """Times that are a count of days or of seconds."""

    def all_match(pattern: str) -> bool:
        return all(re.fullmatch(pattern, cell, re.ASCII) for cell in text)

    if all_match(r"\d{5}([.,]\d+)?"):
        notes.assume("Dates are a spreadsheet's day numbers, counted from 30 December 1899.")
        days = text.str.replace(",", ".").to_numpy(float)
        return (days - _SPREADSHEET_DAY_OF_1970) * DAY
    if all_match(_SECONDS_SINCE_1970):
        notes.assume("Times are seconds since 1970.")
        return text.to_numpy(float)
    if all_match(_MILLISECONDS_SINCE_1970):
        notes.assume("Times are milliseconds since 1970.")
        return text.to_numpy(float) / 1000
    return None


def _iso(text: pd.Series) -> np.ndarray | None:
    """The quick way, for ISO 8601 throughout and with no offsets."""
    pattern = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?", re.ASCII)
    if not all(map(pattern.fullmatch, text)):
        return None
    times = pd.to_datetime(text, format="ISO8601", errors="coerce")
    return None if times.hasnans else _seconds(times)


def _no_date(sheet: Sheet, bad: np.ndarray, column: int, lead: str = "") -> WindtailError:
    """If no row has a date, the time is in another column."""
    error = sheet.error(bad, column, f"{lead}is not a date. {_REMEDY}")
    return UnknownError(str(error), "time") if bad.all() else error


def _stamps(sheet: Sheet, column: int, order: str | None, notes: Notes) -> np.ndarray:
    text = sheet.text(column)
    seconds = _iso(text)
    if seconds is None:
        seconds = _counted(text, notes)
    if seconds is not None:
        return seconds
    days, clocks = date_parsing.take_apart(text)
    if np.isnan(days.first).any():
        raise _no_date(sheet, np.isnan(days.first), column)
    return _written_days(sheet, column, days, order, notes) + clocks


def _from_parts(sheet: Sheet, where: TimeColumns, notes: Notes) -> np.ndarray:
    assert where.year is not None
    year = sheet.numbers(where.year)
    if (year < 100).any():
        notes.assume(_SHORT_YEARS)
        year = _with_century(year)
    if where.month is not None and where.day is not None:
        return _midnights(year, sheet.numbers(where.month), sheet.numbers(where.day))
    ones = np.ones_like(year)
    new_year = _midnights(year, ones, ones)
    if where.day_of_year is None:
        return new_year
    seconds = new_year + DAY * (sheet.numbers(where.day_of_year).clip(-1, 400) - 1)
    in_its_year = (seconds >= new_year) & (seconds < _midnights(year + 1, ones, ones))
    return np.where(in_its_year, seconds, np.nan)


def _clock(sheet: Sheet, column: int) -> np.ndarray:
    """Seconds since midnight, from `13:30`, `1:30 PM`, `1330` or `13`."""
    codes, texts = pd.factorize(sheet.text(column))
    is_digits = all(re.fullmatch(r"\d{1,4}", text, re.ASCII) for text in texts)
    if is_digits and max(map(int, texts)) > 24:
        texts = [text.zfill(4) for text in texts]
    seconds = np.array([date_parsing.clock_seconds(text) if text else np.nan for text in texts])[
        codes
    ]
    if np.isnan(seconds).any():
        raise sheet.error(np.isnan(seconds), column, "is not a time of day. Write it as 13:00.")
    return seconds


def _within(sheet: Sheet, column: int, highest: int, what: str) -> np.ndarray:
    values = sheet.numbers(column)
    outside = ~((values >= 0) & (values <= highest))
    if outside.any():
        cause = f"is not {what}. Correct it, or name the time's columns in `input.time`."
        raise sheet.error(outside, column, cause)
    return values


def _time_of_day(sheet: Sheet, where: TimeColumns) -> np.ndarray | float:
    seconds: np.ndarray | float = 0.0
    if where.clock is not None:
        seconds = _clock(sheet, where.clock)
        if (seconds % DAY).any():
            return seconds
    if where.hour is not None:
        hours = sheet.text(where.hour)
        if hours.str.fullmatch(r".*:.*|\d{3,4}").any():
            return _clock(sheet, where.hour)
        seconds = HOUR * _within(sheet, where.hour, 24, "an hour")
    if where.minute is not None:
        seconds = seconds + 60 * _within(sheet, where.minute, 59, "a minute")
    return seconds


def _offset(sheet: Sheet, where: TimeColumns, of_table: float | None) -> float:
    """From a heading such as `Time (UTC+1)`, or else the table's; unless the cells state theirs."""
    columns = [column for column in (where.date, where.clock, where.hour) if column is not None]
    for column in columns:
        if date_parsing.has_zone(sheet.first_row[column]):
            of_table = None
        elif stated := _OFFSET_IN_HEADING.search(sheet.header[column]):
            return date_parsing.offset_seconds(stated[1])
    for column in columns:
        counts = f"{_SECONDS_SINCE_1970}|{_MILLISECONDS_SINCE_1970}"
        is_count = re.fullmatch(counts, sheet.first_row[column].strip())
        if is_count or re.search(r"(?i)utc|gmt", sheet.header[column]):
            return 0
    return of_table or 0


def has_clock(seconds: np.ndarray) -> bool:
    return bool((seconds[~np.isnan(seconds)] % DAY).any())


def seconds(
    sheet: Sheet,
    where: TimeColumns,
    order: str | None,
    notes: Notes,
    utc_offset: float | None = None,
) -> np.ndarray:
    """To the minute. A stated offset is taken off; a time with none is read as it stands."""
    column = where.year if where.date is None else where.date
    assert column is not None
    if where.date is None:
        times = _from_parts(sheet, where, notes)
    else:
        times = _stamps(sheet, column, order, notes)
    if not has_clock(times):
        times = times + _time_of_day(sheet, where)
    if has_clock(times):
        times = times - _offset(sheet, where, utc_offset)
    impossible = ~((times >= _EARLIEST) & (times < _LATEST))
    if impossible.any():
        parts = "" if where.date is not None else "with the rest of its row's time "
        raise _no_date(sheet, impossible, column, parts)
    return np.rint(times / 60).astype(np.int64) * 60
