"""Which columns of a long table are the wind, and at what heights."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windtail.common.notices import Kind, Severity
from windtail.errors import WindtailError
from windtail.records import units
from windtail.records.names import HIGHEST_IN_TABLES, read_name
from windtail.records.tables import cells, locations, speeds
from windtail.records.tables.context import Context
from windtail.records.tables.headings import Column
from windtail.records.tables.layout import Layout
from windtail.records.tables.qualifiers import is_flag_heading
from windtail.records.tables.series import Values, speed_from_components
from windtail.records.tables.sheet import Sheet, listing
from windtail.records.tables.unknowns import GuessedError

_MOST_CODES = 2
_FULL_SHARE = 0.9  # of the values of the fullest speed at a height
_SAMPLE = 50  # cells
_HINT_OF_WIND = re.compile(r"[wv]ind|vi?ent")
_HINT_OF_SPEED = re.compile(r"vel|spe?e?d|^(ff|ws|awnd)")
_HINT_OF_GUST = re.compile(r"kast|racha|rajada|raffica|^ff?x")
_HINT_OF_OTHER = re.compile(r"^vert|count|height|^l(at|on)")
_BEAUFORT = re.compile(r"(?i)beaufort|(?<![a-z])bft(?![a-z])")

_COLUMN_NEVER_NEGATIVE = Kind(
    "column_never_negative",
    Severity.DOUBT,
    "A column that is read as a component is never negative, and may be a speed.",
)
_COLUMNS_NEVER_NEGATIVE = Kind(
    "columns_never_negative",
    Severity.DOUBT,
    "Two columns that are joined as components are never negative, and may be speeds.",
)

_HEIGHT_FROM_NAME = Kind(
    "height_from_name", Severity.DOUBT, "A column's height is taken from a bare number in its name."
)


class Wind(NamedTuple):
    """The speed at one height, from one column or from two components."""

    name: str
    height: float
    speed: Values  # m/s
    columns: list[int]


def _likeliest_speed(layout: Layout) -> str | None:
    """The heading of a column that varies as a speed might: by its units, or a hint in its name."""
    sheet = layout.sheet
    ranks = []
    units_tell = not all(column.units for column in layout.columns if column.role == "speed")
    for column in layout.columns:
        name = sheet.names[column.number]
        numbers = set(map(cells.number, sheet.body.first_cells(column.number, _SAMPLE))) - {None}
        is_other = _HINT_OF_OTHER.search(name) or is_flag_heading(sheet.header[column.number])
        if column.role == "speed" and len(numbers) > 1 and not is_other:
            hints = 2 * bool(_HINT_OF_SPEED.search(name)) + bool(_HINT_OF_WIND.search(name))
            is_gust = column.gust or bool(_HINT_OF_GUST.search(name))
            # A mean wind stands before what is derived from it, and after the time and place.
            has_units = units_tell and bool(column.units)
            position = -column.number if has_units or hints else column.number
            ranks.append((has_units, bool(hints), not is_gust, hints, position, column.number))
    return sheet.header[max(ranks)[-1]] if ranks else None


def _no_known_wind(layout: Layout, context: Context) -> WindtailError:
    sheet = layout.sheet
    wind = "mean wind" if any(column.usual for column in layout.columns) else "wind"
    message = (
        f"{sheet.path}: no column is known as {wind} among {listing(sheet.header)}. Name it in "
        "`input.variables`."
    )
    guess = _likeliest_speed(layout)
    has_places = sheet.column(*locations.IDS[1:], *locations.LAT) is not None
    if layout.producer or has_places or context.only_place:
        return GuessedError(message, "variables", guess)
    if context.listed:
        lacking = f"If the columns are stations, add them to {context.settings.locations}."
        return GuessedError(f"{message} {lacking}", "variables", guess)
    return GuessedError(
        f"{message} If the columns are stations, name a table with their id, lon and lat in "
        "`input.locations`.",
        "locations",
        guess,
    )


def _goes_negative(sheet: Sheet, column: Column, context: Context) -> bool:
    """A speed may have a negative code or two for its gaps, but not many such values."""
    numbers = speeds.as_written(sheet, column, context.settings, context.notes).numbers
    return len(np.unique(numbers[numbers < 0])) > _MOST_CODES


def _as_components(sheet: Sheet, pair: list[Column], context: Context) -> list[Column]:
    """Any two columns could be joined, so their names or their signs must bear it out."""
    names = " and ".join(repr(sheet.header[column.number]) for column in pair)
    if {column.role for column in pair} == {"u", "v"}:
        return pair
    unsigned = [column for column in pair if not _goes_negative(sheet, column, context)]
    has_other_quantity = any(column.role == "other" for column in pair)
    if len(unsigned) == 2 or has_other_quantity or any(column.usual for column in unsigned):
        sign = "neither is ever negative" if len(unsigned) == 2 else "one is another quantity"
        raise WindtailError(
            f"{sheet.path}: {names} are not the eastward and northward components of a wind, "
            f"since {sign}. Name one speed in `input.variables`, or head true components u and v."
        )
    if unsigned:
        context.notes.warn(
            _COLUMN_NEVER_NEGATIVE(
                f"{names} are joined as components, but {sheet.header[unsigned[0].number]!r} is "
                "never negative. If it is a speed, name it alone in `input.variables`."
            )
        )
    height = pair[0].height or pair[1].height
    return [replace(c, role=role, height=height) for c, role in zip(pair, "uv", strict=True)]


def _named(layout: Layout, context: Context) -> list[Column]:
    """One speed, two speeds with their heights, or two components."""
    sheet = layout.sheet
    headings = context.settings.variables or ()
    columns = [layout.columns[sheet.named(heading, "input.variables")] for heading in headings]
    if len(columns) == 1:
        (column,) = columns
        if column.role in ("u", "v") and _goes_negative(sheet, column, context):
            return columns
        return [replace(column, role="speed")]
    have_heights = all(c.height and not c.standard_height and c.role == "speed" for c in columns)
    if have_heights and not any(_goes_negative(sheet, column, context) for column in columns):
        return columns
    return _as_components(sheet, columns, context)


def _by_bare_number(sheet: Sheet, columns: list[Column], context: Context) -> list[Column]:
    """`ws_10` and `ws_100` may be heights or sensors, so the first is not as good as another."""
    numbers = [re.findall(r"\d+", sheet.header[column.number]) for column in columns]
    if any(c.height or c.role != "speed" for c in columns) or all(n == numbers[0] for n in numbers):
        return columns
    wanted = [f"{context.settings.height or 0:g}"]
    if wanted in numbers:
        return [c for c, digits in zip(columns, numbers, strict=True) if digits == wanted]
    raise GuessedError(
        f"{sheet.path} has several speeds, and not their heights in metres: "
        f"{listing([sheet.header[column.number] for column in columns])}. Name one in "
        "`input.variables`.",
        "variables",
        sheet.header[columns[0].number],
    )


def choose(layout: Layout, context: Context) -> list[Column]:
    """By `input.variables`; or the mean winds; or else the gusts."""
    if context.settings.variables:
        return _named(layout, context)
    usual = [column for column in layout.columns if column.usual]
    means = [column for column in usual if not column.gust]
    # Gusts are no stand-in for a mean wind that has an unknown name.
    has_unknown_speed = not layout.producer and any(
        column.units and column.role == "speed" and not (column.usual or column.gust)
        for column in layout.columns
    )
    if not usual or (has_unknown_speed and not means):
        raise _no_known_wind(layout, context)
    return _by_bare_number(layout.sheet, means or usual, context)


def _first_full(sheet: Sheet, columns: list[Column], context: Context) -> Column:
    """A mast's first cup may have died long before its twin."""
    if len(columns) == 1:
        return columns[0]
    counts = []
    for column in columns:
        numbers = sheet.convert(column.number, cells.number_or_nan)
        is_code = np.isin(numbers, [*context.settings.missing, *column.codes])
        counts.append(np.count_nonzero((numbers > 0) & ~is_code))
    is_full = np.array(counts) >= _FULL_SHARE * max(counts)
    return columns[is_full.argmax()]


def _refuse_beaufort(sheet: Sheet, column: Column) -> None:
    """Its numbers look like speeds, and `input.units` would turn a hurricane into 12 m/s."""
    labels = [row[column.number] for row in (sheet.header, *sheet.subheader)]
    if _BEAUFORT.search(" ".join(labels)) and not column.units:
        raise WindtailError(
            f"{sheet.path}: {labels[0]!r} is on the Beaufort scale, which is no unit of speed. "
            "Convert force B to 0.836 × B^1.5, and head the column `wind speed (m/s)`."
        )


def _check_signs(sheet: Sheet, components: list[Column], context: Context) -> None:
    if not any(_goes_negative(sheet, column, context) for column in components):
        names = " and ".join(repr(sheet.header[column.number]) for column in components)
        context.notes.warn(
            _COLUMNS_NEVER_NEGATIVE(
                f"{names} are joined as components, but neither is ever negative. If they are "
                "speeds, name one alone in `input.variables`."
            )
        )


def _at_one_height(sheet: Sheet, columns: list[Column], context: Context) -> list[Column]:
    """The first speed that has about as many values as any; or else both components."""
    stored = [column for column in columns if column.role == "speed"]
    if stored:
        # In `WS 1 min`, the last word may be a duration or the minimum.
        # A day's mean beside other speeds has lost their peaks.
        stored.sort(key=lambda column: bool(re.search("min|daily", sheet.names[column.number])))
        return [_first_full(sheet, stored, context)]
    by_role = {column.role: column for column in reversed(columns)}
    if len(by_role) == 1:
        raise WindtailError(
            f"{sheet.path} has only the component {sheet.header[columns[0].number]!r}. Add the "
            "other; or, if it is a speed and never negative, name it in `input.variables`."
        )
    components = [by_role["u"], by_role["v"]]
    _check_signs(sheet, components, context)
    return components


def _wind(sheet: Sheet, height: float, candidates: list[Column], context: Context) -> Wind:
    notes = context.notes
    used = _at_one_height(sheet, candidates, context)
    name = " and ".join(sheet.header[column.number] for column in used)
    first = used[0]
    _refuse_beaufort(sheet, first)
    if len(candidates) > len(used) or first.standard_height:
        notes.assume(f"The wind at {height:g} m is {name}; `input.variables` chooses.")
    if first.standard_height and not context.settings.height:
        notes.assume("The wind is at the standard 10 m; `input.height` sets another.")
    if first.gust:
        notes.gusts(name)
    if first.notice:
        notes.warn(first.notice)
    values = [speeds.by_units_of_rows(sheet, c, context.settings, notes) for c in used]
    speed = speed_from_components(*values) if len(values) == 2 else values[0]
    return Wind(name, height, speed, [column.number for column in used])


def _with_height_by_name(sheet: Sheet, column: Column, context: Context) -> Column:
    """The last resort, since the number in `ws60` may count minutes."""
    heading = sheet.header[column.number]
    height = read_name(heading, HIGHEST_IN_TABLES).height
    if height:
        context.notes.warn(
            _HEIGHT_FROM_NAME(
                f"{heading!r} is read at {height:g} m, by the number in its name. If that is no "
                "height, set `input.height`."
            )
        )
    return replace(column, height=height)


def at_each_height(sheet: Sheet, columns: list[Column], context: Context) -> list[Wind]:
    settings = context.settings
    if len(columns) == 1 and not (columns[0].height or settings.height):
        columns = [_with_height_by_name(sheet, columns[0], context)]
    stated = [None if settings.height and c.standard_height else c.height for c in columns]
    heights = units.choose_heights(stated, settings, sheet.path, context.notes)
    winds = []
    for height in sorted({height for height in heights if height}):
        candidates = [c for c, its in zip(columns, heights, strict=True) if its == height]
        winds.append(_wind(sheet, height, candidates, context))
    with_values = [wind for wind in winds if not np.isnan(wind.speed.numbers).all()]
    for wind in winds:
        if with_values and np.isnan(wind.speed.numbers).all():
            context.notes.leave_out(f"Column {wind.name!r} of {sheet.path}", "it has no values")
    return with_values or winds
