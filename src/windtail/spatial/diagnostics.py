"""Rank-normalised split R-hat and bulk ESS (Vehtari and others, 2021), for many cells at once.

Arrays of draws are (cells, chains, draws).
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from windtail.spatial.normal_scores import normal_scores

_FOLDED_PER_LOG_VARIANCE = 1 / (2 * np.pi - 4)  # for Gaussian draws


class Diagnosis(NamedTuple):
    ess: np.ndarray
    rhat: np.ndarray


def _split_chains(draws: np.ndarray) -> np.ndarray:
    """Each chain's halves as two chains. An odd draw in the middle is left out."""
    cells, chains, length = draws.shape
    half = length // 2
    halves = np.stack([draws[..., :half], draws[..., length - half :]], axis=2)
    return halves.reshape(cells, 2 * chains, half)


def _rhat(draws: np.ndarray) -> np.ndarray:
    length = draws.shape[-1]
    within = draws.var(axis=-1, ddof=1).mean(axis=-1)
    between = draws.mean(axis=-1).var(axis=-1, ddof=1)
    return np.sqrt((length - 1) / length + between / within)


def _autocorrelation(draws: np.ndarray) -> np.ndarray:
    """(cells, lags), pooled over the chains. Chains that disagree raise it at every lag."""
    length = draws.shape[-1]
    means = draws.mean(axis=-1, keepdims=True)
    padded_length = fft.next_fast_len(2 * length, real=True)
    spectrum = fft.rfft(draws - means, padded_length)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=1)
    autocovariance = fft.irfft(power, padded_length)[:, :length] / length

    at_lag_zero = autocovariance[:, :1]
    within = at_lag_zero * length / (length - 1)
    total_variance = at_lag_zero + means.var(axis=1, ddof=1)
    correlation = 1 - (within - autocovariance) / total_variance
    correlation[:, 0] = 1
    return correlation


def _autocorrelation_time(correlation: np.ndarray) -> np.ndarray:
    """Geyer's initial monotone sequence.

    Lags are summed in pairs, up to the first pair that is not positive, and no pair counts for more
    than the one before. Of the pair that ends the sum, the even lag is added if it is positive.
    """
    cells, lags = correlation.shape
    pair_count = max((lags - 1) // 2, 1)
    even_lags = correlation[:, 0 : 2 * pair_count : 2]
    odd_lags = correlation[:, 1 : 2 * pair_count : 2]
    pairs = even_lags + odd_lags

    ends_the_sum = ~(pairs > 0)  # also NaN
    ends_the_sum[:, -1] = True
    end = ends_the_sum.argmax(axis=1)
    pairs_needed = end.max() + 1
    monotone = np.minimum.accumulate(pairs[:, :pairs_needed], axis=1)
    before_end = np.arange(pairs_needed) < end[:, None]
    last_even_lag = np.maximum(even_lags[np.arange(cells), end], 0)
    return -1 + 2 * np.where(before_end, monotone, 0).sum(axis=1) + last_even_lag


def _ess(draws: np.ndarray) -> np.ndarray:
    """For n draws it is held to n log₁₀ n, as in Stan."""
    _, chains, length = draws.shape
    total = chains * length
    time = _autocorrelation_time(_autocorrelation(draws))
    return total / np.maximum(time, 1 / np.log10(total))


def unsettledness(draws: np.ndarray) -> np.ndarray:
    """A quick guess at 2 (R-hat − 1), from the means and variances of the chains' halves."""
    length = draws.shape[2] // 2
    centred = draws - draws[:, :1, :1]
    halves = (centred[..., :length], centred[..., -length:])
    means = np.hstack([half.mean(axis=2) for half in halves])
    squares = np.hstack([np.einsum("ijk,ijk->ij", half, half) for half in halves])
    variances = squares / length - means**2
    with np.errstate(divide="ignore", invalid="ignore"):
        of_centre = means.var(axis=1, ddof=1) / variances.mean(axis=1)
        of_spread = _FOLDED_PER_LOG_VARIANCE * np.log(variances).var(axis=1, ddof=1)
    return np.maximum(of_centre, of_spread)


def diagnose(draws: np.ndarray) -> Diagnosis:
    """For each cell. R-hat is the worse of those for the centre and for the spread."""
    scores = normal_scores(_split_chains(draws))
    with np.errstate(divide="ignore", invalid="ignore"):
        return Diagnosis(
            ess=_ess(scores.plain),
            rhat=np.maximum(_rhat(scores.plain), _rhat(scores.folded)),
        )
