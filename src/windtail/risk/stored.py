"""What the stages `operation` and `risk` hand on. Reading it needs none of their numerical code."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns, end_to_end
from windtail.common.notices import HasNotices, Notice, stored_in, to_json
from windtail.common.shares import columns_in, put_columns
from windtail.common.storage import PathLike
from windtail.trends.stored import Growth, Storminess

PER_STORM = "_per_storm"
_SUMMARY_TABLES = ("levels", "ten_minute", "rates", "own")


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


class OwnFits(NamedTuple):
    """Per cell: the fit to its own excesses alone."""

    threshold: np.ndarray
    n_peaks: np.ndarray
    years: np.ndarray
    nu: np.ndarray  # log(σ_u (1 + ξ))
    zeta: np.ndarray  # log(1 + ξ)

    def at(self, cells: np.ndarray) -> "OwnFits":
        return OwnFits(*(values[cells] for values in self))


class BlockSummary(NamedTuple):
    """What their draws say of some cells."""

    cells: np.ndarray  # their numbers in the region
    levels: Columns  # with the risks, plain and adjusted
    ten_minute: Columns
    rates: Columns  # of `storms` above cut-out, and of those whose `ten_minute` peak is
    own: Columns  # the fields of `OwnFits`, or none
    curves: np.ndarray

    @classmethod
    def joined(cls, blocks: Iterable["BlockSummary"]) -> "BlockSummary":
        cells, *tables, curves = zip(*blocks, strict=True)
        levels, ten_minute, rates, own = map(end_to_end, tables)
        return cls(np.concatenate(cells), levels, ten_minute, rates, own, np.dstack(curves))

    def write(self, path: PathLike) -> None:
        with storage.create(path) as file:
            storage.put(file, "cell", {"cell": self.cells})
            storage.put(file, "period quantile cell", {"curve": self.curves})
            for name in _SUMMARY_TABLES:
                put_columns(file.createGroup(name), getattr(self, name))

    @classmethod
    def read(cls, path: PathLike) -> "BlockSummary":
        with storage.open_stored(path) as file:
            tables = {name: columns_in(file[name]) for name in _SUMMARY_TABLES}
            return cls(cells=file["cell"][:], curves=file["curve"][:], **tables)


@dataclass(frozen=True)
class Risk:
    columns: Columns  # the levels and risks, and then the operation's
    curves: np.ndarray  # (`CURVE_PERIODS`, `QUANTILES`, cells), storm-adjusted
    own: OwnFits | None = None
    growth: Growth | None = None  # with `trend.year`
    storminess: Storminess | None = None  # from ten seasons
    notices: list[Notice] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)  # what was read and found, for people

    def write(self, path: PathLike) -> None:
        notices = to_json(self.notices)
        with storage.create(path, notices=notices, facts=json.dumps(self.facts)) as file:
            storage.put(file, "cell", self.columns)
            storage.put(file, "period quantile cell", {"curve": self.curves})
            if self.own:
                storage.put(file.createGroup("own"), "cell", self.own._asdict())
            if self.growth:
                storage.put(file.createGroup("growth"), "cell", self.growth._asdict())
            if self.storminess:
                file.storminess = self.storminess.to_json()

    @classmethod
    def read(cls, path: PathLike) -> "Risk":
        with storage.open_stored(path) as file:
            groups = {name: storage.columns(group) for name, group in file.groups.items()}
            storminess = getattr(file, "storminess", None)
            return cls(
                columns=storage.columns(file),
                curves=file["curve"][:],
                own=OwnFits(**groups["own"]) if "own" in groups else None,
                growth=Growth(**groups["growth"]) if "growth" in groups else None,
                storminess=Storminess.from_json(storminess) if storminess else None,
                notices=stored_in(file),
                facts=json.loads(getattr(file, "facts", "{}")),
            )

    @staticmethod
    def read_curves(path: PathLike) -> np.ndarray:
        with storage.open_stored(path) as file:
            return file["curve"][:]
