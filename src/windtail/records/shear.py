"""The exponent α of the power law w(h) = w(h_ref) (h / h_ref)^α, from wind at two heights."""

import numpy as np

from windtail.common import quantiles
from windtail.common.arrays import Columns

NEUTRAL_SHEAR = 1 / 7
STRONG_WIND = 0.95  # the quantile above which the storms' exponent is fitted


def step_exponents(
    speed: np.ndarray, other_speed: np.ndarray, height_ratio: np.ndarray
) -> np.ndarray:
    """Each step's α, from each cell's ratio of the first height to the other; NaN in a calm."""
    blowing = (speed > 0) & (other_speed > 0)
    ratio = np.divide(speed, other_speed, out=np.full_like(speed, np.nan), where=blowing)
    return np.log(ratio) / np.log(height_ratio).astype(speed.dtype)


def _mean_and_sd(exponents: np.ndarray, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Over each cell's chosen steps; NaN where there are too few."""
    count = chosen.sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = exponents.sum(axis=0, where=chosen, dtype=float) / count
        squares = ((exponents - mean) ** 2).sum(axis=0, where=chosen)
        return mean, np.sqrt(squares / np.maximum(count - 1, 0))


def fit_shear(upper: np.ndarray, lower: np.ndarray, height_ratio: np.ndarray) -> Columns:
    """Each cell's mean and standard deviation of α: over its windiest steps, and over all."""
    exponents = step_exponents(upper, lower, height_ratio)
    measured = np.isfinite(exponents)
    upper = np.where(measured, upper, np.nan)
    strong = upper > quantiles.of_rows(upper.T.copy(), STRONG_WIND)
    storm_mean, storm_sd = _mean_and_sd(exponents, strong)
    overall_mean, overall_sd = _mean_and_sd(exponents, measured)
    return {
        "shear": storm_mean,
        "shear_sd": storm_sd,
        "shear_all_hours": overall_mean,
        "shear_all_hours_sd": overall_sd,
    }
