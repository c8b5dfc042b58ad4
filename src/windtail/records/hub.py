"""From the record's height to the hub's, by the power law w(h) = w(h_ref) (h / h_ref)^α.

The stored result is a factor per cell. Later stages apply it as they go, so the record is never
copied. Shear differs between light and strong winds, so a fitted factor serves storms alone:
whatever sums over all hours takes its wind from `AllHours`.
"""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from windtail import storage
from windtail.errors import WindtailError
from windtail.records.tiles import SeasonRecord
from windtail.storage import Columns, PathLike

NEUTRAL_SHEAR = 1 / 7
STRONG_WIND = 0.95  # the quantile above which the storms' exponent is fitted
_HOURLY_LIMITS = (-0.5, 1.0)  # near a calm, the ratio of two speeds is mostly noise


def _exponents(speed: np.ndarray, other_speed: np.ndarray, height_ratio: float) -> np.ndarray:
    """Each step's α, where `height_ratio` is the first height over the other; NaN in a calm."""
    blowing = (speed > 0) & (other_speed > 0)
    ratio = np.divide(speed, other_speed, out=np.full_like(speed, np.nan), where=blowing)
    return np.log(ratio) / float(np.log(height_ratio))


def _mean_and_sd(exponents: np.ndarray, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Over each cell's chosen steps; NaN where there are too few."""
    count = chosen.sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = exponents.sum(axis=0, where=chosen, dtype=float) / count
        squares = ((exponents - mean) ** 2).sum(axis=0, where=chosen)
        return mean, np.sqrt(squares / np.maximum(count - 1, 0))


def fit_shear(upper: np.ndarray, lower: np.ndarray, height_ratio: float) -> Columns:
    """Each cell's mean and standard deviation of α: over its windiest steps, and over all."""
    from windtail.extremes.peaks import quantiles  # a fixed exponent needs no numba

    exponents = _exponents(upper, lower, height_ratio)
    measured = np.isfinite(exponents)
    upper = np.where(measured, upper, np.nan)
    strong = upper > quantiles(upper.T.copy(), STRONG_WIND)
    storm_mean, storm_sd = _mean_and_sd(exponents, strong)
    overall_mean, overall_sd = _mean_and_sd(exponents, measured)
    return {
        "shear": storm_mean,
        "shear_sd": storm_sd,
        "shear_all_hours": overall_mean,
        "shear_all_hours_sd": overall_sd,
    }


def _fitted(record: SeasonRecord, heights: np.ndarray, nearest: np.ndarray) -> Columns:
    if len(heights) < 2:
        raise WindtailError(
            f"`hub.shear: fit` needs wind at two heights, and only {heights[0]:g} m is read. Add "
            "a height, leave `input.variables` and `input.height` unset, or give a number."
        )
    low, high = sorted(nearest[:2])

    def work(cells: slice) -> Columns:
        ratio = heights[high] / heights[low]
        return fit_shear(record.read(high, cells), record.read(low, cells), ratio)

    return record.map_columns(work)


def _range_text(exponents: np.ndarray) -> str:
    return f"{exponents.min():.3f} to {exponents.max():.3f}"


def write(
    catalogue: PathLike, parts: Sequence[PathLike], hub: dict[str, Any], output: PathLike
) -> None:
    """Store which of the record's levels to start from, and each cell's factor for storms."""
    with storage.open_stored(catalogue) as file:
        heights = file["height"][:]
        size = len(file.dimensions["cell"])
    nearest = np.argsort(np.abs(heights - hub["height"]), kind="stable")
    level = int(nearest[0])
    hub_ratio = hub["height"] / heights[level]
    fitted: Columns = {}
    levels: dict[str, float] = {"level": level}
    warnings = []
    if hub["shear"] == "fit":
        fitted = _fitted(SeasonRecord(catalogue, parts), heights, nearest)
        levels["other_level"] = int(nearest[1])
        levels["level_ratio"] = heights[level] / heights[nearest[1]]
        levels["hub_ratio"] = hub_ratio
        shear = np.nan_to_num(fitted["shear"], nan=NEUTRAL_SHEAR)
        overall = np.nan_to_num(fitted["shear_all_hours"], nan=NEUTRAL_SHEAR)
        how = (
            f"fitted per cell, {_range_text(shear)} in storms; energy takes each hour's own, "
            f"on average {_range_text(overall)}"
        )
        unfitted = np.isnan(fitted["shear"]).sum()
        if unfitted:
            warnings.append(f"{unfitted} cells lack wind at two heights, and take the shear 1/7.")
    else:
        shear = np.full(size, NEUTRAL_SHEAR if hub["shear"] is None else float(hub["shear"]))
        how = "1/7 (assumed)" if hub["shear"] is None else f"{shear[0]:g}"
    columns = {"factor": hub_ratio**shear, **fitted}
    note = f"{hub['height']:g} m, from {heights[level]:g} m with the exponent {how}"
    storage.write_columns(output, columns, **levels, note=note, warnings=json.dumps(warnings))


def read(path: PathLike) -> tuple[int, np.ndarray]:
    """The level, and the factors for storms."""
    with storage.open_stored(path) as file:
        return int(file.level), file["factor"][:]


class AllHours:
    """The wind at the hub for what depends on every hour: energy, good wind, crane lifts.

    Under a fitted shear each step takes its own exponent. No single one would do: a cell's mean
    exponent understates power density, and that of its storms overstates it.
    """

    def __init__(self, path: PathLike) -> None:
        self._level, self._factor = read(path)
        with storage.open_stored(path) as file:
            self.fitted = "shear_all_hours" in file.variables
            if self.fitted:
                self._other_level = int(file.other_level)
                self._level_ratio = float(file.level_ratio)
                self._hub_ratio = float(file.hub_ratio)
                self._mean = np.nan_to_num(file["shear_all_hours"][:], nan=NEUTRAL_SHEAR)

    def wind(self, record: SeasonRecord, cells: slice) -> np.ndarray:
        """(steps, cells). A step that lacks the second height takes its cell's mean exponent."""
        speed = record.read(self._level, cells)
        if not self.fitted:
            return speed * self._factor[cells]
        other_speed = record.read(self._other_level, cells)
        exponents = np.clip(_exponents(speed, other_speed, self._level_ratio), *_HOURLY_LIMITS)
        exponents = np.where(np.isnan(exponents), self._mean[cells].astype(speed.dtype), exponents)
        return speed * self._hub_ratio**exponents
