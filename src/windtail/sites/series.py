"""From a Series of wind to its block maxima, its storm peaks and its extremal index."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import cftime
import numpy as np
import pandas as pd

from windtail.common.durations import HOUR
from windtail.errors import WindtailError
from windtail.extremes.block_maxima import of_covered_seasons
from windtail.extremes.peaks import decluster
from windtail.records import steps
from windtail.records.timeline import UNITS, Seasons, Timeline

ALL_MONTHS = tuple(range(1, 13))


class Peaks(NamedTuple):
    """The values above a threshold, and the years (seasons) observed to find them."""

    values: pd.Series
    threshold: float
    years: float


def timed(series: pd.Series) -> tuple[pd.Series, Timeline]:
    """The valid values in time order, and their timeline."""
    if not (isinstance(series.index, pd.DatetimeIndex) or hasattr(series.index, "calendar")):
        raise WindtailError(
            "The series needs times as its index. Use `set_index` and `to_datetime`."
        )
    series = series[series.notna() & ~pd.isna(series.index.values)].astype(float).sort_index()
    if len(series) < 2 or not np.isfinite(series).all() or series.min() < -0.5:
        raise WindtailError(
            "The series needs two or more speeds, all finite and none negative. Mark a missing "
            "value with NaN."
        )
    if series.index.has_duplicates:
        warnings.warn("Some times repeat; the highest value of each is kept.", stacklevel=3)
        series = series.sort_values().sort_index(kind="stable")
        series = series[~series.index.duplicated("last")]
    if calendar := getattr(series.index, "calendar", None):
        seconds = np.asarray(cftime.date2num(series.index.values, UNITS, calendar), np.int64)
    else:
        seconds = series.index.as_unit("s").asi8
    step = steps.common_step({"The series": seconds})
    return series, Timeline(seconds, calendar or "proleptic_gregorian", step)


def decimal_years(index: pd.Index) -> np.ndarray:
    """Times as years with a fraction. An index of years stays as it is."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        day = np.asarray(index.day_of_year)
    elif hasattr(index, "calendar"):
        day = np.array([time.dayofyr for time in index])
    else:
        return np.asarray(index, float)
    days_gone = day - 1 + np.asarray(index.hour) / 24
    return np.asarray(index.year) + days_gone / 366


def _in_season(series: pd.Series, months: Sequence[int]) -> tuple[pd.Series, np.ndarray, Seasons]:
    series, timeline = timed(series)
    seasons = steps.usable_seasons(timeline, months)
    return series.iloc[seasons.steps], timeline.seconds[seasons.steps], seasons


def block_maxima(
    series: pd.Series, months: Sequence[int] = ALL_MONTHS, least_coverage: float = 0.8
) -> pd.Series:
    """Each season's maximum, by the year of its start; NaN if too little of it is observed."""
    series, _, seasons = _in_season(series, months)
    exposure = np.diff(seasons.start) / seasons.whole
    maxima = of_covered_seasons(series.to_numpy(), seasons.start, exposure, least_coverage)
    return pd.Series(maxima, seasons.year)


def storm_peaks(
    series: pd.Series,
    months: Sequence[int] = ALL_MONTHS,
    quantile: float = 0.95,
    separation_hours: float = 24,
    threshold: float | None = None,
) -> Peaks:
    """Each storm's maximum above `threshold`, or else above the season's `quantile`.

    These are the peaks over threshold, by runs declustering: values above the threshold are one
    storm until two lie more than `separation_hours` apart.
    """
    series, seconds, seasons = _in_season(series, months)
    threshold = float(series.quantile(quantile)) if threshold is None else threshold
    one_row = np.array([series.to_numpy()])
    separation = float(HOUR * separation_hours)
    _, peak_steps = decluster(one_row, seconds, np.array([threshold], float), separation)
    return Peaks(series.iloc[peak_steps], threshold, seasons.observed)


def extremal_index(series: pd.Series, threshold: float) -> float:
    """The intervals estimator (Ferro and Segers, 2003); its inverse is the steps in a mean cluster.

    The values are taken in the order given, and gaps are closed up.
    """
    gaps = np.diff(np.flatnonzero(series.dropna() > threshold)).astype(float)
    if len(gaps) == 0:
        raise WindtailError(f"Under two values lie above {threshold:g}. Lower the threshold.")
    if gaps.max() <= 2:
        return min(2 * gaps.mean() ** 2 / (gaps**2).mean(), 1.0)
    return min(2 * (gaps - 1).mean() ** 2 / ((gaps - 1) * (gaps - 2)).mean(), 1.0)
