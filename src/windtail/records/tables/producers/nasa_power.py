"""NASA POWER's exports, whose preamble gives the place and each column's units."""

import re
from dataclasses import replace

from windtail.common.notices import Kind, Severity
from windtail.records.averaging import HIGHEST_HOURLY_MEANS, UNSTATED
from windtail.records.record import Notes
from windtail.records.tables.headings import Column
from windtail.records.tables.layout import Layout, labelled_place
from windtail.records.tables.sheet import Sheet

_WIND = re.compile(r"(?P<kind>WS|U|V)(?P<height>[1-9]\d{0,2})M(?P<maximum>_MAX)?")
_ROLES = {"WS": "speed", "U": "u", "V": "v"}
_LOWEST_ABOVE_GROUND = 50

_NASA_POWER_CANOPY = Kind(
    "nasa_power_canopy",
    Severity.WARNING,
    "NASA POWER counts its low heights from inside the tree tops.",
)
_ABOVE_THE_CANOPY = _NASA_POWER_CANOPY(
    "NASA POWER's winds at 2 m and 10 m are those of MERRA-2, which counts these heights from "
    "inside the tree tops. Over forest, a shear that is fitted from them is too low. The wind at "
    "50 m is above ground."
)


def _describe(sheet: Sheet, column: Column) -> Column:
    name = sheet.header[column.number].upper()
    wind = _WIND.fullmatch(name)
    if not wind:
        return replace(column, usual=False)
    units = re.search(rf"(?im)^{name}\b.*\((.*?)\)", sheet.preamble)
    height = float(wind["height"])
    return Column(
        column.number,
        role=_ROLES[wind["kind"]],
        height=height,
        units=units[1] if units else None,
        usual=not wind["maximum"],  # a maximum is that of a day's hourly means, and no gust
        codes=(-999,),
        averaging=HIGHEST_HOURLY_MEANS if wind["maximum"] else UNSTATED,
        notice=_ABOVE_THE_CANOPY if height < _LOWEST_ABOVE_GROUND else None,
    )


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    sheet = layout.sheet
    if "NASA/POWER" not in sheet.preamble:
        return None
    if " in LST" in sheet.preamble:
        notes.assume("Times are NASA POWER's local solar time, and are left so.")
    return replace(
        layout,
        producer="NASA POWER",
        columns=[_describe(sheet, column) for column in layout.columns],
        place=labelled_place(sheet, "Elevation.*="),
    )
