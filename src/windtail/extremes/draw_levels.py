"""Return levels of many draws at once.

numpy has no vector instructions for `expm1` on most processors, and a study takes a dozen levels
of every draw. The form here needs only multiplications and additions.
"""

import numpy as np

from windtail.common.jit import inline, kernel
from windtail.extremes.point_process import gumbel_variate, return_level

_HALVINGS = 4
_LARGEST_EXPONENT = 8.0  # in size, for which the series is good to single precision
_LARGEST_SHAPE = 0.6  # in size, of a draw
_ONE = np.float32(1)
_HALF = np.float32(0.5)
_SHRINKING = np.float32(0.5**_HALVINGS)
_SERIES = tuple(np.float32(1 / factorial) for factorial in (40320, 5040, 720, 120, 24, 6, 2, 1))


@inline
def _expm1_ratio(x: np.float32) -> np.float32:
    """E(x) = (eˣ − 1) / x, by its series at a fraction of x, and E(2y) = E(y) (1 + y E(y) / 2)."""
    y = x * _SHRINKING
    ratio = np.float32(0)
    for coefficient in _SERIES:
        ratio = ratio * y + coefficient
    for _ in range(_HALVINGS):
        ratio *= _ONE + _HALF * y * ratio
        y += y
    return ratio


@kernel
def _levels(
    location: np.ndarray, scale: np.ndarray, shape: np.ndarray, gumbel: np.float32
) -> np.ndarray:
    level = np.empty_like(location)
    for draw in range(len(level)):
        level[draw] = location[draw] + scale[draw] * gumbel * _expm1_ratio(shape[draw] * gumbel)
    return level


def levels_of_draws(
    location: np.ndarray, scale: np.ndarray, shape: np.ndarray, period: float
) -> np.ndarray:
    """`return_level`, for arrays of one shape. It is fast for those in single precision."""
    gumbel = gumbel_variate(period)
    parameters = (location, scale, shape)
    is_single = all(values.dtype == np.float32 for values in parameters)
    if not is_single or abs(gumbel) * _LARGEST_SHAPE > _LARGEST_EXPONENT:
        return return_level(*parameters, period)
    flat = _levels(location.ravel(), scale.ravel(), shape.ravel(), np.float32(gumbel))
    return flat.reshape(location.shape)
