"""Open-Meteo's CSV: a table of places, and below it one of hours, or of days, or both."""

import re
from dataclasses import replace

import numpy as np

from windtail.common.notices import Kind, Severity
from windtail.errors import WindtailError
from windtail.records.archives import stem_of
from windtail.records.averaging import DAILY_MEANS, HIGHEST_HOURLY_MEANS, UNSTATED
from windtail.records.record import Notes
from windtail.records.tables import cells, pages
from windtail.records.tables.headings import Column
from windtail.records.tables.layout import Layout
from windtail.records.tables.locations import Place, key
from windtail.records.tables.pages import Page
from windtail.records.tables.sheet import Sheet

_PLACES = re.compile(r"(location_id,)?latitude,longitude,elevation,utc_offset_seconds")
_TIMES = re.compile(r"(location_id,)?time,")
_WIND = re.compile(
    r"wind_?(?P<kind>speed|gusts)_(?P<height>[1-9]\d{0,2})m(?P<rest>\w*) \((?P<units>.*)\)"
)
_OF_A_DAY = {"max": HIGHEST_HOURLY_MEANS, "mean": DAILY_MEANS}
_START_OF_IFS = ("2017", str(np.datetime64("2017", "s").astype(np.int64)))  # as a date, and a count

_OPEN_METEO_MODELS = Kind(
    "open_meteo_models",
    Severity.WARNING,
    "By default, Open-Meteo's archive changes its model in 2017.",
)
_MAY_MIX_MODELS = _OPEN_METEO_MODELS(
    "This Open-Meteo file spans the start of 2017, and names no model. By default the archive "
    "changes then from ERA5 to a finer model, which may put a step into the wind. Unless you asked "
    "for `models=era5`, fetch it again with that."
)


def split(name: str, lines: list[str], notes: Notes) -> Page | None:
    """Of several tables of wind, the longest."""
    if not _PLACES.match(lines[0]):
        return None
    starts = [number for number, line in enumerate(lines) if _TIMES.match(line)]
    tables = map(range, starts, [*starts[1:], len(lines)])
    with_wind = [table for table in tables if "wind" in lines[table.start]]
    if len(starts) < 2 or not with_wind:
        return None
    longest = max(with_wind, key=len)
    notes.leave_out(f"The other tables in {name}", "the longest one with wind is read")
    kept = [line if n < starts[0] or n in longest else "" for n, line in enumerate(lines)]
    return pages.split(name, kept)


def _describe(sheet: Sheet, column: Column) -> Column:
    """Of a day, the highest hour goes before the mean."""
    wind = _WIND.fullmatch(sheet.header[column.number])
    if not wind:
        return replace(column, usual=False)
    has_maximum = sheet.has(sheet.names[column.number].replace("mean", "max"))
    is_lesser = "_min" in wind["rest"] or ("_mean" in wind["rest"] and has_maximum)
    return Column(
        column.number,
        height=float(wind["height"]),
        units=wind["units"].replace("mp/h", "mph"),
        gust=wind["kind"] == "gusts",
        usual=not is_lesser,
        averaging=_OF_A_DAY.get(wind["rest"].lstrip("_").split("_")[0], UNSTATED),
    )


def _places(sheet: Sheet) -> tuple[dict[str, Place], dict[str, float]]:
    """The places and their offsets from UTC, by `location_id`; that is empty if there is none."""
    header, *rows = (line.split(",") for line in sheet.preamble.split("\n") if line.strip(","))
    places = {}
    offsets = {}
    for row in rows:
        fields = dict(zip(header, row, strict=False))
        lon, lat, elevation, offset = (
            cells.number(fields.get(name, ""))
            for name in ("longitude", "latitude", "elevation", "utc_offset_seconds")
        )
        if lon is None or lat is None or offset is None or abs(offset) > 86400:
            raise WindtailError(f"{sheet.path} has a damaged table of places. Fetch it again.")
        number = fields.get("location_id", "")
        station = f"{stem_of(sheet.path)} {number}".strip()
        places[key(number)] = Place(station, lon, lat, np.nan if elevation is None else elevation)
        offsets[key(number)] = offset
    return places, offsets


def _may_mix_models(sheet: Sheet, time: int) -> bool:
    winds = filter(None, map(_WIND.fullmatch, sheet.header))
    if any(re.sub("^_(max|mean|min)", "", wind["rest"]) for wind in winds):
        return False
    _, times = sheet.coded(time)
    as_date, as_count = _START_OF_IFS
    is_earlier = {
        text.zfill(len(as_count)) < as_count if text.isdigit() else text < as_date for text in times
    }
    return len(is_earlier) == 2


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    sheet = layout.sheet
    time = sheet.column("time")
    if time is None or not _PLACES.match(sheet.preamble):
        return None
    places, offsets = _places(sheet)
    if _may_mix_models(sheet, time):
        notes.warn(_MAY_MIX_MODELS)
    ids = sheet.column("locationid")
    is_local = ":" in sheet.first_row[time]  # and no day, nor a count of seconds

    def to_utc(seconds: np.ndarray) -> np.ndarray:
        if ids is None:
            return seconds - int(offsets.get("", 0))
        return seconds - sheet.convert(ids, lambda text: offsets.get(key(text))).astype(np.int64)

    return replace(
        layout,
        producer="Open-Meteo",
        columns=[_describe(sheet, column) for column in layout.columns],
        to_utc=to_utc if is_local else None,
        place=places.get(""),
        places=places,
    )
