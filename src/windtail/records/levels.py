"""The heights at which a record has wind, as the power law needs them."""

from dataclasses import dataclass

import numpy as np

from windtail.errors import WindtailError
from windtail.records.catalogue import Catalogue

_LEAST_CLEARANCE = 2.0  # metres above the displacement height


@dataclass(frozen=True)
class Levels:
    """Over forest the wind's profile starts at a displacement height, not at the ground."""

    heights: np.ndarray  # as the files state them
    above_displacement: list[bool]  # by level: whether its height counts from there already
    covers_record: list[bool]  # by level
    displacement: np.ndarray  # by cell, in metres

    @classmethod
    def of(cls, catalogue: Catalogue) -> "Levels":
        fields = {source.field.height: source.field for source in catalogue.sources}
        heights = catalogue.heights
        return cls(
            heights=heights,
            above_displacement=[fields[height].above_displacement for height in heights],
            covers_record=[fields[height].covers_record for height in heights],
            displacement=catalogue.cells.get("displacement", np.zeros(catalogue.size)),
        )

    def by_preference(self, height: float) -> list[int]:
        """The nearest first, but those with only a part of the record last."""

        def drawbacks(level: int) -> tuple[bool, float]:
            return not self.covers_record[level], abs(self.heights[level] - height)

        return sorted(range(len(self.heights)), key=drawbacks)

    def _clearance(self, level: int) -> np.ndarray:
        """By cell, a level's height above the start of the profile."""
        if self.above_displacement[level]:
            return np.full_like(self.displacement, self.heights[level])
        return self.heights[level] - self.displacement

    def ratio(self, level: int, other_level: int) -> np.ndarray:
        """By cell, the first level's height over the other's."""
        return self._clearance(level) / self._clearance(other_level)

    def hub_ratio(self, hub_height: float, level: int) -> np.ndarray:
        """By cell, the hub's height over a level's. A level's own height asks for its own wind."""
        if hub_height == self.heights[level]:
            return np.ones_like(self.displacement)
        highest = self.displacement.max()
        if highest > 0 and hub_height < highest + _LEAST_CLEARANCE:
            raise WindtailError(
                f"`hub.height` is {hub_height:g} m, which lies among the trees: the files' "
                f"displacement height reaches {highest:.3g} m. Raise it, or narrow `region`."
            )
        return (hub_height - self.displacement) / self._clearance(level)
