"""A large stage's work, cut into shares for several jobs, and gathered by one more."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns, end_to_end
from windtail.common.storage import PathLike

Item = TypeVar("Item")


class Share(NamedTuple):
    number: int
    shares: int

    @classmethod
    def named_by(cls, wildcards: Mapping[str, str]) -> "Share":
        """A job's own. One that does no share has the whole."""
        return cls(int(wildcards.get("share", 0)), int(wildcards.get("shares", 1)))

    def of(self, items: Sequence[Item]) -> Sequence[Item]:
        """A run of the items, which may be empty. All shares in turn give all items in order."""
        first = len(items) * self.number // self.shares
        last = len(items) * (self.number + 1) // self.shares
        return items[first:last]


WHOLE = Share(number=0, shares=1)


def put_columns(group: storage.Group, columns: Columns) -> None:
    """The columns may differ in length, and hold truth values."""
    for name, values in columns.items():
        stored = values.astype(np.uint8) if values.dtype == bool else values
        storage.put(group, f"{name}_row", {name: stored})
        group[name].type = values.dtype.name


def columns_in(group: storage.Group) -> Columns:
    return {name: stored[:].astype(stored.type) for name, stored in group.variables.items()}


def write_share(path: PathLike, columns: Columns) -> None:
    with storage.create(path) as file:
        put_columns(file, columns)


def _read_share(path: PathLike) -> Columns:
    with storage.open_stored(path) as file:
        return columns_in(file)


def gather_columns(paths: Sequence[PathLike]) -> Columns:
    return end_to_end(filter(None, map(_read_share, paths)))
