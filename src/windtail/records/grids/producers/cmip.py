"""Climate models of CMIP and CORDEX, which share their variables' names."""

import xarray as xr

from windtail.records.grids.producers.layout import Meaning, Producer

_NEAR_SURFACE = {"uas": "u", "vas": "v", "sfcwind": "speed", "sfcwindmax": "speed"}


def _meaning_of(name: str, data: xr.Dataset) -> Meaning | None:
    role = _NEAR_SURFACE.get(name.lower())
    return Meaning(role, height=10.0) if role else None


PRODUCER = Producer("CMIP", _meaning_of, elevations=("orog",), land_masks=("sftlf",))
