"""IBTrACS as NetCDF, which has a row for each storm, padded with missing values."""

import os
from datetime import datetime, timedelta

import cftime
import netCDF4
import numpy as np

from windtail.cyclones.fixes import Fixes
from windtail.cyclones.readers import checks
from windtail.cyclones.readers.checks import GET_AGAIN, BadFix, refusal
from windtail.errors import WindtailError

_PER_FIX = ("time", "lon", "lat", "usa_wind")
_MINUTE = timedelta(minutes=1)
_EPOCH = datetime(1970, 1, 1)
_LAST_MINUTE = (datetime.max - _EPOCH) // _MINUTE
_FIRST_MINUTE = (datetime.min - _EPOCH) // _MINUTE


def _numbers(variable: netCDF4.Variable) -> np.ndarray:
    """NaN where missing. netCDF4's own mask would also hide values that must be refused."""
    stored = variable[:]
    values = stored.astype(float)
    default = netCDF4.default_fillvals.get(stored.dtype.str[1:])
    values[stored == getattr(variable, "_FillValue", default)] = np.nan
    values[np.isin(stored, getattr(variable, "missing_value", []))] = np.nan
    return values * getattr(variable, "scale_factor", 1) + getattr(variable, "add_offset", 0)


def _texts(file: netCDF4.Dataset, name: str, storms: int) -> list[str]:
    if name not in file.variables:
        return [""] * storms
    rows = [row if isinstance(row, str) else row.tobytes() for row in file[name][:]]
    if len(rows) != storms:
        raise ValueError(f"`{name}` does not have one entry for each storm")
    texts = (row if isinstance(row, str) else row.decode(errors="replace") for row in rows)
    return [text.strip("\0 ") for text in texts]


def _minutes(time: netCDF4.Variable) -> np.ndarray:
    zero, one = cftime.num2pydate([0, 1], time.units, getattr(time, "calendar", "standard"))
    return np.rint((zero - _EPOCH) / _MINUTE + _numbers(time) * ((one - zero) / _MINUTE))


def _read(path: str, file: netCDF4.Dataset) -> tuple[Fixes, int]:
    for name in ("sid", *_PER_FIX):
        if name not in file.variables:
            raise refusal(path, f"the variable `{name}` is missing. Give a file of IBTrACS v4.")
    if {file[name].shape for name in _PER_FIX} != {file["time"].shape} or file["time"].ndim != 2:
        raise refusal(path, "it lacks a row for each storm. Give a file of IBTrACS v4.")
    minute = _minutes(file["time"])
    lon, lat, knots = (_numbers(file[name]) for name in _PER_FIX[1:])
    ids, names, types = (_texts(file, name, len(minute)) for name in ("sid", "name", "track_type"))

    is_main = np.array([not checks.is_spur(track_type) for track_type in types], bool)
    is_fix = ~np.isnan(minute) | (knots > 0)
    for storm, place in np.argwhere(is_fix & is_main[:, None]).tolist():
        at = storm, place
        try:
            checks.storm_id(ids[storm])
            checks.check_fix(lon[at], lat[at], knots[at])
            if not _FIRST_MINUTE <= minute[at] <= _LAST_MINUTE:
                raise BadFix("the time is unreadable")
        except BadFix as error:
            where = f"storm {storm + 1} ({ids[storm][:40]!r}), fix {place + 1}"
            raise refusal(path, f"at {where}, {error}. {GET_AGAIN}") from None

    kept = (knots > 0) & is_main[:, None]
    fixes = Fixes(
        ids=np.array(ids, object),
        names=np.array([checks.storm_name(name) for name in names], object),
        storm=np.nonzero(kept)[0],
        minute=minute[kept].astype(int),
        lon=lon[kept],
        lat=lat[kept],
        knots=knots[kept],
    )
    return fixes, int(np.count_nonzero(is_fix))


def _check_length(path: str) -> None:
    """The NetCDF library reads zeros past the end of a truncated classic file."""
    from windtail.records.grids.opening import open_dataset  # slow to import

    open_dataset(path).close()


def read_netcdf(path: str) -> tuple[Fixes, int]:
    """The usable fixes, and the number of all."""
    try:
        with netCDF4.Dataset(os.path.abspath(path)) as file, np.errstate(all="ignore"):
            if file.data_model.startswith("NETCDF3"):
                _check_length(path)
            file.set_auto_maskandscale(False)
            file.set_auto_chartostring(False)
            return _read(path, file)
    except WindtailError:
        raise
    except Exception as error:  # the library has no one kind of error for a damaged file
        raise refusal(path, f"it is cut short or damaged ({error}). {GET_AGAIN}") from None
