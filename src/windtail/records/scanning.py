"""Finding out what a record's files hold. Grids tell it in their headers, with no wind read."""

import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windtail.common.durations import DAY
from windtail.common.notices import Kind, Severity
from windtail.records import archives, limits, steps
from windtail.records.formats import GRIDDED, kind_of
from windtail.records.grids import scan as grids
from windtail.records.record import Record
from windtail.records.selection import selected
from windtail.records.tables import scan as tables
from windtail.settings.sections import InputSettings, RegionSettings, SeasonSettings

# Up to these, a whole record is checked before any job starts.
_PREVIEW_FILES = 40
_PREVIEW_TABLE_BYTES = 20e6
_ASSUMED_STATIONS = 10_000  # in tables too large for that
_ASSUMED_BYTES_PER_STEP = 100_000

_DAILY_RECORD = Kind(
    "daily_record",
    Severity.DOUBT,
    "The record has one value a day, which is far from a ten-minute mean.",
)
_PARTIAL_ELEVATION = Kind(
    "partial_elevation",
    Severity.WARNING,
    "Some places have no elevation, so the model does without it.",
)


class Size(NamedTuple):
    cells: int
    steps: int
    heights: int = 1


def _check_size(record: Record) -> None:
    limits.check_cells(len(record.cells["lon"]))
    limits.check_steps("The record", len(record.timeline.seconds))


def checked(record: Record) -> Record:
    """The record, with the notes that apply whatever it was read from."""
    _check_size(record)
    if record.timeline.step == DAY:
        record.notes.warn(
            _DAILY_RECORD(
                "The record has one value a day. Daily means lie well below the ten-minute means "
                "to which cut-out speeds refer, so they understate the risk. Daily maxima "
                "overstate the share of good wind."
            )
        )
    if not np.isfinite(record.cells.get("elevation", 0)).all():
        record.notes.warn(
            _PARTIAL_ELEVATION("Some places have no elevation, so the model does without it.")
        )
    if record.on_grid and "elevation" not in record.cells:
        record.notes.assume("The model does without elevation; `input.static` can give it.")
    return record


def scan(files: Sequence[str], reading: InputSettings, region: RegionSettings) -> Record:
    if kind_of(files[0]) in GRIDDED:
        return checked(grids.scan(files, reading, region, whole=True))
    return checked(tables.scan(files, reading, region))


def preview(
    files: Sequence[str],
    reading: InputSettings,
    region: RegionSettings,
    months: Sequence[int],
    years: tuple[int, int] | None = None,
) -> Size:
    """The region's cells and the season's steps. Of a large record they are upper estimates."""
    gridded = kind_of(files[0]) in GRIDDED
    volume = sum(map(os.path.getsize if gridded else archives.checked_size, files))
    is_small = len(files) <= _PREVIEW_FILES if gridded else volume <= _PREVIEW_TABLE_BYTES
    if is_small:
        season = SeasonSettings(tuple(months), years)
        record = selected(scan(files, reading, region), reading, season)
        seasons = steps.usable_seasons(record.timeline, months)
        return Size(len(record.cells["lon"]), len(seasons.steps), len(record.heights))
    if not gridded:
        return Size(_ASSUMED_STATIONS, max(volume // _ASSUMED_BYTES_PER_STEP, 1))
    sample = [files[0], files[len(files) // 2], files[-1]]
    record = grids.scan(sample, reading, region, whole=False)
    _check_size(record)
    all_steps = len(record.timeline.seconds) * len(files) // len(sample)
    return Size(len(record.cells["lon"]), all_steps, len(record.heights))
