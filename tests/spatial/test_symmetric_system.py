"""The sparse solver, against dense algebra."""

import numpy as np
import pytest
from scipy import sparse

from windtail.spatial.storm_adjustment.influence import SymmetricSystem


@pytest.mark.parametrize(("size", "columns"), [(1, 1), (7, 3), (150, 41)])
@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float32, 1e-4), (np.float64, 1e-11)])
def test_it_solves_in_the_precision_of_the_right_sides(size, columns, dtype, tolerance):
    rng = np.random.default_rng(size)
    links = sparse.random_array((size, size), density=min(3 / size, 1), rng=rng)
    units = sparse.diags_array(10 ** rng.uniform(-1, 1, size))
    matrix = units @ (links @ links.T + 0.1 * sparse.eye_array(size)) @ units
    right_sides = rng.normal(size=(size, columns)).astype(dtype)
    before = right_sides.copy()

    solution = SymmetricSystem(matrix).solve(right_sides)
    expected = np.linalg.solve(matrix.toarray(), right_sides)
    assert solution.dtype == dtype
    assert np.abs(solution - expected).max() < tolerance * np.abs(expected).max()
    assert np.array_equal(right_sides, before)
