"""Germany's weather service: the files `produkt_*` of its Climate Data Center."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from windtail.common.notices import Kind, Severity
from windtail.records import averaging
from windtail.records.record import Notes
from windtail.records.tables.layout import Layout, service_columns, vanes_named

_MEANS = ("ff10", "f", "ff", "fm")
# FMX_10 is the highest one-minute mean of the three-second maxima.
_GUSTS = ("fx", "fx10", "fx911", "fmx10")
_UNITS = dict.fromkeys((*_MEANS, *_GUSTS, "fnx10"), "m/s")
_AVERAGINGS = {
    "ff10": averaging.TEN_MINUTE_MEANS,
    "f": averaging.HOURLY_MEANS,
    "fm": averaging.DAILY_MEANS,
}
_VANES = ("dd10", "d", "dd", "dx10")  # the last is the direction of the highest gust
_TEN_MINUTE_WINDS = ("ff10", "fx10", "fmx10")

_DWD_DAILY_MEAN = Kind(
    "dwd_daily_mean", Severity.DOUBT, "DWD's daily mean lies far below a storm's peak."
)
_DAILY_MEAN = _DWD_DAILY_MEAN(
    "DWD's FM is the mean of a whole day, which lies far below a storm's peak, so the levels are "
    "too low. Use DWD's hourly or ten-minute files; or set `input.variables: [FX]` for the day's "
    "highest gust, which errs on the high side."
)
_START_OF_UTC = np.datetime64("2000", "s").astype(np.int64)


def is_description(member: str) -> bool:
    """Whether a file in a ZIP archive is one of those that DWD packs beside the product."""
    return Path(member).name.startswith("Metadaten_")


def adapt(layout: Layout, notes: Notes) -> Layout | None:
    if not layout.sheet.has("stationsid", "messdatum"):
        return None

    def to_utc(seconds: np.ndarray) -> np.ndarray:
        in_mez = seconds < _START_OF_UTC
        if in_mez.any():
            notes.assume("DWD's ten-minute times before 2000 are MEZ, so an hour is taken off.")
        return seconds - 3600 * in_mez

    columns = service_columns(
        layout, _UNITS, (*_MEANS, *_GUSTS), _GUSTS, codes=(-999,), averagings=_AVERAGINGS
    )
    if (daily_mean := layout.sheet.column("fm")) is not None:
        columns[daily_mean] = replace(columns[daily_mean], notice=_DAILY_MEAN)
    is_ten_minute = layout.sheet.column(*_TEN_MINUTE_WINDS) is not None
    return replace(
        layout,
        producer="DWD",
        columns=columns,
        to_utc=to_utc if is_ten_minute else None,
        vanes=vanes_named(layout, *_VANES),
    )
