"""How the ground bears on the wind: rugged terrain, which a record smooths away, and thin air."""

from dataclasses import replace
from typing import Literal

import numpy as np

from windtail.common import altitude
from windtail.common.arrays import Columns
from windtail.common.notices import Kind, Notice, Severity

TerrainRule = Literal["auto", "gentle", "rugged"]  # the setting `design.terrain`

NAMES = ("gentle", "rugged")  # by the number in the column `terrain`
RUGGED_RELIEF = 100  # m
MAST_REACH_KM = 1  # in rugged terrain
_RELIEF_PER_ERROR = 400  # m
_LARGEST_ERROR = 0.75

RUGGED_TERRAIN = Kind(
    "rugged_terrain",
    Severity.DOUBT,
    "The ground is rugged and no mast is near, so the wind may be far higher. There is no class.",
)
REMEDY = "Measure on the spot with a mast, and consult the national building code."


def relief_of(cells: Columns, simulated: bool) -> np.ndarray:
    """Simulated wind blows over no real ground, so it has none."""
    if simulated:
        return np.zeros(len(cells["lon"]))
    return altitude.relief(cells["lon"], cells["lat"])


def is_rugged(relief: np.ndarray, rule: TerrainRule) -> np.ndarray:
    if rule == "auto":
        return relief >= RUGGED_RELIEF
    return np.full(len(relief), rule == "rugged")


def upward_error(error: np.ndarray | float, relief: np.ndarray | float) -> np.ndarray:
    """The error e towards more wind, in rugged terrain with no mast."""
    of_terrain = np.maximum(relief, RUGGED_RELIEF) / _RELIEF_PER_ERROR
    return np.maximum(error, np.minimum(of_terrain, _LARGEST_ERROR))


def region_notices(doubtful: np.ndarray) -> list[Notice]:
    """It names no cell, since each site gets a notice of its own."""
    if not doubtful.any():
        return []
    notice = RUGGED_TERRAIN(
        f"{doubtful.sum():,} of {len(doubtful):,} places lie in rugged terrain and have no mast "
        f"(`doubt_terrain`), so their wind may be far higher than the record says. {REMEDY}"
    )
    return [replace(notice, cells=())]


def ground_elevation(
    stated: float | None, lon: float, lat: float, cells: Columns, cell: int
) -> float:
    """A site's `stated` elevation, else that of its cell in the record, else the map's."""
    if stated is not None:
        return float(stated)
    if "elevation" in cells and np.isfinite(cells["elevation"][cell]):
        return float(cells["elevation"][cell])
    return float(altitude.altitude(lon, lat))


def air_density(height_above_sea: float) -> float:
    """In kg/m³, by the standard atmosphere. Cold air is denser."""
    return 1.225 * (1 - 2.25577e-5 * height_above_sea) ** 4.2559
