"""The CF grid mapping and projection coordinates by which a GIS places `risk.nc`."""

import warnings
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import xarray as xr
from pyproj import CRS
from pyproj.exceptions import ProjError

from windtail.records.frame import GridMapping, Projection
from windtail.results.gis.lattice import LON_LAT, Lattice, Projected, fitted, projected

MAPPING = "crs"  # the variable's name
UNPLACED = "georeference_warning"  # the attribute that says why a GIS cannot place the file
_SHAPES_OF_THE_EARTH = {"earth_radius", "semi_major_axis", "crs_wkt", "spatial_ref"}
_MODELS_RADII = (6_371_229.0, 6_370_000.0)  # m: the spheres that weather models leave unsaid


def _readings(mapping: GridMapping) -> list[GridMapping]:
    """What a mapping may mean."""
    # Naming the meridian spares pyproj a slow search for it.
    mapping = {"longitude_of_prime_meridian": 0.0} | mapping
    parallel = mapping.get("standard_parallel")
    if mapping.get("grid_mapping_name") == "lambert_conformal_conic" and isinstance(
        parallel, float
    ):
        # Given one parallel, pyproj ignores the latitude of the origin.
        mapping["standard_parallel"] = [parallel, parallel]
    if _SHAPES_OF_THE_EARTH & mapping.keys():
        return [mapping]
    return [mapping, *(mapping | {"earth_radius": radius} for radius in _MODELS_RADII)]


def _systems(projection: Projection) -> Iterator[CRS]:
    for mapping in projection.mappings:
        for reading in _readings(mapping):
            with suppress(ProjError, KeyError, TypeError, ValueError):  # unknown or incomplete
                yield CRS.from_cf(reading)


def _on_stated_axes(
    cells: Projected, dims: tuple[str, ...], projection: Projection
) -> Lattice | None:
    y_dim, x_dim = dims[::-1] if cells.transposed else dims
    x = np.array(projection.axes.get(x_dim, []))
    y = np.array(projection.axes.get(y_dim, []))
    return cells.lattice_on(x, y) if (len(y), len(x)) == cells.x.shape else None


def _checked_lattice(dataset: xr.Dataset, projection: Projection) -> Lattice | None:
    """By the input's own axes if they are right, or else by axes found from lon and lat."""
    dims = tuple(map(str, dataset["lon"].dims))
    lon = dataset["lon"].values
    lat = dataset["lat"].values
    derived = None
    for crs in _systems(projection):
        for cells in projected(crs, lon, lat):
            if stated := _on_stated_axes(cells, dims, projection):
                return stated
            derived = derived or cells.lattice()
        if derived and not projection.axes:
            break
    return derived or fitted(LON_LAT, lon, lat)


def _axis_attributes(crs: CRS) -> dict[str, dict[str, str]]:
    """By `X` and `Y`."""
    if crs.is_projected:
        factor = crs.axis_info[0].unit_conversion_factor
        length = "m" if factor == 1 else f"{factor} m"
        names = {"X": ("projection_x_coordinate", length), "Y": ("projection_y_coordinate", length)}
    elif crs.is_derived:
        names = {"X": ("grid_longitude", "degrees"), "Y": ("grid_latitude", "degrees")}
    else:
        names = {"X": ("longitude", "degrees_east"), "Y": ("latitude", "degrees_north")}
    return {
        axis: {"standard_name": name, "units": units, "axis": axis}
        for axis, (name, units) in names.items()
    }


def _with_axes(dataset: xr.Dataset, lattice: Lattice) -> xr.Dataset:
    """With x as the last dimension, which GDAL takes it to be whatever the attributes say."""
    dims = dataset["lon"].dims
    y_dim, x_dim = dims[::-1] if lattice.transposed else dims
    attributes = _axis_attributes(lattice.crs)
    no_gaps = {"_FillValue": None}
    return dataset.transpose(y_dim, x_dim).assign_coords(
        {
            x_dim: xr.Variable(x_dim, lattice.x.centres, attributes["X"], no_gaps),
            y_dim: xr.Variable(y_dim, lattice.y.centres, attributes["Y"], no_gaps),
        }
    )


def _with_mapping(dataset: xr.Dataset, lattice: Lattice) -> xr.Dataset:
    with warnings.catch_warnings(action="ignore"):  # of what only `crs_wkt` can say
        attributes = lattice.crs.to_cf()
    if 1 in (lattice.x.size, lattice.y.size):  # GDAL cannot tell a cell's size from such an axis
        transform = (lattice.x.edge, lattice.x.step, 0, lattice.y.edge, 0, lattice.y.step)
        attributes["GeoTransform"] = " ".join(map(str, transform))
    mapped = dataset.assign_coords({MAPPING: ((), np.int32(0), attributes)})
    for name in mapped.data_vars:
        mapped[name].attrs["grid_mapping"] = MAPPING
    return mapped


def _unplaced(dataset: xr.Dataset, cause: str) -> xr.Dataset:
    return dataset.assign_attrs({UNPLACED: f"A GIS may misplace risk.nc, since {cause}."})


def _regular(dataset: xr.Dataset) -> xr.Dataset:
    lon = dataset["lon"].values
    lat = dataset["lat"].values
    x, y = np.broadcast_arrays(lon, lat[:, None])
    lattice = Projected(LON_LAT, x, y, transposed=False).lattice_on(lon, lat)
    if lattice:
        return _with_mapping(dataset, lattice)
    return _unplaced(dataset, "its axes are unevenly spaced, or jump at the date line")


def with_grid_mapping(dataset: xr.Dataset, projection: Projection) -> xr.Dataset:
    """Only a mapping that puts every cell within a tenth of a cell of its `lon` and `lat`."""
    if dataset["cell"].ndim != 2 or dataset["cell"].size == 1:
        return dataset
    if dataset["lon"].ndim == 1:
        return _regular(dataset)
    if lattice := _checked_lattice(dataset, projection):
        return _with_mapping(_with_axes(dataset, lattice), lattice)
    if projection.mappings:
        return _unplaced(dataset, "the input's projection does not fit its lon and lat")
    return _unplaced(dataset, "the input names no projection")
