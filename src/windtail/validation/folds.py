"""Which seasons a fold of the cross-validation holds out, and the record without them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windtail.records.season import SeasonRecord
from windtail.validation.windows import Window, WindowRecord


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
            timeline=record.timeline,
            months=record.months,
            parts=record.parts,
            tile=record.tile,
            flags=record.flags,
            share=record.share,
            hidden=hidden,
        )

    def read(self, level: int, cells: slice, steps: slice = slice(None)) -> np.ndarray:
        speed = super().read(level, cells, steps)
        speed[self.hidden[steps]] = np.nan
        return speed


def seasons_to_fit(
    record: SeasonRecord, wildcards: Mapping[str, str], folds: int | None
) -> SeasonRecord:
    """All of them, unless a job's `wildcards` name a window, or one of so many `folds`."""
    if folds:
        return TrainingRecord.of(record, Fold(int(wildcards["fold"]), folds))
    if window := wildcards.get("window"):
        return WindowRecord.of(record, Window.named(window))
    return record
