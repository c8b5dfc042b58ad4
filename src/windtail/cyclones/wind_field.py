"""The ten-minute wind at 10 m over the sea that a storm brings to a place.

The profile is a modified Rankine vortex with no calm eye. Its radius of maximum wind follows
Willoughby, Darling and Rahn (2006), and the step to ten minutes Harper, Kepert and Ginger (2010).
"""

from typing import NamedTuple

import numpy as np

from windtail.common.jit import inline, kernel
from windtail.cyclones.steps import KM_PER_DEGREE, Steps, short_way

COPIES = 21  # of each storm, moved across its track
REAL = COPIES // 2  # the copy that is not moved
_COPY_SPACING = 15  # km
_REACH = 300  # km from the centre
_FURTHEST_COPY = REAL * _COPY_SPACING
_LANES = 24  # the copies, padded to whole vectors of eight
_METRES_PER_SECOND = 1852 / 3600  # in a knot
_TO_TEN_MINUTES = 0.93
_SHARE_OF_MOTION = 0.55


class Vortices(NamedTuple):
    """The wind field of each step."""

    lon: np.ndarray
    lat: np.ndarray
    km_per_degree_east: np.ndarray
    heading_east: np.ndarray  # with the next, a unit vector
    heading_north: np.ndarray
    half_run: np.ndarray  # L / 2, in km
    circling: np.ndarray  # V − A, in m/s
    motion: np.ndarray  # ±A: what the motion adds on the right of the track
    radius: np.ndarray  # of maximum wind, in km

    @classmethod
    def of(cls, steps: Steps) -> "Vortices":
        run = np.hypot(steps.eastward, steps.northward)
        one_minute = steps.knots * _METRES_PER_SECOND
        ten_minute = _TO_TEN_MINUTES * one_minute
        motion = np.minimum(_SHARE_OF_MOTION * run / 3.6, ten_minute / 4)
        return cls(
            lon=steps.lon,
            lat=steps.lat,
            km_per_degree_east=KM_PER_DEGREE * np.cos(np.radians(steps.lat)),
            heading_east=np.divide(steps.eastward, run, out=np.zeros_like(run), where=run > 0),
            heading_north=np.divide(steps.northward, run, out=np.ones_like(run), where=run > 0),
            half_run=run / 2,
            circling=ten_minute - motion,
            motion=np.where(steps.lat < 0, -motion, motion),
            radius=46.4 * np.exp(-0.0155 * one_minute + 0.0169 * np.abs(steps.lat)),
        )

    def rows(self, chosen: np.ndarray) -> "Vortices":
        return Vortices(*(values[chosen] for values in self))

    def within_reach(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """The rows of all that can reach any of these places, which lie close together."""
        beyond_lat = np.maximum(lat.min() - self.lat, self.lat - lat.max())
        north = KM_PER_DEGREE * np.maximum(beyond_lat, 0)
        reach = _REACH + _FURTHEST_COPY + self.half_run + 1  # the last km is for rounding
        rows = np.flatnonzero(north <= reach)

        offset = short_way(lon - lon[0])
        middle = lon[0] + (offset.min() + offset.max()) / 2
        beyond_lon = np.abs(short_way(self.lon[rows] - middle)) - np.ptp(offset) / 2
        east = self.km_per_degree_east[rows] * np.maximum(beyond_lon, 0)
        return rows[np.hypot(east, north[rows]) <= reach[rows]]


@inline
def _raise_peaks(
    peaks: np.ndarray,
    ahead: np.float32,
    right: np.float32,
    circling: np.float32,
    motion: np.float32,
    radius: np.float32,
) -> None:
    """Of one storm's copies at one place, by one step. It has no branch, so that it vectorises."""
    for copy in range(len(peaks)):
        across = right - np.float32(_COPY_SPACING) * np.float32(np.int32(copy - REAL))
        distance = np.sqrt(ahead * ahead + across * across)
        inverse = np.float32(1) / (distance if distance > radius else radius)
        wind = (circling + motion * across * inverse) * np.sqrt(radius * inverse)
        peaks[copy] = np.maximum(peaks[copy], wind * np.float32(distance <= np.float32(_REACH)))


@kernel
def _peaks(
    vortices: Vortices, group: np.ndarray, lon: np.ndarray, lat: np.ndarray, peaks: np.ndarray
) -> None:
    for place in range(len(lon)):
        for step in range(len(group)):
            degrees = lon[place] - vortices.lon[step]
            east = (degrees - 360 * np.rint(degrees * (1 / 360))) * vortices.km_per_degree_east[
                step
            ]
            north = (lat[place] - vortices.lat[step]) * KM_PER_DEGREE
            along = east * vortices.heading_east[step] + north * vortices.heading_north[step]
            right = east * vortices.heading_north[step] - north * vortices.heading_east[step]
            ahead = max(abs(along) - vortices.half_run[step], 0.0)
            aside = max(abs(right) - _FURTHEST_COPY, 0.0)
            if ahead**2 + aside**2 <= _REACH**2:
                _raise_peaks(
                    peaks[place, group[step]],
                    np.float32(ahead),
                    np.float32(right),
                    np.float32(vortices.circling[step]),
                    np.float32(vortices.motion[step]),
                    np.float32(vortices.radius[step]),
                )


def peaks_of(vortices: Vortices, group: np.ndarray, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """(places, groups, copies): the highest wind of each `group` of steps, numbered from 0."""
    peaks = np.zeros((len(lon), group.max(initial=-1) + 1, _LANES), np.float32)
    _peaks(vortices, group, np.array(lon, float), np.array(lat, float), peaks)
    return np.ascontiguousarray(peaks[:, :, :COPIES])
