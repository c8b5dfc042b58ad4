"""What a producer's adapter says of its files."""

from collections.abc import Callable
from dataclasses import dataclass

import xarray as xr

from windtail.records.averaging import Statistic


@dataclass(frozen=True)
class Meaning:
    """What a variable's name stands for, by a producer's convention."""

    role: str  # the component `u` or `v`, or the `speed`
    height: float | None = None  # metres
    statistic: Statistic | None = None
    is_gust: bool = False
    on_pressure_level: bool = False
    displacement: str | None = None  # the variable with the height at which the profile starts
    above_displacement: bool = False  # whether `height` counts from there


def _no_meaning(name: str, data: xr.Dataset) -> Meaning | None:
    return None


@dataclass(frozen=True)
class Producer:
    """Names are in lower case. Cut-outs lose their global attributes, so names must do."""

    meaning_of: Callable[[str, xr.Dataset], Meaning | None] = _no_meaning
    longitudes: tuple[str, ...] = ()
    latitudes: tuple[str, ...] = ()
    elevations: tuple[str, ...] = ()
    land_masks: tuple[str, ...] = ()
