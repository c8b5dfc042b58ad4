"""Every season's maximum, which the forecasts are scored on."""

from dataclasses import dataclass

import numpy as np

from windtail.common import storage
from windtail.common.storage import PathLike
from windtail.common.wording import counted
from windtail.errors import WindtailError
from windtail.extremes import block_maxima
from windtail.extremes.region_peaks import RegionPeaks
from windtail.validation.folds import Fold

LEAST_EXPOSURE = 0.5  # of a season whose maximum is used
FEWEST_MAXIMA = 2  # for a Gumbel fit


@dataclass(frozen=True)
class SeasonMaxima:
    year: np.ndarray  # of each season
    speed: np.ndarray  # (cells, seasons), at hub height; NaN where too little is observed
    exposure: np.ndarray  # (cells, seasons): the share observed

    @classmethod
    def of(cls, peaks: RegionPeaks) -> "SeasonMaxima":
        """The pass that finds the storms keeps each season's maximum too."""
        exposure = peaks.exposure[:].T
        is_covered = block_maxima.is_covered(exposure, LEAST_EXPOSURE)
        speed = np.where(is_covered, peaks.season_maximum[:].T.astype(float), np.nan)
        return cls(peaks.season_year, speed, exposure)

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


def require_enough_seasons(maxima: SeasonMaxima, folds: int) -> None:
    usable = maxima.usable
    for number in range(folds):
        held_out = Fold(number, folds).held_out(len(usable))
        if not usable[held_out].any() or usable[~held_out].sum() < FEWEST_MAXIMA:
            raise WindtailError(
                f"`validate.folds` is {folds}, but the record has only "
                f"{counted(usable.sum(), 'season')} at least half observed. Each fold needs one to "
                f"score and {FEWEST_MAXIMA} others to fit. "
                "Change the number of folds, or give a longer record."
            )
