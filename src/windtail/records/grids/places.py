"""The places of a gridded file, in an order that does not depend on the file's."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.records.frame import Coordinate

SAME_DEGREES = 1e-3  # coordinates that differ by less are those of one place


class Order(NamedTuple):
    y: np.ndarray  # the file's index of each row
    x: np.ndarray  # and of each column


def degrees_apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The shorter way round the globe."""
    return np.abs((first - second + 180) % 360 - 180)


@dataclass(frozen=True)
class Places:
    """Coordinates on `dims`: (y, x) for a grid, and one dimension for a list.

    `row` runs from north to south and `column` from west to east, however the file is ordered.
    """

    dims: tuple[str, ...]
    lon: np.ndarray  # (y, x), or (1, x) on a regular grid; (places, 1) for a list
    lat: np.ndarray  # (y, x), or (y, 1)
    station: np.ndarray | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(self.lon.shape, self.lat.shape)

    @property
    def is_grid(self) -> bool:
        return len(self.dims) == 2

    @property
    def is_regular(self) -> bool:
        """Whether each row has one latitude, and each column one longitude."""
        return self.is_grid and self.lon.shape[0] == 1 and self.lat.shape[1] == 1

    @cached_property
    def order(self) -> Order:
        y = np.arange(self.shape[0])
        x = np.arange(self.shape[1])
        lat = self.lat[:, 0]
        if not self.is_grid:
            return Order(np.lexsort((geography.unwrap(self.lon[:, 0]), -lat)), x)
        lon = geography.unwrap(self.lon[len(self.lon) // 2])
        if self.is_regular:
            return Order(np.argsort(-lat), np.argsort(lon))
        return Order(
            y=y if lat[0] >= lat[-1] else y[::-1],
            x=x if lon[0] <= lon[-1] else x[::-1],
        )

    def cells(self, chosen: np.ndarray | None = None) -> Columns:
        """Row by row: all of them, or those `chosen` by a mask of the file's `shape`."""
        if chosen is None:
            chosen = np.ones(self.shape, bool)
        row, column = np.nonzero(chosen[np.ix_(self.order.y, self.order.x)])
        y = self.order.y[row]
        x = self.order.x[column]
        cells = {
            "lon": np.broadcast_to(self.lon, self.shape)[y, x],
            "lat": np.broadcast_to(self.lat, self.shape)[y, x],
            "row": row.astype(np.int32),
            "column": column.astype(np.int32),
            "y": y,
            "x": x,
        }
        if self.station is not None:
            cells["station"] = self.station[y]
        return cells

    def same_as(self, other: "Places") -> bool:
        if self.shape != other.shape:
            return False
        if np.array_equal(self.lon, other.lon) and np.array_equal(self.lat, other.lat):
            return True
        cells = self.cells()
        other_cells = other.cells()
        return all(
            degrees_apart(cells[axis], other_cells[axis]).max() < SAME_DEGREES
            for axis in ("lon", "lat")
        )

    def grid(self) -> dict[str, Coordinate]:
        """The coordinates of the results."""
        if self.is_regular:
            return {
                "lat": Coordinate(("lat",), self.lat[:, 0]),
                "lon": Coordinate(("lon",), self.lon[0]),
            }
        if self.is_grid:
            dims = ("y", "x") if {"lat", "lon"} & set(self.dims) else self.dims
            return {"lat": Coordinate(dims, self.lat), "lon": Coordinate(dims, self.lon)}
        dims = ("place",) if self.station is None else ("station",)
        coordinates = {
            "lat": Coordinate(dims, self.lat[:, 0]),
            "lon": Coordinate(dims, self.lon[:, 0]),
        }
        if self.station is not None:
            coordinates["station"] = Coordinate(dims, self.station)
        return coordinates
