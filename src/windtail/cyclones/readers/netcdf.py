"""IBTrACS as NetCDF, which has a row for each storm, padded with missing values.

The NetCDF library is not used. It can crash the process on a damaged file, and reads zeros past the
end of a truncated classic one.
"""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

import cftime
import numpy as np

from windtail.cyclones.fixes import Fixes
from windtail.cyclones.readers import checks
from windtail.cyclones.readers.checks import GET_AGAIN, BadFix, refusal
from windtail.errors import WindtailError

HDF5 = b"\x89HDF"
CLASSIC = (b"CDF\x01", b"CDF\x02")
_PER_FIX = ("time", "lon", "lat", "usa_wind")
_PER_STORM = ("sid", "name", "track_type")
_ATTRIBUTES = ("_FillValue", "missing_value", "scale_factor", "add_offset", "units", "calendar")
_MINUTE = timedelta(minutes=1)
_EPOCH = datetime(1970, 1, 1)
_LAST_MINUTE = (datetime.max - _EPOCH) // _MINUTE
_FIRST_MINUTE = (datetime.min - _EPOCH) // _MINUTE


class _Variable(NamedTuple):
    values: np.ndarray
    attributes: dict[str, Any]


def _hdf5_variables(path: str) -> dict[str, _Variable]:
    import h5py  # slow to import

    variables = {}
    with h5py.File(path, "r", locking=False) as file:
        for name in filter(file.__contains__, _PER_FIX + _PER_STORM):
            stored = file[name].attrs
            attributes = {key: stored[key] for key in _ATTRIBUTES if key in stored}
            variables[name] = _Variable(file[name][:], attributes)
    return variables


def _classic_variables(path: str) -> dict[str, _Variable]:
    from scipy.io import netcdf_file  # slow to import

    variables = {}
    with open(path, "rb") as stream, netcdf_file(stream, mmap=False) as file:
        for name in filter(file.variables.__contains__, _PER_FIX + _PER_STORM):
            stored = file.variables[name]
            attributes = {key: getattr(stored, key) for key in _ATTRIBUTES if hasattr(stored, key)}
            variables[name] = _Variable(stored.data, attributes)
    return variables


def _numbers(variable: _Variable) -> np.ndarray:
    """NaN where missing. A value outside the valid range is kept, to be refused."""
    stored, attributes = variable
    values = stored.astype(float)
    for key in ("_FillValue", "missing_value"):
        values[np.isin(stored, attributes.get(key, []))] = np.nan
    return values * attributes.get("scale_factor", 1) + attributes.get("add_offset", 0)


def _text(stored: Any) -> str:
    if not isinstance(stored, str | bytes):
        stored = b"".join(stored)
    text = stored if isinstance(stored, str) else stored.decode(errors="replace")
    return text.strip("\0 ")


def _texts(variable: _Variable | None, storms: int) -> list[str]:
    if variable is None:
        return [""] * storms
    if len(variable.values) != storms:
        raise ValueError("a text does not have one entry for each storm")
    return [_text(row) for row in variable.values]


def _minutes(time: _Variable) -> np.ndarray:
    units = _text(time.attributes["units"])
    zero, one = cftime.num2pydate([0, 1], units, _text(time.attributes.get("calendar", "standard")))
    return np.rint((zero - _EPOCH) / _MINUTE + _numbers(time) * ((one - zero) / _MINUTE))


def _fixes_in(path: str, variables: dict[str, _Variable]) -> tuple[Fixes, int]:
    for name in ("sid", *_PER_FIX):
        if name not in variables:
            raise refusal(path, f"the variable `{name}` is missing. Give a file of IBTrACS v4.")
    shape, *other_shapes = {variables[name].values.shape for name in _PER_FIX}
    if other_shapes or len(shape) != 2:
        raise refusal(path, "it lacks a row for each storm. Give a file of IBTrACS v4.")
    minute = _minutes(variables["time"])
    lon, lat, knots = (_numbers(variables[name]) for name in _PER_FIX[1:])
    ids, names, types = (_texts(variables.get(name), len(minute)) for name in _PER_STORM)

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


def read_netcdf(path: str, is_classic: bool) -> tuple[Fixes, int]:
    """The usable fixes, and the number of all."""
    try:
        with np.errstate(all="ignore"):
            return _fixes_in(path, (_classic_variables if is_classic else _hdf5_variables)(path))
    except WindtailError:
        raise
    except Exception as error:  # the libraries have no one kind of error for a damaged file
        raise refusal(path, f"it is cut short or damaged ({error}). {GET_AGAIN}") from None
