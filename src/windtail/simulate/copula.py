"""Simulated storm peaks with exact point-process margins, and storms that cells share."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from windtail.extremes.point_process import expm1_ratio, from_excess_form

DAYS = 92  # in a season


def correlation_root(size: int, distance: float) -> np.ndarray:
    """R with (R Rᵀ)_ij = exp(−((i − j) / distance)²); the identity for a distance of zero."""
    if distance == 0:
        return np.eye(size)
    lag = np.subtract.outer(np.arange(size), np.arange(size))
    values, vectors = np.linalg.eigh(np.exp(-((lag / distance) ** 2)))
    kept = values > 1e-7 * values[-1]
    return vectors[:, kept] * np.sqrt(values[kept])


def gaussian_fields(
    rng: np.random.Generator, number: int, shape: tuple[int, int], distance: float
) -> np.ndarray:
    """Independent fields of unit variance with squared-exponential correlation."""
    rows, columns = (correlation_root(size, distance) for size in shape)
    return rows @ rng.standard_normal((number, rows.shape[1], columns.shape[1])) @ columns.T


@dataclass(frozen=True)
class SimulatedPeaks:
    """Peaks on a grid in row order, with the parameters that made them."""

    peaks: np.ndarray
    day: np.ndarray
    count: np.ndarray
    threshold: np.ndarray
    years: np.ndarray
    truth: np.ndarray  # (cells, 3): μ, σ, ξ
    row: np.ndarray
    column: np.ndarray


def simulate_peaks(
    rng: np.random.Generator,
    shape: tuple[int, int],
    storm_range: float = 15,
    tail: float = -0.08,
    seasons: int = 6,
    rate: float = 100 / 6,
    tail_sd: float = 0,
    tail_range: float = 10,
) -> SimulatedPeaks:
    """One Gaussian-copula field a day; `rate` storms a season pass each cell's threshold.

    Over the cells, ξ has the mean `tail` and the standard deviation `tail_sd`. It varies over
    distances of `tail_range` cells, as storms do over `storm_range`.
    """
    row, column = np.indices(shape).reshape(2, -1)
    y = row / shape[0]
    x = column / shape[1]
    threshold = 12 + 1.5 * np.sin(4 * x) * np.cos(3 * y) + y
    excess_scale = 2 * np.exp(0.15 * np.cos(5 * x + 2 * y))
    fields = gaussian_fields(rng, seasons * DAYS, shape, storm_range).reshape(-1, len(row))
    xi = np.full(len(row), tail, dtype=float)
    if tail_sd:
        pattern = gaussian_fields(rng, 1, shape, tail_range).ravel()
        xi += tail_sd * (pattern - pattern.mean()) / pattern.std()

    # The chance that a storm passes the day's value. Above 1, the day has no storm.
    survival = ndtr(-fields.T) * DAYS / rate
    cell, day = np.nonzero(survival < 1)
    exponential = -np.log(survival[cell, day])
    excess = excess_scale[cell] * exponential * expm1_ratio(xi[cell] * exponential)
    location, scale = from_excess_form(threshold, np.full(len(row), rate), excess_scale, xi)
    return SimulatedPeaks(
        peaks=threshold[cell] + excess,
        day=day,
        count=np.bincount(cell, minlength=len(row)),
        threshold=threshold,
        years=np.full(len(row), float(seasons)),
        truth=np.column_stack([location, scale, xi]),
        row=row,
        column=column,
    )
