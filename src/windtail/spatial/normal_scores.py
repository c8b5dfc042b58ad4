"""Values replaced by the normal quantiles of their ranks, for many cells at once."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from windtail.common.arrays import argsort_rows
from windtail.common.jit import inline, kernel

_BLOM_OFFSET = 3 / 8


class NormalScores(NamedTuple):
    plain: np.ndarray  # of the values
    folded: np.ndarray  # of their distances from the median


def _score_table(size: int) -> np.ndarray:
    """Entry i + j is the score of ties that fill the sorted places i to j, counted from 0."""
    mean_rank = np.arange(2 * size - 1) / 2 + 1
    return ndtri((mean_rank - _BLOM_OFFSET) / (size + 1 - 2 * _BLOM_OFFSET))


@inline
def _fold(
    ascending: np.ndarray, place: np.ndarray, distance: np.ndarray, distance_place: np.ndarray
) -> None:
    """Fill in the sorted distances from the median, and their places, for an even count.

    They need no second sort: they ascend outwards from the middle, so the two sides are merged.
    """
    size = len(ascending)
    right = size // 2
    left = right - 1
    median = (np.float64(ascending[left]) + ascending[right]) / 2
    for k in range(size):
        below = median - ascending[left] if left >= 0 else np.inf
        above = ascending[right] - median if right < size else np.inf
        left_is_nearer = below < above
        distance[k] = min(below, above)
        distance_place[k] = place[left if left_is_nearer else right]
        # One side moves on. A branch here could not be predicted, and would be slow.
        left -= left_is_nearer
        right += 1 - left_is_nearer


@inline
def _hand_out(table: np.ndarray, ascending: np.ndarray, place: np.ndarray, out: np.ndarray) -> None:
    """Put the score of each sorted value at its `place` in `out`."""
    first_tied = 0
    for k in range(len(ascending)):
        is_last_tied = k + 1 == len(ascending) or ascending[k + 1] != ascending[first_tied]
        if is_last_tied:
            for tied in range(first_tied, k + 1):
                out[place[tied]] = table[first_tied + k]
            first_tied = k + 1


@kernel
def score_sorted_rows(
    ascending: np.ndarray, place: np.ndarray, table: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The plain and the folded scores, from each row's sorted values and where they stood."""
    cells, size = ascending.shape
    plain = np.empty((cells, size), np.float32)
    folded = np.empty((cells, size), np.float32)
    distance = np.empty(size, ascending.dtype)
    distance_place = np.empty(size, place.dtype)
    for cell in range(cells):
        _hand_out(table, ascending[cell], place[cell], plain[cell])
        _fold(ascending[cell], place[cell], distance, distance_place)
        _hand_out(table, distance, distance_place, folded[cell])
    return plain, folded


def normal_scores(values: np.ndarray) -> NormalScores:
    """In the shape of `values`, which has cells first and an even number of values for each."""
    rows = values.reshape(len(values), -1).astype(np.float32, copy=False)
    table = _score_table(rows.shape[1])
    place = argsort_rows(rows)
    plain, folded = score_sorted_rows(np.take_along_axis(rows, place, axis=1), place, table)
    return NormalScores(plain.reshape(values.shape), folded.reshape(values.shape))
