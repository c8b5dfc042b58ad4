"""A table with a column of wind, and rows for one station or for several."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from windtail.common.durations import DAY, HOUR
from windtail.errors import WindtailError
from windtail.records import limits
from windtail.records.tables import (
    cells,
    collisions,
    directions,
    headings,
    locations,
    speeds,
    stations,
    winds,
)
from windtail.records.tables.context import Context
from windtail.records.tables.headings import Column
from windtail.records.tables.layout import Layout
from windtail.records.tables.qualifiers import Qualifiers
from windtail.records.tables.series import Series, Values
from windtail.records.tables.sheet import Sheet, listing
from windtail.records.tables.winds import Wind
from windtail.records.units import length_factor

_SENSOR_HEIGHTS = (
    *("sensorheight", "anemometerheight", "measurementheight", "heightagl", "messhoehe"),
    *("sensorheightm", "messhohe"),
)
_LIKELY_SENSOR_HEIGHT = re.compile(
    r"(wind(speed|sensor)?|ws|sensor|anem(ometer)?|meas(urement)?|instrument)(height|hgt)(m|ft|agl)?"
    r"|heightabove(the)?ground(level)?(m|ft)?"
)
_UNCLEAR_HEIGHTS = ("height", "heightm", "z", "level")  # of the sensor, or of the ground


def _heights_in(sheet: Sheet, column: int) -> np.ndarray:
    """In metres, from `80`, `80 m` or `33 ft`; NaN for what is no height."""
    labels = " ".join(row[column] for row in (sheet.header, *sheet.subheader))
    factors = map(length_factor, re.findall("[A-Za-z]+", labels))
    factor = next(filter(None, factors), 1)

    def to_metres(text: str) -> float:
        height = headings.height_in(text) or cells.number_or_nan(text) * factor
        return round(height, 2) if 0 < height <= 1000 else np.nan

    return sheet.convert(column, to_metres)


def _height_column(
    sheet: Sheet, places: np.ndarray, seconds: np.ndarray, taken: set[int]
) -> int | None:
    """The column that gives each row's height above ground, if there plainly is one."""
    column = sheet.column(*_SENSOR_HEIGHTS)
    if column is not None and collisions.may_be_above_ground(sheet, column):
        return column
    for column, name in enumerate(sheet.names):
        is_likely = _LIKELY_SENSOR_HEIGHT.fullmatch(name)
        are_heights = is_likely and np.isfinite(_heights_in(sheet, column)).all()
        if are_heights and collisions.may_be_above_ground(sheet, column):
            return column
    times = collisions.groups_of(places, seconds)
    if (column := collisions.height_column(sheet, times, taken)) is not None:
        return column
    column = sheet.column(*_UNCLEAR_HEIGHTS)
    if column is None or not collisions.may_be_above_ground(sheet, column):
        return None
    if not collisions.varies_within(sheet, column, places):
        return None
    if collisions.varies_within(sheet, column, times):  # the ground has one height at a time
        return column
    raise WindtailError(
        f"{sheet.path}: the column {sheet.header[column]!r} changes within a station. Head it "
        "`sensor height` if it is the anemometer's above ground, and otherwise `elevation`."
    )


def _row_heights(sheet: Sheet, column: int, context: Context) -> np.ndarray:
    heights = _heights_in(sheet, column)
    if np.isnan(heights).any():
        cause = "is no height above ground in metres. Correct it."
        raise sheet.error(np.isnan(heights), column, cause)
    context.notes.assume(f"The column {sheet.header[column]!r} is the height above ground.")
    return heights


def _winds_and_their_rows(
    sheet: Sheet, columns: list[Column], row_heights: np.ndarray | None, context: Context
) -> list[tuple[Wind, np.ndarray]]:
    """Each height's wind, and a mask of the rows that are at that height."""
    if row_heights is None:
        everywhere = np.ones(len(sheet.body), bool)
        return [(wind, everywhere) for wind in winds.at_each_height(sheet, columns, context)]
    stated = np.unique(row_heights).tolist()
    at_heights = [
        replace(column, height=height, standard_height=False)
        for height in stated
        for column in columns
    ]
    used = winds.at_each_height(sheet, at_heights, context)
    if len(stated) == 1:  # `input.height` may have replaced it
        return [(wind, row_heights == stated[0]) for wind in used]
    for height in set(stated) - {wind.height for wind in used}:
        context.notes.leave_out(f"The wind at {height:g} m", "`input.height` chooses another")
    return [(wind, row_heights == wind.height) for wind in used]


def _highest_of_each_time(speed: Values, seconds: np.ndarray) -> Values:
    highest_first = np.argsort(-speed.numbers, kind="stable")
    is_lower = np.empty(len(seconds), bool)
    is_lower[highest_first] = pd.Index(seconds[highest_first]).duplicated()
    return speed.without(is_lower, "a second report for the same time")


def _name_the_rest(layout: Layout, used: set[int], context: Context) -> None:
    sheet = layout.sheet
    describes_place = (*locations.LON, *locations.LAT, *locations.ELEVATION, *locations.NAMES)
    rest = [
        column
        for column in layout.columns
        if column.number not in used and sheet.names[column.number] not in describes_place
    ]
    others = []
    for column in rest:
        heading = sheet.header[column.number]
        if column.usual or column.standard_height:
            why = "it holds gusts" if column.gust else "another column of wind is read"
            context.notes.leave_out(f"Column {heading!r}", f"{why}; `input.variables` chooses")
        elif heading:
            others.append(heading)
    if others:
        what = f"Column{'s' if len(others) > 1 else ''} {listing(others)}"
        context.notes.leave_out(what, "not taken for the wind speed; `input.variables` chooses")


def _check_size(ids: pd.Series, seconds: np.ndarray) -> None:
    """Before the stations are taken apart, which is slow. Reports may yet merge into steps."""
    station, distinct = pd.factorize(ids)
    if len(distinct) * len(seconds) <= limits.MOST_TABLE_VALUES:
        return
    intervals = np.diff(seconds[np.lexsort((seconds, station))])
    usual_interval = np.median(np.abs(intervals))
    step = int(np.clip(usual_interval, HOUR, DAY))
    limits.check_table_values(len(distinct), len(np.unique(seconds // step)))


def series_of(
    layout: Layout, time_columns: set[int], seconds: np.ndarray, context: Context
) -> Iterator[Series]:
    sheet = layout.sheet
    columns = winds.choose(layout, context)
    speed_columns = {column.number for column in columns}
    taken = time_columns | speed_columns
    id_column = stations.id_column(sheet, context)
    if id_column is None and not layout.producer:
        id_column = stations.id_column_by_content(sheet, seconds, taken, context)
    if id_column is not None and context.keeps_all:
        _check_size(sheet.text(id_column), seconds)
    taken |= stations.place_columns(sheet, id_column)
    if (units_column := speeds.units_column(sheet)) is not None:
        taken.add(units_column)
    row_heights = None
    if not any(column.height and not column.standard_height for column in columns):
        places = stations.place_groups(sheet, id_column)
        if (height_column := _height_column(sheet, places, seconds, taken)) is not None:
            row_heights = _row_heights(sheet, height_column, context)
            taken.add(height_column)

    qualifiers = Qualifiers(layout, speed_columns, taken - speed_columns, context)
    columns = [qualifiers.applied_to(column) for column in columns]
    all_winds = _winds_and_their_rows(sheet, columns, row_heights, context)
    used = {number for wind, _ in all_winds for number in wind.columns}
    _name_the_rest(layout, used | (taken - speed_columns) | qualifiers.used, context)

    degrees = {
        wind.height: directions.of_rows(layout, wind, time_columns, context)
        for wind, _ in all_winds
        if context.with_directions
    }
    by_station = list(stations.rows_by_station(layout, id_column, context))
    for place, station_rows in by_station:
        for wind, is_at_height in all_winds:
            rows = station_rows[is_at_height[station_rows]]
            if len(rows) == 0:
                continue
            speed = wind.speed.of_rows(rows)
            if layout.repeats_times:
                speed = _highest_of_each_time(speed, seconds[rows])
            qualifiers.check_highest(
                wind.columns[0], place.station, rows, speed.numbers, len(by_station)
            )
            on_clashes = None
            if collisions.have_clashes(seconds[rows], speed.numbers):
                valid = rows[~np.isnan(speed.numbers)]
                on_clashes = partial(collisions.parting_of, sheet, valid, seconds[valid], taken)
            yield Series(
                sheet.path,
                wind.name,
                place,
                wind.height,
                seconds[rows],
                speed.numbers,
                dropped=speed.counts(),
                direction=degrees[wind.height][rows] if degrees else None,
                averaging=layout.columns[wind.columns[0]].averaging,
                on_clashes=on_clashes,
            )
