"""The values that a study drops as false."""

import json
from dataclasses import dataclass

import numpy as np

from windtail.common import storage
from windtail.common.storage import PathLike


@dataclass(frozen=True)
class Flags:
    cell: np.ndarray
    step: np.ndarray  # among the season's steps
    warnings: list[str]

    def write(self, path: PathLike) -> None:
        with storage.create(path, warnings=json.dumps(self.warnings)) as file:
            storage.put(file, "flag", {"cell": self.cell, "step": self.step})

    @classmethod
    def read(cls, path: PathLike) -> "Flags":
        with storage.open_stored(path) as file:
            return cls(file["cell"][:], file["step"][:], storage.warnings_in(file))


NO_FLAGS = Flags(np.empty(0, int), np.empty(0, int), [])
