"""NASA's MERRA-2. Only its 50 m is above ground: 2 m and 10 m are above the canopy."""

import re

import xarray as xr

from windtail.records.grids.attributes import attribute
from windtail.records.grids.producers.layout import Meaning, Producer

_WIND = re.compile(r"(?P<component>[UV])(?P<height>2|10|50)M")
_DISPLACEMENT = "DISPH"
_ABOVE_GROUND = 50


def _meaning_of(name: str, data: xr.Dataset) -> Meaning | None:
    names_are_lowered = _DISPLACEMENT.lower() in data
    wind = _WIND.fullmatch(name.upper() if names_are_lowered else name)
    if wind is None:
        return None
    height = float(wind["height"])
    return Meaning(
        role=wind["component"].lower(),
        height=height,
        statistic="mean" if "tavg" in attribute(data, "Title") else None,
        displacement=_DISPLACEMENT,
        above_displacement=height != _ABOVE_GROUND,
    )


PRODUCER = Producer(_meaning_of, elevations=("phis",), land_masks=("frland",))
