"""The settings on which the stage `risk` depends. The Snakefile imports this, so it stays light."""

from typing import Literal, NamedTuple

from windtail.settings.sections import CycloneSettings, RiskSettings, Settings


class RiskRules(NamedTuple):
    risk: RiskSettings
    iec_factor: float | None  # None if there are to be no `iec_class_*`, which need the whole year
    seed: int
    hub_height: float
    air_density: float | Literal["elevation"]  # in storms
    least_coverage: float
    shear_error: float
    cyclones: CycloneSettings
    trend_year: int | None

    @classmethod
    def of(cls, settings: Settings) -> "RiskRules":
        return cls(
            risk=settings.risk,
            iec_factor=settings.turbine.iec_factor if settings.season.is_whole_year else None,
            seed=settings.mcmc.seed,
            hub_height=settings.hub.height,
            air_density=settings.design.air_density or settings.turbine.air_density,
            least_coverage=settings.site_study.least_coverage,
            shear_error=settings.design.shear_error,
            cyclones=settings.cyclones,
            trend_year=settings.trend.year,
        )
