"""Each storm hour by hour, between its fixes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windtail.common.arrays import run_starts
from windtail.cyclones.fixes import Fixes, months_of, years_of

KM_PER_DEGREE = 111.195
_HOUR = 60  # minutes
_HALF_PAST = 30
_LONGEST_GAP = 12 * _HOUR
_LEAST_KNOTS = 34


class Steps(NamedTuple):
    """In order of storm and time."""

    storm: np.ndarray
    minute: np.ndarray
    lon: np.ndarray
    lat: np.ndarray
    knots: np.ndarray
    eastward: np.ndarray  # km in the hour
    northward: np.ndarray


def short_way(degrees: np.ndarray) -> np.ndarray:
    """A difference of longitudes, within ±180."""
    return (degrees + 180) % 360 - 180


def _is_leg(fixes: Fixes) -> np.ndarray:
    """Whether the storm is followed from each fix to the next."""
    return (np.diff(fixes.storm) == 0) & (np.diff(fixes.minute) <= _LONGEST_GAP)


def count_lone_gales(fixes: Fixes, years: tuple[int, int]) -> tuple[int, int]:
    """Of the years' fixes of gale force: those that give no step, and all."""
    is_leg = _is_leg(fixes)
    is_followed = np.append(is_leg, False) | np.append(False, is_leg)
    year = years_of(fixes.minute)
    counts = (year >= years[0]) & (year <= years[1]) & (fixes.knots >= _LEAST_KNOTS)
    return int(np.sum(counts & ~is_followed)), int(counts.sum())


def steps_of(fixes: Fixes, years: tuple[int, int], months: Sequence[int]) -> Steps:
    """Every half-past-the-hour of at least gale force, in these years and months."""
    gap = np.diff(fixes.minute)
    next_hour = -((_HALF_PAST - fixes.minute) // _HOUR)  # whose half-past is at or after the fix
    counts = np.where(_is_leg(fixes), np.diff(next_hour), 0)
    start = np.repeat(np.arange(len(counts)), counts)  # the fix before each step
    hour = next_hour[start] + np.arange(len(start)) - run_starts(counts)[start]
    minute = hour * _HOUR + _HALF_PAST
    share = (minute - fixes.minute[start]) / gap[start]
    knots = fixes.knots[start] + share * np.diff(fixes.knots)[start]

    year = years_of(minute)
    in_years = (year >= years[0]) & (year <= years[1])
    kept = in_years & np.isin(months_of(minute), months) & (knots >= _LEAST_KNOTS)
    start = start[kept]
    share = share[kept]

    to_east = short_way(np.diff(fixes.lon))[start]
    to_north = np.diff(fixes.lat)[start]
    lat = fixes.lat[start] + share * to_north
    km_per_degree_and_hour = KM_PER_DEGREE * _HOUR / gap[start]
    return Steps(
        storm=fixes.storm[start],
        minute=minute[kept],
        lon=short_way(fixes.lon[start] + share * to_east),
        lat=lat,
        knots=knots[kept],
        eastward=to_east * np.cos(np.radians(lat)) * km_per_degree_and_hour,
        northward=to_north * km_per_degree_and_hour,
    )
