"""The Netherlands' weather service: its daily and hourly exports. Hours run from 1 to 24 UTC."""

import re
from dataclasses import replace

from windtail.records import averaging
from windtail.records.record import Notes
from windtail.records.tables.layout import NUMBER, Layout, service_columns, vanes_named
from windtail.records.tables.locations import Place, key
from windtail.records.tables.time_columns import TimeColumns

_PREFERRED = ("ff", "fh", "fhx", "fg", "fxx", "fx")
_UNITS = dict.fromkeys((*_PREFERRED, "fhn", "fhvec"), "0.1 m/s")
_AVERAGINGS = {
    "ff": averaging.TEN_MINUTE_MEANS,
    "fh": averaging.HOURLY_MEANS,
    "fhx": averaging.HIGHEST_HOURLY_MEANS,
    "fg": averaging.DAILY_MEANS,
}
_CALM_OR_VARIABLE = (0, 990)  # as a direction; north is 360
_STATION = re.compile(rf"(?m)^# *(\d+):? +{NUMBER} +{NUMBER} +{NUMBER}")  # id, lon, lat, metres


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    sheet = layout.sheet
    if not sheet.has("stn", "yyyymmdd"):
        return None
    places = {
        key(station): Place(station, float(lon), float(lat), float(elevation))
        for station, lon, lat, elevation in _STATION.findall(sheet.preamble)
    }
    return replace(
        layout,
        producer="KNMI",
        columns=service_columns(layout, _UNITS, _PREFERRED, ("fx", "fxx"), averagings=_AVERAGINGS),
        time=TimeColumns(date=sheet.column("yyyymmdd"), hour=sheet.column("hh", "h", "hour")),
        places=places,
        vanes=[replace(v, codes=_CALM_OR_VARIABLE) for v in vanes_named(layout, "dd", "ddvec")],
    )
