"""One small adapter for each producer of gridded wind. To add one, list it here."""

import xarray as xr

from windtail.records.grids.producers import cesm, cmip, era5, merra2, wrf
from windtail.records.grids.producers.layout import Meaning

# The first to know a name decides. CESM shares `U10` with WRF, and is the more particular.
PRODUCERS = (cesm.PRODUCER, era5.PRODUCER, wrf.PRODUCER, merra2.PRODUCER, cmip.PRODUCER)


def meaning_of(name: str, data: xr.Dataset) -> Meaning | None:
    meanings = (producer.meaning_of(name, data) for producer in PRODUCERS)
    return next(filter(None, meanings), None)
