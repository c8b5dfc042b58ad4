"""What is left of each place's wind without its annual and daily cycles."""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg

from windtail.common.durations import DAY
from windtail.dependence.common.clock import Clock

_MONTHS_PER_HARMONIC = 4
_DAILY_HARMONICS = 2
_RANK_TOLERANCE = 1e-10
_LEAST_SD = 1e-9


class Residuals(NamedTuple):
    """y = mean + sd × scores."""

    scores: np.ndarray  # (steps, places); NaN in gaps
    mean: np.ndarray  # (steps, places), in the gaps too
    sd: np.ndarray  # (places,)


def transformed(speed: np.ndarray, transform: str) -> np.ndarray:
    """`transform` is `sqrt` or `none`."""
    return np.sqrt(speed) if transform == "sqrt" else speed


def harmonics(share: np.ndarray, count: int) -> np.ndarray:
    """(steps, 1 + 2 × count): a constant, and the waves of a cycle of which `share` has passed."""
    angles = 2 * np.pi * np.outer(share, np.arange(1, count + 1))
    return np.column_stack([np.ones(len(share)), np.cos(angles), np.sin(angles)])


def cycles(clock: Clock) -> np.ndarray:
    """(steps, terms), orthonormal, which span the annual cycle and the daily one within it."""
    terms = harmonics(clock.share_of_year, math.ceil(len(clock.months) / _MONTHS_PER_HARMONIC))
    if clock.step < DAY:
        daily = harmonics(clock.share_of_day, _DAILY_HARMONICS)
        terms = (terms[:, :, None] * daily[:, None, :]).reshape(len(clock), -1)
    return linalg.orth(terms, rcond=_RANK_TOLERANCE)


def _fitted_mean(terms: np.ndarray, series: np.ndarray) -> np.ndarray:
    """Least squares. In a long gap waves can swing freely, so there they keep to their range."""
    present = np.isfinite(series)
    if present.all():
        return terms @ (series @ terms)
    seen = terms[present]
    weights = np.linalg.lstsq(seen.T @ seen, series[present] @ seen, rcond=_RANK_TOLERANCE)[0]
    mean = terms @ weights
    return mean.clip(mean[present].min(), mean[present].max())


def residuals_of(values: np.ndarray, clock: Clock) -> Residuals:
    """Of (steps, places), in which every place has some values. They keep the values' precision."""
    terms = cycles(clock)
    residuals = Residuals(np.empty_like(values), np.empty_like(values), np.empty(values.shape[1]))
    for place in range(values.shape[1]):
        series = values[:, place].astype(float)
        mean = _fitted_mean(terms, series)
        sd = max(np.nanstd(series - mean), _LEAST_SD)
        residuals.scores[:, place] = (series - mean) / sd
        residuals.mean[:, place] = mean
        residuals.sd[place] = sd
    return residuals
