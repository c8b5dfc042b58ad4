"""The times of a gridded file."""

from typing import NamedTuple

import cftime
import numpy as np
import xarray as xr

from windtail.common.notices import Kind, Severity
from windtail.errors import WindtailError
from windtail.records import limits
from windtail.records.grids.attributes import attribute
from windtail.records.grids.producers import era5, wrf
from windtail.records.record import Notes
from windtail.records.timeline import UNITS

_NAMES = (era5.TIME, "time", wrf.TIME_DIMENSION, wrf.MINUTES)
_CALENDARS = {
    "": "standard",
    "gregorian": "standard",
    "utc": "standard",  # these two differ from it by leap seconds
    "tai": "standard",
    "365_day": "noleap",
    "366_day": "all_leap",
}
_MINUTE = 60
_FURTHEST = 1e12  # seconds from 1970; an unwritten time lies beyond

_TIME_BOUNDS_NOT_USED = Kind(
    "time_bounds_not_used",
    Severity.WARNING,
    "The files' bounds in time are faulty, and are not used.",
)


class Times(NamedTuple):
    seconds: np.ndarray  # since 1970
    calendar: str
    span: int | None = None  # of each value, where the file has bounds


def _units(data: xr.Dataset, name: str) -> str:
    return wrf.units_of_minutes(data) if name == wrf.MINUTES else attribute(data[name], "units")


def find(data: xr.Dataset) -> str | None:
    """The name of the variable that holds the times."""
    if wrf.has_stamps(data):
        return wrf.STAMPS
    marked = [
        name
        for name, variable in data.variables.items()
        if attribute(variable, "standard_name") == "time" or attribute(variable, "axis") == "T"
    ]
    for name in map(str, (*_NAMES, *marked, *data.dims)):
        if name in data.variables and " since " in _units(data, name):
            return name
    return None


def _calendar(time: xr.DataArray) -> str:
    stated = attribute(time, "calendar").strip().lower()
    return _CALENDARS.get(stated, stated)


def _as_seconds(values: np.ndarray, units: str, calendar: str) -> np.ndarray:
    """Time runs evenly in every calendar, so two dates are enough to decode them all."""
    origin, one_later = cftime.num2date([0, 1], units, calendar)
    unit = (one_later - origin).total_seconds()
    seconds = values.astype(float) * unit + float(cftime.date2num(origin, UNITS, calendar))
    if not (np.abs(seconds) < _FURTHEST).all():
        raise ValueError("some are missing")
    return seconds


def _to_minutes(seconds: np.ndarray) -> np.ndarray:
    """Fractions of days are seldom exact, and no step is shorter than a minute."""
    return np.rint(seconds / _MINUTE).astype(np.int64) * _MINUTE


def decode(path: str, data: xr.Dataset, name: str) -> Times:
    """The stamps, as they are written."""
    time = data[name]
    limits.check_steps(path, time.size)
    if time.size == 0:
        raise WindtailError(f"{path} has no time steps. Leave it out of `input.files`.")
    if _units(data, name).startswith("month"):
        raise WindtailError(f"{path} holds monthly means. Give values for each day or more often.")
    if attribute(time, "climatology"):
        raise WindtailError(f"{path} holds averages over many years. Give the years themselves.")
    calendar = _calendar(time)
    try:
        if name == wrf.STAMPS:
            return Times(wrf.stamp_seconds(data), "standard")
        seconds = _as_seconds(time.values, _units(data, name), calendar)
    except (ValueError, OverflowError, TypeError) as error:
        raise WindtailError(f"{path}: the times in {name!r} cannot be read: {error}.") from None
    if calendar == "proleptic_gregorian":  # it differs only before 1582, where an origin may lie
        calendar = "standard"
    return Times(_to_minutes(seconds), calendar)


def _bounds(data: xr.Dataset, name: str) -> np.ndarray | None:
    """(steps, 2) in seconds, if the file has them (CF 7.1)."""
    time = data[name]
    bounds = data.variables.get(attribute(time, "bounds") or time.encoding.get("bounds"))
    if bounds is None or time.dims[0] not in bounds.dims or bounds.size != 2 * time.size:
        return None
    has_own_units = " since " in attribute(bounds, "units")
    units = attribute(bounds, "units") if has_own_units else _units(data, name)
    values = bounds.transpose(time.dims[0], ...).values.reshape(-1, 2)
    return np.sort(_as_seconds(values, units, _calendar(time)), axis=1)


def centred(stamps: Times, data: xr.Dataset, name: str, notes: Notes) -> Times:
    """Each value at the middle of its bounds, so that a day's mean falls on that day."""
    try:
        bounds = _bounds(data, name)
        if bounds is None:
            return stamps
        start, end = bounds.T
        if ((stamps.seconds < start - _MINUTE) | (stamps.seconds > end + _MINUTE)).any():
            raise ValueError("the times lie outside them")
    except (ValueError, OverflowError, TypeError) as error:
        notes.warn(_TIME_BOUNDS_NOT_USED(f"The bounds of {name!r} are not used, since {error}."))
        return stamps
    middles = _to_minutes((start + end) / 2)
    if not np.array_equal(middles, stamps.seconds):
        notes.assume("Each value is put at the middle of its bounds in time.")
    span = int(_to_minutes(np.median(end - start)))
    return Times(middles, stamps.calendar, span or None)
