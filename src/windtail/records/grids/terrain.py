"""Elevation and the land mask, from whichever file has them."""

import numpy as np
from scipy.spatial import KDTree

from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.errors import WindtailError
from windtail.records.grids.file import GriddedFile
from windtail.records.grids.places import at_first_time
from windtail.records.record import Notes

GRAVITY = 9.80665
# Names and standard names, in lower case: ERA5, WRF, CMIP, MERRA-2 and CF.
_NAMES = {
    "elevation": {"elevation", "z", "hgt", "hgt_m", "orog", "phis", "alt", "altitude"}
    | {"surface_altitude", "surface_geopotential"},
    "land": {"lsm", "landmask", "sftlf", "frland", "land_binary_mask", "land_area_fraction"},
}
_LENGTHS = {"m": 1.0, "meter": 1.0, "meters": 1.0, "metre": 1.0, "metres": 1.0, "metersmsl": 1.0}
_LENGTHS |= {"km": 1000.0, "ft": 0.3048, "feet": 0.3048}
_LENGTHS |= dict.fromkeys(("m2s-2", "m2/s2"), 1 / GRAVITY)
_SAME_PLACE_KM = 0.2


def _field(file: GriddedFile, what: str, notes: Notes) -> np.ndarray | None:
    """A field as (y, x): metres, or the share of land."""
    for name, variable in file.data.variables.items():
        if not {str(name).lower(), variable.attrs.get("standard_name")} & _NAMES[what]:
            continue
        variable, dims = at_first_time(variable), file.places.dims
        spare = {dim: 0 for dim in variable.dims if dim not in dims}
        if not set(dims) <= set(variable.dims) or any(
            variable.sizes[dim] > 1 and dim != "expver" for dim in spare
        ):
            continue
        values = variable.isel(spare).transpose(*dims).values.astype(float)
        values, stated = values.reshape(file.places.shape), str(variable.attrs.get("units", ""))
        if what == "land":
            return values / 100 if stated in ("%", "percent") else values
        if factor := _LENGTHS.get(stated.lower().translate(str.maketrans("", "", " *^+"))):
            return values * factor
        notes.warn(f"{name} in {file.path} has no known units ({stated!r}), so it is not used.")
    return None


def add(cells: Columns, file: GriddedFile, same_grid: bool, notes: Notes) -> None:
    """Give `cells` the fields that they lack and `file` has. Its grid may be larger than theirs."""
    for what in sorted(_NAMES.keys() - cells.keys()):
        if (values := _field(file, what, notes)) is None:
            continue
        if same_grid:
            order = file.places.order
            cells[what] = values[order[0][cells["row"]], order[1][cells["column"]]]
            continue
        own = file.places.cells()
        distance, nearest = KDTree(geography.space(own)).query(geography.space(cells))
        if distance.max() > _SAME_PLACE_KM:
            raise WindtailError(
                f"{file.path} is not on the wind's grid: a cell lies {distance.max():.3g} km from "
                "its nearest. Give `input.static` on the same grid."
            )
        cells[what] = values[own["y"][nearest], own["x"][nearest]]
