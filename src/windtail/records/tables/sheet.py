"""A table: its header, what stands above it, and its cells as text."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from windtail.errors import WindtailError
from windtail.records.tables import cells
from windtail.records.tables.packing import Body
from windtail.records.tables.pages import Rows

_NAMES_IN_A_MESSAGE = 40


def listing(names: Sequence[str]) -> str:
    """Names for a message."""
    shown = ", ".join(repr(name) for name in names[:_NAMES_IN_A_MESSAGE])
    further = len(names) - _NAMES_IN_A_MESSAGE
    return f"{shown} and {further:,} more" if further > 0 else shown


@dataclass(frozen=True)
class Sheet:
    path: str
    preamble: str  # the lines above the header, with commas between their cells
    header: list[str]
    body: Body
    subheader: Rows = field(default_factory=list)  # rows of words under the header, as of units
    above: Rows = field(default_factory=list)  # the preamble's cells

    @cached_property
    def names(self) -> list[str]:
        """The header, `plain`."""
        return [cells.plain(heading) for heading in self.header]

    @cached_property
    def first_row(self) -> list[str]:
        return [self.body.first_cells(column, 1)[0] for column in range(len(self.header))]

    def column(self, *names: str) -> int | None:
        """The column with the first of these plain names that any has."""
        return next((self.names.index(name) for name in names if name in self.names), None)

    def has(self, *names: str) -> bool:
        return all(name in self.names for name in names)

    def named(self, heading: str, key: str) -> int:
        """The column that the user names in `key`: exactly, or else by its plain name."""
        matches = [number for number, text in enumerate(self.header) if text == heading]
        if not matches and (name := cells.plain(heading)):
            matches = [number for number, text in enumerate(self.names) if text == name]
        if len(matches) == 1:
            return matches[0]
        raise WindtailError(
            f"{self.path} has {'more than one' if matches else 'no'} column {heading!r} among "
            f"{listing(self.header)}. Correct `{key}`, or the header."
        )

    @cached_property
    def _last_coded(self) -> dict[int, tuple[np.ndarray, list[str]]]:
        """A column is often asked for several times in a row."""
        return {}

    def coded(self, column: int) -> tuple[np.ndarray, list[str]]:
        """A column's distinct texts, and which of them each row has."""
        last = self._last_coded
        if column not in last:
            codes, texts = pd.factorize(self.body.cells(column))
            merged, stripped = pd.factorize(np.array([text.strip() for text in texts], object))
            last.clear()
            last[column] = (merged[codes], stripped.tolist())
        return last[column]

    def text(self, column: int) -> pd.Series:
        codes, texts = self.coded(column)
        return pd.Series(np.array(texts, object)[codes], self.body.index, object)

    def with_text(self, column: int, text: pd.Series) -> "Sheet":
        return replace(self, body=self.body.with_column(column, text))

    def error(self, bad: pd.Series | np.ndarray, column: int, cause: str) -> WindtailError:
        """About the first of the rows that are `bad`."""
        row = int(np.argmax(bad))
        where = f"{self.path}, line {self.body.index[row]}, column {self.header[column]!r}"
        return WindtailError(f"{where}: {self.body[column].iloc[row].strip()[:80]!r} {cause}")

    def convert(self, column: int, to_number: Callable[[str], float | None]) -> np.ndarray:
        """A column through a function, which gives None for a cell that it cannot read."""
        codes, texts = self.coded(column)
        values = list(map(to_number, texts))
        unreadable = np.array([value is None for value in values])
        if unreadable.any():
            cause = "is not a number. Correct it, or leave it empty if it is missing."
            raise self.error(unreadable[codes], column, cause)
        return np.array(values, float)[codes]

    def numbers(self, column: int, grouping: str = "", gaps: Collection[str] = ()) -> np.ndarray:
        """NaN where a cell is empty, a usual word for a gap, or one of `gaps`."""

        def to_number(text: str) -> float | None:
            return np.nan if cells.is_gap(text) or text in gaps else cells.number(text, grouping)

        return self.convert(column, to_number)
