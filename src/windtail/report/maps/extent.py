"""The edges of a map."""

from typing import NamedTuple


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
