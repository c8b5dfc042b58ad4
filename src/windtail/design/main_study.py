"""What the design takes from the main study. None of it is a path."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from windtail.common.notices import Notice
from windtail.cyclones.curves import Curves
from windtail.cyclones.tracks import Tracks
from windtail.records.catalogue import Catalogue
from windtail.records.hub import HubHeight, hub_at
from windtail.records.months.coverage import WHOLE_YEAR
from windtail.records.season import SeasonRecord
from windtail.risk.stored import Risk
from windtail.settings.sections import HubSettings
from windtail.spatial.draws import Parameters
from windtail.ten_minute.stored import Calibration


@dataclass(frozen=True)
class MainStudy:
    catalogue: Catalogue
    record: SeasonRecord  # read only at the sites' and the masts' cells
    hub: HubHeight
    months: str  # those that the levels stand for, in words
    status: np.ndarray  # of each cell
    calibration: Calibration
    risk: Risk
    draws_at: Callable[[np.ndarray], Parameters]  # storm-adjusted, as (cells, draws)
    notices: Sequence[Notice] = ()
    cyclone_curves: Curves | None = None  # of all cells
    tracks: Tracks | None = None  # only to name each site's worst cyclones

    @property
    def is_whole_year(self) -> bool:
        return self.months == WHOLE_YEAR

    def hub_at(self, height: float, settings: HubSettings) -> HubHeight:
        """The study's own step to the hub, from the same level and by the same shear."""
        return hub_at(height, self.hub, self.catalogue, settings)
