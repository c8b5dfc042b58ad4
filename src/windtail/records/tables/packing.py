"""A table's cells, kept as joined text. As objects they would take fifteen times the memory."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

_JOINT = "\0"  # no table has it
_CELLS_IN_A_BLOCK = 100_000
_FEWEST_ROWS_IN_A_BLOCK = 16


class PackedRows(Sequence[list[str]]):
    """A row with no cells comes back as one empty cell."""

    def __init__(self, rows: Iterable[list[str]]) -> None:
        self._rows = list(map(_JOINT.join, rows))

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, position: Any) -> Any:
        if isinstance(position, slice):
            return [row.split(_JOINT) for row in self._rows[position]]
        return self._rows[position].split(_JOINT)

    def __iter__(self) -> Iterator[list[str]]:
        return (row.split(_JOINT) for row in self._rows)


@dataclass(frozen=True)
class Body:
    """The rows below a header. `body[number]` is a column, with the file's lines as its index."""

    index: pd.Index
    blocks: list[list[str]]  # for each column, its cells in blocks of rows

    @classmethod
    def of(cls, rows: Iterable[list[str]], lines: Sequence[int], width: int) -> "Body":
        """Short rows are filled up with empty cells, and long ones are cut."""
        even = (row if len(row) == width else (row + [""] * width)[:width] for row in rows)
        block_rows = max(_CELLS_IN_A_BLOCK // width, _FEWEST_ROWS_IN_A_BLOCK)
        blocks: list[list[str]] = [[] for _ in range(width)]
        while block := list(islice(even, block_rows)):
            for column, cells in zip(blocks, zip(*block, strict=True), strict=True):
                column.append(_JOINT.join(cells))
        return cls(pd.Index(lines), blocks)

    def __len__(self) -> int:
        return len(self.index)

    def __getitem__(self, column: int) -> pd.Series:
        return pd.Series(self.cells(column), self.index, object, copy=False)

    def cells(self, column: int) -> np.ndarray:
        blocks = self.blocks[column]
        return np.array(_JOINT.join(blocks).split(_JOINT) if blocks else [], object)

    def first_cells(self, column: int, count: int) -> list[str]:
        """At most so many, and without unpacking the column."""
        return self.blocks[column][0].split(_JOINT, count)[:count]

    def with_column(self, column: int, cells: Iterable[str]) -> "Body":
        blocks = list(self.blocks)
        blocks[column] = [_JOINT.join(cells)]
        return replace(self, blocks=blocks)
