"""Counts of the season's values that are not used, or are borrowed from another height."""

from dataclasses import dataclass, field

import numpy as np


@dataclass
class Tally:
    """Each count has a place for every *owner*: a station if `by_cell`, or else a season's step."""

    owners: int
    by_cell: bool
    unused: dict[str, np.ndarray] = field(default_factory=dict)  # by reason
    borrowed: dict[int, np.ndarray] = field(default_factory=dict)  # by level

    def _zeros(self) -> np.ndarray:
        return np.zeros(self.owners, np.int64)

    def _count(self, counts: np.ndarray, steps: np.ndarray, cells: np.ndarray | int) -> None:
        np.add.at(counts, np.broadcast_to(cells, steps.shape) if self.by_cell else steps, 1)

    def add(self, reason: str, steps: np.ndarray, cells: np.ndarray | int) -> None:
        self._count(self.unused.setdefault(reason, self._zeros()), steps, cells)

    def add_borrowed(self, level: int, steps: np.ndarray, cell: int) -> None:
        self._count(self.borrowed.setdefault(level, self._zeros()), steps, cell)

    def add_block(self, reason: str, is_counted: np.ndarray, cells: slice) -> None:
        """`is_counted` is (steps, cells)."""
        counts = self.unused.setdefault(reason, self._zeros())
        if self.by_cell:
            counts[cells] += is_counted.sum(axis=0)
        else:
            counts += is_counted.sum(axis=1, dtype=np.int32)

    def merge(self, other: "Tally") -> None:
        for reason, counts in other.unused.items():
            self.unused[reason] = self.unused.get(reason, 0) + counts
        for level, counts in other.borrowed.items():
            self.borrowed[level] = self.borrowed.get(level, 0) + counts
