"""The record's distinct places on a flat map, and which of them are near a point."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import spatial

from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.dependence.common.plane import TangentPlane
from windtail.errors import WindtailError
from windtail.records import lookup
from windtail.settings.sections import InputSettings, Site

_SAME_PLACE_KM = 0.005  # more than single precision moves a coordinate
_TIE_KM = 1e-6


@dataclass(frozen=True)
class Network:
    """Cells that coincide are one place, which goes by the number of the first."""

    cells: Columns
    plane: TangentPlane
    points: np.ndarray  # (cells, 2), in km
    place_of: np.ndarray  # for each cell

    @classmethod
    def of(cls, cells: Columns) -> "Network":
        coordinates = {name: cells[name].astype(float) for name in ("lon", "lat")}
        plane = TangentPlane.around(coordinates)
        points = plane.project(coordinates)
        coinciding = spatial.KDTree(points).query_pairs(_SAME_PLACE_KM, output_type="ndarray")
        place_of = np.arange(len(points))
        for first, second in sorted(coinciding.tolist()):
            place_of[second] = place_of[first]
        return cls(cells, plane, points, place_of)

    @property
    def places(self) -> np.ndarray:
        return np.flatnonzero(self.place_of == np.arange(len(self.place_of)))

    def cells_at(self, places: np.ndarray) -> np.ndarray:
        return np.flatnonzero(np.isin(self.place_of, places))

    def _point_of(self, site: Site, reading: InputSettings) -> np.ndarray:
        what = f"`sites`: {site.name!r}"
        if site.station is not None:
            cell = lookup.find(self.cells, site.location, reading, what).cell
            return self.points[self.place_of[cell]]
        assert site.lon is not None and site.lat is not None
        distances = lookup.distances(self.cells, site.lon, site.lat)
        cell = int(distances.argmin())
        if distances[cell] <= _SAME_PLACE_KM:
            return self.points[self.place_of[cell]]
        if distances[cell] > self.plane.radius_km:
            raise WindtailError(
                f"{what} at {geography.place_text(site.lon, site.lat)} lies {distances[cell]:,.0f} "
                "km from the nearest wind, too far to interpolate: check that lon and lat are not "
                "swapped, and that `region` includes the place."
            )
        return self.plane.project({"lon": np.array([site.lon]), "lat": np.array([site.lat])})[0]

    def site_points(self, sites: Sequence[Site], reading: InputSettings) -> np.ndarray:
        """A site within metres of a place is put on it."""
        return np.array([self._point_of(site, reading) for site in sites])


def nearest(points: np.ndarray, target: np.ndarray, count: int) -> np.ndarray:
    """The rows of the `count` nearest points, and of any that tie with the last of them."""
    if len(points) <= count:
        return np.arange(len(points))
    distances = spatial.distance.cdist(target[None], points)[0]
    return np.flatnonzero(distances <= np.partition(distances, count - 1)[count - 1] + _TIE_KM)


def is_outside(points: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Whether each target lies beyond the points' convex hull."""
    hull = spatial.ConvexHull(points, qhull_options="QJ")  # joggled, so that a line has one too
    normals = hull.equations[:, :-1]
    offsets = hull.equations[:, -1]
    return (targets @ normals.T + offsets).max(axis=1) > _SAME_PLACE_KM
