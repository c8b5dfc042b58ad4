"""NOAA's Integrated Surface Database: global-hourly CSV, the fixed-width files, and ISD-Lite.

Times are UTC, and speeds are in 0.1 m/s. The positions and codes are those of NOAA's
"Federal Climate Complex Data Documentation for Integrated Surface Data".
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from windtail.common.notices import Kind, Severity
from windtail.common.wording import counted
from windtail.errors import WindtailError
from windtail.records.archives import stem_of
from windtail.records.record import Notes
from windtail.records.tables.layout import Layout, service_columns
from windtail.records.tables.pages import Page

_RECORD = re.compile(
    r"\d{4}(?P<station>\w{11})(?P<time>\d{12}).(?P<lat>[+-]\d{5})(?P<lon>[+-]\d{6}).{5}"
    r"(?P<elevation>[+-]\d{4}).{9}(?P<wind>\d{3}..\d{4}.)"
)
_RECORD_HEADER = ["STATION", "DATE", "LATITUDE", "LONGITUDE", "ELEVATION", "WND"]
_LITE_RECORD = re.compile(r"\d{4} \d\d \d\d \d\d( [ \d-]{4}\d){8}")
_LITE_HEADER = "year month day hour temp dew pressure direction lite_speed sky rain_1h rain_6h"
_LITE_FILE = re.compile(r"(\w{6})-(\d{5})-\d{4}")
_PACKED = {
    "wnd": r"^\d{3},\w,(?P<type>\w),(?P<speed>\d{4}),(?P<quality>\w)$",
    "oc1": r"^(?P<type>)(?P<speed>\d{4}),(?P<quality>\w)$",  # the gust
}
_UNITS = dict.fromkeys(("wnd", "litespeed", "oc1"), "0.1 m/s")
_MISSING = 9999
_SUSPECT = ("2", "6")
_ERRONEOUS = ("3", "7")

_NOAA_SUSPECT_SPEEDS = Kind(
    "noaa_suspect_speeds", Severity.WARNING, "NOAA flags some speeds as suspect, and they are kept."
)


def _scaled(text: str, divisor: int) -> str:
    """Empty for a field that is all nines."""
    return "" if set(text[1:]) == {"9"} else str(int(text) / divisor)


def _row(name: str, number: int, line: str) -> list[str]:
    record = _RECORD.match(line)
    if not record:
        raise WindtailError(f"{name}, line {number} is no record of NOAA's ISD. Fetch it again.")
    wind = record["wind"]
    return [
        record["station"],
        record["time"],
        _scaled(record["lat"], 1000),
        _scaled(record["lon"], 1000),
        _scaled(record["elevation"], 1),
        ",".join([wind[:3], wind[3], wind[4], wind[5:9], wind[9]]),
    ]


def split(name: str, lines: list[str], notes: Notes) -> Page | None:
    """The fixed-width files, as rows like those of global-hourly."""
    if _LITE_RECORD.fullmatch(lines[0]):
        rows = [line.split() for line in (_LITE_HEADER, *lines)]
        return Page(rows, first_line=0, by_blanks=True)
    if _RECORD.match(lines[0]):
        rows = [_row(name, number, line) for number, line in enumerate(lines, 1)]
        return Page([_RECORD_HEADER, *rows], first_line=0)
    return None


def _unpacked(layout: Layout, number: int) -> Layout:
    """With the speed alone in a packed column. A suspect speed may be a storm, so it is kept."""
    sheet = layout.sheet
    text = sheet.text(number)
    parts = text.str.extract(_PACKED[sheet.names[number]], re.ASCII)
    malformed = parts["speed"].isna() & (text != "")
    if malformed.any():
        raise sheet.error(malformed, number, "is not a wind as NOAA packs it. Fetch it again.")
    is_calm = (parts["type"] == "C") & (parts["speed"] == str(_MISSING))
    speed = parts["speed"].fillna("").mask(is_calm, "0")
    suspect = speed[parts["quality"].isin(_SUSPECT) & (speed != str(_MISSING))].to_numpy(float)
    notice = None
    if len(suspect):
        notice = _NOAA_SUSPECT_SPEEDS(
            f"NOAA flags {counted(len(suspect), 'speed')} in {sheet.path} as suspect, the highest "
            f"{np.max(suspect) / 10:g} m/s. Such speeds are kept, since a real storm may be among "
            "them."
        )
    rejected = {"flagged as erroneous": parts["quality"].isin(_ERRONEOUS).to_numpy()}
    columns = list(layout.columns)
    columns[number] = replace(columns[number], rejected=rejected, notice=notice)
    return replace(layout, sheet=sheet.with_text(number, speed), columns=columns)


def _directions(packed: pd.Series) -> np.ndarray:
    """The first part of WND, unless the second flags it as erroneous. 999 is a gap."""
    degrees = pd.to_numeric(packed.str[:3], errors="coerce").to_numpy(float)
    is_sound = (degrees <= 360) & ~packed.str[4:5].isin(_ERRONEOUS).to_numpy()
    return np.where(is_sound, degrees % 360, np.nan)


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    sheet = layout.sheet
    wind = sheet.column("wnd")
    is_packed = wind is not None and sheet.first_row[wind].count(",") > 1
    if not is_packed and not sheet.has("litespeed"):
        return None
    lite = _LITE_FILE.fullmatch(stem_of(sheet.path))
    layout = replace(
        layout,
        producer="NOAA's ISD",
        columns=service_columns(layout, _UNITS, list(_UNITS), ["oc1"], codes=(_MISSING, -_MISSING)),
        station=lite[1] + lite[2] if lite else None,
        repeats_times=True,
    )
    if wind is not None:
        layout = replace(layout, directions=_directions(sheet.text(wind)))
    for name in _PACKED:
        if (number := sheet.column(name)) is not None:
            layout = _unpacked(layout, number)
    return layout
