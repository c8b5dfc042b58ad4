"""L-moment fits (Hosking and Wallis, 1997), of many samples at once for the bootstrap."""

import numpy as np
from scipy import special

from windtail.extremes.point_process import expm1_ratio, from_excess_form, level_at_rate
from windtail.sites.sample import SHAPE_LIMIT, ExtremeSample

REPLICATES = 2000
# The GEV's L-skewness at each ξ, to be read backwards.
_SHAPES = np.linspace(-SHAPE_LIMIT, 0.95, 4000)
_SKEWNESS = 2 * np.expm1(np.log(3) * _SHAPES) / np.expm1(np.log(2) * _SHAPES) - 3


def l_moments(values: np.ndarray, ordered: bool = False) -> list[np.ndarray]:
    """The first three, along the last axis. Values that are `ordered` need no sorting.

    `scipy.stats.lmoment` gives the same, but too slowly for the bootstrap's thousands of rows.
    """
    size = values.shape[-1]
    ascending = values if ordered else np.sort(values)
    first = np.arange(size) / (size - 1)
    second = first * (np.arange(size) - 1) / (size - 2)
    weights = np.ones(size), 2 * first - 1, 6 * second - 6 * first + 1
    return [ascending @ weight / size for weight in weights]


def _estimate(sample: ExtremeSample, values: np.ndarray, count: np.ndarray) -> np.ndarray:
    mean, spread, third = l_moments(values)
    if sample.years is None:
        shape = np.interp(third / spread, _SKEWNESS, _SHAPES)
        growth = special.gammaln(1 - shape)
        scale = spread / (np.log(2) * expm1_ratio(np.log(2) * shape) * np.exp(growth))
        return np.array([mean - scale * np.expm1(growth) / shape, scale, shape])
    excess = mean - sample.anchor
    shape = np.clip(2 - excess / spread, _SHAPES.min(), _SHAPES.max())
    rate = count / sample.years
    location, scale = from_excess_form(np.asarray(sample.anchor), rate, (1 - shape) * excess, shape)
    return np.array([location, scale, shape])


def fit(sample: ExtremeSample, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """μ, σ and ξ of a season's maximum, and their parametric bootstrap as (3, replicates)."""
    size = len(sample.values)
    estimate = _estimate(sample, sample.values[None], np.array([size]))[:, 0]
    if sample.years is None:
        rates = rng.exponential(size=(REPLICATES, size))
    else:
        rates = (1 - rng.random((REPLICATES, size))) * size / sample.years
    location, scale, shape = estimate
    simulated = level_at_rate(location, scale, shape, rates)
    counts = np.maximum(rng.poisson(size, REPLICATES), 1)
    return estimate, _estimate(sample, simulated, counts)
