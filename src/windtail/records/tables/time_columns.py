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
    *("yyyymmddhh", "yyyymmddhhmm", "aaaammjj", "aaaammjjhh", "aaaammjjhhmn"),
)
_CLOCKS = ("time", "timeutc", "zeit", "uhrzeit", "tijd", "hora", "heure", "hhmm", "hrmn")
_YEARS = ("year", "yr", "yyyy", "yy", "jahr", "jaar", "ano", "annee")
_MONTHS = ("month", "mo", "mon", "mm", "monat", "maand", "mes", "mois")
_DAYS = ("day", "dy", "dd", "tag", "dag", "dia", "jour")
_DAYS_OF_YEAR = ("doy", "dayofyear")
_HOURS = ("hour", "hr", "hh", "hh24", "stunde", "uur")
_MINUTES = ("minute", "minutes", "minuten", "minuto")
_MINUTES_IF_AFTER_HOUR = ("mm", "mi", "mn", "min", "mins")  # elsewhere: months, miles, a minimum
_SAMPLE = 200  # cells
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


def _in_a_run(names: Sequence[str]) -> TimeColumns | None:
    """A year, a month and a day side by side need no full names. Of several runs, the last.

    Australia's files give the time by the clock first, and then one with no summer time.
    """
    for year in reversed(range(len(names) - 2)):
        is_year = names[year] in _YEARS or names[year].endswith("yyyy")
        if is_year and names[year + 1] in (*_MONTHS, "m") and names[year + 2] in (*_DAYS, "d"):
            hour, minute, *_ = (*names[year + 3 : year + 5], "", "")
            has_hour = hour in (*_HOURS, "h")
            has_minute = has_hour and minute.startswith(("mi", "mm", "mn"))
            return TimeColumns(
                year=year,
                month=year + 1,
                day=year + 2,
                hour=year + 3 if has_hour else None,
                minute=year + 4 if has_minute else None,
            )
    return None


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
    if not names.isdisjoint(_DAYS) and _in_a_run(list(map(cells.plain, row))):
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
    named = TimeColumns(
        date=column(_DATES),
        clock=column(_CLOCKS),
        year=column(_YEARS),
        month=column(_MONTHS),
        day=column(_DAYS),
        day_of_year=column(_DAYS_OF_YEAR),
        hour=hour,
        minute=minute,
    )
    run = _in_a_run(sheet.names) if None in (named.year, named.month, named.day) else None
    if run is None or not run.numbers.isdisjoint(stations):
        return named
    return replace(run, date=named.date, clock=named.clock)


def _written_out(sheet: Sheet, named: int) -> int:
    """A count in `Timestamp (s)` may start from any year, so it gives way to written times."""
    if not sheet.header[named].endswith(("(s)", "[s]")):
        return named

    def distinct(column: int) -> int:
        return len(set(sheet.body.first_cells(column, _SAMPLE)))

    written = [n for n, cell in enumerate(sheet.first_row) if cells.is_written_date(cell)]
    is_as_fine = len(written) == 1 and distinct(written[0]) == distinct(named) > 1
    return written[0] if is_as_fine else named


def _date_by_content(sheet: Sheet) -> int | None:
    first_row = sheet.first_row
    if cells.is_written_date(first_row[0]):
        return 0
    dated = [number for number, cell in enumerate(first_row) if cells.is_written_date(cell)]
    if len(dated) == 1:
        return dated[0]
    return 0 if not dated and cells.looks_like_date(first_row[0]) else None


def _may_have_days(sheet: Sheet, year: int) -> bool:
    """Whether a year has many rows, and the two columns after it could be months and days."""
    if year + 2 >= len(sheet.header):
        return False
    years, months, days = (sheet.body.first_cells(year + offset, _SAMPLE) for offset in range(3))
    if len(years) < _SAMPLE or len(set(years)) > 2:
        return False
    are_months = all(cells.number(month) in range(1, 13) for month in months)
    return are_months and all(cells.number(day) in range(1, 32) for day in days)


def _check_parts(sheet: Sheet, parts: TimeColumns, annual: bool) -> None:
    if parts.day_of_year is not None or None not in (parts.month, parts.day):
        return
    if parts.month is not None:
        raise WindtailError(
            f"{sheet.path} has months but no column of days. Monthly values say nothing about "
            "single storms. Give values for each day or more often, or name the year, month and "
            "day in `input.time`."
        )
    if annual:
        return
    assert parts.year is not None
    if _may_have_days(sheet, parts.year):
        raise UnknownError(
            f"{sheet.path} has many rows in a year, but does not show which of "
            f"{listing(sheet.header)} are the month and the day. Name the year, month, day and any "
            "hour in `input.time`.",
            "time",
        )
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
    if named.date is not None and named.date != named.clock:
        return replace(named, date=_written_out(sheet, named.date))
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
