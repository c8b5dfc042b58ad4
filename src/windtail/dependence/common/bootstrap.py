"""A bootstrap whose block is one month of one year, at all places at once.

Sum by block once. Then `weights @ sums` is every resample's total.
"""

from dataclasses import dataclass

import numpy as np

from windtail.common.notices import HasNotices, Kind, Notice, Severity
from windtail.dependence.common.clock import Clock

FEWEST_BLOCKS = 12

_FEW_MONTHS = Kind(
    "dependence_few_months",
    Severity.WARNING,
    "The season has too few months in the record for intervals and p-values.",
)


@dataclass(frozen=True)
class MonthBlocks(HasNotices):
    starts: np.ndarray  # each block's first step, and last the number of steps

    @classmethod
    def of(cls, clock: Clock) -> "MonthBlocks":
        """Every month of the clock counts, so first drop the steps that hold nothing."""
        starts = np.unique(clock.month_number, return_index=True)[1]
        return cls(np.append(starts, len(clock)))

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def are_enough(self) -> bool:
        return len(self) >= FEWEST_BLOCKS

    @property
    def notices(self) -> list[Notice]:
        if self.are_enough:
            return []
        return [
            _FEW_MONTHS(
                "Intervals and p-values come from resampling whole months, which takes "
                f"{FEWEST_BLOCKS} or more. The record has {len(self)} in the season, so none is "
                "given."
            )
        ]

    def sums(self, values: np.ndarray) -> np.ndarray:
        """(blocks, …) from (steps, …)."""
        return np.add.reduceat(values, self.starts[:-1], axis=0, dtype=float)

    def weights(self, resamples: int, seed: int) -> np.ndarray:
        """(resamples, blocks): how often each resample draws each block."""
        chances = np.full(len(self), 1 / len(self))
        return np.random.default_rng(seed).multinomial(len(self), chances, resamples).astype(float)
