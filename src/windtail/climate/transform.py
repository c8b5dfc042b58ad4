"""The Yeo–Johnson transformation, with a parameter λ per column.

λ is kept within 0 to 2, where the transformation maps the line onto the line and so can be undone.
"""

import numpy as np

LIMITS = 0.02, 1.98
_GRID = np.linspace(*LIMITS, 15)


def _exponent(values: np.ndarray, parameter: np.ndarray | float) -> np.ndarray:
    """λ for positive values, and 2 − λ for negative ones."""
    return 1 + np.sign(values) * (np.asarray(parameter, values.dtype) - 1)


def forward(values: np.ndarray, parameter: np.ndarray | float) -> np.ndarray:
    exponent = _exponent(values, parameter)
    return np.copysign(np.expm1(exponent * np.log1p(np.abs(values))) / exponent, values)


def backward(values: np.ndarray, parameter: np.ndarray | float) -> np.ndarray:
    exponent = _exponent(values, parameter)
    return np.copysign(np.expm1(np.log1p(exponent * np.abs(values)) / exponent), values)


def slope(values: np.ndarray, parameter: np.ndarray | float) -> np.ndarray:
    """The derivative of `forward`."""
    return np.exp((_exponent(values, parameter) - 1) * np.log1p(np.abs(values)))


def profiles(values: np.ndarray) -> np.ndarray:
    """(grid, columns): the Gaussian log-likelihood per value, over a grid of λ."""
    mean_signed_log = np.copysign(np.log1p(np.abs(values)), values).mean(axis=0, dtype=float)
    variances = [forward(values, point).var(axis=0, dtype=float) for point in _GRID]
    log_jacobian = np.outer(_GRID - 1, mean_signed_log)
    return log_jacobian - np.log(np.maximum(variances, 1e-12)) / 2


def most_likely(profile: np.ndarray) -> np.ndarray:
    """Each column's λ, from a parabola through the best three points of its profile."""
    best = profile.argmax(axis=0).clip(1, len(_GRID) - 2)
    column = np.arange(profile.shape[1])
    left, middle, right = (profile[best + step, column] for step in (-1, 0, 1))
    curvature = np.maximum(2 * middle - left - right, 1e-12)
    steps_to_peak = (right - left) / (2 * curvature)
    grid_step = _GRID[1] - _GRID[0]
    return np.clip(_GRID[best] + steps_to_peak * grid_step, *LIMITS)
