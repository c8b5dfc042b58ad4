"""The wind's direction in each row of a long table."""

import re
from collections.abc import Set

import numpy as np

from windtail.common.notices import Kind, Severity
from windtail.records.tables import cells, speeds
from windtail.records.tables.context import Context
from windtail.records.tables.headings import Column
from windtail.records.tables.layout import Layout
from windtail.records.tables.winds import Wind

_QUALIFIER = (
    "mean|avg|average|hourly|daily|dominant|true|measured|in|at|from|deg|degrees?|agl|[nsewab]"
)
_WORD = "(?:wind|wd|w)?(?:dir|direction|richtung|richting)|wd|drct|windfromdirection"
_NAME = re.compile(rf"(?:{_QUALIFIER})*(?:{_WORD})(?:{_QUALIFIER})*")
_NOT_FROM_TRUE_NORTH = re.compile(r"(?i)mag|grid|relative|std|sigma|towards")
_IN_TENS = re.compile(r"(?i)10'?s (of )?deg|tens of deg")
_FULL_TURN = 360
_COMPASS = (
    *("n", "nne", "ne", "ene", "e", "ese", "se", "sse"),
    *("s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"),
)
_FOREIGN_POINT = re.compile(r"(?i)[nsewozv]{0,2}[ozv][nsewozv]{0,2}")
_MOST_CODES = 3

FOREIGN_COMPASS_POINTS = Kind(
    "foreign_compass_points",
    Severity.WARNING,
    "Directions are compass points in another language than English, and are not used.",
)
DIRECTIONS_NOT_IN_DEGREES = Kind(
    "directions_not_in_degrees",
    Severity.WARNING,
    "Directions seem not to be in degrees, and are not used.",
)


def _is_direction(layout: Layout, column: Column) -> bool:
    heading = layout.sheet.header[column.number]
    name = re.sub(r"\d+(m|ft)?", "", layout.sheet.names[column.number])
    return bool(_NAME.fullmatch(name)) and not _NOT_FROM_TRUE_NORTH.search(heading)


def _compass_degrees(text: str) -> float:
    """Words such as VRB, for a variable wind, are no direction.

    O is east in German and west in French, so a column that has it gives no directions at all.
    """
    letters = cells.plain(text)
    for word in ("north", "east", "south", "west"):
        letters = letters.replace(word, word[0])
    if letters not in _COMPASS:
        return np.nan
    return _COMPASS.index(letters) * _FULL_TURN / len(_COMPASS)


def _from_compass(layout: Layout, column: Column, context: Context) -> np.ndarray:
    sheet = layout.sheet
    if any(_FOREIGN_POINT.fullmatch(text) for text in sheet.text(column.number).unique()):
        context.notes.warn(
            FOREIGN_COMPASS_POINTS(
                f"The directions {sheet.header[column.number]!r} of {sheet.path} are compass "
                "points in another language than English. They are not used. Give them in degrees."
            )
        )
        return np.full(len(sheet.body), np.nan)
    return sheet.convert(column.number, _compass_degrees)


def _from_column(layout: Layout, column: Column, context: Context) -> np.ndarray:
    """Angles may run from 0 to 360, or from −180 to 180. Any other number is a code for a gap."""
    sheet = layout.sheet
    heading = sheet.header[column.number]
    written = sheet.convert(column.number, cells.number_or_nan)
    by_compass = _from_compass(layout, column, context)
    if np.isfinite(by_compass).sum() > np.isfinite(written).sum():
        return by_compass
    degrees = written * (10 if _IN_TENS.search(heading) else 1)
    is_signed = len(np.unique(degrees[degrees < 0])) > _MOST_CODES
    lowest = -_FULL_TURN / 2 if is_signed else 0
    is_angle = (degrees >= lowest) & (degrees <= _FULL_TURN)
    is_angle &= ~np.isin(written, [*context.settings.missing, *column.codes])
    if column.flag:
        is_angle &= ~sheet.text(column.flag.number).isin(column.flag.wrong).to_numpy()
    degrees = np.where(is_angle, degrees, np.nan)
    if 0 < np.nanmax(degrees, initial=0) <= _FULL_TURN / 10:
        context.notes.warn(
            DIRECTIONS_NOT_IN_DEGREES(
                f"The directions {heading!r} of {sheet.path} never pass 36, so they may be "
                "radians, tens of degrees or compass points. They are not used. Give them in "
                "degrees."
            )
        )
        return np.full(len(degrees), np.nan)
    return degrees % _FULL_TURN


def _from_components(layout: Layout, wind: Wind, context: Context) -> np.ndarray:
    eastward, northward = (
        speeds.as_written(layout.sheet, layout.columns[number], context.settings, context.notes)
        for number in wind.columns
    )
    return np.degrees(np.arctan2(-eastward.numbers, -northward.numbers)) % _FULL_TURN


def of_rows(layout: Layout, wind: Wind, time_columns: Set[int], context: Context) -> np.ndarray:
    """Degrees whence the wind blows, from its components or the vane nearest it. NaN if unknown."""
    if layout.directions is not None:
        return layout.directions
    if len(wind.columns) == 2:
        return _from_components(layout, wind, context)
    vanes = layout.vanes
    if vanes is None:
        others = [column for column in layout.columns if column.number not in time_columns]
        vanes = [column for column in others if _is_direction(layout, column)]
    for vane in sorted(vanes, key=lambda vane: abs((vane.height or np.inf) - wind.height)):
        degrees = _from_column(layout, vane, context)
        if not np.isnan(degrees).all():
            return degrees
    return np.full(len(layout.sheet.body), np.nan)
