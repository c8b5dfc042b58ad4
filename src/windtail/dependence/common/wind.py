"""The season's wind at hub height, read at chosen places only."""

from dataclasses import dataclass

import numpy as np

from windtail.common.arrays import Columns
from windtail.dependence.common.clock import Clock
from windtail.records.hub import HubHeight
from windtail.records.season import SeasonRecord

MOST_FITTED_STEPS = 100_000


@dataclass(frozen=True)
class PlaceSeries:
    """One variable at some of a record's places."""

    clock: Clock
    cells: np.ndarray  # the places' rows in the catalogue
    values: np.ndarray  # (steps, places); NaN in gaps

    def at_places(self, columns: np.ndarray) -> "PlaceSeries":
        return PlaceSeries(self.clock, self.cells[columns], self.values[:, columns])

    def at_steps(self, rows: np.ndarray | slice) -> "PlaceSeries":
        return PlaceSeries(self.clock.at(rows), self.cells, self.values[rows])

    def latest(self) -> "PlaceSeries":
        """The steps to fit to: the last `MOST_FITTED_STEPS` at which any place has a value."""
        with_values = np.flatnonzero(np.isfinite(self.values).any(axis=1))
        return self.at_steps(with_values[-MOST_FITTED_STEPS:])


def speeds_as_stamped(record: SeasonRecord, hub: HubHeight, cells: np.ndarray) -> np.ndarray:
    """(steps, cells) at the record's own times."""
    speed = np.empty((len(record.seconds), len(cells)), np.float32)
    tiles = cells // record.tile
    for tile in np.unique(tiles):
        columns = np.flatnonzero(tiles == tile)
        span = slice(int(cells[columns].min()), int(cells[columns].max()) + 1)
        speed[:, columns] = hub.all_hours_wind(record, span)[:, cells[columns] - span.start]
    return speed


def read_speeds(record: SeasonRecord, hub: HubHeight, cells: np.ndarray) -> PlaceSeries:
    """At these cells, in their order. A cell may come twice."""
    speed = speeds_as_stamped(record, hub, cells)
    clock = Clock.of(record.timeline, record.months)
    return PlaceSeries(clock, cells, clock.gather(record.seconds, speed))


def place_ids(places: Columns) -> np.ndarray:
    """What the tables call each place: its station, or its row of cells.csv, counted from 0."""
    return places["station"] if "station" in places else np.arange(len(places["lon"]))
