"""The long-term mean wind at the places of a fine record."""

from dataclasses import dataclass

import cftime
import numpy as np
from scipy.spatial import KDTree

from windtail.climate.days import Days
from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.common.progress import Progress, log
from windtail.errors import WindtailError
from windtail.records import scanning
from windtail.records.catalogue import Catalogue
from windtail.records.reader import Reader
from windtail.records.steps import DAY
from windtail.records.timeline import UNITS
from windtail.settings.loading import load
from windtail.settings.sections import EVERYWHERE

FEWEST_DAYS = 60  # less is weather, and no climate
_FASTEST = 150  # m/s: beyond it, a value is a code for a gap
_SAME_PLACE_KM = 0.01


@dataclass(frozen=True)
class FineMeans:
    speed: np.ndarray  # per place; NaN where the record has too little
    height: float
    months: list[int]  # those that the means rest on


def _windiness(reference: Days, year: int, month: int) -> np.ndarray:
    """Each cell's mean in a month; in a year that the reference lacks, that month's usual mean."""
    rows = (reference.month == month) & (reference.year == year)
    if not rows.any():
        rows = reference.month == month
    return reference.speed[rows].mean(axis=0)


def of_record(
    fine: Catalogue, places: Columns, nearest: np.ndarray, reference: Days, height: float
) -> FineMeans:
    """The means at `places`, at the level nearest `height`, over the reference's months and years.

    The fine record may cover only a windy season or a calm year. So its mean is divided by how
    windy the same months were, against the long term, at the reference's `nearest` cell.
    """
    level = float(fine.heights[np.abs(fine.heights - height).argmin()])
    dates = cftime.num2date(fine.timeline.seconds, UNITS, fine.timeline.calendar)
    year_month = np.array([(date.year, date.month) for date in dates])
    usable = np.isin(year_month[:, 1], reference.month)
    if not usable.any():
        return FineMeans(np.full(len(nearest), np.nan), level, [])
    seconds = fine.timeline.seconds[usable]
    periods, period_of_step = np.unique(year_month[usable], axis=0, return_inverse=True)
    reference = reference.filled()
    monthly = np.array([_windiness(reference, year, month) for year, month in periods])
    relative = monthly / np.maximum(reference.speed.mean(axis=0), 1e-3)

    distance, fine_cell = KDTree(geography.space(fine.cells)).query(geography.space(places))
    recorded = distance <= _SAME_PLACE_KM
    reference_cell = np.zeros(fine.size, int)
    reference_cell[fine_cell[recorded]] = nearest[recorded]

    total = np.zeros(fine.size)
    weight = np.zeros(fine.size)
    count = np.zeros(fine.size)
    reader = Reader(fine)
    progress = Progress("values read", len(seconds) * fine.size)
    for steps, cells in reader.slabs(seconds):
        speed = reader.speed(level, seconds[steps], cells)
        valid = (speed >= 0) & (speed <= _FASTEST)
        windiness = relative[period_of_step[steps]][:, reference_cell[cells]]
        total[cells] += speed.sum(axis=0, where=valid, dtype=float)
        weight[cells] += windiness.sum(axis=0, where=valid, dtype=float)
        count[cells] += valid.sum(axis=0)
        progress.advance(speed.size)
    enough = (count * fine.timeline.step >= FEWEST_DAYS * DAY) & (weight > 0)
    means = np.divide(total, weight, out=np.full(fine.size, np.nan), where=enough)
    months = np.unique(periods[:, 1]).tolist()
    return FineMeans(np.where(recorded, means[fine_cell], np.nan), level, months)


def of_file(
    path: str, places: Columns, nearest: np.ndarray, reference: Days, height: float
) -> FineMeans | None:
    """As `of_record`; None if the file has no wind whose times, height and units it states."""
    reading = load({}).input
    try:
        record = scanning.scan([path], reading, EVERYWHERE)
    except WindtailError as error:
        log.info("`climate.fine_grid` gives places only. Read as a study's input: %s", error)
        return None
    return of_record(Catalogue.of(record, [path], reading), places, nearest, reference, height)
