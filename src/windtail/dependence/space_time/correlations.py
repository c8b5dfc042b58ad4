"""The record's correlations between places, at lags of up to a few days."""

from dataclasses import dataclass

import numpy as np

from windtail.common.durations import HOUR
from windtail.dependence.common.clock import Clock
from windtail.dependence.common.lagged import LaggedSums
from windtail.dependence.common.usable import LEAST_SHARED_DAYS
from windtail.errors import WindtailError
from windtail.geostatistics.space_time import Separation
from windtail.records.steps import describe

FEWEST_PLACES = 3
_FEWEST_LAGS = 2  # above zero


def lags_up_to(max_lag_hours: float, step: int) -> list[int]:
    """0, 1, 2, 3, 4, 6, 8, 12, 16, 24… steps of `step` seconds."""
    longest = int(round(max_lag_hours * HOUR) // step)
    if longest < _FEWEST_LAGS:
        raise WindtailError(
            f"`dependence.max_lag_hours` is {max_lag_hours:g}, which spans under {_FEWEST_LAGS} of "
            f"the record's steps of {describe(step)}: raise it to "
            f"{np.ceil(_FEWEST_LAGS * step / HOUR):g} or more."
        )
    ladder = {base * 2**power for base in (1, 3) for power in range(longest.bit_length())}
    return [0, *sorted(lag for lag in ladder if lag <= longest)]


@dataclass(frozen=True)
class Correlations:
    """A row for each lag and pair of places. Above lag 0 a pair comes in both orders."""

    first: np.ndarray  # the earlier place's column
    second: np.ndarray
    lag: np.ndarray  # steps
    separation: Separation
    count: np.ndarray
    value: np.ndarray

    def at(self, rows: np.ndarray) -> "Correlations":
        return Correlations(
            first=self.first[rows],
            second=self.second[rows],
            lag=self.lag[rows],
            separation=self.separation.at(rows),
            count=self.count[rows],
            value=self.value[rows],
        )

    @property
    def simultaneous(self) -> "Correlations":
        return self.at(self.lag == 0)

    @property
    def at_same_place(self) -> "Correlations":
        return self.at(self.separation.same_place)

    def pairs_left_out(self, places: int) -> np.ndarray:
        """(pairs, 2): the columns of those that share too few days."""
        is_left_out = np.triu(np.ones((places, places), bool), 1)
        is_left_out[self.first, self.second] = False
        return np.argwhere(is_left_out)


def _refuse_too_few(correlations: Correlations) -> None:
    pairs = correlations.simultaneous
    if len(np.union1d(pairs.first, pairs.second)) < FEWEST_PLACES:
        raise WindtailError(
            f"Under {FEWEST_PLACES} places share {LEAST_SHARED_DAYS} days of the season with "
            "another: give records that overlap in `input.files`, or widen `season.months`."
        )
    if len(np.unique(correlations.at_same_place.lag)) < _FEWEST_LAGS:
        raise WindtailError(
            f"The record has values at under {_FEWEST_LAGS} of the lags above zero: raise "
            "`dependence.max_lag_hours`, or give a record with fewer gaps."
        )


def correlations_of(
    scores: np.ndarray, clock: Clock, points: np.ndarray, max_lag_hours: float
) -> Correlations:
    """From the (steps, places) residual scores at these `points` of the plane."""
    lags = np.array(lags_up_to(max_lag_hours, clock.step))
    by_lag = [LaggedSums.at_lag(scores, clock, lag) for lag in lags]
    count = np.array([sums.n for sums in by_lag])
    value = np.array([sums.correlation for sums in by_lag])
    is_kept = np.isfinite(value) & (count[0] * clock.step_days >= LEAST_SHARED_DAYS)
    is_kept[0] = np.triu(is_kept[0], 1)
    lag_number, first, second = np.nonzero(is_kept)
    lag = lags[lag_number]
    correlations = Correlations(
        first=first,
        second=second,
        lag=lag,
        separation=Separation.between(points, first, second, lag * clock.step_days),
        count=count[is_kept],
        value=value[is_kept],
    )
    _refuse_too_few(correlations)
    return correlations
