"""Short stretches of a few places' records, to show what filling gives."""

from typing import NamedTuple

import numpy as np

from windtail.dependence.common.usable import place_name
from windtail.dependence.fill.network import Estimate
from windtail.dependence.fill.study import Filling

_MOST_PLACES = 3
_LONGEST_STRETCH = 240  # steps
_LEAST_MARGIN = 12  # steps on either side


class Excerpt(NamedTuple):
    """On an unbroken run of steps, with NaN where there is nothing to show."""

    name: str
    start: str
    days: np.ndarray  # since the start
    observed: np.ndarray
    estimate: Estimate


def _longest_stretch(ticks: np.ndarray) -> np.ndarray:
    stretches = np.split(ticks, np.flatnonzero(np.diff(ticks) > 1) + 1)
    return max(stretches, key=len)[:_LONGEST_STRETCH]


def _laid_on(shown: np.ndarray, ticks: np.ndarray, values: np.ndarray) -> np.ndarray:
    laid = np.full(len(shown), np.nan)
    is_inside = (shown[0] <= ticks) & (ticks <= shown[-1])
    laid[ticks[is_inside] - shown[0]] = values[is_inside]
    return laid


def _excerpt(filling: Filling, column: int, rows: np.ndarray, estimate: Estimate) -> Excerpt:
    """Around the longest stretch of the estimated `rows`."""
    speeds = filling.speeds
    clock = speeds.clock
    stretch = _longest_stretch(clock.ticks[rows])
    margin = max(len(stretch) // 4, _LEAST_MARGIN)
    first, stop = np.searchsorted(clock.ticks, [stretch[0] - margin, stretch[-1] + margin + 1])
    shown = np.arange(clock.ticks[first], clock.ticks[stop - 1] + 1)
    return Excerpt(
        name=place_name(filling.catalogue_cells, speeds.cells[column]),
        start=str(clock.timeline.date(clock.seconds[first])),
        days=(shown - shown[0]) * clock.step_days,
        observed=_laid_on(shown, clock.ticks, speeds.values[:, column]),
        estimate=Estimate(*(_laid_on(shown, clock.ticks[rows], values) for values in estimate)),
    )


def filled_excerpts(filling: Filling) -> list[Excerpt]:
    """Of the stations with the most filled values."""
    most_first = sorted(filling.places, key=lambda place: -len(place.rows))[:_MOST_PLACES]
    return [
        _excerpt(filling, place.column, place.rows, place.estimate)
        for place in most_first
        if place.column is not None and len(place.rows)
    ]


def hidden_excerpts(filling: Filling) -> list[Excerpt]:
    """Of the places with the median error in the trial, and with the greatest."""
    trial = filling.trial
    errors = np.array([score.rmse for score in trial.scores_by_station(filling.method)])
    best_first = np.argsort(errors)[: np.isfinite(errors).sum()]
    median_and_worst = dict.fromkeys(best_first[[(len(best_first) - 1) // 2, -1]])
    return [
        _excerpt(filling, station.column, station.rows, station.estimates[filling.method])
        for station in (trial.stations[number] for number in median_and_worst)
    ]
