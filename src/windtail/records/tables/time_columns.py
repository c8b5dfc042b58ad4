"""Which of a table's columns hold its time."""

from collections.abc import Collection, Sequence
from dataclasses import astuple, dataclass, replace

from windtail.errors import AnnualError, WindtailError
from windtail.records.record import UnknownError
from windtail.records.tables import cells, headings
from windtail.records.tables.pages import Rows
from windtail.records.tables.sheet import Sheet, listing

_DATES = (
    *("timestamp", "datetime", "validtime", "date", "datum", "messdatum", "yyyymmdd", "fecha"),
    *("zeitstempel", "dateutc", "datetimeutc", "timeutc", "time", "zeit"),
)
_CLOCKS = ("time", "timeutc", "zeit", "uhrzeit", "tijd", "hora", "heure", "hhmm", "hrmn")
_YEARS = ("year", "yr", "yyyy", "yy", "jahr", "jaar", "ano", "annee")
_MONTHS = ("month", "mo", "mon", "mm", "monat", "maand", "mes", "mois")
_DAYS = ("day", "dy", "dd", "tag", "dag", "dia", "jour")
_DAYS_OF_YEAR = ("doy", "dayofyear")
_HOURS = ("hour", "hr", "hh", "stunde", "uur")
_MINUTES = ("minute", "minutes", "minuten", "minuto")
_MINUTES_IF_AFTER_HOUR = ("mm", "mi", "mn", "min")  # elsewhere: months, miles, a minimum
_BY_NAME = 2
_BY_THE_ROW_BELOW = 1


@dataclass(frozen=True)
class TimeColumns:
    """Column numbers. There is a `date`, which may have its clock in it, or else a `year`."""

    date: int | None = None
    clock: int | None = None
    year: int | None = None
    month: int | None = None
    day: int | None = None
    day_of_year: int | None = None
    hour: int | None = None
    minute: int | None = None

    @property
    def numbers(self) -> set[int]:
        return {number for number in astuple(self) if number is not None}


def is_header(rows: Rows, time_names: Sequence[str] = ()) -> int:
    """It names a time column; or else it stands right above a row with a date."""
    row = rows[0]
    if sum(map(bool, row)) < 2 and len(row) != 2:
        return 0
    if any(map(cells.is_written_date, row)) or cells.looks_like_date(row[0]):
        return 0
    names = {cells.plain(cell) for cell in row if cell}
    if len(names) > 1 and names & {*_DATES, *_YEARS, *map(cells.plain, time_names)}:
        return _BY_NAME
    below = rows[1] if len(rows) > 1 else []
    if len(below) != len(row):
        return 0
    has_date = cells.looks_like_date(below[0]) or any(map(cells.is_written_date, below))
    if not has_date:
        return 0
    are_names = all(row) and len(set(row)) == len(row)
    names_wind = are_names and any(headings.describe(0, cell).usual for cell in row)
    return _BY_NAME if names_wind else _BY_THE_ROW_BELOW


def _from_key(sheet: Sheet, key: Sequence[str]) -> TimeColumns:
    """A time; or a date and a clock; or a year, month, day, hour and minute."""
    numbers = [sheet.named(heading, "input.time") for heading in key]
    parts = ("date", "clock") if len(numbers) <= 2 else ("year", "month", "day", "hour", "minute")
    return TimeColumns(**dict(zip(parts, numbers, strict=False)))


def _by_names(sheet: Sheet, stations: Collection[int]) -> TimeColumns:
    def column(names: Sequence[str]) -> int | None:
        number = sheet.column(*names)
        return None if number in stations else number

    hour = column(_HOURS)
    minute = column(_MINUTES)
    if minute is None and hour is not None and hour + 1 not in stations:
        next_name = "".join(sheet.names[hour + 1 : hour + 2])
        minute = hour + 1 if next_name in _MINUTES_IF_AFTER_HOUR else None
    return TimeColumns(
        date=column(_DATES),
        clock=column(_CLOCKS),
        year=column(_YEARS),
        month=column(_MONTHS),
        day=column(_DAYS),
        day_of_year=column(_DAYS_OF_YEAR),
        hour=hour,
        minute=minute,
    )


def _date_by_content(sheet: Sheet) -> int | None:
    first_row = sheet.first_row
    if cells.is_written_date(first_row[0]):
        return 0
    dated = [number for number, cell in enumerate(first_row) if cells.is_written_date(cell)]
    if len(dated) == 1:
        return dated[0]
    return 0 if not dated and cells.looks_like_date(first_row[0]) else None


def _check_parts(sheet: Sheet, parts: TimeColumns, annual: bool) -> None:
    if parts.day_of_year is not None or None not in (parts.month, parts.day):
        return
    if parts.month is not None:
        raise WindtailError(
            f"{sheet.path} has months but no column of days. Monthly values say nothing about "
            "single storms. Give values for each day or more often, or name the year, month and "
            "day in `input.time`."
        )
    if not annual:
        raise AnnualError(f"{sheet.path} has years but no days, so annual values.")


def find(
    sheet: Sheet, key: Sequence[str] | None, stations: Collection[int], annual: bool
) -> TimeColumns:
    """By `input.time`, or by name, or by content. The columns `stations` are never a time."""
    if key:
        return _from_key(sheet, key)
    named = _by_names(sheet, stations)
    if named.clock is not None and cells.looks_like_date(sheet.first_row[named.clock]):
        date_has_clock = named.date is not None and ":" in sheet.first_row[named.date]
        return replace(named, date=named.date if date_has_clock else named.clock, clock=None)
    if named.date not in (None, named.clock):
        return named
    if named.year is not None:
        _check_parts(sheet, named, annual)
        return replace(named, date=None)
    date = _date_by_content(sheet)
    if date is not None:
        return replace(named, date=date)
    if named.date is not None:
        return replace(named, clock=None)
    raise UnknownError(
        f"{sheet.path} does not show which of {listing(sheet.header)} is the time. Name it in "
        "`input.time`.",
        "time",
    )
