"""A flat map of the places, in km east and north of their middle."""

from dataclasses import dataclass

import numpy as np

from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.common.notices import HasNotices, Kind, Notice, Severity
from windtail.errors import WindtailError

_FARTHEST_UNWARNED = 1500  # km from the middle
_FARTHEST = 3000

_WIDE_AREA = Kind(
    "dependence_wide_area",
    Severity.WARNING,
    "The places spread so far that a flat map distorts them.",
)


@dataclass(frozen=True)
class TangentPlane(HasNotices):
    """It touches the globe in the places' mean direction."""

    axes: np.ndarray  # (3, 2): east and north, in `geography.space`
    radius_km: float  # along the globe, from the middle to the farthest place

    @classmethod
    def around(cls, places: Columns) -> "TangentPlane":
        """Refuses places that spread too far for a flat map."""
        radius_km = float(np.linalg.norm(geography.azimuthal(places), axis=1).max())
        if radius_km > _FARTHEST:
            raise WindtailError(
                f"A place lies {radius_km:,.0f} km from the middle of the others, and a flat map "
                f"holds to {_FARTHEST:,} km at most: choose a smaller area with `region.bounds`."
            )
        x, y, z = geography.space(places).mean(axis=0)
        lon = np.arctan2(y, x)
        lat = np.arctan2(z, np.hypot(x, y))
        east = [-np.sin(lon), np.cos(lon), 0]
        north = [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
        return cls(np.column_stack([east, north]), radius_km)

    def project(self, places: Columns) -> np.ndarray:
        """(places, 2), from `lon` and `lat`."""
        return geography.space(places) @ self.axes

    @property
    def notices(self) -> list[Notice]:
        if self.radius_km <= _FARTHEST_UNWARNED:
            return []
        return [
            _WIDE_AREA(
                f"A place lies {self.radius_km:,.0f} km from the middle of the others. Beyond "
                f"{_FARTHEST_UNWARNED:,} km a flat map distorts distances and directions, and one "
                "model seldom suits all places. Choose a smaller area with `region.bounds`."
            )
        ]
