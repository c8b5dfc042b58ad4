"""Rank-normalised split R-hat and bulk ESS (Vehtari and others, 2021), for many cells at once."""

import numpy as np
from scipy import fft
from scipy.special import ndtri

from windtail.common.jit import kernel


@kernel
def spread_scores(
    ordered: np.ndarray, order: np.ndarray, scores: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The normal scores of each row's values, and of their distances from its median.

    `scores[i + j]` belongs to ties that fill the places i to j. The distances need no second
    sort: they ascend outwards from the middle of `ordered`.
    """
    cells, size = ordered.shape
    plain, folded = np.empty(ordered.shape, np.float32), np.empty(ordered.shape, np.float32)
    distance, place = np.empty(size, ordered.dtype), np.empty(size, order.dtype)
    for cell in range(cells):
        values = ordered[cell]
        left, right = size // 2 - 1, size // 2
        median = (np.float64(values[left]) + values[right]) / 2
        for k in range(size):
            below = median - values[left] if left >= 0 else np.inf
            above = values[right] - median if right < size else np.inf
            lower = below < above
            distance[k], place[k] = min(below, above), order[cell, left if lower else right]
            left, right = left - lower, right + 1 - lower
        for keys, where, out in (
            (values, order[cell], plain[cell]),
            (distance, place, folded[cell]),
        ):
            first = 0
            for k in range(size):
                if k + 1 == size or keys[k + 1] != keys[first]:
                    for tied in range(first, k + 1):
                        out[where[tied]] = scores[first + k]
                    first = k + 1
    return plain, folded


def _rhat(chains: np.ndarray) -> np.ndarray:
    length = chains.shape[-1]
    within = chains.var(axis=-1, ddof=1).mean(axis=-1)
    return np.sqrt((length - 1) / length + chains.mean(axis=-1).var(axis=-1, ddof=1) / within)


def _ess(chains: np.ndarray) -> np.ndarray:
    """Geyer's initial monotone sequence, on the autocorrelation pooled over chains."""
    cells, number, length = chains.shape
    means = chains.mean(axis=-1, keepdims=True)
    padded = fft.next_fast_len(2 * length, real=True)
    spectrum = fft.rfft(chains - means, padded)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=1)
    covariance = fft.irfft(power, padded)[:, :length] / length
    within = covariance[:, :1] * length / (length - 1)
    correlation = 1 - (within - covariance) / (covariance[:, :1] + means.var(axis=1, ddof=1))
    correlation[:, 0] = 1

    count = max((length - 1) // 2, 1)
    even = correlation[:, 0 : 2 * count : 2]
    pairs = even + correlation[:, 1 : 2 * count : 2]
    ended = ~(pairs > 0)
    ended[:, -1] = True
    end = ended.argmax(axis=1)
    used = np.arange(end.max() + 1) < end[:, None]
    monotone = np.minimum.accumulate(pairs[:, : end.max() + 1], axis=1)
    last = np.maximum(even[np.arange(cells), end], 0)
    time = -1 + 2 * np.where(used, monotone, 0).sum(axis=1) + last
    return number * length / np.maximum(time, 1 / np.log10(number * length))


def diagnose(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(ESS, R-hat) per cell, from draws of shape (cells, chains, draws)."""
    cells, chains, length = draws.shape
    half = length // 2
    halves = np.stack([draws[..., :half], draws[..., length - half :]], axis=2)
    values = halves.reshape(cells, -1).astype(np.float32, copy=False)
    size = values.shape[1]

    # Sorting values and places as one integer is several times faster than argsort.
    bits = values.view(np.int32)
    keys = (bits ^ ((bits >> 31) & 0x7FFFFFFF)).astype(np.int64) << 32 | np.arange(size)
    keys.sort(axis=1)
    order = keys.astype(np.int32)
    scores = ndtri((np.arange(2 * size - 1) / 2 + 1 - 3 / 8) / (size + 1 / 4))
    plain, folded = (
        z.reshape(cells, 2 * chains, half)
        for z in spread_scores(np.sort(values, axis=1), order, scores)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        return _ess(plain), np.maximum(_rhat(plain), _rhat(folded))
