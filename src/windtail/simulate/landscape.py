"""An invented country: its coast, its terrain and its true wind climate."""

from dataclasses import dataclass

import numpy as np

from windtail.extremes.point_process import expm1_ratio
from windtail.settings.sections import SimulateSettings
from windtail.simulate.copula import gaussian_fields

WEST = 38.0
NORTH = 31.0
CLIMATE_HEIGHT = 140  # the height for which the numbers below are chosen
HEIGHT = 10  # the height of the files
TO_FILE_HEIGHT = (HEIGHT / CLIMATE_HEIGHT) ** (1 / 7)


@dataclass(frozen=True)
class Landscape:
    """Fields on (lat, lon). Each storm's peak is `floor` plus a GPD(`scale`, `shape`) excess."""

    lon: np.ndarray
    lat: np.ndarray
    land: np.ndarray
    elevation: np.ndarray
    floor: np.ndarray
    scale: np.ndarray
    shape: np.ndarray
    steadiness: np.ndarray  # the typical wind between storms, as a share of `floor`

    def peak(self, exponential: np.ndarray | float) -> np.ndarray:
        """The storm peak that is exceeded with probability exp(−`exponential`)."""
        return self.floor + self.scale * exponential * expm1_ratio(self.shape * exponential)

    def true_level(self, period: float, storms: int) -> np.ndarray:
        """The level that the largest of a season's `storms` exceeds with probability 1/period."""
        chance_per_storm = -np.expm1(np.log1p(-1 / period) / storms)
        return self.peak(-np.log(chance_per_storm))


def make(settings: SimulateSettings) -> Landscape:
    """The same country at any size: a windy range, a stormy coast and a steady corridor."""
    size = settings.rows, settings.columns
    # From 0 to 1: y runs southwards, and x eastwards.
    y, x = np.meshgrid(*(np.linspace(0, 1, n) for n in size), indexing="ij")
    rng = np.random.default_rng(7)  # the seed of the study draws the weather, not the country

    def noise(share: float) -> np.ndarray:
        """A random field that varies over this share of the country."""
        return gaussian_fields(rng, 1, size, max(share * max(size), 1.5))[0]

    # The distance from the coast, which is negative at sea.
    inland = np.minimum(x - 0.35 * y + 0.12, 1.05 - 0.75 * x - 0.55 * (1 - y) ** 2)
    inland = inland + 0.035 * noise(0.15) + 0.014 * noise(0.04)
    inland -= np.quantile(inland, 1 - settings.land_share)
    shore = np.clip(inland / 0.08, 0, 1)
    ridge = np.exp(-(((x - 0.35 * y - 0.14) / 0.09) ** 2)) * (0.45 + 0.75 * y)
    hills = 0.12 * np.abs(noise(0.07)) + 0.04 * noise(0.025) * (0.5 + ridge)
    relief = shore * np.maximum(0.15 + ridge + hills, 0)
    coast = np.exp(-np.maximum(inland, 0) / 0.07)
    corridor = np.exp(-(((y - 0.3 - 0.5 * (x - 0.5)) / 0.13) ** 2) - ((x - 0.5) / 0.24) ** 2)

    floor = 8.3 + 2.2 * relief + 1.4 * coast + 3.4 * corridor + 0.2 * noise(0.2)
    scale = (2.3 + 0.65 * relief + 0.5 * coast) * (1 - 0.48 * corridor)
    return Landscape(
        lon=np.round(WEST + settings.spacing * np.arange(settings.columns), 6),
        lat=np.round(NORTH - settings.spacing * np.arange(settings.rows), 6),
        land=inland >= 0,
        elevation=1600 * relief,
        floor=floor * TO_FILE_HEIGHT,
        scale=scale * TO_FILE_HEIGHT,
        shape=-0.08 + 0.04 * (y - 0.5) + 0.015 * noise(0.4),
        steadiness=0.58 + 0.2 * corridor + 0.05 * coast,
    )
