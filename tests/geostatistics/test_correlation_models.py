"""Correlation models and kriging, against their formulas and scikit-learn."""

import numpy as np
import pytest
from correlations import POINTS, matern, stretched
from scipy.spatial.distance import cdist
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from windtail.geostatistics.kriging import Kriging
from windtail.geostatistics.matern import Matern, fit_matern
from windtail.geostatistics.nonstationary import fit_nonstationary, nonstationary


def test_the_nonstationary_fit_follows_a_range_that_varies():
    truth, squared = stretched(1, 5), np.interp(POINTS[:, 0], [2, 5], [1, 25])
    assert nonstationary(POINTS, squared[:, None, None] * np.eye(2)) == pytest.approx(truth)
    fitted = fit_nonstationary(truth, POINTS)
    stationary = fit_matern(truth, POINTS)(cdist(POINTS, POINTS))
    misses = [np.abs(np.diag(model - truth, 1)).mean() for model in (fitted, stationary)]
    assert misses[0] < 0.7 * misses[1]


def test_the_matern_is_recovered_and_kriging_matches_scikit_learn():
    assert fit_matern(matern(2.5, 1.2), POINTS) == pytest.approx((2.5, 1.2, 0.05), 0.02)
    rng = np.random.default_rng(0)
    values, targets = rng.normal(10, 1, 64), rng.uniform(0, 7, (30, 2))
    kernel = 0.95 * kernels.Matern(2.5, nu=1.2) + kernels.ConstantKernel(1e7)  # an unknown mean
    theirs = GaussianProcessRegressor(kernel, alpha=0.05, optimizer=None).fit(POINTS, values)
    weights = Kriging(Matern(2.5, 1.2, 0.05), POINTS).weights(targets)
    assert values @ weights == pytest.approx(theirs.predict(targets), abs=1e-4)
