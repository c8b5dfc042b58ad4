"""A table with a column per station."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from windtail.common.notices import Kind, Severity
from windtail.errors import WindtailError
from windtail.records import units
from windtail.records.archives import stem_of
from windtail.records.tables import cells, collisions, speeds
from windtail.records.tables.context import Context
from windtail.records.tables.headings import Column
from windtail.records.tables.layout import Layout
from windtail.records.tables.locations import Place
from windtail.records.tables.preamble import Preamble
from windtail.records.tables.qualifiers import Qualifiers
from windtail.records.tables.series import WIDE_TABLE, Parting, Series
from windtail.records.tables.sheet import Sheet, listing

_GUSTS = re.compile(r"(?i)gust|(?<![a-z])(fx|vmax)(?![a-z])")

_UNLISTED_COLUMNS = Kind(
    "unlisted_columns",
    Severity.WARNING,
    "Columns that are not in the table of locations are left out.",
)


def _without_brackets(heading: str) -> str:
    return re.split(r" ?[(\[]", heading)[0]


def station_columns(layout: Layout, context: Context) -> dict[int, Place]:
    """The columns that are headed by a listed station; none in a long table."""
    if layout.producer:
        return {}
    header = layout.sheet.header
    stations = {}
    for number, heading in enumerate(header):
        place = context.listed_place(heading) or context.listed_place(_without_brackets(heading))
        if place:
            stations[number] = place
    if variables := context.settings.variables:
        named = {number: place for number, place in stations.items() if header[number] in variables}
        return named if len(named) == len(variables) else {}
    named_winds = [c for c in layout.columns if c.usual and c.number not in stations]
    has_named_wind = any(not column.gust or len(stations) < 2 for column in named_winds)
    return {} if has_named_wind and len(stations) <= len(header) / 2 else stations


def _holds_numbers(sheet: Sheet, column: int) -> bool:
    """Mostly, so that a stray word does not hide a station."""
    is_number = [
        cells.number(text) is not None
        for text in sheet.text(column).unique()
        if not cells.is_gap(text)
    ]
    return 2 * sum(is_number) > len(is_number)


def _account_for_others(
    sheet: Sheet, others: list[Column], stations: dict[int, Place], context: Context
) -> None:
    """A column of numbers that is no listed station may be another quantity, or a misspelling."""
    notes = context.notes
    settings = context.settings
    unlisted = []
    for column in others:
        heading = sheet.header[column.number]
        if context.chosen.names(heading):
            raise WindtailError(
                f"{sheet.path}: station {heading!r} is not in {settings.locations}. Add it there."
            )
        what = f"Column {heading!r}" if heading else f"Column {column.number + 1}, with no heading"
        if settings.stations or settings.variables:
            notes.leave_out(what, "the configuration chooses other columns")
        elif _holds_numbers(sheet, column.number):
            notes.leave_out(what, "it is no station of `input.locations`")
            unlisted += [heading] if heading else []
        elif heading:
            notes.leave_out(what, "it holds no numbers")
    if not unlisted:
        return
    remedy = "Add what is a station there, or list the stations to keep in `input.stations`."
    absent = set(context.listed.values()) - set(stations.values())
    may_be_misspelt = absent and len(unlisted) >= min(len(stations), len(absent))
    if may_be_misspelt:
        verb = "is" if len(unlisted) == 1 else "are"
        raise WindtailError(
            f"{sheet.path}: {listing(unlisted)} {verb} not in {settings.locations}. {remedy}"
        )
    notes.warn(
        _UNLISTED_COLUMNS(
            f"Columns that are not in {settings.locations} are left out: {listing(unlisted)}. "
            f"{remedy}"
        )
    )


def _parting(
    sheet: Sheet, has_speed: np.ndarray, seconds: np.ndarray, taken: set[int]
) -> Parting | None:
    return collisions.parting_of(sheet, np.flatnonzero(has_speed), seconds[has_speed], taken)


def series_of(
    layout: Layout,
    stations: dict[int, Place],
    time_columns: set[int],
    seconds: np.ndarray,
    context: Context,
) -> Iterator[Series]:
    sheet = layout.sheet
    settings = context.settings
    notes = context.notes
    qualifiers = Qualifiers(layout, stations.keys() - time_columns, time_columns, context)
    used = time_columns | stations.keys() | qualifiers.used
    others = [column for column in layout.columns if column.number not in used]
    _account_for_others(sheet, others, stations, context)
    if _GUSTS.search(f"{stem_of(sheet.path)} {sheet.preamble} {sheet.subheader}"):
        notes.gusts("By its name or title, the table")
    (height,) = units.choose_heights([Preamble(sheet.above).height], settings, sheet.path, notes)
    assert height is not None
    rows = np.arange(len(seconds))
    times_repeat = len(np.unique(seconds)) < len(seconds)
    not_telling = time_columns | stations.keys()
    for number, place in stations.items():
        if number not in time_columns and context.chosen.keeps(place.station):
            column = qualifiers.applied_to(layout.columns[number])
            speed = speeds.in_metres_per_second(sheet, column, settings, notes)
            qualifiers.check_highest(number, place.station, rows, speed.numbers, len(stations))
            on_clashes = None
            if times_repeat:
                has_speed = ~np.isnan(speed.numbers)
                on_clashes = partial(_parting, sheet, has_speed, seconds, not_telling)
            yield Series(
                sheet.path,
                WIDE_TABLE,
                place,
                height,
                seconds,
                speed.numbers,
                dropped=speed.counts(),
                on_clashes=on_clashes,
            )
