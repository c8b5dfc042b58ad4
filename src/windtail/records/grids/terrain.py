"""Elevation and the land mask, from whichever file has them."""

import re
from collections.abc import Sequence

import numpy as np
import xarray as xr

from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.common.notices import Kind, Severity
from windtail.errors import WindtailError
from windtail.records import region
from windtail.records.grids.attributes import attribute
from windtail.records.grids.coordinates import at_first_time
from windtail.records.grids.file import GriddedFile
from windtail.records.grids.places import Places
from windtail.records.grids.producers import PRODUCERS, era5
from windtail.records.record import Notes

GRAVITY = 9.80665
_SAME_PLACE_KM = 0.2

# Names and standard names, in lower case, by the column of the cells that they fill.
_NAMES = {
    "elevation": {"elevation", "alt", "altitude", "surface_altitude", "surface_geopotential"}.union(
        *(producer.elevations for producer in PRODUCERS)
    ),
    "land": {"land_binary_mask", "land_area_fraction"}.union(
        *(producer.land_masks for producer in PRODUCERS)
    ),
}
_TO_METRES = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres", "metersmsl"), 1.0),
    **dict.fromkeys(("ft", "feet"), 0.3048),
    **dict.fromkeys(("m2s-2", "m2/s2"), 1 / GRAVITY),
    "km": 1000.0,
}

_TERRAIN_WITHOUT_UNITS = Kind(
    "terrain_without_units",
    Severity.WARNING,
    "A variable of the terrain has no known units, and is not used.",
)


def as_map(variable: xr.Variable, places: Places) -> np.ndarray | None:
    """(y, x), or None for a variable that has more or less than one value at each place."""
    variable = at_first_time(variable)
    if not set(places.dims) <= set(variable.dims):
        return None
    other_dims = [dim for dim in variable.dims if dim not in places.dims]
    if any(variable.sizes[dim] > 1 and dim != era5.VERSION for dim in other_dims):
        return None
    variable = variable.isel(dict.fromkeys(other_dims, 0)).transpose(*places.dims)
    return variable.values.astype(float).reshape(places.shape)


def _map_of(column: str, file: GriddedFile, notes: Notes) -> np.ndarray | None:
    """(y, x): metres, or the share of land."""
    for name, variable in file.data.variables.items():
        if not {str(name).lower(), attribute(variable, "standard_name")} & _NAMES[column]:
            continue
        values = as_map(variable, file.places)
        if values is None:
            continue
        units = attribute(variable, "units")
        if column == "land":
            return values / 100 if units in ("%", "percent") else values
        factor = _TO_METRES.get(re.sub(r"[ *^+]", "", units.lower()))
        if factor:
            return values * factor
        notes.warn(
            _TERRAIN_WITHOUT_UNITS(
                f"{name} in {file.path} has no known units ({units!r}), so it is not used."
            )
        )
    return None


def _at_nearest(values: np.ndarray, file: GriddedFile, cells: Columns) -> np.ndarray:
    from scipy.spatial import KDTree  # slow to import, and few records need it

    file_cells = file.places.cells()
    distance, nearest = KDTree(geography.space(file_cells)).query(geography.space(cells))
    if distance.max() > _SAME_PLACE_KM:
        raise WindtailError(
            f"{file.path} is not on the wind's grid: a cell lies {distance.max():.3g} km from "
            "its nearest. Give `input.static` on the same grid."
        )
    return values[file_cells["y"][nearest], file_cells["x"][nearest]]


def at_cells(values: np.ndarray, file: GriddedFile, cells: Columns, wind: Places) -> np.ndarray:
    """A map of `file` at the wind's cells. Its grid may be larger than theirs."""
    if not file.places.same_as(wind):
        return _at_nearest(values, file, cells)
    order = file.places.order
    return values[order.y[cells["row"]], order.x[cells["column"]]]


def add(cells: Columns, file: GriddedFile, wind: Places, notes: Notes) -> None:
    """Give `cells` the fields that they lack and `file` has."""
    for column in sorted(_NAMES.keys() - cells.keys()):
        values = _map_of(column, file, notes)
        if values is not None:
            cells[column] = at_cells(values, file, cells, wind)


def maybe_land(
    wind: Places, files: Sequence[GriddedFile], inside: np.ndarray, notes: Notes
) -> np.ndarray:
    """`inside` without the sea, as far as a mask on the wind's own grid tells."""
    for file in files:
        share = _map_of("land", file, notes)
        if share is None:
            continue
        if not file.places.same_as(wind):
            return inside
        on_land = np.empty(wind.shape, bool)
        on_land[np.ix_(*wind.order)] = (share >= region.LEAST_LAND)[np.ix_(*file.places.order)]
        on_land &= inside
        return on_land if on_land.any() else inside  # the caller explains an empty region
    return inside
