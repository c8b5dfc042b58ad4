"""The times of a gridded file."""

import cftime
import numpy as np
import xarray as xr

from windtail.errors import WindtailError
from windtail.records.grids.attributes import attribute
from windtail.records.grids.producers import era5, wrf
from windtail.records.timeline import UNITS

_NAMES = (era5.TIME, "time", wrf.TIME_DIMENSION, wrf.MINUTES)
_CALENDARS = {
    "gregorian": "standard",
    "proleptic_gregorian": "standard",
    "365_day": "noleap",
    "366_day": "all_leap",
}


def _units(data: xr.Dataset, name: str) -> str:
    return wrf.units_of_minutes(data) if name == wrf.MINUTES else attribute(data[name], "units")


def find(data: xr.Dataset) -> str | None:
    """The name of the variable that holds the times."""
    if wrf.has_stamps(data):
        return wrf.STAMPS
    marked = [
        name
        for name, variable in data.variables.items()
        if attribute(variable, "standard_name") == "time"
    ]
    for name in map(str, (*_NAMES, *marked, *data.dims)):
        if name in data.variables and " since " in _units(data, name):
            return name
    return None


def decode(path: str, data: xr.Dataset, name: str) -> tuple[np.ndarray, str]:
    """Seconds since 1970, and the calendar."""
    values = data[name].values
    calendar = attribute(data[name], "calendar").lower() or "standard"
    if values.size == 0:
        raise WindtailError(f"{path} has no time steps. Leave it out of `input.files`.")
    if _units(data, name).startswith("month"):
        raise WindtailError(f"{path} holds monthly means. Give values for each day or more often.")
    try:
        if name == wrf.STAMPS:
            return wrf.stamp_seconds(data), "standard"
        if not np.isfinite(values).all():
            raise ValueError("some are missing")
        dates = cftime.num2date(values.astype(float), _units(data, name), calendar)
        seconds = np.asarray(cftime.date2num(dates, UNITS, calendar), float)
    except (ValueError, OverflowError) as error:
        raise WindtailError(f"{path}: the times in {name!r} cannot be read: {error}.") from None
    # Fractions of days are seldom exact, and no step is shorter than a minute.
    return np.rint(seconds / 60).astype(np.int64) * 60, _CALENDARS.get(calendar, calendar)
