"""What simpler models would say: independent sites, and sites joined by a Gaussian copula."""

import numpy as np
from scipy import special, stats

from windtail.common.arrays import blocks
from windtail.geostatistics.correlation import matrix_power, sample_correlation

_DRAWS = 2**18
_DRAWS_AT_ONCE = 2**14
_SOBOL_BITS = 30


def independent_chances(rates: np.ndarray, turbines: np.ndarray) -> np.ndarray:
    """The exact chance that 0, 1, … all turbines are down, if each site is at its own rate."""
    chances = np.ones(1)
    for rate, count in zip(rates, turbines, strict=True):
        if_running = np.pad(chances, (0, count))
        if_down = np.pad(chances, (count, 0))
        chances = (1 - rate) * if_running + rate * if_down
    return chances


def normal_correlation(speed: np.ndarray) -> np.ndarray:
    """Between the normal scores of (steps, sites). Ties share their mean rank."""
    scores = np.empty(speed.shape, np.float32)
    for site, series in enumerate(speed.T):
        scores[:, site] = special.ndtri(stats.rankdata(series) / (len(series) + 1))
    return sample_correlation(scores).clip(-1, 1)


def gaussian_turbines_down(
    correlation: np.ndarray,
    stopped_rates: np.ndarray,
    becalmed_rates: np.ndarray,
    turbines: np.ndarray,
    seed: int,
) -> dict[str, np.ndarray]:
    """For each state, the turbines in it in each of many draws, cut at the sites' own rates.

    The draws are a scrambled Sobol sequence, which has far less noise than random ones.
    """
    sequence = stats.qmc.Sobol(len(correlation), bits=_SOBOL_BITS, seed=seed)
    half_a_bit = 2.0 ** -(_SOBOL_BITS + 1)  # so that no draw is 0, whose score is infinite
    root = matrix_power(correlation, 0.5)
    stopped = np.empty(_DRAWS, int)
    becalmed = np.empty(_DRAWS, int)
    for draws in blocks(_DRAWS, _DRAWS_AT_ONCE):
        scores = special.ndtri(sequence.random(_DRAWS_AT_ONCE) + half_a_bit) @ root
        stopped[draws] = (scores > -special.ndtri(stopped_rates)) @ turbines
        becalmed[draws] = (scores < special.ndtri(becalmed_rates)) @ turbines
    return {"stopped": stopped, "becalmed": becalmed, "either": stopped + becalmed}


def gaussian_chi(correlation: np.ndarray, quantile: float) -> np.ndarray:
    """The chance that one normal variable passes its quantile, given that the other does."""
    with np.errstate(divide="ignore"):
        slope = np.sqrt((1 - correlation) / (1 + correlation))
    chi = 1 - 2 * special.owens_t(special.ndtri(quantile), slope) / (1 - quantile)
    return chi.clip(0, 1)
