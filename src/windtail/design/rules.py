"""The settings that the design reads. The Snakefile imports this, so it needs no numerical code."""

from dataclasses import dataclass

from windtail.settings.schema import schema
from windtail.settings.sections import (
    CycloneSettings,
    DesignSettings,
    HubSettings,
    Mast,
    PeakSettings,
    RiskSettings,
    Settings,
    TurbineSettings,
)


def _named_type(turbine: TurbineSettings) -> str | None:
    """The default type says nothing about the farm, and a power curve overrules the name."""
    default = schema()["properties"]["turbine"]["properties"]["name"]["default"]
    return None if turbine.power_curve or turbine.name == default else turbine.name


@dataclass(frozen=True)
class Rules:
    name: str  # the study's
    design: DesignSettings
    hub: HubSettings
    season_months: tuple[int, ...]
    peaks: PeakSettings
    risk: RiskSettings
    cyclones: CycloneSettings
    masts: tuple[Mast, ...]
    seed: int
    turbine_type: str | None  # of the sites that have none of their own
    turbine_air_density: float
    least_coverage: float
    values: str | None  # what the user says that the record's values are
    trend_year: int | None

    @classmethod
    def of(cls, settings: Settings) -> "Rules":
        return cls(
            name=settings.name,
            design=settings.design,
            hub=settings.hub,
            season_months=settings.season.months,
            peaks=settings.peaks,
            risk=settings.risk,
            cyclones=settings.cyclones,
            masts=settings.masts,
            seed=settings.mcmc.seed,
            turbine_type=_named_type(settings.turbine),
            turbine_air_density=settings.turbine.air_density,
            least_coverage=settings.site_study.least_coverage,
            values=settings.input.values,
            trend_year=settings.trend.year,
        )
