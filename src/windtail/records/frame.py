"""A record's places, and the grid or list on which results for them are laid out."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.storage import PathLike


class Coordinate(NamedTuple):
    dims: tuple[str, ...]
    values: np.ndarray


@dataclass(frozen=True)
class Frame:
    """`cells` has `lon` and `lat`, and the `y` and `x` that index the `coordinates`."""

    cells: Columns
    coordinates: dict[str, Coordinate]

    def put(self, file: storage.Group) -> None:
        storage.put(file, "cell", self.cells)
        grid = file.createGroup("grid")
        for name, coordinate in self.coordinates.items():
            storage.put(grid, " ".join(coordinate.dims), {name: coordinate.values})

    @classmethod
    def read(cls, path: PathLike) -> "Frame":
        """From a stored catalogue, or from any file in which a frame was `put`."""
        with storage.open_stored(path) as file:
            coordinates = {
                name: Coordinate(variable.dimensions, variable[:])
                for name, variable in file["grid"].variables.items()
            }
            return cls(storage.columns(file), coordinates)
