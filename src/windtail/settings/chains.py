"""The sections that a chain's job is given.

Each of hundreds of jobs imports their module before it can hand its work to the warm process.
Apart from the other sections, that takes next to no time.
"""

from dataclasses import dataclass
from typing import Literal

_LONGEST_TUNING_FOR_A_TARGET = 500


@dataclass(frozen=True)
class ModelSettings:
    shape_prior: tuple[float, float]
    spatial_prior: Literal["iar", "car"]
    precisions: tuple[float, float, float] | Literal["fit"]


@dataclass(frozen=True)
class McmcSettings:
    iterations: int
    burn_in: int
    chains: int
    keep_draws: int
    seed: int
    target_ess: float | None

    @property
    def tuning_iterations(self) -> int:
        """The burn-in that is run."""
        if self.target_ess is None:
            return self.burn_in
        return min(self.burn_in, _LONGEST_TUNING_FOR_A_TARGET)
