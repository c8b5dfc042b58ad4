"""Which places have enough of a record to be compared with others."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windtail.common.arrays import Columns
from windtail.common.geography import place_text
from windtail.common.notices import HasNotices, Kind, Notice, Severity
from windtail.dependence.common.wind import PlaceSeries
from windtail.errors import WindtailError

LEAST_DAYS = 60
LEAST_SHARED_DAYS = 30  # of a pair of places
_MOST_NAMED = 12

PLACES_LEFT_OUT = Kind(
    "dependence_places_left_out",
    Severity.WARNING,
    "Places with a short record, or a wind that never changes, are left out.",
)
PAIRS_LEFT_OUT = Kind(
    "dependence_pairs_left_out",
    Severity.WARNING,
    "Pairs of places that share too few days are left out.",
)


@dataclass(frozen=True)
class Usable(HasNotices):
    columns: np.ndarray  # of the series
    notices: list[Notice]


def place_name(places: Columns, cell: int) -> str:
    """For a sentence."""
    if "station" in places:
        return str(places["station"][cell])
    return f"the cell at {place_text(places['lon'][cell], places['lat'][cell])}"


def listing(names: Sequence[str]) -> str:
    """So many as a sentence can bear."""
    shown = "; ".join(names[:_MOST_NAMED])
    return shown if len(names) <= _MOST_NAMED else f"{shown}; and {len(names) - _MOST_NAMED:,} more"


def is_short(series: PlaceSeries) -> np.ndarray:
    return np.isfinite(series.values).sum(axis=0) * series.clock.step_days < LEAST_DAYS


def is_constant(series: PlaceSeries) -> np.ndarray:
    highest = np.fmax.reduce(series.values, axis=0, initial=-np.inf)
    return highest == np.fmin.reduce(series.values, axis=0, initial=np.inf)


def usable_places(series: PlaceSeries, places: Columns, fewest: int, target: str) -> Usable:
    """Leaves out, and names, the places that are constant or short. `places` has all the cells."""
    short = is_short(series)
    constant = is_constant(series) & ~short
    reasons = {f"under {LEAST_DAYS} days of values": short, "a wind that never changes": constant}
    notices = [
        PLACES_LEFT_OUT(
            f"Left out for {reason}: "
            f"{listing([place_name(places, c) for c in series.cells[fails]])}."
        )
        for reason, fails in reasons.items()
        if fails.any()
    ]
    columns = np.flatnonzero(~short & ~constant)
    if len(columns) < fewest:
        raise WindtailError(
            f"The target `{target}` needs {fewest} or more places with {LEAST_DAYS} days of "
            f"changing wind in the season, and has {len(columns)}: add places or years to "
            "`input.files`, or widen `region` or `season.months`."
        )
    return Usable(columns, notices)
