"""Generalised maximum likelihood (Martins and Stedinger, 2000) at every cell.

At the optimum the storm rate is n / years, which leaves the GPD's σ_u and ξ. Given η = ξ / σ_u
the excesses y enter only through R, the mean of log(1 + η y) / η, and the objective is

    −n (log σ_u + R / σ_u + η R) + (a − 1) log(½ + η σ_u) + (b − 1) log(½ − η σ_u),

whose best σ_u is the root of a monotone function. So the search is over η alone: a scan of its
whole range, which no poor start can mislead, and then a golden-section search. It runs in
w = log(1 + η max y), which maps η's range onto the line. No loop can run on without end.
"""

import math
from typing import NamedTuple

import numpy as np

from windtail.common.arrays import run_starts
from windtail.common.jit import inline, kernel, routine
from windtail.extremes.point_process import from_excess_form

_SCAN_STEPS = 16
_SECTIONS = 32
_NEWTON_STEPS = 40
_GOLDEN = (math.sqrt(5) - 1) / 2
_LARGEST_SHAPE = 0.5 - 1e-6  # in size
_LOWEST_W = -12.0
_HIGHEST_ETA_TIMES_MEAN = 8  # the scan ends where η times the mean excess is this
_TINY_ETA = 1e-7  # below it, two terms of the logarithm's series are exact enough
_FACTORS_BETWEEN_CHECKS = 8


class _Cell(NamedTuple):
    excess: np.ndarray
    largest_excess: float
    lower_power: float  # a − 1 of the Beta factor
    upper_power: float  # b − 1


class _Trial(NamedTuple):
    """The best fit at one w."""

    w: float
    objective: float
    scale: float  # σ_u
    shape: float


@inline
def _mean_log_ratio(excess: np.ndarray, eta: float) -> float:
    """R. Logarithms are dear, so one is taken only when the product nears the end of its range."""
    total = 0.0
    if abs(eta) < _TINY_ETA:
        for y in excess:
            total += y - eta * y * y / 2
        return total / len(excess)
    product = 1.0
    for factors, y in enumerate(excess, 1):
        product *= 1 + eta * y
        if factors % _FACTORS_BETWEEN_CHECKS == 0 and not 1e-100 < product < 1e100:
            total += math.log(product)
            product = 1.0
    return (total + math.log(product)) / (eta * len(excess))


@inline
def _best_scale(cell: _Cell, eta: float, mean_log_ratio: float) -> float:
    """σ_u at η, by Newton's method.

    The objective is concave in log σ_u but for the Beta factor's tail, so the steps are kept in a
    bracket, and one that would leave it gives way to bisection.
    """
    n = len(cell.excess)
    low = 0.0
    high = _LARGEST_SHAPE / max(abs(eta), 1e-12)
    scale = min(mean_log_ratio, 0.8 * high)
    for _ in range(_NEWTON_STEPS):
        lower_term = eta / (0.5 + eta * scale)
        upper_term = eta / (0.5 - eta * scale)
        slope = (
            n * (mean_log_ratio - scale) / scale**2
            + cell.lower_power * lower_term
            - cell.upper_power * upper_term
        )
        curvature = (
            n * mean_log_ratio / scale**3
            + cell.lower_power * lower_term**2
            + cell.upper_power * upper_term**2
        )
        if slope > 0:
            low = scale
        else:
            high = scale
        step = slope / curvature
        if abs(step) < 1e-9 * scale:
            break
        scale = scale + step if low < scale + step < high else (low + high) / 2
    return scale


@routine
def _profile(cell: _Cell, w: float) -> _Trial:
    eta = math.expm1(w) / cell.largest_excess
    mean_log_ratio = _mean_log_ratio(cell.excess, eta)
    scale = _best_scale(cell, eta, mean_log_ratio)
    shape = eta * scale
    log_prior = cell.lower_power * math.log(0.5 + shape) + cell.upper_power * math.log(0.5 - shape)
    loss_per_peak = math.log(scale) + mean_log_ratio / scale + eta * mean_log_ratio
    return _Trial(w, log_prior - len(cell.excess) * loss_per_peak, scale, shape)


@routine
def _scan(cell: _Cell, spacing: float) -> _Trial:
    """The best of evenly spaced w."""
    best = _Trial(w=0.0, objective=-np.inf, scale=np.nan, shape=np.nan)
    for k in range(_SCAN_STEPS + 1):
        trial = _profile(cell, _LOWEST_W + k * spacing)
        if trial.objective > best.objective:
            best = trial
    return best


@routine
def _golden_section(cell: _Cell, best: _Trial, spacing: float) -> _Trial:
    """The best w within `spacing` of the scan's."""
    left = best.w - spacing
    right = best.w + spacing
    for _ in range(_SECTIONS):
        far_end = left if best.w - left > right - best.w else right
        trial = _profile(cell, far_end + _GOLDEN * (best.w - far_end))
        loser = trial
        if trial.objective > best.objective:
            loser = best
            best = trial
        if loser.w < best.w:
            left = loser.w
        else:
            right = loser.w
    return best


@routine
def _fit_cell(cell: _Cell) -> _Trial:
    largest_over_mean = len(cell.excess) * cell.largest_excess / cell.excess.sum()
    highest_w = math.log1p(_HIGHEST_ETA_TIMES_MEAN * largest_over_mean)
    spacing = (highest_w - _LOWEST_W) / _SCAN_STEPS
    return _golden_section(cell, _scan(cell, spacing), spacing)


@kernel
def fit_excesses(
    excess: np.ndarray, start: np.ndarray, a: float, b: float
) -> tuple[np.ndarray, np.ndarray]:
    """σ_u and ξ of each run of `excess`, under a Beta(a, b) factor; NaN for an empty run."""
    cells = len(start) - 1
    scale = np.full(cells, np.nan)
    shape = np.full(cells, np.nan)
    for cell in range(cells):
        run = excess[start[cell] : start[cell + 1]]
        if len(run) > 0:
            best = _fit_cell(_Cell(run, run.max(), lower_power=a - 1, upper_power=b - 1))
            scale[cell] = best.scale
            shape[cell] = best.shape
    return scale, shape


def fit(
    peaks: np.ndarray,
    count: np.ndarray,
    threshold: np.ndarray,
    years: np.ndarray,
    shape_prior: tuple[float, float],
) -> np.ndarray:
    """(cells, 3): μ, σ and ξ. `peaks` holds each cell's `count` peaks in turn."""
    excess = peaks.astype(float) - np.repeat(threshold, count)
    a, b = shape_prior
    excess_scale, shape = fit_excesses(excess, run_starts(count), float(a), float(b))
    with np.errstate(divide="ignore", invalid="ignore"):
        location, scale = from_excess_form(threshold, count / years, excess_scale, shape)
    return np.column_stack([location, scale, shape])
