"""What the design target finds at one site."""

from dataclasses import dataclass, field

import numpy as np

from windtail.common.notices import Notice
from windtail.cyclones.worst import Storm as Cyclone
from windtail.design.checks import Checks
from windtail.design.records import Pool, SiteDraws
from windtail.design.site_climate import LocalWind, Maxima
from windtail.design.site_levels import SiteLevels
from windtail.design.storms import Storm
from windtail.risk import classes
from windtail.settings.sections import Site
from windtail.ten_minute.sites import SiteConversion
from windtail.ten_minute.speed_ups import SitePlace
from windtail.ten_minute.turbulence import Turbulence


@dataclass(frozen=True)
class SiteDesign:
    """The defaults are those of a site whose cell has no estimate."""

    configured: Site
    place: SitePlace
    conversion: SiteConversion
    has_estimate: bool = False
    levels: SiteLevels = field(default_factory=SiteLevels)
    maxima: Maxima = field(default_factory=Maxima)
    wind: LocalWind = field(default_factory=LocalWind)
    air_density: float = np.nan
    doubts: dict[str, bool] = field(default_factory=dict)  # by their columns
    checks: Checks = field(default_factory=Checks)
    cyclones: list[Cyclone] = field(default_factory=list)  # the worst, highest first
    pool: Pool | None = None
    notices: list[Notice] = field(default_factory=list)  # of its own

    @property
    def name(self) -> str:
        return self.place.name

    @property
    def v50(self) -> float:
        return self.levels["v50"]

    @property
    def ve50(self) -> float:
        return classes.GUST_RATIO * self.v50

    @property
    def factor(self) -> float:
        """F, with any speed-up."""
        return self.conversion.factor if self.has_estimate else np.nan

    @property
    def v50_gumbel(self) -> float:
        return self.factor * self.maxima.baseline.level

    @property
    def v50_mixed(self) -> float:
        return self.factor * self.maxima.mixed_level

    @property
    def largest_cov(self) -> float:
        """That of the record's maxima, or that of all storms with the cyclones."""
        return float(np.fmax(self.maxima.baseline.cov, self.levels["cov_all"]))

    @property
    def eta(self) -> float:
        return float(classes.allowance(self.largest_cov)) if self.has_estimate else np.nan

    @property
    def is_in_doubt(self) -> bool:
        return any(self.doubts.values())

    @property
    def turbine_class(self) -> str | None:
        """By the 50-year wind. None under a doubt, and for part of the year."""
        return self.checks.extreme_wind.grade

    @property
    def turbulence(self) -> Turbulence | None:
        """Its mast's."""
        return None if self.conversion.check is None else self.conversion.check.turbulence

    @property
    def shear(self) -> float:
        """Its mast's."""
        return np.nan if self.conversion.check is None else self.conversion.check.shear

    @property
    def sector_levels(self) -> np.ndarray:
        """A cyclone can blow from any side, so no sector's level lies below the cyclones' own."""
        assert self.wind.sectors is not None
        of_cyclones = np.nan_to_num(self.levels["v50_cyclones"])
        return np.minimum(np.maximum(self.wind.sectors.factor * self.v50, of_cyclones), self.v50)

    @property
    def draws(self) -> SiteDraws:
        stated = self.configured
        return SiteDraws(
            lon=np.nan if stated.lon is None else stated.lon,
            lat=np.nan if stated.lat is None else stated.lat,
            hub_height=self.place.hub_height,
            mast=self.conversion.mast,
            ten_minute_factor=self.factor,
            is_in_doubt=self.is_in_doubt,
            v50=self.levels.v50_draws,
        )

    def for_class(self, speed: float) -> float:
        return float(classes.equivalent_speed(speed, self.eta, self.air_density))

    def class_at(self, speed: float) -> str | None:
        """The class if `v50` were this speed. It is withheld wherever the site's own is."""
        return self.turbine_class and classes.class_of(self.for_class(speed))

    @property
    def pooled_class(self) -> str | None:
        """With this study's η and air density. Any study's doubt withholds it."""
        if self.pool is None or self.pool.is_in_doubt:
            return None
        return self.class_at(self.pool.interval.median)

    def return_period(self, storm: Storm) -> float:
        """Of the storm's ten-minute speed, on the site's own curve."""
        curve = self.levels.curve
        return curve.period_of(self.ten_minute_speed(storm)) if curve else np.nan

    def ten_minute_speed(self, storm: Storm) -> float:
        """The storm has the speed-up of its own direction, in place of the one within F."""
        return storm.local_speed * self.factor / np.nan_to_num(self.conversion.speed_up, nan=1)
