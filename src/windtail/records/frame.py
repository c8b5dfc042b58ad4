"""A record's places, and the grid or list on which results for them are laid out."""

import json
from dataclasses import asdict, dataclass, field
from typing import NamedTuple

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.storage import PathLike


class Coordinate(NamedTuple):
    dims: tuple[str, ...]
    values: np.ndarray


GridMapping = dict[str, str | float | list[float]]  # the attributes that CF gives a projection


@dataclass(frozen=True)
class Projection:
    """What the files say of their grid's projection. None of it has been checked."""

    mappings: list[GridMapping] = field(default_factory=list)
    axes: dict[str, list[float]] = field(default_factory=dict)  # by dimension


@dataclass(frozen=True)
class Frame:
    """`cells` has `lon` and `lat`, and the `y` and `x` that index the `coordinates`."""

    cells: Columns
    coordinates: dict[str, Coordinate]
    projection: Projection = field(default_factory=Projection)

    def put(self, file: storage.Group) -> None:
        storage.put(file, "cell", self.cells)
        grid = file.createGroup("grid")
        grid.projection = json.dumps(asdict(self.projection))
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
            projection = getattr(file["grid"], "projection", "{}")  # release 0.1.0 kept none
            return cls(storage.columns(file), coordinates, Projection(**json.loads(projection)))
