"""From the record's own years to `trend.year`."""

import numpy as np
from scipy import special

from windtail.errors import WindtailError
from windtail.records.timeline import Seasons
from windtail.trends.regional import FEWEST_SEASONS, RegionalTrend
from windtail.trends.stored import Growth

_UPPER_LIMIT = 0.95


def covered_years(seasons: Seasons, least_coverage: float) -> np.ndarray:
    """Those whose seasons have enough steps on the record's timeline."""
    return seasons.year[np.diff(seasons.start) / seasons.whole >= least_coverage]


def check_year(year: int, years: np.ndarray) -> None:
    """Refuse a `year` to which the trend of the seasons in `years` cannot be carried."""
    if len(years) < FEWEST_SEASONS:
        raise WindtailError(
            f"`trend.year` needs a trend, and so {FEWEST_SEASONS} well-observed seasons, but the "
            f"study has {len(years)}. Give a longer record, or leave out `trend.year`."
        )
    first, last = int(years.min()), int(years.max())
    furthest = last + len(years)
    if not first <= year <= furthest:
        where = "before the record" if year < first else "further ahead than the record is long"
        raise WindtailError(
            f"`trend.year` is {year}, which lies {where}: it has {len(years)} seasons, from "
            f"{first} to {last}. Choose a year from {first} to {furthest}."
        )


def growth_until(year: int, trend: RegionalTrend) -> Growth:
    """The error is stretched so that its normal 90% interval is that of Student's t."""
    span = year - trend.middle_year
    slopes = trend.cells
    stretch = special.stdtrit(slopes.freedom, _UPPER_LIMIT) / special.ndtri(_UPPER_LIMIT)
    return Growth(slopes.per_year * span, stretch * slopes.error * np.abs(span))
