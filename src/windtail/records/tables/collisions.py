"""Rows that share a time, and the column that tells them apart: a clock, a height or an id."""

import re
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from windtail.common.durations import DAY
from windtail.records.tables import cells, date_parsing, headings
from windtail.records.tables.series import Parting
from windtail.records.tables.sheet import Sheet, listing
from windtail.records.tables.unknowns import MixedRowsError

_SAMPLE = 200  # cells
_ROUTINE_SHARE = 0.7  # of the rows, at the day's usual hours
_COLLIDING_SHARE = 0.25  # of the rows, for a column to be read by its content
_CODES_PER_ROW_OF_A_TIME = 3
_CODES_IN_ADVICE = 12
_WRITTEN_CLOCK = re.compile(r"(?i)\d[:h]\d\d|\d ?(utc|gmt|z|h|[ap]m)\b")
_CLOCK_HEADING = re.compile(r"hor[ae]|hour|heure|stund|uur|time|tid|zeit|utc|gmt|^(h|ora|klo)$")
_HEIGHT_HEADING = re.compile(r"height|hgt|hoe?he|hauteur|altura|hoogte|ho[jy]d|level|agl|^z")
_OTHER_HEIGHTS = re.compile(r"wave|cloud|ceiling|snow|tide|water|sea|pressure|quality|qc")
_OTHER_LEVELS = re.compile(r"(?i)model|hybrid|sigma|index|(?<![a-z])(h?pa|mb|mbar)(?![a-z])")


def groups_of(*keys: np.ndarray) -> np.ndarray:
    """A number for each row, which is the same where all the keys are."""
    groups = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        codes, distinct = pd.factorize(key, use_na_sentinel=False)
        groups, _ = pd.factorize(groups * len(distinct) + codes)
    return groups


def _surplus(groups: np.ndarray) -> int:
    """The rows beyond one in each group."""
    return len(groups) - int(groups.max()) - 1


def are_common(groups: np.ndarray) -> bool:
    return _surplus(groups) >= _COLLIDING_SHARE * len(groups)


def varies_within(sheet: Sheet, column: int, groups: np.ndarray) -> bool:
    codes, _ = sheet.coded(column)
    return bool(groups_of(groups, codes).max() > groups.max())


def parts_them(sheet: Sheet, column: int, groups: np.ndarray) -> bool:
    """Whether the column tells many of the rows apart that `groups` do not."""
    codes, _ = sheet.coded(column)
    parted = _surplus(groups) - _surplus(groups_of(groups, codes))
    return parted > 0 and parted >= _COLLIDING_SHARE * _surplus(groups)


def _other_columns(sheet: Sheet, taken: Collection[int]) -> Iterator[int]:
    return (column for column in range(len(sheet.header)) if column not in taken)


def _are_hours(texts: list[str], name: str) -> bool:
    """Bare numbers must run evenly round the clock. From 1 they may count stations instead."""
    if not all(re.fullmatch(r"[0-9]{1,4}", text) for text in texts):
        return False
    if _CLOCK_HEADING.search(name):
        return True
    numbers = np.unique(list(map(int, texts)))
    hours = numbers / 100 if numbers[-1] > 24 else numbers
    return len(hours) >= 4 and np.array_equal(hours, np.arange(0, 24, 24 / len(hours)))


def _is_clock(sheet: Sheet, column: int, rows_a_day: int) -> bool:
    """The time of a day's highest gust is a clock too, but keeps no routine."""
    sample = [text.strip() for text in sheet.body.first_cells(column, _SAMPLE)]
    if any(np.isnan(date_parsing.clock_seconds(text.zfill(4))) for text in sample if len(text) > 2):
        return False
    codes, texts = sheet.coded(column)
    is_written = all(map(_WRITTEN_CLOCK.search, texts))
    if not is_written and not _are_hours(texts, sheet.names[column]):
        return False
    usual = np.sort(np.bincount(codes))[-rows_a_day:]
    return bool(usual.sum() >= _ROUTINE_SHARE * len(codes))


def clock_column(sheet: Sheet, days: np.ndarray, taken: Collection[int]) -> int | None:
    """`days` are the groups of rows with one date and station."""
    if not are_common(days):
        return None
    rows_a_day = int(np.bincount(days).max())
    for column in _other_columns(sheet, taken):
        if _is_clock(sheet, column, rows_a_day) and parts_them(sheet, column, days):
            return column
    return None


def may_be_above_ground(sheet: Sheet, column: int) -> bool:
    """Not so heights above the sea, pressures, and levels that are only numbered."""
    labels = " ".join(row[column] for row in (sheet.header, *sheet.subheader))
    if headings.is_above_the_sea(labels) or _OTHER_LEVELS.search(labels):
        return False
    numbers = np.unique(sheet.convert(column, cells.number_or_nan))
    are_counted = len(numbers) > 1 and (np.diff(numbers) == 1).all()
    return not (are_counted and "level" in sheet.names[column])


def height_column(sheet: Sheet, times: np.ndarray, taken: Collection[int]) -> int | None:
    """`times` are the groups of rows with one time and station. The ground has one height then."""
    if not are_common(times):
        return None
    rows_a_time = int(np.bincount(times).max())
    for column in _other_columns(sheet, taken):
        name = sheet.names[column]
        if _OTHER_HEIGHTS.search(name):
            continue
        _, texts = sheet.coded(column)
        if len(texts) > _CODES_PER_ROW_OF_A_TIME * rows_a_time:
            continue
        is_named = _HEIGHT_HEADING.search(name) and all(map(cells.number, texts))
        are_heights = is_named or all(map(headings.height_in, texts))
        if are_heights and may_be_above_ground(sheet, column) and parts_them(sheet, column, times):
            return column
    return None


def have_clashes(seconds: np.ndarray, speed: np.ndarray) -> bool:
    """Whether one time has different speeds."""
    has_speed = ~np.isnan(speed)
    if (np.diff(seconds[has_speed]) > 0).all():
        return False
    times = groups_of(seconds[has_speed])
    return _surplus(times) > _surplus(groups_of(times, speed[has_speed]))


def parting_of(
    sheet: Sheet, rows: np.ndarray, seconds: np.ndarray, taken: Collection[int]
) -> Parting | None:
    """The column that best tells one station's `rows` apart, which clash."""
    times = groups_of(seconds)
    most_codes = _CODES_PER_ROW_OF_A_TIME * int(np.bincount(times).max())
    candidates = []
    for column in _other_columns(sheet, taken):
        all_codes, texts = sheet.coded(column)
        codes = all_codes[rows]
        met = [texts[code] for code in pd.unique(codes)]
        left = _surplus(groups_of(times, codes))
        if len(met) <= most_codes and left < _surplus(times):
            candidates.append((left, len(met), column, met))
    if not candidates:
        return None
    *_, column, met = min(candidates)
    met.sort(key=lambda code: not headings.describe(0, code).usual)  # a row for each quantity
    dated = [number for number in sorted(taken) if cells.looks_like_date(sheet.first_row[number])]
    date = sheet.header[dated[0]] if dated and not (seconds % DAY).any() else None
    return Parting(sheet.header[column], met, date)


def mixed_rows_error(path: str, station: str, parting: Parting) -> MixedRowsError:
    heading, (kept, *others), _ = parting
    remedies = [
        "If it is the time of day, name it after the date in `input.time`.",
        "If it is the height above ground or the station, head it `sensor height` or `station`.",
    ]
    if len(others) < _CODES_IN_ADVICE:
        key = f"`input.drop_rows: {{{heading!r}: [{listing(others)}]}}`"
        remedies.insert(0, f"To keep only the rows with {kept!r}, set {key}.")
    else:
        remedies.append("To keep one kind of row, list the others in `input.drop_rows`.")
    error = MixedRowsError(
        f"{path} has rows with different speeds for station {station!r} at one time. The column "
        f"{heading!r} tells them apart. {' '.join(remedies)}"
    )
    error.parting = parting
    return error
