import numpy as np
import pytest

from windtail.common import columnwise


@pytest.mark.parametrize("shape", [(1, 1), (3000, 1), (1001, 11), (46, 11), (5, 11), (70, 600)])
def test_counts_and_extremes_are_numpys_at_any_width(shape):
    rng = np.random.default_rng(shape)
    speed = rng.integers(0, 5000, shape).astype(np.float32)
    speed[rng.random(shape) < 0.3] = np.nan
    speed[:, 2:3] = np.nan
    speed[-1, -1] = 9000  # among the rows that a fold leaves over
    level = speed[0]

    for operation in (np.fmax, np.fmin, np.minimum):
        np.testing.assert_array_equal(columnwise.reduce(operation, speed), operation.reduce(speed))
    np.testing.assert_array_equal(columnwise.count_above(speed, level), (speed > level).sum(axis=0))
    start = np.unique([0, *rng.integers(0, len(speed), 20), len(speed)])
    expected = np.fmax.reduceat(speed, start[:-1])
    np.testing.assert_array_equal(columnwise.highest_in_runs(speed, start), expected)
