"""What a change in the wind is worth: from the reference's cells to a turbine's daily revenue."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from windtail.climate.days import Days
from windtail.climate.downscaling import Downscaler
from windtail.common.arrays import Columns

SEASONS = ("djf", "mam", "jja", "son")
_NODES, _WEIGHTS = np.sqrt(3) * np.array([-1, 0, 1]), np.array([1, 4, 1]) / 6  # Gauss–Hermite
_VALUES_AT_ONCE = 2**22


@dataclass(frozen=True)
class Valuer:
    """Prices the corrected present and future at places that have a `shear` and a `shear_sd`."""

    present: Days
    future: Days
    height_ratio: float  # the hub's height over the records'
    revenue: Callable[[np.ndarray], np.ndarray]  # of a day, at a mean speed
    air_density: float

    def _period(self, days: Days, speed: np.ndarray, places: Columns) -> tuple[np.ndarray, Columns]:
        """Mean daily revenue as (shears, years, places), and the mean wind and power densities."""
        factors = self.height_ratio ** (places["shear"] + _NODES[:, None] * places["shear_sd"])
        _, first, length = np.unique(days.year, return_index=True, return_counts=True)
        annual = [np.add.reduceat(self.revenue(speed * factor), first) for factor in factors]
        hub, season = speed * factors[1].astype(np.float32), days.month % 12 // 3
        cubes = self.air_density / 2 * hub * hub * hub
        means = {
            f"power_density_{SEASONS[k]}": cubes[season == k].mean(axis=0)
            for k in np.unique(season)
        }
        whole = length >= 0.5 * length.max()
        return (annual / length[:, None])[:, whole], {"wind": hub.mean(axis=0), **means}

    def annual(
        self, speeds: Callable[[Days], np.ndarray], places: Columns
    ) -> tuple[list[np.ndarray], Columns]:
        """Both periods' revenues, and the other columns."""
        revenues, columns = [], Columns()
        for name, days in (("present", self.present), ("future", self.future)):
            revenue, means = self._period(days, np.maximum(speeds(days), 0), places)
            revenues.append(revenue)
            columns |= {f"{key}_{name}": values for key, values in means.items()}
        return revenues, columns

    def everywhere(self, places: Columns, downscaler: Downscaler | None) -> Columns:
        """Columns per place. With no `downscaler`, the places are the records' own cells."""
        size, pieces = _VALUES_AT_ONCE // len(self.future.year) + 1, []
        for first in range(0, len(places["lon"]), size):
            rows = slice(first, first + size)
            own = {name: values[rows] for name, values in places.items()}
            revenues, columns = self.annual(_reader(downscaler(own) if downscaler else rows), own)
            pieces.append(change(*revenues) | columns)
        return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}

    def at_sites(
        self, sites: list[dict[str, Any]], places: Columns, source: np.ndarray
    ) -> pd.DataFrame:
        """A row per site, for all its turbines, and a last one for their total."""
        turbines = np.array([site.get("turbines", 1) for site in sites])
        shares = np.c_[np.diag(turbines), turbines]
        revenues = self.annual(lambda days: days.speed @ source, places)[0]
        names = {
            "site": [*(site["name"] for site in sites), "total"],
            "turbines": shares.sum(axis=0),
        }
        return pd.DataFrame(names | change(*(revenue @ shares for revenue in revenues)))


def _reader(source: np.ndarray | slice) -> Callable[[Days], np.ndarray]:
    return lambda days: days.speed[:, source] if isinstance(source, slice) else days.speed @ source


def change(present: np.ndarray, future: np.ndarray) -> Columns:
    """From revenues as (shears, years, places).

    The variance adds that of the shear, which errs alike everywhere and in both periods, to that of
    the two means over years.
    """
    before, after = present.mean(axis=1), future.mean(axis=1)
    mean = _WEIGHTS @ (after - before)
    by_year = sum(r.var(axis=1, ddof=int(r.shape[1] > 1)) / r.shape[1] for r in (present, future))
    return {
        "revenue_present": _WEIGHTS @ before,
        "revenue_future": _WEIGHTS @ after,
        "revenue_change": mean,
        "revenue_change_sd": np.sqrt(_WEIGHTS @ ((after - before - mean) ** 2 + by_year)),
    }
