"""A record from tables, which are read whole."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from windtail.errors import WindtailError
from windtail.records import archives
from windtail.records.archives import Document
from windtail.records.formats import GRIDDED, kind_of
from windtail.records.record import Notes, Record
from windtail.records.tables import (
    collisions,
    dates,
    finding,
    locations,
    long,
    stations,
    time_columns,
    wide,
)
from windtail.records.tables.assembly import assemble
from windtail.records.tables.context import Context
from windtail.records.tables.filled import refuse_filled
from windtail.records.tables.layout import Layout
from windtail.records.tables.producers import dwd, registry
from windtail.records.tables.series import Series
from windtail.records.tables.sheet import Sheet
from windtail.settings.sections import EVERYWHERE, InputSettings, RegionSettings

MOST_ROWS_OF_TIMES = 5_000_000  # in a table whose rows are not of several stations
_SAMPLE_LINES = 3000
_PROSE = re.compile(r"(?i)readme|licen[cs]e|.*\.(pdf|html?|xml|json|md|png)$")


def layout_of(document: Document, context: Context) -> Layout:
    sought = finding.Sought(
        partial(time_columns.is_header, time_names=context.settings.time or ()),
        "a date or a time",
        "Add one, or name the time's column in `input.time`.",
        registry.SPLITTERS,
        has_times=True,
    )
    sheet = finding.table_in(document, sought, context.settings.encoding, context.notes)
    refuse_filled(sheet.path, sheet.header)
    return registry.layout_of(sheet, context.notes)


def _refuse_too_many_times(document: Document, context: Context) -> None:
    """From the count of its lines and its first rows, since parsing them all takes minutes."""
    name, content = document
    lines = content.count(b"\n") - content.count(b"\n\n") - content.count(b"\n\r\n")
    if lines <= MOST_ROWS_OF_TIMES + _SAMPLE_LINES or b"\0" in content[:100]:
        return
    first_lines = content[: 1000 * _SAMPLE_LINES].split(b"\n")[:_SAMPLE_LINES]
    aside = replace(context, notes=Notes())
    sheet = layout_of(Document(name, b"\n".join(first_lines[:-1])), aside).sheet
    if stations.id_column(sheet, aside) is None and sheet.column(*locations.LAT) is None:
        raise WindtailError(
            f"{name} has {lines:,} lines; the limit is {MOST_ROWS_OF_TIMES:,} steps. Average it to "
            "ten minutes."
        )


def _clock_by_content(
    sheet: Sheet, days: np.ndarray, taken: set[int], context: Context
) -> int | None:
    """For dates that repeat, where no heading names the time of day."""
    if dates.has_clock(days) or len(np.unique(days)) == len(days):
        return None
    id_column = stations.id_column(sheet, context)
    station_days = collisions.groups_of(stations.place_groups(sheet, id_column), days)
    taken = taken | stations.place_columns(sheet, id_column)
    return collisions.clock_column(sheet, station_days, taken)


def series_in(layout: Layout, context: Context) -> Iterator[Series]:
    sheet = layout.sheet
    settings = context.settings
    notes = context.notes
    station_columns = wide.station_columns(layout, context)
    when = layout.time
    if when is None or settings.time:
        when = time_columns.find(sheet, settings.time, station_columns, context.annual)
    seconds = dates.seconds(sheet, when, settings.date_order, notes, layout.utc_offset)
    clock = _clock_by_content(sheet, seconds, when.numbers | station_columns.keys(), context)
    if clock is not None:
        notes.assume(f"The column {sheet.header[clock]!r} is the time of day.")
        when = replace(when, clock=clock)
        seconds = dates.seconds(sheet, when, settings.date_order, notes, layout.utc_offset)
    if layout.to_utc:
        seconds = layout.to_utc(seconds)
    if station_columns:
        return wide.series_of(layout, station_columns, when.numbers, seconds, context)
    return long.series_of(layout, when.numbers, seconds, context)


def _layouts_in(path: str, context: Context) -> Iterator[Layout]:
    """Of the file, or of each table in an archive."""
    notes = context.notes
    for document in archives.documents(path):
        is_member = document.name != path
        if is_member and dwd.is_description(document.name):
            why = "descriptions; give the anemometer's height from them in `input.height`"
            notes.leave_out("DWD's files Metadaten_*", why)
        elif is_member and _PROSE.match(Path(document.name).name):
            notes.leave_out(document.name, "it is no table")
        else:
            _refuse_too_many_times(document, context)
            yield layout_of(document, context)


def _with_distinct_ids(all_series: list[Series], context: Context) -> list[Series]:
    """Files of one name that state different places get ids with their folders in them."""
    named_by_file = defaultdict(list)
    for number, series in enumerate(all_series):
        station = series.place.station
        if station.startswith(archives.stem_of(series.path)) and not context.listed_place(station):
            named_by_file[station].append(number)
    renamed = list(all_series)
    for station, numbers in named_by_file.items():
        namesakes = [all_series[number] for number in numbers]
        folders = {Path(series.path).parent for series in namesakes}
        positions = {(series.place.lon, series.place.lat) for series in namesakes}
        if len(folders) == 1 or len(positions) == 1:
            continue
        names_differ = len({folder.name for folder in folders}) == len(folders)
        for number, series in zip(numbers, namesakes, strict=True):
            folder = Path(series.path).parent
            distinct = f"{folder.name if names_differ else folder.as_posix()}/{station}"
            renamed[number] = replace(series, place=series.place._replace(station=distinct))
    return renamed


def layouts_of(files: Sequence[str], context: Context) -> Iterator[Layout]:
    for path in files:
        if kind_of(path) in GRIDDED:
            raise WindtailError(f"{path} is gridded, but {files[0]} is a table. Study them apart.")
        archives.checked_size(path)
    for path in files:
        yield from _layouts_in(path, context)


def read_series(files: Sequence[str], context: Context) -> list[Series]:
    all_series: list[Series] = []
    for layout in layouts_of(files, context):
        all_series += series_in(layout, context)
    context.chosen.refuse_unmet()
    if not all_series:
        raise WindtailError(f"{files[0]} has no table of wind. Check `input.files`.")
    return _with_distinct_ids(all_series, context)


def _handed_over(all_series: list[Series]) -> Iterator[Series]:
    """Keeps none, so that each one's memory is freed as soon as it has been joined."""
    all_series.reverse()
    while all_series:
        yield all_series.pop()


def scan(
    files: Sequence[str], settings: InputSettings, area: RegionSettings, annual: bool = False
) -> Record:
    """With `annual`, the tables are taken to hold annual maxima."""
    keeps_all = area == EVERYWHERE and not settings.stations
    context = replace(Context.of(settings, annual), keeps_all=keeps_all)
    all_series = _handed_over(read_series(files, context))
    return assemble(all_series, context.listed, area, context.notes, annual, settings.genuine)
