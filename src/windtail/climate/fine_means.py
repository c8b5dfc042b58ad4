"""The long-term mean wind at the places of a fine record."""

from collections.abc import Callable
from dataclasses import dataclass

import cftime
import numpy as np
from scipy.spatial import KDTree

from windtail.climate.daily import FASTEST
from windtail.climate.days import DailyWind
from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.common.durations import DAY
from windtail.common.progress import Progress
from windtail.records.catalogue import Catalogue
from windtail.records.levels import Levels
from windtail.records.reader import Reader
from windtail.records.timeline import UNITS

FEWEST_DAYS = 60  # less is weather, and no climate
_SAME_PLACE_KM = 0.01
_LEAST_MEAN = 1e-3  # m/s


@dataclass(frozen=True)
class FineMeans:
    speed: np.ndarray  # per place; NaN where the record has too little
    height: float
    months: list[int]  # those that the means rest on


def _windiness(reference: DailyWind, year: int, month: int) -> np.ndarray:
    """Each cell's mean in a month; in a year that the reference lacks, that month's usual mean."""
    rows = (reference.month == month) & (reference.year == year)
    if not rows.any():
        rows = reference.month == month
    return reference.speed[rows].mean(axis=0)


def _relative_windiness(reference: DailyWind, periods: np.ndarray) -> np.ndarray:
    """(periods, cells): the mean of each (year, month), over the long-term mean."""
    reference = reference.filled()
    monthly = np.array([_windiness(reference, year, month) for year, month in periods])
    return monthly / np.maximum(reference.speed.mean(axis=0), _LEAST_MEAN)


def _weighted_means(
    fine: Catalogue,
    level: float,
    seconds: np.ndarray,
    windiness: Callable[[slice, slice], np.ndarray],
) -> np.ndarray:
    """Each fine cell's summed speed over its summed `windiness(steps, cells)`; NaN if too few."""
    total = np.zeros(fine.size)
    weight = np.zeros(fine.size)
    count = np.zeros(fine.size)
    reader = Reader(fine)
    progress = Progress("values read", len(seconds) * fine.size)
    for steps, cells in reader.slabs(seconds):
        speed = reader.speed(level, seconds[steps], cells)
        valid = (speed >= 0) & (speed <= FASTEST)
        total[cells] += speed.sum(axis=0, where=valid, dtype=float)
        weight[cells] += windiness(steps, cells).sum(axis=0, where=valid, dtype=float)
        count[cells] += valid.sum(axis=0)
        progress.advance(speed.size)
    enough = (count * fine.timeline.step >= FEWEST_DAYS * DAY) & (weight > 0)
    return np.divide(total, weight, out=np.full(fine.size, np.nan), where=enough)


def of_record(
    fine: Catalogue, places: Columns, nearest: np.ndarray, reference: DailyWind, height: float
) -> FineMeans:
    """The means at `places`, at the level nearest `height`, over the reference's months and years.

    The fine record may cover only a windy season or a calm year. So its mean is divided by how
    windy the same months were, against the long term, at the reference's `nearest` cell.
    """
    level = float(fine.heights[Levels.of(fine).by_preference(height)[0]])
    dates = cftime.num2date(fine.timeline.seconds, UNITS, fine.timeline.calendar)
    usable = np.isin([date.month for date in dates], reference.month)
    if not usable.any():
        return FineMeans(np.full(len(nearest), np.nan), level, [])
    year_month = np.array([(date.year, date.month) for date in dates[usable]])
    periods, period_of_step = np.unique(year_month, axis=0, return_inverse=True)
    relative = _relative_windiness(reference, periods)

    distance, fine_cell = KDTree(geography.space(fine.cells)).query(geography.space(places))
    recorded = distance <= _SAME_PLACE_KM
    reference_cell = np.zeros(fine.size, int)
    reference_cell[fine_cell[recorded]] = nearest[recorded]

    def windiness(steps: slice, cells: slice) -> np.ndarray:
        return relative[period_of_step[steps]][:, reference_cell[cells]]

    means = _weighted_means(fine, level, fine.timeline.seconds[usable], windiness)
    months = sorted({int(month) for _, month in periods})
    return FineMeans(np.where(recorded, means[fine_cell], np.nan), level, months)
