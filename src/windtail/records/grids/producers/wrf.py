"""Raw output of the Weather Research and Forecasting model, and its grid file geo_em."""

import re

import numpy as np
import xarray as xr

from windtail.records.grids.attributes import as_text, attribute
from windtail.records.grids.producers.layout import Producer

TIME_DIMENSION = "Time"
STAMPS = "Times"  # as text
MINUTES = "XTIME"  # since the run began


def has_stamps(data: xr.Dataset) -> bool:
    return STAMPS in data.variables and data[STAMPS].dtype.kind in "SUO"


def stamp_seconds(data: xr.Dataset) -> np.ndarray:
    """Seconds since 1970, from the likes of 2001-06-01_00:00:00."""
    texts = np.char.replace(as_text(data[STAMPS].values), "_", "T")
    stamps = texts.astype("datetime64[s]")
    if np.isnat(stamps).any():
        raise ValueError("some are blank, as in an unfinished run")
    return stamps.astype(np.int64)


def units_of_minutes(data: xr.Dataset) -> str:
    """Older versions state the origin only among the global attributes."""
    units = attribute(data[MINUTES], "units")
    if re.search(r"since \d", units):
        return units
    start = attribute(data, "SIMULATION_START_DATE")
    return f"minutes since {start.replace('_', ' ')}" if start else ""


def is_staggered(variable: xr.DataArray) -> bool:
    return any("stag" in str(dim) for dim in variable.dims)


PRODUCER = Producer(
    longitudes=("xlong", "xlong_m"),
    latitudes=("xlat", "xlat_m"),
    elevations=("hgt", "hgt_m"),
    land_masks=("landmask",),
)
