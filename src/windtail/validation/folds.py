"""Which seasons a fold of the cross-validation holds out, and the record without them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windtail.records.season import SeasonRecord


class Fold(NamedTuple):
    number: int  # from 0
    folds: int

    def held_out(self, seasons: int) -> np.ndarray:
        """The folds take the seasons in turn, so each spans the whole record."""
        return np.arange(seasons) % self.folds == self.number


@dataclass(frozen=True, kw_only=True)
class TrainingRecord(SeasonRecord):
    """A record whose held-out seasons are gaps, so that not even the threshold sees them."""

    hidden: np.ndarray  # for each step

    @classmethod
    def of(cls, record: SeasonRecord, fold: Fold) -> "TrainingRecord":
        lengths = np.diff(record.seasons.start)
        hidden = np.repeat(fold.held_out(len(lengths)), lengths)
        return cls(
            record.timeline, record.months, record.parts, record.tile, record.flags, hidden=hidden
        )

    def read(self, level: int, cells: slice, steps: slice = slice(None)) -> np.ndarray:
        speed = super().read(level, cells, steps)
        speed[self.hidden[steps]] = np.nan
        return speed
