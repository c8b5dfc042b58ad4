"""What the design target finds at one site."""

from dataclasses import dataclass, field

import numpy as np

from windtail.common.notices import Notice
from windtail.design import classes, gumbel
from windtail.design.changes import Break, Trend
from windtail.design.distribution import Weibull
from windtail.design.gumbel import Gumbel
from windtail.design.sectors import Sectors


@dataclass(frozen=True)
class TenMinuteWind:
    """The main study's columns at a site's cell."""

    record_error: float = np.nan
    ten_minute_factor: float = np.nan
    v50: float = np.nan
    v50_q05: float = np.nan
    v50_q95: float = np.nan
    risk_ten_minute: float = np.nan
    v50_record: float = np.nan


@dataclass(frozen=True)
class SiteDesign:
    """The defaults are those of a site whose cell has no estimate."""

    name: str
    lon: float
    lat: float
    cell: int
    calibrated: bool
    levels: TenMinuteWind = field(default_factory=TenMinuteWind)
    baseline: Gumbel = gumbel.NO_FIT  # of the record's maxima, without the ten-minute factor
    storm_types: dict[str, Gumbel] = field(default_factory=dict)
    eta: float = np.nan
    air_density: float = np.nan
    mean_speed: float = np.nan
    trend: Trend = field(default_factory=Trend)
    step_change: Break = field(default_factory=Break)
    sectors: Sectors | None = None
    weibull: Weibull = field(default_factory=Weibull)
    sector_weibulls: list[Weibull] = field(default_factory=list)
    frequencies: np.ndarray | None = None  # percent, by sector and speed
    notices: list[Notice] = field(default_factory=list)  # of its own

    @property
    def ve50(self) -> float:
        return classes.GUST_RATIO * self.levels.v50

    @property
    def v50_gumbel(self) -> float:
        return self.levels.ten_minute_factor * self.baseline.level

    @property
    def mixed_level(self) -> float:
        """Without the ten-minute factor."""
        return gumbel.mixed_level(list(self.storm_types.values()))

    @property
    def v50_mixed(self) -> float:
        return self.levels.ten_minute_factor * self.mixed_level

    def for_class(self, speed: float) -> float:
        return classes.equivalent_speed(speed, self.eta, self.air_density)
