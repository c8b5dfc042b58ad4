"""The few questions that headers cannot answer, put to a sample of the wind."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from windtail.common.arrays import Columns
from windtail.common.notices import Kind, Severity
from windtail.errors import WindtailError
from windtail.records.grids.file import GriddedFile
from windtail.records.record import Notes, Source

_READ_WHOLE = 4_000_000  # values: a record up to this size is not sampled
_SAMPLED_STEPS = 20
_SAMPLED_CELLS = 2000
_ENOUGH_VALUES = 20

_COMPONENT_NEVER_NEGATIVE = Kind(
    "component_never_negative",
    Severity.DOUBT,
    "A variable that is read as a component is never negative, and may be a speed.",
)


def _evenly(count: int, most: int) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, min(count, most)).astype(int))


@dataclass(frozen=True)
class Probe:
    open: Callable[[str], GriddedFile]
    row: np.ndarray
    column: np.ndarray
    seconds: np.ndarray  # ascending
    is_whole: bool
    missing: tuple[float, ...]

    @classmethod
    def of(
        cls,
        opener: Callable[[str], GriddedFile],
        cells: Columns,
        seconds: np.ndarray,
        missing: tuple[float, ...],
    ) -> "Probe":
        count = len(cells["row"])
        first = max(count - _SAMPLED_CELLS, 0) // 2
        middle = slice(first, first + _SAMPLED_CELLS)  # side by side, and so in few chunks
        is_whole = count * len(seconds) <= _READ_WHOLE
        if not is_whole:
            seconds = seconds[_evenly(len(seconds), _SAMPLED_STEPS)]
        return cls(
            opener, cells["row"][middle], cells["column"][middle], seconds, is_whole, missing
        )

    def _read(self, source: Source, steps: np.ndarray) -> np.ndarray:
        file = self.open(source.path)

        def read(first: int, last: int) -> np.ndarray:
            span = slice(first, last + 1)
            return file.read(source.field, span, self.row, self.column, self.missing)

        if self.is_whole:
            return read(steps.min(), steps.max())[steps - steps.min()]
        return np.concatenate([read(step, step) for step in steps])

    def values(self, sources: list[Source]) -> np.ndarray:
        """(times, cells), from whichever source has a value."""
        values = np.full((len(self.seconds), len(self.row)), np.nan, np.float32)
        for source in sources:
            steps = np.flatnonzero(np.isin(source.seconds, self.seconds))
            if len(steps):
                rows = np.searchsorted(self.seconds, source.seconds[steps])
                values[rows] = np.fmin(values[rows], self._read(source, steps))
        return values


def check_components(sources: list[Source], probe: Probe, notes: Notes) -> None:
    """Two variables that pass for components only because the user named two."""
    never_negative = []
    names = []
    for role in ("u", "v"):
        with_role = [source for source in sources if source.field.role == role]
        if not with_role:
            return
        name = with_role[0].field.name
        names.append(name)
        values = probe.values(with_role)
        if np.isfinite(values).sum() >= _ENOUGH_VALUES and not (values < 0).any():
            never_negative.append(name)
    if len(never_negative) == 2:
        raise WindtailError(
            f"`input.variables` names {names[0]!r} and {names[1]!r}, so they should be the wind's "
            "eastward and northward components, but neither is ever negative. If they are speeds, "
            "name one. If not, give them the standard names eastward_wind and northward_wind."
        )
    if never_negative:
        notes.warn(
            _COMPONENT_NEVER_NEGATIVE(
                f"{never_negative[0]} is read as a component of the wind, but is never negative. "
                "If it is a speed, name it alone in `input.variables`."
            )
        )
    notes.assume(f"{names[0]} and {names[1]} are the wind's two components.")
