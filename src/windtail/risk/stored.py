"""What the stages `operation` and `risk` hand on. Reading it needs none of their numerical code."""

from dataclasses import dataclass, field

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.notices import HasNotices, Notice, stored_in, to_json
from windtail.common.storage import PathLike

PER_STORM = "_per_storm"


@dataclass(frozen=True)
class Operation(HasNotices):
    columns: Columns  # each cell's resource, and its shutdowns and their cost in a season
    observed_rate: np.ndarray  # storms above cut-out in a season
    turbine: str  # in words
    notices: list[Notice]
    per_storm: Columns = field(default_factory=dict)  # of one above cut-out, by the same names

    @classmethod
    def of(cls, arrays: Columns, turbine: str, notices: list[Notice]) -> "Operation":
        """From the columns, `observed_rate` and those that end in `PER_STORM`, all in one."""
        columns = dict(arrays)
        observed_rate = columns.pop("observed_rate")
        costs = [name for name in columns if name.endswith(PER_STORM)]
        per_storm = {name.removesuffix(PER_STORM): columns.pop(name) for name in costs}
        return cls(columns, observed_rate, turbine, notices, per_storm)

    def write(self, path: PathLike) -> None:
        per_storm = {name + PER_STORM: cost for name, cost in self.per_storm.items()}
        storage.write_columns(
            path,
            {**self.columns, **per_storm, "observed_rate": self.observed_rate},
            note=self.turbine,
            notices=to_json(self.notices),
        )

    @classmethod
    def read(cls, path: PathLike) -> "Operation":
        with storage.open_stored(path) as file:
            return cls.of(storage.columns(file), file.note, stored_in(file))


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

    @staticmethod
    def read_curves(path: PathLike) -> np.ndarray:
        with storage.open_stored(path) as file:
            return file["curve"][:]
