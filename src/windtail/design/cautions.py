"""What a planner must be told about a site's design wind."""

from collections.abc import Iterator

import numpy as np

from windtail.common.arrays import Columns
from windtail.design.gumbel import FEWEST_MAXIMA
from windtail.design.sectors import NO_SECTOR
from windtail.design.site_design import SiteDesign
from windtail.design.site_wind import SiteWind
from windtail.records import lookup
from windtail.ten_minute import blind_spots

_LARGEST_COV = 0.3
_NEAR_KM = 10
_OUTLYING = 1.5  # times the median of the maxima
_MIXED_EXCESS = 1.1
_SIGNIFICANT = 0.01
_NORTHERN_SUMMER = (5, 6, 7, 8, 9)
_SOUTHERN_SUMMER = (11, 12, 1, 2, 3)


def _unseen_storms(site: SiteDesign, wind: SiteWind) -> Iterator[str]:
    maxima = wind.maxima
    if blind_spots.in_cyclone_basin(np.array(site.lon), np.array(site.lat)):
        yield (
            "Tropical cyclones can come here. A record misses their cores, so `v50` may be far too "
            "low. Get a study of cyclone tracks, and consider class T."
        )
    if len(maxima) and maxima.max() > _OUTLYING * np.median(maxima):
        yield (
            f"The highest wind, in the season of {wind.years[maxima.argmax()]}, is "
            f"{maxima.max() / np.median(maxima):.2f} times the median of the seasons' maxima. "
            "Unless it is a false value, a rarer kind of storm such as a tropical cyclone may rule "
            "here, and `v50` may be too low. If so, get a study of tracks, and consider class T."
        )

    in_summer = wind.count_maxima_in(_NORTHERN_SUMMER if site.lat >= 0 else _SOUTHERN_SUMMER)
    if blind_spots.in_tropics(np.array(site.lat)):
        sign = "The site lies in the tropics"
    elif len(maxima) and 2 * in_summer >= len(maxima):
        sign = f"Of {len(maxima)} seasons' maxima, {in_summer} fall in summer"
    else:
        return
    yield (
        f"{sign}, so thunderstorms may bring the strongest wind. Most records miss them, and "
        "`v50` may be too low. Check it against long measurements."
    )


def _doubtful_fits(site: SiteDesign, wind: SiteWind) -> Iterator[str]:
    if len(wind.maxima) < FEWEST_MAXIMA:
        yield (
            f"Only {len(wind.maxima)} seasons are as complete as `site_study.least_coverage` asks, "
            f"and {FEWEST_MAXIMA} are needed. So there is no Gumbel level, no allowance for "
            "variable maxima and no level by sector. Get a longer record."
        )
        return
    if site.baseline.cov > _LARGEST_COV:
        yield (
            f"The seasons' maxima vary by {site.baseline.cov:.0%} of their mean, and the class "
            f"allows for {_LARGEST_COV:.0%} at most. Look for false values, or two kinds of storm."
        )
    for name, fit in site.storm_types.items():
        if np.isnan(fit.level):
            yield (
                f"The storm type {name!r} has under {FEWEST_MAXIMA} maxima, or only equal ones, so "
                "`v50_mixed` is empty. Join its months to another of `design.storm_types`."
            )
    mixed_ratio = site.mixed_level / site.baseline.level
    if mixed_ratio > _MIXED_EXCESS:
        yield (
            f"With the storm types fitted apart, the Gumbel level is {mixed_ratio - 1:.0%} higher. "
            "A rarer kind of storm rules the long run, so `v50` may be too low."
        )


def _changes(site: SiteDesign) -> Iterator[str]:
    remedy = "The levels assume no change. Look for a new instrument or model"
    if site.trend.p < _SIGNIFICANT:
        way = "rise" if site.trend.slope > 0 else "fall"
        yield (
            f"The seasons' maxima {way} by {abs(site.trend.slope):.2f} m/s a year "
            f"(p = {site.trend.p:.1g}). {remedy}."
        )
    if site.step_change.p < _SIGNIFICANT:
        yield (
            f"The mean wind changes after {site.step_change.year} (p = {site.step_change.p:.1g}). "
            f"{remedy}, and if there was one, study the years since."
        )


def _directions(site: SiteDesign, wind: SiteWind) -> Iterator[str]:
    if site.sectors is None:
        yield "The record has no true directions here, so there are no sectors."
        return
    if len(wind.maxima) < FEWEST_MAXIMA:
        return
    undirected = len(wind.maxima) - wind.count_maxima_at(site.sectors.of_step != NO_SECTOR)
    if np.isnan(site.sectors.factor).all():
        yield f"Under {FEWEST_MAXIMA} seasons have enough directions, so the sectors have no level."
    elif undirected:
        yield (
            f"Of {len(wind.maxima)} seasons' maxima, {undirected} came with no direction, so a "
            "sector's level may be too low."
        )


def of_place(lon: float, lat: float, cells: Columns, cell: int) -> list[str]:
    """A grid's cell covers its site, but the nearest station may be somewhere else."""
    distance_km = lookup.distances(cells, lon, lat)[cell]
    if "station" not in cells or distance_km <= _NEAR_KM:
        return []
    return [
        f"Its wind is that of {lookup.label(cells, cell)}, {distance_km:.0f} km away. The wind at "
        "the site may differ by more than the interval allows."
    ]


def warnings_of(site: SiteDesign, wind: SiteWind) -> list[str]:
    """The gravest come first."""
    warnings = []
    if np.isnan(site.levels.ten_minute_factor):
        warnings.append(
            "The record gives no factor to the ten-minute wind, so there is no `v50` and no class. "
            "Set `design.factor`."
        )
    return [
        *warnings,
        *_unseen_storms(site, wind),
        *_doubtful_fits(site, wind),
        *_changes(site),
        *_directions(site, wind),
    ]
