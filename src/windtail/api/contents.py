"""What a `Study` needs of its stages, whether they are held in memory or lie in a folder."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from windtail.design.assessment import Assessment, assess
from windtail.design.main_study import MainStudy
from windtail.design.records import StudyDraws, read_others
from windtail.design.rules import Rules
from windtail.design.site_wind import cells_of, cells_with_directions, within_region
from windtail.errors import WindtailError
from windtail.records.directions import NO_DIRECTIONS, Directions
from windtail.settings.paths import with_flow_found
from windtail.settings.sections import Settings, Site
from windtail.spatial.storm_adjustment.stage import PairedDraws


class Contents(ABC):
    settings: Settings  # with the layout's turbines among the sites
    directory: Path  # to which the settings' paths are relative

    @property
    def cautions(self) -> list[str]:
        """What a user must know, and the study's own notices cannot say."""
        return []

    @abstractmethod
    def results(self) -> xr.Dataset:
        """What `risk.nc` holds. It must not be changed."""

    @abstractmethod
    def main_study(self) -> MainStudy: ...

    @abstractmethod
    def paired_draws(self) -> Iterator[PairedDraws]:
        """Those of all fitted cells, a block at a time."""

    @abstractmethod
    def directions(self, cells: np.ndarray) -> Directions: ...

    @abstractmethod
    def design_table(self) -> pd.DataFrame: ...

    @abstractmethod
    def site_rows(self) -> list[dict]:
        """The design table's rows in plain values, or none in a study without sites."""

    @abstractmethod
    def notices(self) -> pd.DataFrame: ...

    @abstractmethod
    def write_report(self, path: Path) -> None: ...

    def _assess(
        self, sites: Sequence[Site], directed: Sequence[Site], others: Sequence[StudyDraws] = ()
    ) -> Assessment:
        """Directions are slow to read, so only the `directed` sites and flow models get them."""
        study = self.main_study()
        region = study.catalogue.cells
        reading = self.settings.input
        with chdir(self.directory):
            masts = tuple(map(with_flow_found, self.settings.masts))
            flow_masts = [(mast.lon, mast.lat) for mast in masts if mast.flow]
            own_cells = cells_of(directed, region, reading) if directed else np.empty(0, int)
            wanted = cells_with_directions(own_cells, flow_masts, region)
            directions = self.directions(wanted) if len(wanted) else NO_DIRECTIONS
            rules = replace(Rules.of(self.settings), masts=masts)
            return assess(sites, cells_of(sites, region, reading), directions, study, rules, others)

    def assess_sites(self) -> Assessment:
        """As the target `design` does."""
        self.main_study()  # whose refusal comes first
        sites = self.settings.sites
        if not sites:
            raise WindtailError(
                "This study has no sites to design. Give it `sites` or a `layout`, or ask for one "
                "place with `study.at(lon=..., lat=...)`."
            )
        with chdir(self.directory):
            others = read_others(Rules.of(self.settings), sites)
        return self._assess(sites, sites, others)

    def assess_place(self, site: Site, with_directions: bool = False) -> Assessment:
        """The `site` comes first. A flow model needs the study's other sites, which it names."""
        region = self.main_study().catalogue.cells
        others: list[Site] = []
        with chdir(self.directory):
            if any(mast.flow for mast in self.settings.masts):
                others = within_region(self.settings.sites, region, self.settings.input)
        sites = [site, *(other for other in others if other.name != site.name)]
        return self._assess(sites, [site] if with_directions else [])
