from dataclasses import asdict

import numpy as np
import pytest
from scipy import linalg
from space_time_fields import Truth, scattered

from windtail.geostatistics.simple_kriging import SimpleKriging
from windtail.geostatistics.space_time import Separation, SpaceTime


def test_the_smoothness_of_the_thesis_is_no_covariance_and_is_refused():
    in_time = Truth(a=0.69, alpha=34.07).matrices(np.zeros((1, 2)), np.arange(168.0)).ravel()
    assert np.linalg.eigvalsh(linalg.toeplitz(in_time)).min() == pytest.approx(-0.183, abs=0.001)
    with pytest.raises(ValueError, match="no covariance"):
        SpaceTime(nugget=0.1, c=0.01, a=0.69, alpha=34.07)


@pytest.mark.parametrize("seed", range(10))
def test_any_allowed_model_is_a_covariance(seed):
    rng = np.random.default_rng(seed)
    nugget, alpha, beta, share = rng.uniform(0.05, 1, 4)
    truth = Truth(nugget, 0.004, 2, alpha, beta, share, *rng.normal(0, 300, 2), reach_km=300)
    points = scattered(8, seed)
    place = np.tile(np.arange(8), 6)
    day = np.repeat(np.arange(6) / 4, 8)
    separation = Separation.between(points, place[:, None], place, day - day[:, None])
    matrix = SpaceTime(**asdict(truth))(separation)
    assert np.linalg.eigvalsh(matrix).min() > 0
    assert matrix[:8, 8:16] == pytest.approx(truth.matrices(points, np.array([0.25]))[0])


def test_kriging_equals_a_solve_for_each_row():
    rng = np.random.default_rng(1)
    covariance = np.corrcoef(rng.normal(size=(11, 15)))
    values = rng.normal(size=(60, 11))
    values[rng.random(values.shape) < 0.15] = np.nan
    prediction = SimpleKriging(covariance, 4, 1e-9).predict(values)
    for row, mean, variance in zip(values, *prediction, strict=True):
        used = np.isfinite(row) & (np.arange(11) != 4)
        weights = np.linalg.solve(covariance[np.ix_(used, used)], covariance[used, 4])
        assert mean == pytest.approx(weights @ row[used])
        assert variance == pytest.approx(1 - weights @ covariance[used, 4])


def test_a_matrix_that_is_no_covariance_still_gives_a_positive_variance():
    impossible = np.array([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]])
    assert SimpleKriging(impossible, 0, 0.001).predict(np.ones((1, 3))).variance > 0
