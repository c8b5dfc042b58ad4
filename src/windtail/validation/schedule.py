"""Which windows the workflow fits, and what the report says of them."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from windtail.common.storage import PathLike
from windtail.errors import WindtailError
from windtail.extremes.marginal import find_peaks
from windtail.records.hub import HubHeight
from windtail.records.season import SeasonRecord
from windtail.settings.sections import PeakSettings, ValidateSettings
from windtail.spatial.cluster_count import check_k
from windtail.validation.maxima import SeasonMaxima
from windtail.validation.windows import Window, WindowRecord, choose_windows, seasons_needed


@dataclass(frozen=True)
class Schedule:
    window_years: int
    seasons: int  # that are at least half observed
    chosen: list[str]  # the windows' names
    to_fit: list[str]  # those with storms enough

    def write(self, path: PathLike) -> None:
        Path(path).write_text(json.dumps(asdict(self)), "utf-8")

    @classmethod
    def read(cls, path: PathLike) -> "Schedule":
        return cls(**json.loads(Path(path).read_bytes()))

    def describe(self, scored: Sequence[Window]) -> dict[str, Any]:
        """For the report's template."""
        names = [window.name for window in scored]
        return {
            "window_years": self.window_years,
            "seasons": self.seasons,
            "seasons_needed": seasons_needed(self.window_years),
            "scored": names,
            "left_out": [name for name in self.chosen if name not in names],
        }


def windows_of(maxima: SeasonMaxima, settings: ValidateSettings) -> list[Window]:
    return choose_windows(maxima.year[maxima.usable], settings.window_years, settings.max_windows)


def _can_be_fitted(record: SeasonRecord, hub: HubHeight, peaks: PeakSettings, k: int) -> bool:
    """Whether enough cells for k clusters have enough storms. It reads only until that is sure."""
    cells = 0
    for tile in find_peaks(record, hub, peaks.quantile, peaks.separation_hours):
        cells += int((tile.count >= peaks.min_count).sum())
        try:
            check_k(k, cells)
        except WindtailError:
            continue
        if cells:
            return True
    return False


def schedule_windows(
    record: SeasonRecord,
    hub: HubHeight,
    maxima: SeasonMaxima,
    settings: ValidateSettings,
    peaks: PeakSettings,
    k: int,
) -> Schedule:
    """A network's early years may be too thin to fit, which must not stop the rest."""
    windows = windows_of(maxima, settings)
    return Schedule(
        window_years=settings.window_years,
        seasons=int(maxima.usable.sum()),
        chosen=[window.name for window in windows],
        to_fit=[
            window.name
            for window in windows
            if _can_be_fitted(WindowRecord.of(record, window), hub, peaks, k)
        ],
    )
