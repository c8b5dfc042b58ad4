"""The Gumbel distribution fitted to block maxima, which is the wind industry's customary method.

Each row of `maxima` is fitted apart, and NaN marks no value. A row with under `fewest` values has
a location and a scale of NaN.
"""

import numpy as np

FEWEST_MAXIMA = 5  # for a design wind


def fit_by_l_moments(maxima: np.ndarray, fewest: int) -> tuple[np.ndarray, np.ndarray]:
    """Each row's location and scale. Probability-weighted moments are the same method."""
    present = np.isfinite(maxima)
    counts = present.sum(axis=1)
    mean = np.full(len(maxima), np.nan)
    l_scale = np.full(len(maxima), np.nan)
    for count in np.unique(counts[counts >= fewest]):
        rows = counts == count
        values = maxima[rows][present[rows]].reshape(-1, count)
        mean[rows] = values.mean(axis=1)
        l_scale[rows] = np.sort(values) @ np.linspace(-1, 1, count) / count
    scale = l_scale / np.log(2)
    return mean - np.euler_gamma * scale, scale


def fit_by_moments(maxima: np.ndarray, fewest: int) -> tuple[np.ndarray, np.ndarray]:
    """Each row's location and scale, from its mean and standard deviation."""
    enough = np.isfinite(maxima).sum(axis=1) >= fewest
    mean = np.full(len(maxima), np.nan)
    scale = np.full(len(maxima), np.nan)
    mean[enough] = np.nanmean(maxima[enough], axis=1)
    scale[enough] = np.nanstd(maxima[enough], axis=1, ddof=1) * np.sqrt(6) / np.pi
    return mean - np.euler_gamma * scale, scale


def coefficient_of_variation(location: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """The standard deviation over the mean."""
    with np.errstate(invalid="ignore"):
        return np.pi * scale / (np.sqrt(6) * (location + np.euler_gamma * scale))
