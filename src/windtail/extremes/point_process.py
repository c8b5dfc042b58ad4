"""Formulas of the point-process model. All are smooth through ξ = 0, and broadcast.

The model has three sets of parameters:

- the GEV's location μ, scale σ and shape ξ, with θ = (μ, log σ, ξ);
- the *excess form*: the rate λ of storms above the threshold u, the GPD's scale σ_u, and ξ;
- the *orthogonal* ones, (log λ, log(σ_u (1 + ξ)), ξ), whose information is diagonal.
"""

import numpy as np
from numpy.typing import ArrayLike

LOG_RATE, LOG_SCALE, SHAPE = range(3)  # places among the orthogonal parameters
# The information diverges as ξ nears −½, where no quadratic describes the likelihood.
LOWEST_REGULAR_SHAPE = -0.4


def expm1_ratio(x: np.ndarray) -> np.ndarray:
    """(eˣ − 1) / x

    This is `scipy.special.exprel`. It runs on every draw, where scipy's takes a fifth longer, and
    in jobs that need nothing else of `scipy.special`, which takes 0.2 s to import.
    """
    return np.divide(np.expm1(x), x, out=np.ones_like(x), where=x != 0)


def log1p_ratio(x: np.ndarray) -> np.ndarray:
    """log(1 + x) / x; infinite at and below x = −1."""
    with np.errstate(divide="ignore"):
        if x.dtype == np.float32:
            # numpy's `log` is several times faster here. The rounding of 1 + x cancels.
            rounded = np.maximum(1 + x, 0)
            is_one = rounded == 1
            return (np.log(rounded) + is_one) / (rounded - 1 + is_one)
        return np.divide(np.log1p(np.maximum(x, -1)), x, out=np.ones_like(x), where=x != 0)


def gumbel_variate(period: float) -> float:
    """The level for this period of a standard Gumbel distribution."""
    return -float(np.log(-np.log1p(-1 / period)))


def return_level(
    location: np.ndarray, scale: np.ndarray, shape: np.ndarray, period: float
) -> np.ndarray:
    """μ + σ/ξ ((−log(1 − 1/M))^(−ξ) − 1): exceeded in a season with probability 1/M."""
    gumbel = gumbel_variate(period)
    return location + scale * gumbel * expm1_ratio(np.asarray(shape * gumbel))


def level_at_rate(
    location: np.ndarray, scale: np.ndarray, shape: np.ndarray, rate: np.ndarray
) -> np.ndarray:
    """The speed that `rate` storms a season pass: the inverse of `storm_rate`."""
    gumbel = -np.log(rate)
    return location + scale * gumbel * expm1_ratio(np.asarray(shape * gumbel))


def storm_rate(
    location: np.ndarray, scale: np.ndarray, shape: np.ndarray, speed: ArrayLike
) -> np.ndarray:
    """(1 + ξ (speed − μ) / σ)^(−1/ξ): the expected storms above `speed` in a season."""
    reduced = (speed - location) / scale
    with np.errstate(over="ignore"):
        return np.exp(-reduced * log1p_ratio(np.asarray(shape * reduced)))


def from_excess_form(
    threshold: np.ndarray, rate: np.ndarray, excess_scale: np.ndarray, shape: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(μ, σ) from the storm rate λ and the GPD scale σ_u above the threshold."""
    log_rate = np.log(rate)
    location = threshold + excess_scale * log_rate * expm1_ratio(np.asarray(shape * log_rate))
    return location, excess_scale * np.exp(shape * log_rate)


def to_orthogonal(theta: np.ndarray, threshold: np.ndarray) -> np.ndarray:
    """(log λ, log(σ_u (1 + ξ)), ξ) from (μ, log σ, ξ), along the last axis."""
    location, log_scale, shape = np.moveaxis(theta, -1, 0)
    log_rate = np.log(storm_rate(location, np.exp(log_scale), shape, threshold))
    log_excess_scale = log_scale - shape * log_rate
    return np.stack([log_rate, log_excess_scale + np.log1p(shape), shape], axis=-1)


def from_orthogonal(
    log_rate: np.ndarray, log_scale: np.ndarray, shape: np.ndarray, threshold: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """μ, σ and ξ from (log λ, log(σ_u (1 + ξ)), ξ)."""
    excess_scale = np.exp(log_scale) / (1 + shape)
    location, scale = from_excess_form(threshold, np.exp(log_rate), excess_scale, shape)
    return location, scale, shape


def _expm1_curvature(x: np.ndarray) -> np.ndarray:
    """(eˣ − 1 − x) / x², which is ½ at zero."""
    near_zero = np.abs(x) < 1e-4
    safe_x = np.where(near_zero, 1, x)
    return np.where(near_zero, 0.5, (expm1_ratio(x) - 1) / safe_x)


def orthogonal_jacobian(theta: np.ndarray, threshold: np.ndarray) -> np.ndarray:
    """(cells, 3, 3): the derivatives of `to_orthogonal`, a column per entry of θ."""
    location, log_scale, shape = theta.T
    log_rate = to_orthogonal(theta, threshold)[:, LOG_RATE]
    log_scale_ratio = shape * log_rate  # log(σ / σ_u)
    per_excess_scale = np.exp(log_scale_ratio - log_scale)
    zero = np.zeros_like(shape)
    one = np.ones_like(shape)

    rate_row = np.column_stack(
        [
            per_excess_scale,
            (threshold - location) * per_excess_scale,
            log_rate**2 * _expm1_curvature(log_scale_ratio),
        ]
    )
    # The second parameter is log σ + log(1 + ξ) − ξ log λ.
    at_fixed_rate = np.column_stack([zero, one, 1 / (1 + shape) - log_rate])
    scale_row = at_fixed_rate - shape[:, None] * rate_row
    shape_row = np.column_stack([zero, zero, one])
    return np.stack([rate_row, scale_row, shape_row], axis=1)


def orthogonal_information(count: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """(cells, 3): the diagonal of the expected information in the orthogonal parameters."""
    shape = np.maximum(shape, LOWEST_REGULAR_SHAPE)
    return np.stack([count, count / (1 + 2 * shape), count / (1 + shape) ** 2], axis=-1)


def _clear_of_poles(shape: np.ndarray) -> np.ndarray:
    return np.clip(shape, -0.49, 0.49)


def shape_prior_slope(shape: np.ndarray, shape_prior: tuple[float, float]) -> np.ndarray:
    """The derivative of the log of the Beta factor, (a − 1) log(½ + ξ) + (b − 1) log(½ − ξ)."""
    a, b = shape_prior
    shape = _clear_of_poles(shape)
    return (a - 1) / (0.5 + shape) - (b - 1) / (0.5 - shape)


def shape_prior_curvature(shape: np.ndarray, shape_prior: tuple[float, float]) -> np.ndarray:
    """Minus the second derivative of the log of the Beta factor."""
    a, b = shape_prior
    shape = _clear_of_poles(shape)
    return (a - 1) / (0.5 + shape) ** 2 + (b - 1) / (0.5 - shape) ** 2


def information(
    theta: np.ndarray, threshold: np.ndarray, years: np.ndarray, shape_prior: tuple[float, float]
) -> np.ndarray:
    """(cells, 3, 3): the expected information on θ, with the Beta factor's."""
    log_rate, _, shape = to_orthogonal(theta, threshold).T
    expected_count = years * np.exp(log_rate)
    diagonal = orthogonal_information(expected_count, shape)
    diagonal[:, SHAPE] += shape_prior_curvature(shape, shape_prior)
    jacobian = orthogonal_jacobian(theta, threshold)
    return jacobian.mT @ (diagonal[..., None] * jacobian)
