"""What the design takes from the main study. None of it is a path."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from windtail.common.notices import Notice
from windtail.cyclones.curves import Curves
from windtail.cyclones.tracks import Tracks
from windtail.records.catalogue import Catalogue
from windtail.records.hub import HubHeight
from windtail.records.levels import Levels
from windtail.records.months.coverage import WHOLE_YEAR
from windtail.records.season import SeasonRecord
from windtail.records.shear import NEUTRAL_SHEAR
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
        hub = self.hub
        if height == settings.height:
            return hub
        ratio = Levels.of(self.catalogue).hub_ratio(height, hub.level)
        if hub.second_level is None:
            shear = NEUTRAL_SHEAR if settings.shear is None else float(settings.shear)
            return replace(hub, factor=ratio**shear)
        fitted = np.nan_to_num(hub.fitted_shear["shear"], nan=NEUTRAL_SHEAR)
        second_level = replace(hub.second_level, hub_ratio=ratio)
        return replace(hub, factor=ratio**fitted, second_level=second_level)
