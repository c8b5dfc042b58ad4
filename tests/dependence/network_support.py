"""Small simulated networks of stations, for the tests of `dependence` and `fill`."""

from dataclasses import dataclass, field, replace

import numpy as np
import space_time_fields as fields

from windtail.common.durations import DAY
from windtail.dependence.fill.study import fill_gaps
from windtail.dependence.space_time.study import dependence_of
from windtail.records.hub import HubHeight
from windtail.records.season import SeasonRecord
from windtail.records.timeline import Timeline
from windtail.settings.loading import load

KM_PER_DEGREE = 111.195
EASTWARD = fields.Truth(beta=0.7, travelling_share=0.3, v_east=300)


@dataclass
class Stations:
    """Stations S0, S1… at the equator, with speeds from 1970 on."""

    points: np.ndarray
    speed: np.ndarray
    days: np.ndarray  # or steps of another length
    months: tuple = fields.ALL_YEAR
    step: int = DAY
    places: dict = field(init=False)

    def __post_init__(self):
        lon, lat = self.points.T / KM_PER_DEGREE
        names = np.array([f"S{number}" for number in range(len(lon))], object)
        self.places = {"lon": lon, "lat": lat, "station": names}

    @classmethod
    def simulated(cls, count=6, days=730, truth=EASTWARD, seed=1):
        points = fields.scattered(count)
        speed = (3 + 0.6 * fields.field(truth, points, days, seed)) ** 2
        return cls(points, speed, np.arange(days))

    def _arguments(self):
        timeline = Timeline(self.days * self.step, "standard", self.step)
        in_season = self.speed[timeline.seasons(self.months).steps]
        record = replace(SeasonRecord.holding(timeline, in_season), months=self.months)
        return self.places, record, HubHeight(0, np.ones(len(self.points)), "")

    def dependence(self, **keys):
        return dependence_of(*self._arguments(), load({"dependence": keys}).dependence)

    def fill(self, transform="sqrt", **keys):
        settings = load({"dependence": {"transform": transform}, "fill": keys})
        model = self.dependence(transform=transform, resamples=99).fits.advected.model
        return fill_gaps(*self._arguments(), model, settings.dependence, settings.fill)
