"""Evenly spaced rows and columns in a projection, checked against the cells' own places."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from windtail.common import geography

LON_LAT = CRS.from_epsg(4326)
LARGEST_MISS = 0.1  # of a cell


class Axis(NamedTuple):
    """Of cells' centres."""

    first: float
    step: float
    size: int

    @classmethod
    def through(cls, centres: np.ndarray) -> "Axis":
        """From the first to the last, as GDAL reads an axis. A lone centre has a step of 0."""
        step = (centres[-1] - centres[0]) / max(len(centres) - 1, 1)
        return cls(float(centres[0]), float(step), len(centres))

    @property
    def centres(self) -> np.ndarray:
        return self.first + self.step * np.arange(self.size)

    @property
    def edge(self) -> float:
        """The outer one of the first cell."""
        return self.first - self.step / 2

    def reversed(self) -> "Axis":
        return Axis(float(self.centres[-1]), -self.step, self.size)


@dataclass(frozen=True)
class Lattice:
    crs: CRS
    x: Axis
    y: Axis
    transposed: bool = False  # whether x runs along a field's first dimension

    def north_up(self, field: np.ndarray) -> np.ndarray:
        """A field as an image: y falls down its rows, and x rises along them."""
        image = field.T if self.transposed else field
        return image[:: -1 if self.y.step > 0 else 1, :: -1 if self.x.step < 0 else 1]

    @property
    def of_image(self) -> "Lattice":
        """That of the fields that `north_up` gives."""
        x = self.x.reversed() if self.x.step < 0 else self.x
        y = self.y.reversed() if self.y.step > 0 else self.y
        return Lattice(self.crs, x, y)


class Projected(NamedTuple):
    """Where a GIS puts the cells' longitudes and latitudes. Both arrays are (y, x)."""

    crs: CRS
    x: np.ndarray
    y: np.ndarray
    transposed: bool

    def miss(self, lattice: Lattice) -> float:
        """How far the worst cell lies from its place on the lattice, in cells."""
        if not (lattice.x.step and lattice.y.step):
            return np.inf
        across = self.x - lattice.x.centres
        if self.crs.is_geographic:
            across = geography.wrap(across)
        along = self.y - lattice.y.centres[:, None]
        return float(np.hypot(across / lattice.x.step, along / lattice.y.step).max())

    def lattice_on(self, x_centres: np.ndarray, y_centres: np.ndarray) -> Lattice | None:
        """None unless it holds every cell. A lone row or column is given square cells."""
        x = Axis.through(x_centres)
        y = Axis.through(y_centres)
        if x.size == 1:
            x = x._replace(step=abs(y.step))
        if y.size == 1:
            y = y._replace(step=abs(x.step))
        lattice = Lattice(self.crs, x, y, self.transposed)
        return lattice if self.miss(lattice) <= LARGEST_MISS else None

    def lattice(self) -> Lattice | None:
        return self.lattice_on(self.x.mean(axis=0), self.y.mean(axis=1))


def projected(crs: CRS, lon: np.ndarray, lat: np.ndarray) -> list[Projected]:
    """With x along either dimension. Empty if some cell has no place in this projection."""
    try:
        x, y = Transformer.from_crs(LON_LAT, crs, always_xy=True).transform(lon, lat)
    except ProjError:
        return []
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        return []
    if crs.is_geographic:
        x = geography.unwrap(x)
    return [Projected(crs, x, y, False), Projected(crs, x.T, y.T, True)]


def fitted(crs: CRS, lon: np.ndarray, lat: np.ndarray) -> Lattice | None:
    """The lattice of a grid's cells in this projection, if they form one."""
    return next(filter(None, (cells.lattice() for cells in projected(crs, lon, lat))), None)
