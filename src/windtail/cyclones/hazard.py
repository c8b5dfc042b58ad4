"""The cyclones' curves at hub height, with their error."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from windtail.common.arrays import Columns
from windtail.cyclones.curves import Curves, speed_at_rate
from windtail.records.region import LEAST_LAND
from windtail.settings.sections import CycloneSettings

_TRACK_HEIGHT = 10  # m
_GRADIENT_HEIGHT = 500  # m, from which the wind over land is that over the sea
_MORE_SHEAR_ON_LAND = 0.05


def rate_of_period(period: float) -> float:
    """The yearly rate of storms above the level for this return period."""
    return -float(np.log1p(-1 / period))


def height_factor(height: ArrayLike, on_land: ArrayLike, shear: float) -> np.ndarray:
    """H: from 10 m over the sea to `height`."""
    height = np.asarray(height, float)
    sheltered = (np.minimum(height, _GRADIENT_HEIGHT) / _GRADIENT_HEIGHT) ** _MORE_SHEAR_ON_LAND
    return (height / _TRACK_HEIGHT) ** shear * np.where(on_land, sheltered, 1)


@dataclass(frozen=True)
class Hazard:
    curves: Curves
    factor: np.ndarray  # H, per cell
    error: np.ndarray  # w: the standard deviation of the logarithm of a cyclone's wind

    @classmethod
    def at_hub(
        cls,
        curves: Curves,
        height: ArrayLike,
        land: np.ndarray | None,
        settings: CycloneSettings,
        shear_error: float,
    ) -> "Hazard":
        """`height` is one for all, or one per cell. With no share of `land`, all is sea."""
        heights = np.broadcast_to(np.asarray(height, float), curves.u50.shape)
        on_land = False if land is None else land >= LEAST_LAND
        height_error = shear_error * np.log(heights / _TRACK_HEIGHT)
        error = np.sqrt(curves.sampling_error**2 + settings.error**2 + height_error**2)
        return cls(curves, height_factor(heights, on_land, settings.shear), error)

    @property
    def reached(self) -> np.ndarray:
        return self.curves.reached

    @property
    def columns(self) -> Columns:
        """As the results name them."""
        return {
            "v50_cyclones": self.factor * self.curves.u50,
            "cyclone_error": np.where(self.reached, self.error, np.nan),
            "cyclone_storms": self.curves.storms,
        }

    def rows(self, cells: np.ndarray | slice) -> "Hazard":
        return Hazard(self.curves.rows(cells), self.factor[cells], self.error[cells])

    def level(self, period: float) -> np.ndarray:
        """The cyclones' own, per cell; 0 where they come more seldom than that."""
        return self.factor * speed_at_rate(self.curves.rate, rate_of_period(period))
