"""The edges of a map."""

from typing import NamedTuple

import numpy as np


class Extent(NamedTuple):
    """In degrees. Longitude is continuous, so `east` may pass 180."""

    west: float
    east: float
    south: float
    north: float

    @property
    def width(self) -> float:
        return self.east - self.west

    @property
    def height(self) -> float:
        return self.north - self.south

    def beside(self, lon: np.ndarray) -> np.ndarray:
        """The same longitudes, within 180° of the map's middle."""
        middle = (self.west + self.east) / 2
        return (lon - middle + 180.0) % 360 - 180 + middle
