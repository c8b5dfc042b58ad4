"""What a change in the wind is worth: from the reference's cells to a turbine's daily revenue."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.climate.days import DailyWind
from windtail.climate.downscaling import Downscaler
from windtail.common.arrays import Columns
from windtail.settings.sections import Site

SEASONS = {"djf": (12, 1, 2), "mam": (3, 4, 5), "jja": (6, 7, 8), "son": (9, 10, 11)}
# Three shears stand for a normal distribution of them (Gauss–Hermite quadrature).
_SHEAR_SCORES = np.sqrt(3) * np.array([-1, 0, 1])
_SHEAR_WEIGHTS = np.array([1, 4, 1]) / 6
_LEAST_OF_A_YEAR = 0.5  # of the longest year's days
_VALUES_AT_ONCE = 2**22


class _Period(NamedTuple):
    revenue: np.ndarray  # (shears, years, places): of a turbine, on a mean day
    means: Columns  # the wind at the hub, and its power density by season


@dataclass(frozen=True)
class Valuer:
    """Prices the corrected present and future at places that have a `shear` and a `shear_sd`."""

    present: DailyWind
    future: DailyWind
    height_ratio: float | np.ndarray  # the hub's height over the records', or each place's
    revenue: Callable[[np.ndarray], np.ndarray]  # of a day, at a mean speed
    air_density: float

    def _revenue_by_year(self, days: DailyWind, speed: np.ndarray, places: Columns) -> np.ndarray:
        shears = places["shear"] + _SHEAR_SCORES[:, None] * places["shear_sd"]
        _, first_days, lengths = np.unique(days.year, return_index=True, return_counts=True)
        totals = [
            np.add.reduceat(self.revenue(speed * factor), first_days)
            for factor in self.height_ratio**shears
        ]
        long_enough = lengths >= _LEAST_OF_A_YEAR * lengths.max()
        return (totals / lengths[:, None])[:, long_enough]

    def _means(self, days: DailyWind, speed: np.ndarray, places: Columns) -> Columns:
        at_hub = speed * (self.height_ratio ** places["shear"]).astype(np.float32)
        power_density = self.air_density / 2 * at_hub * at_hub * at_hub
        means = {"wind": at_hub.mean(axis=0)}
        for season, months in SEASONS.items():
            in_season = np.isin(days.month, months)
            if in_season.any():
                means[f"power_density_{season}"] = power_density[in_season].mean(axis=0)
        return means

    def _period(self, days: DailyWind, source: np.ndarray | slice, places: Columns) -> _Period:
        """`source` gives the places' wind: (cells, places) weights, or the cells that they are."""
        speed = days.speed[:, source] if isinstance(source, slice) else days.speed @ source
        speed = np.maximum(speed, 0)
        return _Period(self._revenue_by_year(days, speed, places), self._means(days, speed, places))

    def _columns(self, source: np.ndarray | slice, places: Columns) -> Columns:
        present = self._period(self.present, source, places)
        future = self._period(self.future, source, places)
        return {
            **change(present.revenue, future.revenue),
            **{f"{name}_present": values for name, values in present.means.items()},
            **{f"{name}_future": values for name, values in future.means.items()},
        }

    def everywhere(self, places: Columns, downscaler: Downscaler | None) -> Columns:
        """Columns per place. With no `downscaler`, the places are the records' own cells."""
        batch_size = _VALUES_AT_ONCE // len(self.future.year) + 1
        pieces = []
        for first in range(0, len(places["lon"]), batch_size):
            rows = slice(first, first + batch_size)
            batch = {name: values[rows] for name, values in places.items()}
            pieces.append(self._columns(downscaler.weights(batch) if downscaler else rows, batch))
        return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}

    def at_sites(self, sites: Sequence[Site], places: Columns, weights: np.ndarray) -> pd.DataFrame:
        """A row per site, for all its turbines, and a last one for their total."""
        turbines = np.array([1 if site.turbines is None else site.turbines for site in sites])
        turbines_by_row = np.c_[np.diag(turbines), turbines]  # (sites, rows of the table)
        present = self._period(self.present, weights, places).revenue @ turbines_by_row
        future = self._period(self.future, weights, places).revenue @ turbines_by_row
        return pd.DataFrame(
            {
                "site": [*(site.name for site in sites), "total"],
                "turbines": turbines_by_row.sum(axis=0),
                **change(present, future),
            }
        )


def _variance_of_mean(revenue: np.ndarray) -> np.ndarray:
    """Over the years; zero if there is only one."""
    years = revenue.shape[1]
    return revenue.var(axis=1, ddof=1 if years > 1 else 0) / years


def change(present: np.ndarray, future: np.ndarray) -> Columns:
    """From revenues as (shears, years, places).

    The variance adds that of the shear, which errs alike everywhere and in both periods, to that of
    the two means over years.
    """
    before = present.mean(axis=1)
    after = future.mean(axis=1)
    mean_change = _SHEAR_WEIGHTS @ (after - before)
    from_shear = (after - before - mean_change) ** 2
    from_years = _variance_of_mean(present) + _variance_of_mean(future)
    return {
        "revenue_present": _SHEAR_WEIGHTS @ before,
        "revenue_future": _SHEAR_WEIGHTS @ after,
        "revenue_change": mean_change,
        "revenue_change_sd": np.sqrt(_SHEAR_WEIGHTS @ (from_shear + from_years)),
    }
