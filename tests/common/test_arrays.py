"""The faster forms of numpy's own functions give what those do."""

import numpy as np
import pytest

from windtail.common.arrays import argsort_rows, read_runs


def test_rows_are_sorted_with_ties_in_their_order():
    values = np.random.default_rng(0).choice([-2.5, -1, 0, 3, np.inf], (4, 50)).astype(np.float32)
    assert np.array_equal(argsort_rows(values), np.argsort(values, axis=1, kind="stable"))


@pytest.mark.parametrize("share", [0.002, 0.02, 0.9])
def test_runs_are_read_whole_across_short_gaps_and_long_ones(share):
    rng = np.random.default_rng(0)
    lengths = rng.integers(0, 200, 3000)
    values = rng.random(lengths.sum())
    rows = np.flatnonzero(rng.random(len(lengths)) < share)
    runs = np.split(values, np.cumsum(lengths)[:-1])
    expected = np.concatenate([runs[row] for row in rows])
    assert np.array_equal(read_runs(values, lengths, rows), expected)
