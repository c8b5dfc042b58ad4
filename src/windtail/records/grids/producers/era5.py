"""ECMWF's ERA5, from the old and the new Climate Data Store."""

import numpy as np
import xarray as xr

from windtail.records.grids.producers.layout import Meaning, Producer

TIME = "valid_time"  # where a file has both, `time` is when the forecast began
GUST_TIME = "time_of_gusts"  # the axis of gusts whose times are not the wind's
VERSION = "expver"  # 1 is final, and any other is the preliminary ERA5T

# GRIB parameters, in groups of one level each, since cfgrib cannot mix levels.
GRIB_GROUPS = {
    "wind at 10 m": [165, 166, 207],
    "wind at 100 m": [228246, 228247],
    "geopotential": [129],
    "land mask": [172],
}
GRIB_GUSTS = ([49], [228028], [123], [237318], [228029])  # each may have times of its own
_GUSTS = {
    "fg10": Meaning("speed", height=10.0, statistic="maximum", is_gust=True),
    "i10fg": Meaning("speed", height=10.0, statistic="point", is_gust=True),
}


def _meaning_of(name: str, data: xr.Dataset) -> Meaning | None:
    return _GUSTS.get(name)


def is_preliminary(data: xr.Dataset, where: dict[str, int], steps: int) -> np.ndarray:
    """For each step at `where`. Old files have their versions on an axis, new ones by step."""
    if VERSION not in data.variables:
        return np.zeros(steps, bool)
    versions = data[VERSION].variable.isel(where, missing_dims="ignore").values
    is_final = np.char.lstrip(versions.astype(str), "0") == "1"
    return np.broadcast_to(np.logical_not(is_final), steps)


PRODUCER = Producer(_meaning_of, elevations=("z",), land_masks=("lsm",))
