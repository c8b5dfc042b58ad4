"""The stage `fill`: score the methods, and fill the stations' gaps with the chosen one."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windtail.common.arrays import Columns
from windtail.common.notices import HasNotices, Kind, Notice, Severity
from windtail.dependence.common.plane import TangentPlane
from windtail.dependence.common.sample import sample_places
from windtail.dependence.common.usable import listing, place_name, usable_places
from windtail.dependence.common.wind import PlaceSeries, place_ids, read_speeds
from windtail.dependence.fill.gaps import (
    Gaps,
    at_unseen_times,
    find_gaps,
    refuse_too_many,
    unbroken,
    with_absent_steps,
)
from windtail.dependence.fill.network import CONFIDENCE, Estimate, FillNetwork
from windtail.dependence.fill.trial import Roles, Trial, run_trial
from windtail.dependence.fill.window import nearest
from windtail.dependence.space_time.correlations import FEWEST_PLACES
from windtail.geostatistics.space_time import SpaceTime
from windtail.records.hub import HubHeight
from windtail.records.season import SeasonRecord
from windtail.settings.sections import DependenceSettings, FillSettings

_SCORED_CELLS = 30  # of a grid
_LEAST_COVERAGE = 0.8
_NO_ROWS = np.empty(0, int)
_NO_ESTIMATE = Estimate(np.empty(0), np.empty(0), np.empty(0))

_NARROW = Kind(
    "fill_intervals_narrow",
    Severity.DOUBT,
    "At some stations the filled values' intervals held too few of the hidden values.",
)
_UNSCORED = Kind(
    "fill_not_scored",
    Severity.WARNING,
    "At some stations the filling could not be tried on hidden values.",
)
_UNSEEN = Kind(
    "fill_unseen_times",
    Severity.DOUBT,
    "Values are filled at hours or in months that a station hardly ever measured.",
)


class FilledPlace(NamedTuple):
    """A station, or one of a grid's scored cells."""

    cell: int
    column: int | None  # in `Filling.speeds`; None if it is left out
    gaps: Gaps
    mean_observed: float
    rows: np.ndarray = _NO_ROWS  # that are filled
    estimate: Estimate = _NO_ESTIMATE


@dataclass(frozen=True)
class Filling(HasNotices):
    catalogue_cells: Columns
    speeds: PlaceSeries  # of the usable places that were read, without the filled values
    places: list[FilledPlace]
    trial: Trial
    method: str
    notices: list[Notice]

    @property
    def is_grid(self) -> bool:
        return _is_grid(self.catalogue_cells)

    @property
    def filled(self) -> int:
        return sum(len(place.rows) for place in self.places)

    @property
    def estimate(self) -> Estimate:
        """Of all the filled values, place after place."""
        return Estimate(*np.hstack([place.estimate for place in self.places]))


class _Choice(NamedTuple):
    """Ascending rows of the catalogue."""

    read: np.ndarray
    modelled: np.ndarray
    reported: np.ndarray


def _is_grid(places: Columns) -> bool:
    return "station" not in places


def _choose_cells(
    places: Columns,
    points: np.ndarray,
    record: SeasonRecord,
    hub: HubHeight,
    max_places: int,
    neighbours: int,
) -> _Choice:
    """All stations. Of a grid, the model's sample, and a few of its cells with their neighbours."""
    modelled = sample_places(points, max_places)
    if not _is_grid(places):
        return _Choice(
            read=np.arange(len(points)), modelled=modelled, reported=np.arange(len(points))
        )
    sampled = read_speeds(record, hub, modelled)
    usable = modelled[usable_places(sampled, places, FEWEST_PLACES, "fill").columns]
    scored = usable[sample_places(points[usable], _SCORED_CELLS)]
    around = [nearest(points, cell, neighbours) for cell in scored]
    return _Choice(read=np.union1d(modelled, around), modelled=modelled, reported=scored)


def _ranks_by_id(places: Columns) -> np.ndarray:
    return np.argsort(np.argsort(place_ids(places), kind="stable"))


def _observed_mean(speed: np.ndarray) -> float:
    present = speed[np.isfinite(speed)]
    return float(present.mean(dtype=float)) if len(present) else np.nan


def _filled(
    place: FilledPlace, network: FillNetwork, method: str, model: SpaceTime, settings: FillSettings
) -> FilledPlace:
    if place.column is None or len(place.gaps.rows) == 0:
        return place
    window = network.window(place.column, settings)
    rows = place.gaps.rows[window.holds_anything(place.gaps.rows)]
    estimate = network.estimate(place.column, rows, window.krige(rows, method, model))
    return place._replace(rows=rows, estimate=estimate)


def _trial_notices(trial: Trial, method: str, names: list[str]) -> list[Notice]:
    scores = dict(zip(names, trial.scores_by_station(method), strict=True))
    too_narrow = [
        f"{name} ({score.coverage:.0%})"
        for name, score in sorted(scores.items(), key=lambda item: np.nan_to_num(item[1].coverage))
        if score.coverage < _LEAST_COVERAGE
    ]
    unscored = [name for name, score in scores.items() if score.n == 0]
    notices = []
    if too_narrow:
        notices.append(
            _NARROW(
                f"The {CONFIDENCE:.0%} intervals held under {_LEAST_COVERAGE:.0%} of the hidden "
                f"values at {listing(too_narrow)}. Filled values there are less sure than they say."
            )
        )
    if unscored:
        notices.append(
            _UNSCORED(
                f"No value could be hidden and predicted at {listing(unscored)}, so the filling is "
                "not scored there. A lower `fill.holdout_days` may help."
            )
        )
    return notices


def _unseen_notices(
    reported: list[FilledPlace], speeds: PlaceSeries, places: Columns
) -> list[Notice]:
    names = [
        place_name(places, place.cell)
        for place in reported
        if len(place.rows)
        and at_unseen_times(speeds.clock, np.isfinite(speeds.values[:, place.column]), place.rows)
    ]
    if not names:
        return []
    return [
        _UNSEEN(
            "Values are filled at hours of the day, or in months, that were hardly ever measured "
            f"at {listing(names)}. The usual wind at those times is a guess, which neither the "
            "intervals nor the scores allow for."
        )
    ]


def fill_gaps(
    places: Columns,
    record: SeasonRecord,
    hub: HubHeight,
    model: SpaceTime,
    dependence: DependenceSettings,
    settings: FillSettings,
) -> Filling:
    """`places` are the catalogue's cells, and `model` is the advected one of `dependence`."""
    plane = TangentPlane.around(places)
    all_points = plane.project(places)
    choice = _choose_cells(
        places, all_points, record, hub, dependence.max_places, settings.neighbours
    )
    series = read_speeds(record, hub, choice.read)
    season = unbroken(series.clock)
    series = with_absent_steps(series, season, settings.steps)
    usable = usable_places(series, places, FEWEST_PLACES, "fill")
    column_of = {cell: column for column, cell in enumerate(series.cells[usable.columns])}
    all_gaps = find_gaps(series, season, settings.max_gap_days)
    reported = [
        FilledPlace(int(cell), column_of.get(cell), gaps, _observed_mean(speed))
        for cell, gaps, speed in zip(series.cells, all_gaps, series.values.T, strict=True)
        if cell in choice.reported
    ]
    to_fill = [] if _is_grid(places) else [p.gaps for p in reported if p.column is not None]
    refuse_too_many(to_fill)

    series = series.at_places(usable.columns)
    points = all_points[series.cells]
    roles = Roles(
        numbers=_ranks_by_id(places)[series.cells],
        modelled=np.flatnonzero(np.isin(series.cells, choice.modelled)),
        scored=np.flatnonzero(np.isin(series.cells, choice.reported)),
    )
    trial = run_trial(series, points, roles, dependence, settings)
    method = trial.best_method if settings.method == "best" else settings.method
    if any(len(gaps.rows) for gaps in to_fill):
        network = FillNetwork.of(series, points, dependence.transform)
        reported = [_filled(place, network, method, model, settings) for place in reported]

    names = [place_name(places, cell) for cell in series.cells[roles.scored]]
    notices = [
        *plane.notices,
        *usable.notices,
        *_trial_notices(trial, method, names),
        *_unseen_notices(reported, series, places),
    ]
    return Filling(places, series, reported, trial, method, notices)
