"""Quantiles of many long series at once."""

import numpy as np


def of_rows(series: np.ndarray, quantile: float) -> np.ndarray:
    """The linearly interpolated quantile of each row's valid values.

    This is `np.nanquantile`, which takes the rows one by one and so is many times slower.
    """
    length = series.shape[1]
    valid = length - np.count_nonzero(np.isnan(series), axis=1)
    last_valid = np.maximum(valid - 1, 0)
    position = quantile * last_valid
    below = position.astype(int)
    above = np.minimum(below + 1, last_valid)

    # Only the tail needs sorting. NaN sorts last, so the places of valid values are unchanged.
    skipped = int(below[valid > 0].min(initial=length - 1))
    tail = np.sort(np.partition(series, skipped, axis=1)[:, skipped:], axis=1)
    rows = np.arange(len(series))
    low = tail[rows, np.maximum(below - skipped, 0)].astype(float)
    high = tail[rows, np.maximum(above - skipped, 0)].astype(float)
    return low + (high - low) * (position - below)
