"""The reference and the runs, cut to the cells, months and past years that all of them have."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from windtail.climate.daily import DailyRecord
from windtail.climate.days import DailyWind
from windtail.climate.sources import REFERENCE, Role
from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.common.notices import HasNotices, Kind, Notice, Severity
from windtail.common.storage import PathLike
from windtail.common.wording import counted, counted_subject
from windtail.errors import WindtailError
from windtail.records.frame import Frame

_MOST_MISSING = 0.1  # of a cell's days, or of a day's cells
_NOTABLE_MISSING = 0.01  # of a cell's days
_FEWEST_YEARS = 4  # in the common period
_FEWEST_DAYS = 20  # in a year that counts

_CELLS_LEFT_OUT = Kind(
    "climate_cells_left_out",
    Severity.WARNING,
    "Cells with many gaps in a climate record are left out.",
)
_GAPS_FILLED = Kind(
    "climate_gaps_filled", Severity.WARNING, "Gaps in a climate record take the month's mean."
)
_HEIGHT_MOVED = Kind(
    "climate_height_moved",
    Severity.WARNING,
    "A climate model's wind is moved to the reference's height by an assumed shear.",
)


@dataclass(frozen=True)
class AlignedRecords(HasNotices):
    reference: DailyWind
    historical: dict[str, DailyWind]  # by the model's name
    future: dict[str, DailyWind]
    frame: Frame  # all of the reference's cells
    cells: np.ndarray  # the numbers of those that are kept
    months: list[int]
    height: float
    simulated: bool
    facts: list[dict[str, str]]  # of each record
    notices: list[Notice]

    @classmethod
    def read(
        cls, paths: Sequence[PathLike], roles: Sequence[Role], catalogue: PathLike
    ) -> "AlignedRecords":
        """From stored daily records, and the reference's catalogue."""
        records = dict(zip(roles, map(DailyRecord.read, paths), strict=True))
        return align(records, Frame.read(catalogue))

    @property
    def places(self) -> Columns:
        """Of the cells that are kept."""
        return {name: values[self.cells] for name, values in self.frame.cells.items()}

    @property
    def points(self) -> np.ndarray:
        """The kept cells, on a plane."""
        return geography.plane(self.places["lon"], self.places["lat"])

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Values at the kept cells, along the last axis, on all of the reference's."""
        shape = (*values.shape[:-1], len(self.frame.cells["lon"]))
        at_all_cells = np.full(shape, np.nan, values.dtype)
        at_all_cells[..., self.cells] = values
        return at_all_cells


def _years_that_count(days: DailyWind) -> set[int]:
    years, lengths = np.unique(days.year, return_counts=True)
    return set(years[lengths >= _FEWEST_DAYS].tolist())


def _common_period(winds: Mapping[Role, DailyWind]) -> tuple[list[int], list[int]]:
    """The years that the past records share, and the months of the year that all do."""
    past = [days for role, days in winds.items() if role.kind != "future"]
    years = set.intersection(*map(_years_that_count, past))
    months = set.intersection(*(set(days.month.tolist()) for days in winds.values()))
    if len(years) < _FEWEST_YEARS or not months:
        spans = "; ".join(f"{role} {days.span}" for role, days in winds.items() if len(days.year))
        raise WindtailError(
            f"The reference and the historical runs share {counted(len(years), 'year')}, and all "
            f"records share {counted(len(months), 'month')} of the year ({spans}). Give "
            f"{_FEWEST_YEARS} common years, and check that the runs cover the region."
        )
    return sorted(years), sorted(months)


def _common_cells(winds: Mapping[Role, DailyWind]) -> tuple[np.ndarray, list[Notice]]:
    """The cells with few gaps in every record, and what to say of the gaps."""
    missing = np.max([np.isnan(days.speed).mean(axis=0) for days in winds.values()], axis=0)
    cells = np.flatnonzero(missing <= _MOST_MISSING)
    if len(cells) == 0:
        raise WindtailError(
            "No cell has nine days in ten in every climate record. Check their gaps."
        )
    notices = []
    left_out = len(missing) - len(cells)
    if left_out:
        notices.append(
            _CELLS_LEFT_OUT(
                f"{counted_subject(left_out, 'cell', 'lacks', 'lack')} over a tenth of some "
                f"record's days, and {'is' if left_out == 1 else 'are'} left out."
            )
        )
    if missing[cells].max() > _NOTABLE_MISSING:
        notices.append(
            _GAPS_FILLED("Gaps take the cell's mean for the month, which narrows its spread.")
        )
    return cells, notices


def _at_cells(days: DailyWind, cells: np.ndarray) -> DailyWind:
    """Without the days on which many of these cells have no wind."""
    days = replace(days, speed=days.speed[:, cells])
    return days[np.isnan(days.speed).mean(axis=1) <= _MOST_MISSING]


def align(records: Mapping[Role, DailyRecord], frame: Frame) -> AlignedRecords:
    """`frame` is the reference's."""
    height = records[REFERENCE].height
    notices = [notice for record in records.values() for notice in record.notices]
    if any(record.height != height for record in records.values()):
        notices.append(
            _HEIGHT_MOVED(f"Runs are moved to the reference's {height:g} m by the shear 1/7.")
        )
    winds = {role: record.days_at(height) for role, record in records.items()}

    years, months = _common_period(winds)
    for role, days in winds.items():
        in_period = np.isin(days.month, months)
        if role.kind != "future":
            in_period &= np.isin(days.year, years)
        winds[role] = days[in_period]
    cells, gap_notices = _common_cells(winds)
    winds = {role: _at_cells(days, cells) for role, days in winds.items()}

    def by_model(kind: str) -> dict[str, DailyWind]:
        return {role.model: days for role, days in winds.items() if role.kind == kind}

    return AlignedRecords(
        reference=winds[REFERENCE],
        historical=by_model("historical"),
        future=by_model("future"),
        frame=frame,
        cells=cells,
        months=months,
        height=height,
        simulated=any(record.simulated for record in records.values()),
        facts=[record.facts for record in records.values()],
        notices=notices + gap_notices,
    )
