"""A site's highest storms in the record, with their dates."""

import calendar
from typing import NamedTuple

import cftime
import numpy as np

from windtail.design.site_wind import SiteWind
from windtail.extremes import peaks
from windtail.settings.sections import PeakSettings

MOST_STORMS = 20
_GRINGORTEN = 0.44  # taken off a rank, for a plotting position without bias in a Gumbel tail


class Storm(NamedTuple):
    time: cftime.datetime  # of its peak, as the record stamps it
    record_speed: float  # at the hub
    local_speed: float  # that, times the speed-up of its direction
    direction: float
    observed_period: float  # the return period that its rank in the record suggests


def date_of(storm: Storm) -> str:
    """Such as 26 December 1999, in any calendar."""
    return f"{storm.time.day} {calendar.month_name[storm.time.month]} {storm.time.year}"


def highest_storms(record: SiteWind, local: SiteWind, settings: PeakSettings) -> list[Storm]:
    """Declustered as the study's peaks are. `local` is the `record` with any speed-ups."""
    speed = local.in_storms.astype(np.float32)[:, None]
    season = local.record
    found = peaks.find(
        speed, season.seconds, np.ones(1), settings.quantile, settings.separation_hours
    )
    steps = found.step[np.argsort(-found.speed, kind="stable")[:MOST_STORMS]]
    years = season.exposure(local.valid[:, None]).sum()
    return [
        Storm(
            time=season.timeline.date(season.seconds[step]),
            record_speed=float(record.in_storms[step]),
            local_speed=float(local.in_storms[step]),
            direction=float(local.direction[step]),
            observed_period=float(-1 / np.expm1(-(rank - _GRINGORTEN) / years)),
        )
        for rank, step in enumerate(steps, start=1)
    ]
