"""CESM and E3SM. Their `U10` is a speed, and numbers in their other names are pressures."""

import re

import xarray as xr

from windtail.records.grids.attributes import attribute
from windtail.records.grids.producers.layout import Meaning, Producer

_ON_PRESSURE_LEVEL = re.compile(r"(?P<component>[UV])(?:010|050|200|250|300|500|700|850|925)")
_ATMOSPHERE_MODELS = re.compile(r"\b(?:CAM|EAM|CESM|E3SM)")


def _meaning_of(name: str, data: xr.Dataset) -> Meaning | None:
    if level := _ON_PRESSURE_LEVEL.fullmatch(name):
        return Meaning(level["component"].lower(), on_pressure_level=True)
    is_from_model = _ATMOSPHERE_MODELS.search(attribute(data, "source"))
    if name == "U10" and is_from_model and "V10" not in data:
        return Meaning("speed", height=10.0)
    return None


PRODUCER = Producer(_meaning_of, land_masks=("landfrac",))
