"""A correlation in space and time: Gneiting's (2002), mixed with a pattern that travels.

With the step h from one place to the other in km, and the lag u in days:

    ψ = 1 + a |u|^(2α)
    ρ_S = [(1 − ν) exp(−c ‖h‖ / ψ^(β/2)) + ν 1{same place}] / ψ
    ρ = (1 − λ) ρ_S + λ max(0, 1 − ‖h − v u‖ / L)^(3/2)
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Separation(NamedTuple):
    """From a first value to a second, in arrays of one shape."""

    east: np.ndarray  # km
    north: np.ndarray
    days: np.ndarray  # positive if the second is the later
    same_place: np.ndarray

    @classmethod
    def between(
        cls, points: np.ndarray, first: np.ndarray, second: np.ndarray, days: np.ndarray
    ) -> "Separation":
        """`first` and `second` are rows of `points`."""
        east, north = np.moveaxis(points[second] - points[first], -1, 0)
        return cls(east, north, days, first == second)

    @property
    def distance(self) -> np.ndarray:
        return np.sqrt(self.east**2 + self.north**2)

    def at(self, rows: np.ndarray) -> "Separation":
        return Separation(*(values[rows] for values in self))


@dataclass(frozen=True)
class SpaceTime:
    """It is separable if β = λ = 0, and fully symmetric if λ = 0."""

    nugget: float  # ν: a place's own share of the variance, which lasts in time
    c: float  # per km
    a: float
    alpha: float
    beta: float = 0.0
    travelling_share: float = 0.0  # λ
    v_east: float = 0.0  # km a day
    v_north: float = 0.0
    reach_km: float = np.inf  # L

    def __post_init__(self) -> None:
        if not 0 < self.alpha <= 1:
            raise ValueError(f"α = {self.alpha:g} gives no covariance: it must lie in (0, 1].")
        for name in ("nugget", "beta", "travelling_share"):
            if not 0 <= getattr(self, name) <= 1:
                raise ValueError(f"`{name}` must lie in [0, 1].")
        if not (self.a > 0 and self.c > 0 and self.reach_km > 0):
            raise ValueError("`a`, `c` and `reach_km` must be positive.")

    def symmetric_part(self, separation: Separation) -> np.ndarray:
        psi = 1 + self.a * np.abs(separation.days) ** (2 * self.alpha)
        shared = np.exp(-self.c * separation.distance / psi ** (self.beta / 2))
        return ((1 - self.nugget) * shared + self.nugget * separation.same_place) / psi

    def with_travel(self, symmetric_part: np.ndarray, separation: Separation) -> np.ndarray:
        """ρ from ρ_S, which a search over λ, v and L need not work out again."""
        east = separation.east - self.v_east * separation.days
        north = separation.north - self.v_north * separation.days
        nearness = np.maximum(1 - np.sqrt(east**2 + north**2) / self.reach_km, 0)
        travelling = nearness * np.sqrt(nearness)
        return (1 - self.travelling_share) * symmetric_part + self.travelling_share * travelling

    def __call__(self, separation: Separation) -> np.ndarray:
        return self.with_travel(self.symmetric_part(separation), separation)
