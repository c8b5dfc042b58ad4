"""Generalised maximum likelihood (Martins and Stedinger, 2000) at every cell.

At the optimum the storm rate is n / years, which leaves the GPD's σ_u and ξ. Given η = ξ / σ_u
the data enter only through S = Σ log(1 + η y), and the best ξ is the root of a monotone function.
So the search is over η alone: a scan of its whole range, which no poor start can mislead, and
then a golden-section search. Every loop has a fixed length.
"""

import math

import numpy as np

from windtail.common.jit import inline, kernel, routine
from windtail.extremes.point_process import from_excess_form

_SCAN, _SECTIONS, _NEWTON_STEPS = 16, 32, 40
_GOLDEN = (math.sqrt(5) - 1) / 2
_EDGE = 0.5 - 1e-6


@inline
def mean_log_ratio(excess: np.ndarray, eta: float) -> float:
    """The mean of log(1 + η y) / η, through products of eight factors."""
    result, product = 0.0, 1.0
    if abs(eta) < 1e-7:
        for y in excess:
            result += y - eta * y * y / 2
        return result / len(excess)
    for k, y in enumerate(excess):
        product *= 1 + eta * y
        if k % 8 == 7 and not 1e-100 < product < 1e100:
            result, product = result + math.log(product), 1.0
    return (result + math.log(product)) / (eta * len(excess))


@routine
def _profile(excess: np.ndarray, eta: float, a: float, b: float) -> tuple[float, float]:
    """The best objective at η, and its σ_u; `a` and `b` are the Beta factor's powers.

    With R the mean above, the objective is −n (log σ_u + R / σ_u + η R) + log Beta(η σ_u). It is
    concave in log σ_u but for the Beta factor's tail, so Newton's method is kept in a bracket.
    """
    n, ratio = len(excess), mean_log_ratio(excess, eta)
    low, high = 0.0, _EDGE / max(abs(eta), 1e-12)
    scale = min(ratio, 0.8 * high)
    for _ in range(_NEWTON_STEPS):
        up, down = eta / (0.5 + eta * scale), eta / (0.5 - eta * scale)
        slope = n * (ratio - scale) / scale**2 + a * up - b * down
        low, high = (scale, high) if slope > 0 else (low, scale)
        step = slope / (n * ratio / scale**3 + a * up**2 + b * down**2)
        if abs(step) < 1e-9 * scale:
            break
        scale = scale + step if low < scale + step < high else (low + high) / 2
    prior = a * math.log(0.5 + eta * scale) + b * math.log(0.5 - eta * scale)
    return prior - n * (math.log(scale) + ratio / scale + eta * ratio), scale


@routine
def _fit_cell(excess: np.ndarray, a: float, b: float) -> tuple[float, float]:
    """(σ_u, ξ). The search is in w = log(1 + η max y), which maps η's range onto the line."""
    largest = excess.max()
    lowest, highest = -12.0, math.log1p(8 * len(excess) * largest / excess.sum())
    width = (highest - lowest) / _SCAN
    best, middle = -np.inf, 0.0
    for k in range(_SCAN + 1):
        value = _profile(excess, math.expm1(lowest + k * width) / largest, a, b)[0]
        if value > best:
            best, middle = value, lowest + k * width
    left, right = middle - width, middle + width
    for _ in range(_SECTIONS):
        far = left if middle - left > right - middle else right
        trial = far + _GOLDEN * (middle - far)
        value = _profile(excess, math.expm1(trial) / largest, a, b)[0]
        if value > best:
            best, middle, trial = value, trial, middle
        left, right = (trial, right) if trial < middle else (left, trial)
    eta = math.expm1(middle) / largest
    scale = _profile(excess, eta, a, b)[1]
    return scale, eta * scale


@kernel
def fit_excesses(excess: np.ndarray, start: np.ndarray, a: float, b: float) -> np.ndarray:
    """(cells, 2): σ_u and ξ of each run of `excess`; NaN for an empty one."""
    result = np.full((len(start) - 1, 2), np.nan)
    for cell in range(len(result)):
        if start[cell + 1] > start[cell]:
            own = excess[start[cell] : start[cell + 1]]
            result[cell, 0], result[cell, 1] = _fit_cell(own, a - 1, b - 1)
    return result


def fit(
    peaks: np.ndarray,
    count: np.ndarray,
    threshold: np.ndarray,
    years: np.ndarray,
    shape_prior: tuple[float, float],
) -> np.ndarray:
    """(cells, 3): μ, σ and ξ. `peaks` holds each cell's `count` peaks in turn."""
    excess = peaks.astype(float) - np.repeat(threshold, count)
    start = np.concatenate([[0], np.cumsum(count, dtype=np.int64)])
    excess_scale, shape = fit_excesses(excess, start, *map(float, shape_prior)).T
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.column_stack(
            [*from_excess_form(threshold, count / years, excess_scale, shape), shape]
        )
