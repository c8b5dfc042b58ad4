"""The two variables at the places that the fit, its scores and the sites need.

Raw files are compressed by whole maps, so a pass over them costs the same for one cell as for
thousands. Everything is therefore chosen first, and each step is read once.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from windtail.common.durations import DAY
from windtail.dependence.common.clock import Clock
from windtail.dependence.common.sample import sample_places
from windtail.dependence.common.usable import LEAST_DAYS, is_constant, is_short
from windtail.dependence.common.wind import MOST_FITTED_STEPS, PlaceSeries
from windtail.dependence.vectors.network import Network, nearest
from windtail.dependence.vectors.sources import Variables
from windtail.records.season import SeasonRecord

_MOST_FITTED_VALUES = 2**26  # of each variable, which then takes 270 MB
_SPARE_NEIGHBOURS = 8  # for a site whose nearest places prove unusable


@dataclass(frozen=True)
class PlaceField:
    clock: Clock
    places: np.ndarray  # ascending
    points: np.ndarray
    values: np.ndarray  # (2, steps, places); NaN in gaps
    is_usable: np.ndarray  # neither short nor constant, in either variable

    @classmethod
    def of(
        cls, clock: Clock, places: np.ndarray, points: np.ndarray, values: np.ndarray
    ) -> "PlaceField":
        both = [PlaceSeries(clock, places, variable) for variable in values]
        is_unusable = np.any([is_short(series) | is_constant(series) for series in both], axis=0)
        return cls(clock, places, points, values, ~is_unusable)

    def at_columns(self, columns: np.ndarray) -> "PlaceField":
        return PlaceField(
            clock=self.clock,
            places=self.places[columns],
            points=self.points[columns],
            values=self.values.take(columns, axis=2),
            is_usable=self.is_usable[columns],
        )

    def around(self, target: np.ndarray, count: int, without: int | None = None) -> "PlaceField":
        """At the nearest usable places, but for the one numbered `without`."""
        candidates = np.flatnonzero(self.is_usable & (self.places != without))
        return self.at_columns(candidates[nearest(self.points[candidates], target, count)])


class Fields(NamedTuple):
    sample: np.ndarray  # the places to fit to
    latest: PlaceField  # the steps to fit to, at the sample and its neighbours
    at_sites: PlaceField  # every step, at the sites' neighbours


def _neighbours(network: Network, targets: np.ndarray, count: int) -> np.ndarray:
    places = network.places
    points = network.points[places]
    return places[np.unique(np.concatenate([nearest(points, target, count) for target in targets]))]


def _mean_by_place(values: np.ndarray, place_of: np.ndarray) -> np.ndarray:
    """(2, steps, places) from (2, steps, cells), over the cells of a place that have a value."""
    places, first, counts = np.unique(place_of, return_index=True, return_counts=True)
    if len(places) == len(place_of):
        return values
    means = values[:, :, first]
    for column in np.flatnonzero(counts > 1):
        members = values[:, :, place_of == places[column]]
        with np.errstate(invalid="ignore"):
            means[:, :, column] = np.nansum(members, axis=2) / np.isfinite(members).sum(axis=2)
    return means


def _field(
    record: SeasonRecord, first_step: int, network: Network, places: np.ndarray, values: np.ndarray
) -> PlaceField:
    """Of `values` from the season's `first_step` on."""
    seconds = record.seconds[first_step:]
    clock = Clock.of(replace(record.timeline, seconds=seconds), record.months)
    if len(clock) < len(seconds):
        values = np.array([clock.gather(seconds, variable) for variable in values])
    return PlaceField.of(clock, places, network.points[places], values)


def _fitted_steps(record: SeasonRecord, places: int) -> int:
    affordable = max(_MOST_FITTED_VALUES // places, 2 * LEAST_DAYS * DAY // record.timeline.step)
    return min(affordable, MOST_FITTED_STEPS, len(record.seconds))


def read_fields(
    variables: Variables,
    record: SeasonRecord,
    network: Network,
    site_points: np.ndarray,
    *,
    max_places: int,
    neighbours: int,
) -> Fields:
    def read(steps: slice, places: np.ndarray) -> np.ndarray:
        cells = network.cells_at(places)
        return _mean_by_place(variables.read(steps, cells), network.place_of[cells])

    sample = network.places[sample_places(network.points[network.places], max_places)]
    near_sample = _neighbours(network, network.points[sample], neighbours + 1)
    near_sites = _neighbours(network, site_points, neighbours + _SPARE_NEIGHBOURS)
    needed = np.union1d(near_sample, near_sites)
    first_fitted = len(record.seconds) - _fitted_steps(record, len(near_sample))

    latest = read(slice(first_fitted, len(record.seconds)), needed)
    fitted = _field(record, first_fitted, network, needed, latest)
    if first_fitted == 0:
        return Fields(sample, fitted, fitted)
    earlier = read(slice(0, first_fitted), near_sites)
    whole = np.concatenate([earlier, latest[:, :, np.isin(needed, near_sites)]], axis=1)
    return Fields(sample, fitted, _field(record, 0, network, near_sites, whole))
