"""What a planner must be told about a site's design wind."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from windtail.common.arrays import Columns
from windtail.common.notices import Kind, Notice, Severity
from windtail.design.site_climate import Maxima
from windtail.design.site_design import SiteDesign
from windtail.design.site_wind import SiteWind
from windtail.extremes.gumbel import FEWEST_MAXIMA
from windtail.records import lookup
from windtail.risk.doubts import LEAST_V50, WIND_TOO_LOW
from windtail.settings.sections import Site
from windtail.ten_minute import blind_spots, terrain
from windtail.ten_minute.speed_ups import SitePlace

_LARGEST_COV = 0.3
_NEAR_KM = 10
_WITHIN_A_CELL_KM = 20  # from the centre of one of ERA5's to its corner
_TO_CORNER = 0.75  # of a grid's longer spacing
_OUTLYING = 1.5  # times the median of the maxima
_MIXED_EXCESS = 1.1
_NOTABLE_SPEED_UP = 1.05
_CYCLONES_MATTER = 0.8  # their own 50-year wind, over that of the record alone
_SIGNIFICANT = 0.01
_NORTHERN_SUMMER = (5, 6, 7, 8, 9)
_SOUTHERN_SUMMER = (11, 12, 1, 2, 3)

_DESIGN_OUTLYING_MAXIMUM = Kind(
    "design_outlying_maximum", Severity.DOUBT, "One season's maximum stands far above the others."
)
_DESIGN_THUNDERSTORMS = Kind(
    "design_thunderstorms",
    Severity.WARNING,
    "Thunderstorms, which most records miss, may bring the strongest wind.",
)
_DESIGN_FEW_SEASONS = Kind(
    "design_few_seasons", Severity.WARNING, "There are too few complete seasons for a Gumbel level."
)
_DESIGN_VARIABLE_MAXIMA = Kind(
    "design_variable_maxima",
    Severity.WARNING,
    "The seasons' maxima vary more than the class allows for.",
)
_DESIGN_SPARSE_STORM_TYPE = Kind(
    "design_sparse_storm_type",
    Severity.WARNING,
    "A storm type has too few maxima, so `v50_mixed` is empty.",
)
_DESIGN_RARE_STORM_TYPE = Kind(
    "design_rare_storm_type",
    Severity.DOUBT,
    "A rarer type of storm rules the long run, so `v50` may be too low.",
)
_DESIGN_TREND = Kind(
    "design_trend", Severity.WARNING, "The seasons' maxima rise or fall over the years."
)
_DESIGN_BREAK = Kind("design_break", Severity.WARNING, "The mean wind changes after some year.")
_DESIGN_NO_DIRECTIONS = Kind(
    "design_no_directions",
    Severity.WARNING,
    "The record has no true directions at the site, so there are no sectors.",
)
_DESIGN_FEW_DIRECTIONS = Kind(
    "design_few_directions",
    Severity.WARNING,
    "Too few seasons have directions for a level by sector.",
)
_DESIGN_UNDIRECTED_MAXIMA = Kind(
    "design_undirected_maxima",
    Severity.WARNING,
    "Some maxima came with no direction, so a sector's level may be too low.",
)
_DESIGN_DISTANT_STATION = Kind(
    "design_distant_station", Severity.WARNING, "The site takes its wind from a distant station."
)
_DESIGN_DISTANT_CELL = Kind(
    "design_distant_cell", Severity.WARNING, "The site lies outside the cell whose wind it takes."
)
_DESIGN_ASSUMED_HUB = Kind(
    "design_assumed_hub",
    Severity.WARNING,
    "A turbine has no hub height of its own, though taller ones have.",
)
_DESIGN_CYCLONES_ON_HILLS = Kind(
    "design_cyclones_on_hills",
    Severity.DOUBT,
    "Cyclones matter at a site in hills, and their wind is modelled as on flat ground.",
)
_DESIGN_NO_FACTOR = Kind(
    "design_no_factor",
    Severity.WARNING,
    "The site has no factor to the ten-minute wind, and so no `v50` or class.",
)


class Zone(NamedTuple):
    """All that a site's latitude tells about its storms."""

    is_northern: bool
    is_tropical: bool

    @classmethod
    def of(cls, lat: float) -> "Zone":
        return cls(lat >= 0, bool(blind_spots.in_tropics(np.array(lat))))


def _of_the_maxima(count: int, wind: SiteWind, verb: str) -> str:
    if len(wind.maxima) == 1:
        return f"The one season's maximum {verb}"
    return f"Of {len(wind.maxima)} seasons' maxima, {count} {verb}"


def _maxima_in_summer(wind: SiteWind, zone: Zone) -> int:
    """Their number, or 0 if it is no sign of thunderstorms.

    Half of them are a sign. But where most of the wind is that of summer, most maxima must fall
    there too, and only more than that share count.
    """
    summer = wind.record.timeline.seasons(
        _NORTHERN_SUMMER if zone.is_northern else _SOUTHERN_SUMMER
    )
    is_summer = np.isin(wind.record.seasons.steps, summer.steps)
    count = wind.count_maxima_at(is_summer)
    share = is_summer[wind.valid].mean()
    is_by_chance = share > 0.5 and count <= round(share * len(wind.maxima))
    return 0 if is_by_chance or 2 * count < len(wind.maxima) else count


def _unseen_storms(wind: SiteWind, zone: Zone, has_tracks: bool) -> Iterator[Notice]:
    maxima = wind.maxima
    remedy = "check that the tracks hold it" if has_tracks else "give `cyclones.tracks`"
    if len(maxima) and maxima.max() > _OUTLYING * np.median(maxima):
        yield _DESIGN_OUTLYING_MAXIMUM(
            f"The highest wind, in the season of {wind.years[maxima.argmax()]}, is "
            f"{maxima.max() / np.median(maxima):.2f} times the median of the seasons' maxima. "
            "Unless it is a false value, a rarer kind of storm such as a tropical cyclone may rule "
            f"here, and `v50` may be too low. If so, {remedy}, and consider class T."
        )

    in_summer = _maxima_in_summer(wind, zone)
    if zone.is_tropical:
        sign = "The site lies in the tropics"
    elif in_summer:
        sign = _of_the_maxima(in_summer, wind, "falls" if in_summer == 1 else "fall") + " in summer"
    else:
        return
    yield _DESIGN_THUNDERSTORMS(
        f"{sign}, so thunderstorms may bring the strongest wind. Most records miss them, and "
        "`v50` may be too low. Check it against long measurements."
    )


def _doubtful_fits(fits: Maxima, wind: SiteWind) -> Iterator[Notice]:
    if len(wind.maxima) < FEWEST_MAXIMA:
        seasons = "1 season is" if len(wind.maxima) == 1 else f"{len(wind.maxima)} seasons are"
        yield _DESIGN_FEW_SEASONS(
            f"Only {seasons} as complete as `site_study.least_coverage` asks, "
            f"and {FEWEST_MAXIMA} are needed. So there is no Gumbel level, no allowance for "
            "variable maxima and no level by sector. Get a longer record."
        )
        return
    if fits.baseline.cov > _LARGEST_COV:
        yield _DESIGN_VARIABLE_MAXIMA(
            f"The seasons' maxima vary by {fits.baseline.cov:.0%} of their mean, and the class "
            f"allows for {_LARGEST_COV:.0%} at most. Look for false values, or two kinds of storm."
        )
    for name, fit in fits.storm_types.items():
        if np.isnan(fit.level):
            yield _DESIGN_SPARSE_STORM_TYPE(
                f"The storm type {name!r} has under {FEWEST_MAXIMA} maxima, or only equal ones, so "
                "`v50_mixed` is empty. Join its months to another of `design.storm_types`."
            )
    mixed_ratio = fits.mixed_level / fits.baseline.level
    if mixed_ratio > _MIXED_EXCESS:
        yield _DESIGN_RARE_STORM_TYPE(
            f"With the storm types fitted apart, the Gumbel level is {mixed_ratio - 1:.0%} higher. "
            "A rarer kind of storm rules the long run, so `v50` may be too low."
        )


def _changes(fits: Maxima, years: np.ndarray) -> Iterator[Notice]:
    remedy = "The levels assume no change. Look for a new instrument or model"
    if fits.trend.p < _SIGNIFICANT:
        way = "rise" if fits.trend.slope > 0 else "fall"
        yield _DESIGN_TREND(
            f"The seasons' maxima {way} by {abs(fits.trend.slope):.2f} m/s a year "
            f"(p = {fits.trend.p:.1g}). {remedy}."
        )
    if fits.step_change.year is not None and fits.step_change.p < _SIGNIFICANT:
        yield _DESIGN_BREAK(
            f"The mean wind changes after {fits.step_change.year} (p = {fits.step_change.p:.1g}). "
            f"{remedy}, and if there was one, study the years since, with "
            f"`season.years: [{fits.step_change.year + 1}, {years[-1]}]`."
        )


def of_maxima(fits: Maxima, wind: SiteWind, zone: Zone, has_tracks: bool) -> list[Notice]:
    """The gravest come first."""
    return [
        *_unseen_storms(wind, zone, has_tracks),
        *_doubtful_fits(fits, wind),
        *_changes(fits, wind.years),
    ]


def of_directions(site: SiteDesign) -> Iterator[Notice]:
    wind = site.wind
    if wind.sectors is None:
        yield _DESIGN_NO_DIRECTIONS(
            "The record has no true directions here, so there are no sectors."
        )
    elif wind.seasons < FEWEST_MAXIMA:
        return
    elif np.isnan(wind.sectors.factor).all():
        yield _DESIGN_FEW_DIRECTIONS(
            f"Under {FEWEST_MAXIMA} seasons have enough directions, so the sectors have no level."
        )
    elif wind.undirected_maxima:
        yield _DESIGN_UNDIRECTED_MAXIMA(
            f"Of {wind.seasons} seasons' maxima, {wind.undirected_maxima} came with no direction, "
            "so a sector's level may be too low."
        )


def _beyond_its_cell(cell: int, distance_km: float, cells: Columns) -> list[Notice]:
    if distance_km <= _WITHIN_A_CELL_KM:
        return []
    if distance_km <= _TO_CORNER * lookup.spacing_km(cells, cell):
        return []
    return [
        _DESIGN_DISTANT_CELL(
            f"Its wind is that of the cell at {lookup.label(cells, cell)}, over "
            f"{_WITHIN_A_CELL_KM} km away. The wind at the site may differ by more than the "
            "interval allows, above all across a coast. Study a record that covers the site."
        )
    ]


def of_place(place: SitePlace, cells: Columns) -> list[Notice]:
    """The nearest station may be somewhere else, and so may the cell at a grid's edge."""
    distance_km = lookup.distances(cells, place.lon, place.lat)[place.cell]
    if "station" not in cells:
        return _beyond_its_cell(place.cell, distance_km, cells)
    if distance_km <= _NEAR_KM:
        return []
    return [
        _DESIGN_DISTANT_STATION(
            f"Its wind is that of {lookup.label(cells, place.cell)}, {distance_km:.0f} km away. "
            "The wind at the site may differ by more than the interval allows."
        )
    ]


def of_hub(site: Site, height: float, highest: float) -> list[Notice]:
    """A spreadsheet's merged cells and failed look-ups leave a turbine's height empty."""
    if site.turbines != 1 or site.hub_height or height >= highest:
        return []
    return [
        _DESIGN_ASSUMED_HUB(
            f"No hub height is given, so it is `hub.height`, {height:g} m, though other hubs reach "
            f"{highest:g} m. If it is higher, so is the wind. Fill in every turbine's height."
        )
    ]


def _has_cyclones_on_hills(site: SiteDesign) -> bool:
    conversion = site.conversion
    is_hilly = conversion.terrain == "rugged" or conversion.speed_up > _NOTABLE_SPEED_UP
    of_record = site.levels["v50_without_cyclones"]
    return is_hilly and site.levels["v50_cyclones"] > _CYCLONES_MATTER * of_record


def of_levels(site: SiteDesign) -> Iterator[Notice]:
    if _has_cyclones_on_hills(site):
        yield _DESIGN_CYCLONES_ON_HILLS(
            "Tropical cyclones matter here, and their wind is modelled as on flat ground: no mast "
            "or speed-up raises it. On a hill `v50` and the class may be too low, so consult the "
            "national building code."
        )
    if np.isnan(site.factor):
        yield _DESIGN_NO_FACTOR(
            "The record gives no factor to the ten-minute wind, so there is no `v50` and no "
            "class. Set `design.factor`."
        )
    if site.doubts["doubt_low"]:
        yield WIND_TOO_LOW(
            f"The 50-year wind is under {LEAST_V50:g} m/s, which is too low to believe. It may be "
            f"far higher, so there is no class. {terrain.REMEDY}"
        )
