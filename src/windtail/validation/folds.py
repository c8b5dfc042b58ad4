"""Which seasons a fold holds out, the record without them, and every season's maximum."""

from dataclasses import dataclass

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.storage import PathLike
from windtail.errors import WindtailError
from windtail.records.hub import HubHeight
from windtail.records.season import SeasonRecord

LEAST_EXPOSURE = 0.5  # of a season whose maximum is used
FEWEST_MAXIMA = 2  # for a Gumbel fit


def held_out(seasons: int, fold: int, folds: int) -> np.ndarray:
    """The folds take the seasons in turn, so each spans the whole record."""
    return np.arange(seasons) % folds == fold


@dataclass(frozen=True, kw_only=True)
class TrainingRecord(SeasonRecord):
    """A record whose held-out seasons are gaps, so that not even the threshold sees them."""

    hidden: np.ndarray  # for each step

    @classmethod
    def of(cls, record: SeasonRecord, fold: int, folds: int) -> "TrainingRecord":
        lengths = np.diff(record.seasons.start)
        hidden = np.repeat(held_out(len(lengths), fold, folds), lengths)
        return cls(
            record.timeline, record.months, record.parts, record.tile, record.flags, hidden=hidden
        )

    def read(self, level: int, cells: slice, steps: slice = slice(None)) -> np.ndarray:
        speed = super().read(level, cells, steps)
        speed[self.hidden[steps]] = np.nan
        return speed


def write_maxima(record: SeasonRecord, hub: HubHeight, folds: int, output: PathLike) -> None:
    """Store each season's maximum at hub height, or NaN where too little of it is observed."""

    def work(cells: slice) -> Columns:
        speed = record.read(hub.level, cells)
        exposure = record.exposure(~np.isnan(speed))
        seasons = np.split(speed, record.seasons.start[1:-1])
        maxima = hub.factor[cells] * [np.fmax.reduce(season) for season in seasons]
        maxima[exposure < LEAST_EXPOSURE] = np.nan
        return {"maximum": maxima.T, "exposure": exposure.T}

    values = record.map_columns(work)
    usable = np.isfinite(values["maximum"]).sum(axis=0) > 0
    sizes = [usable[held_out(len(usable), fold, folds)].sum() for fold in range(folds)]
    if min(sizes) == 0 or usable.sum() - max(sizes) < FEWEST_MAXIMA:
        raise WindtailError(
            f"`validate.folds` is {folds}, but only {usable.sum()} seasons are at least half "
            f"observed. Each fold needs one to score and {FEWEST_MAXIMA} others to fit. Change the "
            "number of folds, or give a longer record."
        )
    with storage.create(output) as file:
        storage.put(file, "cell season", values)
        storage.put(file, "season", {"season": record.seasons.year})
