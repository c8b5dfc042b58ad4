"""The settings that a site's study depends on."""

from dataclasses import dataclass

from windtail.settings.sections import InputSettings, SiteStudySettings


@dataclass(frozen=True)
class SiteOptions:
    reading: InputSettings
    study: SiteStudySettings
    months: tuple[int, ...]
    quantile: float
    separation_hours: float
    cut_out: float
    hub_height: float
    seed: int
