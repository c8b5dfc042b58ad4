"""What the screen found: the values that a study drops, and the gaps that other heights fill."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from windtail.common import storage
from windtail.common.notices import HasNotices, Notice, stored_in, to_json
from windtail.common.storage import PathLike

# Each span is the steps `start` to before `stop` of one cell, at one of the record's levels.
_SPAN = [("level", "i4"), ("cell", "i8"), ("start", "i8"), ("stop", "i8")]
GAP = np.dtype(_SPAN)
FILL = np.dtype([*_SPAN, ("source_level", "i4"), ("factor", "f4")])


def _within(spans: np.ndarray, level: int, steps: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """The spans that touch these ascending steps and cells, with positions among those."""
    if len(spans) == 0:
        return spans
    spans = spans[(spans["level"] == level) & np.isin(spans["cell"], cells)]
    spans["cell"] = np.searchsorted(cells, spans["cell"])
    spans["start"] = np.searchsorted(steps, spans["start"])
    spans["stop"] = np.searchsorted(steps, spans["stop"])
    return spans[spans["start"] < spans["stop"]]


@dataclass(frozen=True)
class Flags(HasNotices):
    cell: np.ndarray  # of each false spike that is dropped
    step: np.ndarray  # among the season's steps
    notices: list[Notice]
    gaps: np.ndarray = field(default_factory=lambda: np.empty(0, GAP))  # codes and stuck sensors
    fills: np.ndarray = field(default_factory=lambda: np.empty(0, FILL))
    facts: dict[str, str] = field(default_factory=dict)  # the account of the values, for people

    def _blank_gaps(
        self, speed: np.ndarray, level: int, steps: np.ndarray, cells: np.ndarray
    ) -> np.ndarray:
        for gap in _within(self.gaps, level, steps, cells):
            speed[gap["start"] : gap["stop"], gap["cell"]] = np.nan
        return speed

    def mend(
        self,
        speed: np.ndarray,
        level: int,
        steps: np.ndarray,
        cells: np.ndarray,
        read_level: Callable[[int], np.ndarray],
    ) -> None:
        """Change (steps, cells) in place. `read_level` gives the same block at another level."""
        self._blank_gaps(speed, level, steps, cells)
        fills = _within(self.fills, level, steps, cells)
        for source_level in np.unique(fills["source_level"]).tolist():
            source = self._blank_gaps(read_level(source_level), source_level, steps, cells)
            for fill in fills[fills["source_level"] == source_level]:
                span = slice(fill["start"], fill["stop"]), fill["cell"]
                scaled = fill["factor"] * source[span]
                speed[span] = np.where(np.isnan(speed[span]), scaled, speed[span])
        self._blank_spikes(speed, steps, cells)

    def blank(self, values: np.ndarray, level: int, steps: np.ndarray, cells: np.ndarray) -> None:
        """Empty a component's (steps, cells) wherever the speed is dropped. Nothing is filled."""
        self._blank_gaps(values, level, steps, cells)
        self._blank_spikes(values, steps, cells)

    def _blank_spikes(self, speed: np.ndarray, steps: np.ndarray, cells: np.ndarray) -> None:
        if len(self.cell):
            inside = np.isin(self.step, steps) & np.isin(self.cell, cells)
            rows = np.searchsorted(steps, self.step[inside])
            speed[rows, np.searchsorted(cells, self.cell[inside])] = np.nan

    def on_timeline(self, season_steps: np.ndarray, length: int) -> "Flags":
        """With steps counted on the whole timeline. A fill reaches on into the months around it."""
        gaps = self.gaps.copy()
        gaps["start"] = season_steps[gaps["start"]]
        gaps["stop"] = season_steps[gaps["stop"] - 1] + 1
        fills = self.fills.copy()
        fills["start"] = np.append(0, season_steps + 1)[fills["start"]]
        fills["stop"] = np.append(season_steps, length)[fills["stop"]]
        return replace(self, step=season_steps[self.step], gaps=gaps, fills=fills)

    def write(self, path: PathLike) -> None:
        texts = {"notices": to_json(self.notices), "facts": json.dumps(self.facts)}
        with storage.create(path, **texts) as file:
            storage.put(file, "flag", {"cell": self.cell, "step": self.step})
            put_spans(file, "gaps", self.gaps)
            put_spans(file, "fills", self.fills)

    @classmethod
    def read(cls, path: PathLike) -> "Flags":
        with storage.open_stored(path) as file:
            return cls(
                cell=file["cell"][:],
                step=file["step"][:],
                notices=stored_in(file),
                gaps=stored_spans(file, "gaps", GAP),
                fills=stored_spans(file, "fills", FILL),
                facts=json.loads(file.facts),
            )


def put_spans(file: storage.Group, name: str, spans: np.ndarray) -> None:
    columns = {column: spans[column] for column in spans.dtype.names or ()}
    storage.put(file.createGroup(name), "span", columns)


def stored_spans(file: storage.Group, name: str, kind: np.dtype) -> np.ndarray:
    columns = storage.columns(file[name], "span")
    spans = np.empty(len(columns["cell"]), kind)
    for column, values in columns.items():
        spans[column] = values
    return spans


NO_FLAGS = Flags(np.empty(0, int), np.empty(0, int), [])
