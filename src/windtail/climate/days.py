"""Daily wind on common cells, and the stored records side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cftime
import numpy as np

from windtail.climate.runs import REFERENCE
from windtail.common import storage
from windtail.common.storage import PathLike
from windtail.errors import WindtailError
from windtail.records.shear import NEUTRAL_SHEAR
from windtail.records.timeline import UNITS

_MOST_MISSING = 0.1  # of a cell's days, or of a day's cells
_FEWEST_YEARS, _FEWEST_DAYS = 4, 20  # in the common period, and in a year that counts


@dataclass(frozen=True)
class Days:
    speed: np.ndarray  # (days, cells)
    seconds: np.ndarray
    year: np.ndarray
    month: np.ndarray
    phase: np.ndarray  # the share of its year that has passed
    calendar: str = "standard"

    @classmethod
    def at(cls, speed: np.ndarray, seconds: np.ndarray, calendar: str = "standard") -> "Days":
        dates = cftime.num2date(seconds, UNITS, calendar)
        year, month, day = np.array([(d.year, d.month, d.dayofyr) for d in dates]).T
        length = 360 if calendar == "360_day" else 365.25
        return cls(speed, seconds, year, month, (day - 0.5) / length, calendar)

    def __getitem__(self, rows: np.ndarray) -> "Days":
        fields = self.speed, self.seconds, self.year, self.month, self.phase
        return Days(*(values[rows] for values in fields), calendar=self.calendar)  # type: ignore[misc]

    @property
    def span(self) -> str:
        return f"{self.year[0]} to {self.year[-1]}"

    def by(self, label: np.ndarray) -> np.ndarray:
        """(labels, cells): the mean for each distinct label, in ascending order."""
        return np.array([np.nanmean(self.speed[label == one], axis=0) for one in np.unique(label)])

    def filled(self) -> "Days":
        """With a cell's mean for the month in its gaps."""
        speed = self.speed.copy()
        for month in np.unique(self.month[np.isnan(speed).any(axis=1)]):
            own = speed[self.month == month]
            count = np.isfinite(own).sum(axis=0)
            mean = np.where(
                count, np.nansum(own, axis=0) / np.maximum(count, 1), np.nanmean(speed, axis=0)
            )
            speed[self.month == month] = np.where(np.isnan(own), mean, own)
        return replace(self, speed=speed)


def read(path: PathLike, height: float) -> Days:
    """A stored record at `height`, less the days on which it has nothing."""
    with storage.open_stored(path) as file:
        speed = np.maximum(file["speed"][:], 0) * np.float32(
            (height / file.height) ** NEUTRAL_SHEAR
        )
        days = Days.at(speed, file["time"][:], file.calendar)
    return days[np.isfinite(speed).any(axis=1)]


class Records:
    """The reference and the runs, on the cells, months and past years that all of them have."""

    def __init__(
        self, files: Sequence[PathLike], keys: Sequence[str], names: Sequence[str]
    ) -> None:
        """`keys` are those of `Runs.records`, in the order of `files`; `names` are the models'."""
        paths = dict(zip(keys, files, strict=True))
        self.height = float(storage.attribute(paths[REFERENCE], "height"))
        self.simulated = any(storage.attribute(path, "simulated") for path in paths.values())
        self.warnings = storage.warnings(*paths.values())
        if any(storage.attribute(path, "height") != self.height for path in paths.values()):
            self.warnings.append(
                f"Runs are moved to the reference's {self.height:g} m by the shear 1/7."
            )
        records = self._common({key: read(path, self.height) for key, path in paths.items()})
        self.reference = records[REFERENCE]
        self.historical, self.future = (
            {
                name: records[key]
                for i, name in enumerate(names)
                if (key := f"{period}{i}") in records
            }
            for period in ("historical", "future")
        )

    def _common(self, records: dict[str, Days]) -> dict[str, Days]:
        past = [key for key in records if not key.startswith("future")]
        counts = (np.unique(records[key].year, return_counts=True) for key in past)
        years = sorted(set.intersection(*(set(year[n >= _FEWEST_DAYS]) for year, n in counts)))
        self.months = sorted(
            set.intersection(*(set(days.month.tolist()) for days in records.values()))
        )
        if len(years) < _FEWEST_YEARS or not self.months:
            spans = "; ".join(
                f"{key} {days.span}" for key, days in records.items() if len(days.year)
            )
            raise WindtailError(
                f"The reference and the historical runs share {len(years)} years, and all records "
                f"share {len(self.months)} months of the year ({spans}). Give {_FEWEST_YEARS} "
                "common years, and check that the runs cover the region."
            )
        for key, days in records.items():
            records[key] = days[
                np.isin(days.month, self.months) & (np.isin(days.year, years) | (key not in past))
            ]
        missing = np.max([np.isnan(days.speed).mean(axis=0) for days in records.values()], axis=0)
        self.size, self.cells = len(missing), np.flatnonzero(missing <= _MOST_MISSING)
        if len(self.cells) == 0:
            raise WindtailError(
                "No cell has nine days in ten in every climate record. Check their gaps."
            )
        if len(self.cells) < self.size:
            self.warnings.append(
                f"{self.size - len(self.cells)} cells lack over a tenth of some record's days, "
                "and are left out."
            )
        if missing[self.cells].max() > 0.01:
            self.warnings.append(
                "Gaps take the cell's mean for the month, which narrows its spread."
            )
        kept = {
            key: replace(days, speed=days.speed[:, self.cells]) for key, days in records.items()
        }
        return {k: d[np.isnan(d.speed).mean(axis=1) <= _MOST_MISSING] for k, d in kept.items()}

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Values at the common cells, along the last axis, on all of the reference's."""
        result = np.full((*values.shape[:-1], self.size), np.nan, values.dtype)
        result[..., self.cells] = values
        return result


def halves(days: Days) -> tuple[Days, Days]:
    """The first half of the years, and the second."""
    years = np.unique(days.year)
    first = days.year < years[len(years) // 2]
    return days[first], days[~first]
