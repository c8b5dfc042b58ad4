"""A variogram that is bounded or not as its parameters say (Schlather and Moreva, 2017)."""

import numpy as np
from scipy.special import exprel

_LOG_2 = np.log(2)


def bridging(x: np.ndarray, alpha: float, beta: float) -> np.ndarray:
    """((1 + x^α)^(β/α) − 1) / (2^(β/α) − 1), which is 0 at x = 0 and 1 at x = 1.

    It grows as x^α near zero, and as x^β far off: β < 0 bounds it. `exprel` carries it through
    β = 0, where it is log(1 + x^α) / log 2.
    """
    logarithm = np.log1p(x**alpha)
    power = beta / alpha
    return logarithm * exprel(power * logarithm) / (_LOG_2 * exprel(power * _LOG_2))
