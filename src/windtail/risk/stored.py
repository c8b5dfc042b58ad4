"""What the stages `operation` and `risk` hand on. Reading it needs none of their numerical code."""

import json
from dataclasses import dataclass

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.storage import PathLike


@dataclass(frozen=True)
class Operation:
    columns: Columns  # each cell's resource, and its shutdowns and their cost in a season
    observed_rate: np.ndarray  # storms above cut-out in a season
    turbine: str  # in words
    warnings: list[str]

    def write(self, path: PathLike) -> None:
        storage.write_columns(
            path,
            {**self.columns, "observed_rate": self.observed_rate},
            note=self.turbine,
            warnings=json.dumps(self.warnings),
        )

    @classmethod
    def read(cls, path: PathLike) -> "Operation":
        with storage.open_stored(path) as file:
            columns = storage.columns(file)
            observed_rate = columns.pop("observed_rate")
            return cls(columns, observed_rate, file.note, storage.warnings_in(file))


@dataclass(frozen=True)
class Risk:
    columns: Columns  # the levels and risks, and then the operation's
    curves: np.ndarray  # (`CURVE_PERIODS`, `QUANTILES`, cells), storm-adjusted

    def write(self, path: PathLike) -> None:
        with storage.create(path) as file:
            storage.put(file, "cell", self.columns)
            storage.put(file, "period quantile cell", {"curve": self.curves})

    @classmethod
    def read(cls, path: PathLike) -> "Risk":
        with storage.open_stored(path) as file:
            return cls(storage.columns(file), file["curve"][:])
