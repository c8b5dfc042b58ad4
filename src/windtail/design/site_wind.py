"""A site's wind through the seasons, and each season's maximum."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.errors import WindtailError
from windtail.extremes import block_maxima
from windtail.records import lookup
from windtail.records.season import SeasonRecord
from windtail.settings.sections import InputSettings, Site
from windtail.ten_minute.speed_ups import SitePlace


def cells_of(sites: Sequence[Site], cells: Columns, reading: InputSettings) -> np.ndarray:
    """The record's cell at each site. A site outside the region is refused."""
    if not sites:
        raise WindtailError(
            "The target `design` needs `sites`. List some, as in "
            "`sites: [{name: A, lon: 8.0, lat: 55.5}]` or `sites: [{name: B, station: Schiphol}]`."
        )
    matches = [
        lookup.find(cells, site.location, reading, f"`sites`: {site.name!r}") for site in sites
    ]
    return np.array([match.cell for match in matches])


def within_region(sites: Sequence[Site], cells: Columns, reading: InputSettings) -> list[Site]:
    """Those that have a cell. Only the target `design` refuses the others."""
    kept = []
    for site in sites:
        with contextlib.suppress(WindtailError):
            cells_of([site], cells, reading)
            kept.append(site)
    return kept


def cells_with_directions(
    site_cells: np.ndarray, flow_masts: Sequence[tuple[float, float]], cells: Columns
) -> np.ndarray:
    """Those whose directions the design needs, each once: the sites' and the flow models'.

    `flow_masts` are the longitude and latitude of each mast that has a `flow`.
    """
    of_masts = [lookup.distances(cells, lon, lat).argmin() for lon, lat in flow_masts]
    return np.unique([*site_cells, *of_masts])


def places_of(
    sites: Sequence[Site], site_cells: np.ndarray, cells: Columns, hub_height: float
) -> list[SitePlace]:
    """A site that names a station is where the station is."""
    return [
        SitePlace(
            name=site.name,
            lon=float(
                geography.wrap(np.array(cells["lon"][cell] if site.lon is None else site.lon))
            ),
            lat=float(cells["lat"][cell] if site.lat is None else site.lat),
            cell=cell,
            hub_height=site.hub_height or hub_height,
        )
        for site, cell in zip(sites, site_cells.tolist(), strict=True)
    ]


@dataclass(frozen=True)
class SiteWind:
    """The record at the hub, at each of the season's steps. NaN marks a gap."""

    record: SeasonRecord
    in_storms: np.ndarray  # by the shear of strong winds
    all_hours: np.ndarray  # by the shear of all hours, and times a mast's mean ratio
    direction: np.ndarray  # degrees from true north, whence the wind blows
    least_coverage: float

    @cached_property
    def valid(self) -> np.ndarray:
        return ~np.isnan(self.in_storms)

    def _totals(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.record.seasons.start[:-1], dtype=float)

    def seasons_covered_by(self, steps: np.ndarray, whole: np.ndarray | float) -> np.ndarray:
        """Which seasons have enough of the marked steps, of the `whole` that each could have."""
        return block_maxima.is_covered(self._totals(steps) / whole, self.least_coverage)

    def highest_of(self, steps: np.ndarray) -> np.ndarray:
        """Every season's maximum over the marked steps, or 0 if it has none."""
        marked = np.where(steps & self.valid, self.in_storms, 0)
        return block_maxima.highest(marked, self.record.seasons.start).astype(float)

    @cached_property
    def covered(self) -> np.ndarray:
        """The seasons that are complete enough for their maxima to count."""
        return self.seasons_covered_by(self.valid, self.record.seasons.whole)

    @property
    def years(self) -> np.ndarray:
        return self.record.seasons.year[self.covered]

    @cached_property
    def maxima(self) -> np.ndarray:
        return self.highest_of(self.valid)[self.covered]

    @property
    def means(self) -> np.ndarray:
        totals = self._totals(np.nan_to_num(self.in_storms))
        return totals[self.covered] / self._totals(self.valid)[self.covered]

    def _steps_in(self, months: Sequence[int]) -> np.ndarray:
        return np.isin(self.record.seasons.steps, self.record.timeline.seasons(months).steps)

    def maxima_in(self, months: Sequence[int]) -> np.ndarray:
        """The maxima of some months alone, in the seasons that have enough of those months."""
        steps = self._steps_in(months) & self.valid
        if not steps.any():
            return np.empty(0)
        studied = [month for month in months if month in self.record.months]
        whole = float(self.record.timeline.seasons(studied).whole.min())
        return self.highest_of(steps)[self.seasons_covered_by(steps, whole)]

    def count_maxima_at(self, steps: np.ndarray) -> int:
        """How many of the seasons' maxima fall on the marked steps."""
        return int(np.count_nonzero(self.highest_of(steps)[self.covered] == self.maxima))
