"""Each site's wind, at its own hub and by its own mast and speed-ups, as in the design table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from windtail.dependence.common.clock import Clock
from windtail.dependence.common.wind import PlaceSeries, speeds_as_stamped
from windtail.dependence.together.portfolio import Member, Portfolio, portfolio_of
from windtail.records import lookup
from windtail.records.catalogue import Catalogue
from windtail.records.hub import HubHeight, hub_at
from windtail.records.season import SeasonRecord
from windtail.risk.running import StopRule
from windtail.settings.sections import HubSettings, InputSettings, Site
from windtail.ten_minute.sites import SiteConversion
from windtail.ten_minute.speed_ups import SitePlace


@dataclass(frozen=True)
class SiteWinds:
    """Reads the record at the sites."""

    catalogue: Catalogue
    record: SeasonRecord
    hub: HubHeight  # the study's
    settings: HubSettings
    directions: Mapping[int, np.ndarray]  # by cell, for those of the masts that have a `flow`

    def locate(self, site: Site, reading: InputSettings) -> tuple[Member, SitePlace]:
        """A site outside the region is refused."""
        cells = self.catalogue.cells
        cell, distance_km = lookup.find(cells, site.location, reading, f"`sites`: {site.name!r}")
        height = site.hub_height or self.settings.height
        label = lookup.label(cells, cell)
        member = Member(site.name, site.turbines or 1, cell, label, distance_km, hub_height=height)
        lon = float(cells["lon"][cell] if site.lon is None else site.lon)
        lat = float(cells["lat"][cell] if site.lat is None else site.lat)
        return member, SitePlace(site.name, lon, lat, cell, height)

    def _at_hubs(self, cells: np.ndarray, heights: np.ndarray, in_storms: bool) -> np.ndarray:
        """(steps, sites) at the record's own times."""
        speed = np.empty((len(self.record.seconds), len(cells)), np.float32)
        for height in np.unique(heights):
            hub = hub_at(height, self.hub, self.catalogue, self.settings)
            if in_storms:
                hub = replace(hub, second_level=None)
            columns = np.flatnonzero(heights == height)
            speed[:, columns] = speeds_as_stamped(self.record, hub, cells[columns])
        return speed

    def _by_flow_models(
        self, own: np.ndarray, heights: np.ndarray, conversions: Sequence[SiteConversion]
    ) -> np.ndarray:
        """The wind at each mast's cell, by its direction's speed-up over the one in the factor.

        A gap there takes the site's `own` wind, since it would otherwise count as running.
        """
        mast_cells = np.array([conversion.cell for conversion in conversions])
        speed = self._at_hubs(mast_cells, heights, in_storms=True)
        np.copyto(speed, own, where=np.isnan(speed))
        for series, conversion in zip(speed.T, conversions, strict=True):
            if conversion.speed_ups:
                series *= conversion.speed_ups.at(self.directions[conversion.cell])
                series /= conversion.speed_up
        return speed

    def portfolio(
        self, members: Sequence[Member], conversions: Sequence[SiteConversion], rule: StopRule
    ) -> Portfolio:
        """Stops take the storms' shear, as the main study's do. Calms take that of all hours."""
        members = [
            member._replace(ten_minute_factor=conversion.factor)
            for member, conversion in zip(members, conversions, strict=True)
        ]
        cells = np.array([member.cell for member in members])
        heights = np.array([member.hub_height for member in members])
        clock = Clock.of(self.record.timeline, self.record.months)

        def on_clock(speed: np.ndarray) -> PlaceSeries:
            return PlaceSeries(clock, cells, clock.gather(self.record.seconds, speed))

        stamped = self._at_hubs(cells, heights, in_storms=True)
        in_storms = all_hours = before_factor = on_clock(stamped)
        if self.hub.second_level is not None:
            all_hours = on_clock(self._at_hubs(cells, heights, in_storms=False))
        if any(conversion.speed_ups for conversion in conversions):
            before_factor = on_clock(self._by_flow_models(stamped, heights, conversions))
        return portfolio_of(members, in_storms, all_hours, rule, before_factor)
