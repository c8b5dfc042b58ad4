"""Whether a series of extremes is random, independent, homogeneous and free of trend."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import stats

from windtail.common.notices import Kind, Notice, Severity
from windtail.errors import WindtailError
from windtail.extremes.trend_tests import mann_kendall, sens_slope
from windtail.sites.fits import sample_of
from windtail.sites.series import decimal_years

_MOST_VALUES = 5000  # Sen's slope compares every pair
_SEASONAL_FROM = 2  # values a year, from which neighbours in time tend to share a season
_FALSE_ALARMS = 0.05  # the chance of a false alarm, for a whole family of tests

_UNSOUND = Kind(
    "site_tests_reject",
    Severity.DOUBT,
    "A test rejects that a site's extremes are random, independent, alike and free of trend.",
)


def _turning_points(values: np.ndarray) -> float:
    """The normal score of the number of peaks and troughs. Equal neighbours count as one."""
    steps = np.diff(values)
    steps = steps[steps != 0]
    turns = (steps[1:] * steps[:-1] < 0).sum()
    size = len(steps) + 1
    return (turns - 2 * (size - 2) / 3) / np.sqrt((16 * size - 29) / 90)


def _wald_wolfowitz(values: np.ndarray) -> float:
    """The normal score of the circular lag-one product, among all orders of the values."""
    size = len(values)
    centred = values - values.mean()
    second = (centred**2).sum()
    fourth = (centred**4).sum()
    mean = -second / (size - 1)
    square = (second**2 - fourth + (second**2 - 2 * fourth) / (size - 2)) / (size - 1)
    return (centred @ np.roll(centred, 1) - mean) / np.sqrt(square - mean**2)


def _tests(values: np.ndarray, years: np.ndarray) -> pd.DataFrame:
    turning = _turning_points(values)
    serial = _wald_wolfowitz(values)
    rows = [
        ("Turning points", "randomness", turning, 2 * stats.norm.sf(abs(turning))),
        ("Wald–Wolfowitz", "independence", serial, 2 * stats.norm.sf(abs(serial))),
        ("Mann–Whitney", "homogeneity", *stats.mannwhitneyu(*np.array_split(values, 2))),
        ("Spearman", "trend", *stats.spearmanr(years, values)),
        ("Kendall", "trend", *mann_kendall(years, values)),
    ]
    return pd.DataFrame(rows, columns=["test", "checks", "statistic", "p_value"]).set_index("test")


def _p_values_within_months(extremes: pd.Series) -> pd.Series | None:
    """The tests again, on each value's rank among those of its calendar month.

    Winter's storms are stronger than summer's and follow each other, which is no fault of a record
    but fails a test of independence. None where the values have no seasons to take out.
    """
    index = extremes.index
    if not hasattr(index, "month") or len(index) < _SEASONAL_FROM * len(set(index.year)):
        return None
    by_month = extremes.groupby(np.asarray(index.month))
    ranks = (by_month.rank() - 0.5) / by_month.transform("size")
    if ranks.nunique() < 3:
        return None
    return _tests(ranks.to_numpy(), decimal_years(index))["p_value"]


def _holm(p_values: pd.Series) -> pd.Series:
    """Holm's adjusted p-values, which hold however the tests depend on each other. NaN stays."""
    ascending = p_values.dropna().sort_values()
    tests_left = np.arange(len(ascending), 0, -1)
    return (ascending * tests_left).cummax().clip(upper=1).reindex(p_values.index)


def _check_one(extremes: pd.Series) -> pd.DataFrame:
    """The rows of `check_series`, with `p_adjusted` allowing for the seasons alone."""
    extremes = extremes.dropna().sort_index()
    values = sample_of(extremes).values
    years = decimal_years(extremes.index)
    if len(values) > _MOST_VALUES:
        raise WindtailError(f"{len(values)} values are too many to check. Give maxima or peaks.")
    table = _tests(values, years)
    slope = sens_slope(years, values)
    table.loc["Sen's slope"] = "trend", slope.per_year, np.nan
    table.loc["Sen's slope", ["lower", "upper"]] = slope.lower, slope.upper
    table["p_adjusted"] = table["p_value"]
    within_months = _p_values_within_months(extremes)
    if within_months is not None:
        table["p_adjusted"] = table["p_value"].clip(lower=within_months.reindex(table.index))
    return table


def check_series(extremes: pd.Series) -> pd.DataFrame:
    """A row per test, for maxima or peaks indexed by year or by time.

    `p_value` is that of the test alone. `p_adjusted` allows for the other tests and for the yearly
    cycle: doubt the series if any is below 0.05. Sen's slope is per year, and has the ends of its
    95% interval in `lower` and `upper`.
    """
    table = _check_one(extremes)
    return table.assign(p_adjusted=_holm(table["p_adjusted"]))


def check_site(extremes: Mapping[str, pd.Series]) -> pd.DataFrame:
    """`check_series` for each `model`'s extremes, with all their tests adjusted as one family."""
    tables = [
        _check_one(values).reset_index().assign(model=model) for model, values in extremes.items()
    ]
    table = pd.concat(tables, ignore_index=True)
    season_adjusted = table.pop("p_adjusted")
    return table.assign(p_adjusted=_holm(season_adjusted))


def notices_of(checks: pd.DataFrame) -> list[Notice]:
    """The warning that a table from `check_site` calls for, if any."""
    failed = set(checks["checks"][checks["p_adjusted"] < _FALSE_ALARMS])
    if not failed:
        return []
    advice = "Look for a moved mast or a changed instrument."
    if not failed & {"homogeneity", "trend"}:
        advice = (
            "Strong storms may come in runs, or one storm may be counted twice, which a longer "
            "`peaks.separation_hours` prevents. A moved mast or a changed instrument can do it too."
        )
    return [
        _UNSOUND(
            f"The fits assume like and independent storms, but a test of "
            f"{' and of '.join(sorted(failed))} rejects that at {_FALSE_ALARMS:.0%}, with all "
            f"{checks['p_adjusted'].count()} tests taken together. {advice}"
        )
    ]
