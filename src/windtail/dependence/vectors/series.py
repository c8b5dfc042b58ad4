"""The two variables at a site, step by step."""

from typing import NamedTuple

import numpy as np

from windtail.dependence.vectors.fields import PlaceField
from windtail.dependence.vectors.models import Model
from windtail.geostatistics.cokriging import Cokriging, Observations
from windtail.records.directions import Components

_CALM = 1e-6  # m/s: rounding, which has no direction


class SiteSeries(NamedTuple):
    name: str
    nearest_km: float  # to a usable place
    u: np.ndarray
    v: np.ndarray
    u_sd: np.ndarray
    v_sd: np.ndarray

    def times(self, factor: float) -> "SiteSeries":
        return self._replace(
            u=self.u * factor, v=self.v * factor, u_sd=self.u_sd * factor, v_sd=self.v_sd * factor
        )

    @property
    def speed(self) -> np.ndarray:
        return np.hypot(self.u, self.v)

    @property
    def direction(self) -> np.ndarray:
        """Degrees from north, whence the wind blows."""
        return np.where(self.speed > _CALM, Components(self.u, self.v).direction, np.nan)


def site_series(
    name: str,
    point: np.ndarray,
    model: Model,
    sd_factors: tuple[float, float],
    field: PlaceField,
    neighbours: int,
) -> SiteSeries:
    nearby = field.around(point, neighbours)
    estimates = Cokriging(model, nearby.points, point).predict(Observations.of(nearby.values))
    u, v = estimates.mean.T.astype(np.float32)
    u_sd, v_sd = (np.sqrt(estimates.variance) * sd_factors).T.astype(np.float32)
    nearest_km = float(np.linalg.norm(nearby.points - point, axis=1).min())
    return SiteSeries(name, nearest_km, u, v, u_sd, v_sd)
