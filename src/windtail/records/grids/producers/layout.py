"""What a producer's adapter says of its files."""

from collections.abc import Callable
from dataclasses import dataclass

import xarray as xr


@dataclass(frozen=True)
class Meaning:
    """What a variable's name stands for, by a producer's convention."""

    role: str  # the component `u` or `v`, or the `speed`
    height: float | None = None  # metres


def _no_meaning(name: str, data: xr.Dataset) -> Meaning | None:
    return None


@dataclass(frozen=True)
class Producer:
    """Names are in lower case. Cut-outs lose their global attributes, so names must do."""

    name: str
    meaning_of: Callable[[str, xr.Dataset], Meaning | None] = _no_meaning
    longitudes: tuple[str, ...] = ()
    latitudes: tuple[str, ...] = ()
    elevations: tuple[str, ...] = ()
    land_masks: tuple[str, ...] = ()
