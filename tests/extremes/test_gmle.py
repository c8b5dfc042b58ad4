"""The fit at one cell, and the formulas of the point process, against scipy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from support import plain_log_likelihood

from windtail.extremes import gmle, point_process


def objective(theta, peaks, years):
    _, scale, shape = theta
    if scale <= 0 or abs(shape) >= 0.5:
        return -np.inf
    with np.errstate(all="ignore"):
        value = plain_log_likelihood(peaks, 10, years, *theta)
    return np.nan_to_num(value, nan=-np.inf) + stats.beta.logpdf(shape + 0.5, 6, 4)


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.integers(0, 10**6), st.floats(-0.7, 0.7), st.sampled_from([5, 30, 400]), st.booleans())
def test_no_search_improves_on_the_fit(seed, shape, count, tied):
    excess = stats.genpareto.rvs(shape, scale=2, size=count, random_state=seed)
    peaks = 10 + (np.ceil(excess) if tied else excess)
    years = count / 8
    fit = gmle.fit(peaks, np.array([count]), np.array([10.0]), np.array([years]), (6, 4))[0]
    other = optimize.minimize(lambda t: -objective(t, peaks, years), fit, method="Nelder-Mead")
    assert np.isfinite(other.fun)
    assert objective(fit, peaks, years) > -other.fun - 1e-6


def test_a_flat_prior_gives_scipys_maximum_likelihood():
    excess = stats.genpareto.rvs(-0.1, scale=2, size=500, random_state=3)
    shape, _, scale = stats.genpareto.fit(excess, floc=0)
    fit = gmle.fit(excess, np.array([500]), np.zeros(1), np.array([500.0]), (1, 1))[0]
    assert fit == pytest.approx([0, scale, shape], abs=1e-3)  # one storm a year: μ = u, σ = σ_u


@pytest.mark.parametrize("shape", [-0.49, -1e-10, 0, 1e-10, 0.2])
def test_levels_and_rates_match_scipy(shape):
    theta = np.array([[20.0], [2.0], [shape]])
    gev = stats.genextreme(-shape, 20, 2)
    assert point_process.return_level(*theta, 30) == pytest.approx(gev.ppf(1 - 1 / 30))
    for speed in (18, 23, 60):
        assert point_process.storm_rate(*theta, speed) == pytest.approx(-gev.logcdf(speed))


@pytest.mark.parametrize("shape", [-0.3, 0, 0.2])
def test_the_orthogonal_jacobian_matches_differences(shape):
    theta = np.array([[17, 0.5, shape]])
    threshold = np.array([13.0])
    ahead = point_process.to_orthogonal(theta + 1e-6 * np.eye(3), threshold)
    behind = point_process.to_orthogonal(theta - 1e-6 * np.eye(3), threshold)
    expected = (ahead - behind).T / 2e-6
    (jacobian,) = point_process.orthogonal_jacobian(theta, threshold)
    assert jacobian == pytest.approx(expected, abs=1e-5)
