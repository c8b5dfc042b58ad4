"""Maximum likelihood, and profile-likelihood intervals of return levels."""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from windtail.extremes.point_process import return_level
from windtail.sites.sample import SHAPE_LIMIT, ExtremeSample

LEAST_REGULAR_SHAPE = -0.5  # at and below it, the usual theory of maximum likelihood fails
_OUTSIDE = 1e30  # the cost of parameters that are ruled out
# Few values make the tail look too light. In simulations the signed root of the likelihood ratio,
# at a rare true level, averages as low as minus this over √n.
_ROOT_BIAS = 2.5


def _search(
    cost: Callable[[np.ndarray, np.ndarray], float], start: np.ndarray, size: float
) -> tuple[np.ndarray, float]:
    """The least cost over (log s, ξ). Searching in arcsin ξ makes a smooth turn of its limits."""
    log_scale, shape = start
    point = np.array([log_scale, math.asin(shape / SHAPE_LIMIT)])
    best = math.inf
    for _ in range(4):  # a simplex can collapse early, so it is restarted until nothing is gained
        options = {"initial_simplex": point + size * np.eye(3, 2), "xatol": 1e-5, "maxfev": 600}
        result = optimize.minimize(
            lambda x: cost(x[0], SHAPE_LIMIT * np.sin(x[1])),
            point,
            method="Nelder-Mead",
            options=options,
        )
        gain = best - result.fun
        point = result.x
        best = result.fun
        size /= 10
        if gain < 1e-6:
            break
    return np.array([point[0], SHAPE_LIMIT * math.sin(point[1])]), float(best)


def _profile(
    sample: ExtremeSample, log_scale: np.ndarray, shape: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """ℓ at the best λ, and its logarithm."""
    exposure, rest = sample.terms(log_scale, shape)
    size = len(sample.values)
    log_rate = np.log(size / exposure)
    return size * (log_rate - 1) + rest, log_rate


def maximise(sample: ExtremeSample) -> np.ndarray:
    """θ, searched for from the best point of a grid, which no poor start can mislead."""
    grid = np.mgrid[-2:2:21j, -0.6:0.6:13j].reshape(2, -1)
    grid[0] += np.log(np.abs(sample.values - sample.anchor).mean())
    on_grid, _ = _profile(sample, *grid)

    def cost(log_scale: np.ndarray, shape: np.ndarray) -> float:
        value, _ = _profile(sample, log_scale, shape)
        return min(-float(value), _OUTSIDE)

    best, _ = _search(cost, grid[:, on_grid.argmax()], 0.1)
    _, log_rate = _profile(sample, *best)
    return np.array([log_rate, *best])


def covariance(sample: ExtremeSample, theta: np.ndarray, step: float = 1e-4) -> np.ndarray:
    """The inverse of the observed information; NaN for ξ ≤ −½ or at its limit, where it is void."""
    by_row = step * np.eye(3)[:, :, None]
    by_column = step * np.eye(3)[:, None, :]

    def both_ways(shift: np.ndarray) -> np.ndarray:
        centre = theta[:, None, None]
        return sample.log_likelihood(centre + shift) + sample.log_likelihood(centre - shift)

    along = both_ways(by_row + by_column)
    across = both_ways(by_row - by_column)
    if theta[-1] <= LEAST_REGULAR_SHAPE or not np.isfinite([along, across]).all():
        return np.full((3, 3), np.nan)
    return np.linalg.inv((across - along) / (4 * step**2))


def _rate_change(loss: float, side: int) -> float:
    """The root of eʷ − 1 − w = loss on one side of zero, by Newton's method."""
    change = side * math.sqrt(2 * loss + 1e-20)
    for _ in range(6):
        change -= (math.expm1(change) - change - loss) / math.expm1(change)
    return change


def profile_interval(
    sample: ExtremeSample, theta: np.ndarray, period: float, confidence: float
) -> list[float]:
    """The lowest and highest level of all parameters that the likelihood-ratio test accepts.

    The upper end allows for the test's bias. The lower does not, since common levels have none.
    """
    best = float(sample.log_likelihood(theta))
    size = len(sample.values)
    root = special.ndtri((1 + confidence) / 2)

    def end(side: int, root_limit: float) -> float:
        floor = best - root_limit**2 / 2

        def cost(log_scale: np.ndarray, shape: np.ndarray) -> float:
            value, log_rate = _profile(sample, log_scale, shape)
            if not value > floor:
                return _OUTSIDE
            log_rate += _rate_change((value - floor) / size, side)
            location, scale, shape = sample.to_gev(np.array([log_rate, log_scale, shape]))
            return -side * float(return_level(location, scale, shape, period))

        _, least_cost = _search(cost, theta[1:], 0.5 / math.sqrt(size))
        return -side * least_cost

    return [end(-1, root), end(1, root + _ROOT_BIAS / math.sqrt(size))]
