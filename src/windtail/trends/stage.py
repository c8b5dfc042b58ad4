"""All that a study says of its trend."""

from typing import NamedTuple

import numpy as np

from windtail.common.arrays import Columns
from windtail.common.notices import Notice
from windtail.extremes.region_peaks import RegionPeaks
from windtail.trends import notices, regional
from windtail.trends.stored import Growth, Storminess
from windtail.trends.target_year import growth_until


class TrendResults(NamedTuple):
    columns: Columns
    notices: list[Notice]
    storminess: Storminess | None = None
    growth: Growth | None = None


def study_trend(
    peaks: RegionPeaks,
    places: Columns,
    is_fitted: np.ndarray,
    least_coverage: float,
    year: int | None,
) -> TrendResults:
    """A study of under ten seasons has no columns. One of too few good seasons has empty ones."""
    if len(peaks.season_year) < regional.FEWEST_SEASONS:
        return TrendResults({}, [])
    trend = regional.estimate(peaks, places, is_fitted, least_coverage)
    if trend is None:
        empty = np.full(len(is_fitted), np.nan)
        return TrendResults(
            columns={"regional_trend": empty, "regional_trend_p": empty},
            notices=notices.of_untested(is_fitted),
            growth=None if year is None else Growth(empty, empty),
        )
    is_untested = is_fitted & np.isnan(trend.cells.per_year)
    return TrendResults(
        columns=trend.columns,
        notices=notices.of_trend(trend) + notices.of_untested(is_untested),
        storminess=trend.storminess,
        growth=None if year is None else growth_until(year, trend),
    )
