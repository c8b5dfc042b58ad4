"""Every season's maximum, which the forecasts are scored on."""

from dataclasses import dataclass

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.storage import PathLike
from windtail.errors import WindtailError
from windtail.extremes import block_maxima
from windtail.records.hub import HubHeight
from windtail.records.season import SeasonRecord
from windtail.validation.folds import Fold

LEAST_EXPOSURE = 0.5  # of a season whose maximum is used
FEWEST_MAXIMA = 2  # for a Gumbel fit


@dataclass(frozen=True)
class SeasonMaxima:
    year: np.ndarray  # of each season
    speed: np.ndarray  # (cells, seasons), at hub height; NaN where too little is observed
    exposure: np.ndarray  # (cells, seasons): the share observed

    @property
    def usable(self) -> np.ndarray:
        """For each season, whether any cell has a maximum."""
        return np.isfinite(self.speed).any(axis=0)

    def write(self, path: PathLike) -> None:
        with storage.create(path) as file:
            storage.put(file, "cell season", {"maximum": self.speed, "exposure": self.exposure})
            storage.put(file, "season", {"season": self.year})

    @classmethod
    def read(cls, path: PathLike) -> "SeasonMaxima":
        with storage.open_stored(path) as file:
            return cls(file["season"][:], file["maximum"][:], file["exposure"][:])


def find_maxima(record: SeasonRecord, hub: HubHeight) -> SeasonMaxima:
    def at_cells(cells: slice) -> Columns:
        speed = record.read(hub.level, cells)
        exposure = record.exposure(~np.isnan(speed))
        start = record.seasons.start
        measured = block_maxima.of_covered_seasons(speed, start, exposure, LEAST_EXPOSURE)
        maxima = hub.factor[cells] * measured
        return {"speed": maxima.T, "exposure": exposure.T}

    return SeasonMaxima(year=record.seasons.year, **record.map_columns(at_cells))


def require_enough_seasons(maxima: SeasonMaxima, folds: int) -> None:
    usable = maxima.usable
    for number in range(folds):
        held_out = Fold(number, folds).held_out(len(usable))
        if not usable[held_out].any() or usable[~held_out].sum() < FEWEST_MAXIMA:
            raise WindtailError(
                f"`validate.folds` is {folds}, but only {usable.sum()} seasons are at least half "
                f"observed. Each fold needs one to score and {FEWEST_MAXIMA} others to fit. "
                "Change the number of folds, or give a longer record."
            )
