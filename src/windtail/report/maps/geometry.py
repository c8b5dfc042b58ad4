"""Where a study's places lie on a map."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from windtail.common.geography import unwrap
from windtail.report.maps.extent import Extent
from windtail.report.maps.outlines import outlines
from windtail.report.study import Floats, Mask, Study

# A map's height over its width. Narrower regions get margins.
FLATTEST = 0.45
TALLEST = 1.2
_LEAST_MARGIN = 0.025  # as a share of the region's longer side
_LONE_SPACING = 0.5  # degrees, around a single place


@dataclass(frozen=True)
class Mesh:
    """Quadrilaterals: the study's index of each one, and the corners between them."""

    places: NDArray[np.intp]
    lon: Floats
    lat: Floats


@dataclass(frozen=True)
class Geometry:
    """An equirectangular map that is true to scale at the region's middle latitude."""

    lon: Floats  # continuous across the date line
    lat: Floats
    inside: Mask
    doubtful: Mask  # hatched
    mesh: Mesh | None  # None where the cells are drawn as points
    extent: Extent
    stretch: float  # length of a degree of latitude over that of a degree of longitude
    spacing: float  # usual distance between points, in degrees of latitude
    outlines: dict[str, Floats]  # none for simulated wind, which is of no real place

    @property
    def height_over_width(self) -> float:
        return self.extent.height * self.stretch / self.extent.width

    @property
    def positions(self) -> Floats:
        """Each place's (x, y), both in degrees of latitude."""
        return np.column_stack([self.lon / self.stretch, self.lat])


def locate(study: Study) -> Geometry:
    lon = unwrap(study["lon"])
    lat = study["lat"]
    inside = study.inside
    middle = (lat[inside].min() + lat[inside].max()) / 2
    stretch = 1 / max(float(np.cos(np.radians(middle))), 0.1)
    mesh = _mesh(study, lon, lat)
    if mesh is None:
        spacing = _spacing(np.column_stack([lon[inside] / stretch, lat[inside]]))
        extent = _extent(lon[inside], lat[inside], stretch, margin=spacing)
    else:
        spacing = 0.0
        corners = _corner_indices(inside[mesh.places])
        extent = _extent(mesh.lon[corners], mesh.lat[corners], stretch, margin=0)
    lines = {} if study.simulated else outlines(extent)
    return Geometry(lon, lat, inside, study.doubtful, mesh, extent, stretch, spacing, lines)


def _mesh(study: Study, lon: Floats, lat: Floats) -> Mesh | None:
    """The grid's cells, unless their size is unknown or they cannot be laid flat."""
    if len(study.shape) != 2 or min(study.shape) < 2 or not np.isfinite(lon + lat).all():
        return None
    places = np.arange(lon.size).reshape(study.shape)
    if study.dataset["lon"].ndim == 1:  # put the columns in order from west to east
        axis = study.dataset["cell"].get_axis_num(study.dataset["lon"].dims[0])
        places = np.take_along_axis(places, np.argsort(lon[places], axis=axis), axis=axis)
    if any(np.abs(np.diff(lon[places], axis=axis)).max() > 180 for axis in (0, 1)):
        return None
    return Mesh(places, _corners(lon[places]), _corners(lat[places]))


def _corners(centres: Floats) -> Floats:
    """The mean of each four neighbouring centres, extrapolated linearly at the edges."""
    padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
    return (padded[:-1, :-1] + padded[1:, :-1] + padded[:-1, 1:] + padded[1:, 1:]) / 4


def _corner_indices(chosen: Mask) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns of the four corners of each chosen quadrilateral."""
    rows, columns = np.nonzero(chosen)
    return np.add.outer(rows, [0, 0, 1, 1]), np.add.outer(columns, [0, 1, 0, 1])


def _spacing(positions: Floats) -> float:
    distinct = np.unique(positions, axis=0)
    if len(distinct) == 1:
        return _LONE_SPACING
    distances, _ = KDTree(distinct).query(distinct, k=[2])
    return float(np.median(distances))


def _extent(lon: Floats, lat: Floats, stretch: float, margin: float) -> Extent:
    """A frame around the points. Lengths are in degrees of latitude."""
    width = np.ptp(lon) / stretch
    height = np.ptp(lat)
    margin = max(margin, _LEAST_MARGIN * max(width, height))
    width += 2 * margin
    height += 2 * margin
    half_across = max(width, height / TALLEST) * stretch / 2
    half_up = max(height, width * FLATTEST) / 2
    middle_lon = (lon.min() + lon.max()) / 2
    middle_lat = (lat.min() + lat.max()) / 2
    return Extent(
        west=middle_lon - half_across,
        east=middle_lon + half_across,
        south=middle_lat - half_up,
        north=middle_lat + half_up,
    )
