"""The uncertainty of an L-moment fit, by running the parametric bootstrap backwards.

The plain bootstrap simulates from the estimate. A short record that happens to lack a great storm
then gets a light tail and a narrow interval too, and the truth lies above it. Here each replicate
fixes the standard variates of a record, and solves for the parameters that give them the L-moments
that were observed. Those parameters are a fiducial sample, whose quantiles are the interval.
"""

from collections.abc import Callable

import numpy as np

from windtail.extremes.point_process import from_excess_form
from windtail.sites.moments import REPLICATES, l_moments
from windtail.sites.sample import SHAPE_LIMIT, ExtremeSample

_HALVINGS = 5  # to a bracket 1/16 wide, in which a straight line finds ξ to about 0.001
_NEARLY_ZERO = 1e-12


def _solve_shape(miss: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Each replicate's ξ at which the rising `miss` is zero, or else the nearer limit of ξ."""
    low = np.full(REPLICATES, -SHAPE_LIMIT)
    high = np.full(REPLICATES, SHAPE_LIMIT)
    low_miss = miss(low)
    high_miss = miss(high)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        middle_miss = miss(middle)
        too_light = middle_miss < 0
        low = np.where(too_light, middle, low)
        low_miss = np.where(too_light, middle_miss, low_miss)
        high = np.where(too_light, high, middle)
        high_miss = np.where(too_light, high_miss, middle_miss)
    crossing = np.clip(low_miss / (low_miss - high_miss), 0, 1)
    return low + crossing * (high - low)


def _unit_moments(variates: np.ndarray, shape: np.ndarray) -> list[np.ndarray]:
    """The L-moments of each row of `variates`, bent to its shape at location 0 and scale 1."""
    shape = np.where(shape == 0, _NEARLY_ZERO, shape)
    unscaled = l_moments(np.expm1(shape[:, None] * variates), ordered=True)
    return [moment / shape for moment in unscaled]


def _maxima_draws(sample: ExtremeSample, rng: np.random.Generator) -> np.ndarray:
    mean, spread, third = l_moments(sample.values)
    variates = np.sort(rng.gumbel(size=(REPLICATES, len(sample.values))))

    def skewness_miss(shape: np.ndarray) -> np.ndarray:
        _, unit_spread, unit_third = _unit_moments(variates, shape)
        return unit_third / unit_spread - third / spread

    shape = _solve_shape(skewness_miss)
    unit_mean, unit_spread, _ = _unit_moments(variates, shape)
    scale = spread / unit_spread
    return np.array([mean - scale * unit_mean, scale, shape])


def _peak_draws(sample: ExtremeSample, years: float, rng: np.random.Generator) -> np.ndarray:
    count = len(sample.values)
    mean, spread, _ = l_moments(sample.values - sample.anchor)
    variates = np.sort(rng.exponential(size=(REPLICATES, count)))

    def variation_miss(shape: np.ndarray) -> np.ndarray:
        unit_mean, unit_spread, _ = _unit_moments(variates, shape)
        return unit_spread / unit_mean - spread / mean

    shape = _solve_shape(variation_miss)
    unit_mean, _, _ = _unit_moments(variates, shape)
    rate = rng.gamma(count + 0.5, size=REPLICATES) / years  # the inverse of a Poisson count
    location, scale = from_excess_form(np.asarray(sample.anchor), rate, mean / unit_mean, shape)
    return np.array([location, scale, shape])


def draws(sample: ExtremeSample, rng: np.random.Generator) -> np.ndarray:
    """(3, replicates) of μ, σ and ξ of a season's maximum."""
    if sample.years is None:
        return _maxima_draws(sample, rng)
    return _peak_draws(sample, sample.years, rng)
