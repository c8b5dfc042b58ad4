"""Meteostat: its bulk files, with a header or without, and its exports. Speeds are in km/h."""

import re
from dataclasses import replace

from windtail.common.notices import Kind, Severity
from windtail.records.archives import stem_of
from windtail.records.record import Notes
from windtail.records.tables import pages
from windtail.records.tables.headings import Column
from windtail.records.tables.layout import Layout, service_columns
from windtail.records.tables.pages import Page
from windtail.records.tables.sheet import Sheet

_UNITS = {"wspd": "km/h", "wpgt": "km/h"}
_HOURLY = "date,hour,temp,dwpt,rhum,prcp,snow,wdir,wspd,wpgt,pres,tsun,coco"
_DAILY = "date,tavg,tmin,tmax,prcp,snow,wdir,wspd,wpgt,pres,tsun"
_STATION_ID = re.compile(r"[0-9A-Z]{5}")
_SEA_LEVEL_PRESSURE = re.compile(r"((9|10)\d\d(\.\d+)?)?")
_MODELS = r"model|forecast|mosmix"  # as in the sources `metno_forecast` and `dwd_mosmix`

_METEOSTAT_MODEL_WIND = Kind(
    "meteostat_model_wind",
    Severity.WARNING,
    "A Meteostat file does not mark the gaps that a model's wind has filled.",
)
_UNMARKED_MODELS = _METEOSTAT_MODEL_WIND(
    "Meteostat fills gaps with a model's wind, which misses storms, and this file does not mark "
    "those values. Its files with a column `wspd_source` do."
)


def split(name: str, lines: list[str], notes: Notes) -> Page | None:
    """The older bulk files have no header. Their name, width and pressures tell them."""
    if not _STATION_ID.fullmatch(stem_of(name)) or not re.match(r"\d{4}-\d\d-\d\d,", lines[0]):
        return None
    rows = pages.split(name, lines).rows
    for header in (_HOURLY.split(","), _DAILY.split(",")):
        pressure = header.index("pres")
        if all(
            len(row) == len(header) and _SEA_LEVEL_PRESSURE.fullmatch(row[pressure])
            for row in rows[:100]
        ):
            return Page([header, *rows], first_line=0)
    return None


def _without_models(sheet: Sheet, column: Column) -> Column:
    name = sheet.names[column.number]
    if name not in _UNITS:
        return column
    source = sheet.column(name + "source")
    if source is None:
        return replace(column, notice=_UNMARKED_MODELS)
    is_modelled = sheet.text(source).str.contains(_MODELS).to_numpy(bool)
    return replace(column, rejected={"filled in from a model": is_modelled})


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    sheet = layout.sheet
    if not sheet.has("wspd") or sheet.column("wpgt", "wspdsource", "coco") is None:
        return None
    columns = service_columns(layout, _UNITS, list(_UNITS), gusts=["wpgt"])
    columns = [_without_models(sheet, column) for column in columns]
    return replace(layout, producer="Meteostat", columns=columns)
