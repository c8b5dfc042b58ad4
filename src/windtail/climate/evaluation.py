"""Which model is most like the reference, after chapter 2 of Chen (2020)."""

import numpy as np
import pandas as pd

from windtail.climate.alignment import AlignedRecords
from windtail.climate.days import DailyWind
from windtail.common.arrays import Columns
from windtail.extremes import gmle, peaks
from windtail.extremes.point_process import return_level

RETURN_PERIOD = 30
MEASURES = ("mean", "q05", "q95", "annual_cycle", "return_level")
_THRESHOLD_QUANTILE = 0.95
_SEPARATION_HOURS = 24
_SHAPE_PRIOR = (6, 4)


def measures_of(days: DailyWind) -> Columns:
    """Each of `MEASURES` per cell; the annual cycle is each month's mean less the year's."""
    days = days.filled()
    cell_count = days.speed.shape[1]
    speed = np.ascontiguousarray(days.speed)
    unscaled = np.ones(cell_count)
    storms = peaks.find(speed, days.seconds, unscaled, _THRESHOLD_QUANTILE, _SEPARATION_HOURS)
    days_in_fullest_year = np.bincount(days.year).max()
    years = np.full(cell_count, len(days.year) / days_in_fullest_year)
    fits = gmle.fit(storms.speed, storms.count, storms.threshold, years, _SHAPE_PRIOR)
    location, scale, shape = fits.T
    mean = days.speed.mean(axis=0)
    return {
        "mean": mean,
        "q05": np.quantile(days.speed, 0.05, axis=0),
        "q95": storms.threshold,
        "annual_cycle": days.monthly_means() - mean,
        "return_level": return_level(location, scale, shape, RETURN_PERIOD),
    }


def _agreement(observed: np.ndarray, modelled: np.ndarray) -> dict[str, float]:
    """The errors, and the coordinates of a Taylor diagram."""
    in_both = np.isfinite(observed) & np.isfinite(modelled)
    observed = observed[in_both]
    modelled = modelled[in_both]
    error = modelled - observed
    both_vary = observed.std() * modelled.std() > 0
    return {
        "bias": error.mean(),
        "rmse": np.sqrt((error**2).mean()),
        "correlation": np.corrcoef(observed, modelled)[0, 1] if both_vary else np.nan,
        "sd_ratio": modelled.std() / observed.std() if both_vary else np.nan,
    }


def compare(records: AlignedRecords) -> pd.DataFrame:
    """A row per model and measure.

    `relative_error` is a run's RMSE over the mean of all runs', averaged over the measures.
    """
    observed = measures_of(records.reference)
    rows = []
    for run, days in records.historical.items():
        modelled = measures_of(days)
        for measure in MEASURES:
            agreement = _agreement(observed[measure], modelled[measure])
            rows.append({"run": run, "measure": measure, **agreement})
    table = pd.DataFrame(rows)
    relative = table["rmse"] / table.groupby("measure")["rmse"].transform("mean")
    return table.assign(relative_error=relative.groupby(table["run"]).transform("mean"))


def nearest_run(comparison: pd.DataFrame, records: AlignedRecords) -> str:
    """The run with the least relative error, among those that have a future if any has."""
    errors = comparison.groupby("run", sort=False)["relative_error"].first().fillna(0)
    candidates = list(records.future or records.historical)
    return str(errors[candidates].idxmin())
