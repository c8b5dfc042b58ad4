"""Climate models of CMIP and CORDEX, which share their variables' names."""

import re

import xarray as xr

from windtail.records.grids.producers.layout import Meaning, Producer

_NEAR_SURFACE = {
    "uas": Meaning("u", height=10.0),
    "vas": Meaning("v", height=10.0),
    "sfcwind": Meaning("speed", height=10.0),
    "sfcwindmax": Meaning("speed", height=10.0, statistic="maximum"),
    "wsgsmax": Meaning("speed", height=10.0, statistic="maximum", is_gust=True),
}
_ALOFT = re.compile(r"(?P<component>[uv])a(?P<level>\d+)(?P<metres>m)?")  # ua100m, but ua850


def _meaning_of(name: str, data: xr.Dataset) -> Meaning | None:
    aloft = _ALOFT.fullmatch(name.lower())
    if aloft is None:
        return _NEAR_SURFACE.get(name.lower())
    if aloft["metres"]:
        return Meaning(aloft["component"], height=float(aloft["level"]))
    return Meaning(aloft["component"], on_pressure_level=True)


PRODUCER = Producer(_meaning_of, elevations=("orog",), land_masks=("sftlf",))
