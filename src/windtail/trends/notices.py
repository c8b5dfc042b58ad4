"""What a study says of its trend."""

import numpy as np

from windtail.common.notices import Kind, Notice, Severity
from windtail.trends.regional import FEWEST_SEASONS, RegionalTrend
from windtail.trends.stored import SIGNIFICANT

_SIGNIFICANT_IN_PARTS = 0.01  # the chance of a false alarm that the parts of the region share

RISING = Kind(
    "rising_trend",
    Severity.WARNING,
    "Storm winds have grown during the record, so `v50` may be too low for the years ahead.",
)
FALLING = Kind(
    "falling_trend",
    Severity.WARNING,
    "Storm winds have fallen during the record. That never lowers `v50` or a class.",
)
_UNTESTED = Kind(
    "trend_untested",
    Severity.WARNING,
    "Too few seasons are well observed to test for a trend, so its columns are empty.",
)

_OF_RISING = (
    "`v50` stands for the middle of the record, so it may be too low for the years ahead. "
    "`trend.year` gives the wind of a later year, as `v50_in_year`."
)
_OF_FALLING = (
    "That never lowers `v50` or a class, since a fall is often that of an instrument, a growing "
    "forest or the reanalysis. Do not design to a `v50_in_year` that is below `v50`."
)


def _in_one_direction(trend: RegionalTrend, is_rising: bool) -> list[Notice]:
    """Of the whole region if it shows that trend, and else of any part that clearly does."""
    kind, advice = (RISING, _OF_RISING) if is_rising else (FALLING, _OF_FALLING)
    sign = 1 if is_rising else -1
    whole = trend.storminess
    if whole.p < SIGNIFICANT and sign * whole.per_decade > 0:
        return [kind(f"Storm winds {whole.change}. {advice}")]
    change = sign * trend.cells.per_decade
    p = np.where(change > 0, trend.cells.p, 1)
    if p.min() >= _SIGNIFICANT_IN_PARTS / trend.patches:
        return []
    cells = np.flatnonzero(p < SIGNIFICANT)
    notice = kind(
        f"At {len(cells):,} of {len(p):,} places storm winds {'grew' if is_rising else 'fell'}, "
        f"by up to {change[cells].max():.1%} a decade (`regional_trend`). {advice}"
    )
    return [notice.about("", cells)]


def of_trend(trend: RegionalTrend) -> list[Notice]:
    return _in_one_direction(trend, is_rising=True) + _in_one_direction(trend, is_rising=False)


def of_untested(is_untested: np.ndarray) -> list[Notice]:
    if not is_untested.any():
        return []
    notice = _UNTESTED(
        f"At {is_untested.sum():,} of {len(is_untested):,} places fewer than {FEWEST_SEASONS} "
        "seasons are observed for `site_study.least_coverage` of their time, so no trend is known. "
        "If the gaps fall evenly over the season, lower that key."
    )
    return [notice if is_untested.all() else notice.about("", np.flatnonzero(is_untested))]
