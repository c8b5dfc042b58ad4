"""A table with a column of wind, and rows for one station or for several."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from windtail.common.durations import DAY, HOUR
from windtail.errors import WindtailError
from windtail.records import limits
from windtail.records.tables import directions, locations, stations, winds
from windtail.records.tables.context import Context
from windtail.records.tables.headings import FOOT, Column
from windtail.records.tables.layout import Layout
from windtail.records.tables.series import Series, Values
from windtail.records.tables.sheet import Sheet, listing
from windtail.records.tables.winds import Wind

_SENSOR_HEIGHTS = (
    *("sensorheight", "anemometerheight", "measurementheight", "heightagl", "messhoehe"),
    *("sensorheightm", "messhohe"),
)
_UNCLEAR_HEIGHTS = ("height", "heightm", "z", "level")  # of the sensor, or of the ground


def _height_column(sheet: Sheet, id_column: int | None, seconds: np.ndarray) -> int | None:
    """The column that gives each row's height above ground, if there plainly is one."""
    if (column := sheet.column(*_SENSOR_HEIGHTS)) is not None:
        return column
    if (column := sheet.column(*_UNCLEAR_HEIGHTS)) is None:
        return None
    place_columns = (id_column, sheet.column(*locations.LON), sheet.column(*locations.LAT))
    place = [sheet.text(number).to_numpy() for number in place_columns if number is not None]
    heights = sheet.text(column)
    if heights.groupby([np.zeros(len(heights)), *place]).nunique().max() == 1:
        return None
    if (
        heights.groupby([seconds, *place]).nunique().max() > 1
    ):  # the ground has one height at a time
        return column
    raise WindtailError(
        f"{sheet.path}: the column {sheet.header[column]!r} changes within a station. Head it "
        "`sensor height` if it is the anemometer's above ground, and otherwise `elevation`."
    )


def _row_heights(sheet: Sheet, column: int) -> np.ndarray:
    in_feet = re.search(r"(?i)\b(ft|feet)\b", sheet.header[column])
    heights = np.round(sheet.numbers(column).clip(-1, 1e6) * (FOOT if in_feet else 1), 2)
    unsound = ~((heights > 0) & (heights <= 1000))
    if unsound.any():
        raise sheet.error(unsound, column, "is no height above ground in metres. Correct it.")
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
    id_column = stations.id_column(sheet, context)
    if id_column is not None and context.keeps_all:
        _check_size(sheet.text(id_column), seconds)
    height_column = None
    if not any(column.height and not column.standard_height for column in columns):
        height_column = _height_column(sheet, id_column, seconds)
    row_heights = None if height_column is None else _row_heights(sheet, height_column)
    all_winds = _winds_and_their_rows(sheet, columns, row_heights, context)

    used = time_columns | {number for wind, _ in all_winds for number in wind.columns}
    used |= {number for number in (id_column, height_column) if number is not None}
    _name_the_rest(layout, used, context)

    degrees = {
        wind.height: directions.of_rows(layout, wind, time_columns, context)
        for wind, _ in all_winds
        if context.with_directions
    }
    for place, station_rows in stations.rows_by_station(layout, id_column, context):
        for wind, is_at_height in all_winds:
            rows = station_rows[is_at_height[station_rows]]
            if len(rows) == 0:
                continue
            speed = wind.speed.of_rows(rows)
            if layout.repeats_times:
                speed = _highest_of_each_time(speed, seconds[rows])
            yield Series(
                sheet.path,
                wind.name,
                place,
                wind.height,
                seconds[rows],
                speed.numbers,
                dropped=speed.counts(),
                direction=degrees[wind.height][rows] if degrees else None,
            )
