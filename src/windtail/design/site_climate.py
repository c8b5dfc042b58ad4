"""What a site's series of wind shows. Turbines that share a cell, a hub and a mast share it."""

from dataclasses import dataclass, field

import numpy as np

from windtail.design import changes, distribution, gumbel
from windtail.design.changes import Break, Trend
from windtail.design.distribution import Weibull
from windtail.design.gumbel import Gumbel
from windtail.design.rules import Rules
from windtail.design.sectors import NO_SECTOR, Sectors, sectors_of
from windtail.design.site_wind import SiteWind
from windtail.design.storms import Storm, highest_storms


@dataclass(frozen=True)
class Maxima:
    """Of the seasons, in the record at the hub: without the ten-minute factor or a speed-up."""

    baseline: Gumbel = gumbel.NO_FIT
    storm_types: dict[str, Gumbel] = field(default_factory=dict)
    mixed_level: float = np.nan
    trend: Trend = field(default_factory=Trend)
    step_change: Break = field(default_factory=Break)

    @classmethod
    def of(cls, wind: SiteWind, rules: Rules) -> "Maxima":
        types = rules.design.storm_types
        fits = {name: gumbel.fit(wind.maxima_in(types[name])) for name in types}
        return cls(
            baseline=gumbel.fit(wind.maxima),
            storm_types=fits,
            mixed_level=gumbel.mixed_level(list(fits.values())),
            trend=changes.trend_of(wind.years, wind.maxima),
            step_change=changes.break_in(wind.years, wind.means),
        )


@dataclass(frozen=True)
class LocalWind:
    """The wind at the turbine, with its mast's mean ratio and any speed-ups."""

    mean_speed: float = np.nan
    weibull: Weibull = field(default_factory=Weibull)
    storms: list[Storm] = field(default_factory=list)
    sectors: Sectors | None = None
    sector_weibulls: list[Weibull] = field(default_factory=list)
    frequencies: np.ndarray | None = None  # percent, by sector and speed
    seasons: int = 0  # that are complete enough to count
    undirected_maxima: int = 0  # those whose maximum came with no direction

    @classmethod
    def of(
        cls, record: SiteWind, local: SiteWind, of_step: np.ndarray, rules: Rules
    ) -> "LocalWind":
        """`of_step` is each step's sector."""
        count = rules.design.sectors
        speed = local.all_hours
        mean_speed = float(np.nanmean(speed))
        weibull = distribution.fit_weibull(speed)
        storms = highest_storms(record, local, rules.peaks)
        sectors = sectors_of(local, of_step, count)
        if sectors is None:
            return cls(mean_speed, weibull, storms)
        return cls(
            mean_speed,
            weibull,
            storms,
            sectors,
            sector_weibulls=[
                distribution.fit_weibull(speed[of_step == one]) for one in range(count)
            ],
            frequencies=distribution.frequency_table(speed, of_step, sectors),
            seasons=len(local.maxima),
            undirected_maxima=len(local.maxima) - local.count_maxima_at(of_step != NO_SECTOR),
        )
