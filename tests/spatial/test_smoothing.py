"""The parts of the storm adjustment that size the error of smoothing, and the shared noise."""

from dataclasses import replace

import numpy as np
import pytest
from intervals import methods, scenarios
from scipy import integrate, sparse, stats

from windtail.common import storage
from windtail.extremes.point_process import from_orthogonal, to_orthogonal
from windtail.extremes.scores import PeakTimes
from windtail.spatial.draws import Parameters
from windtail.spatial.storm_adjustment import sandwich, smoothing
from windtail.spatial.storm_adjustment.sandwich import StormAdjustment
from windtail.spatial.storm_adjustment.stage import AdjustedCells

THRESHOLD = np.array([16.0])
FLAT = (1, 1)  # a Beta factor that pulls nowhere
SPREAD = np.array([[0.05, 0, 0], [0.02, 0.04, 0], [-0.01, 0.01, 0.03]])
COVARIANCE = SPREAD @ SPREAD.T


def estimate(case):
    rng = np.random.default_rng(0)
    fit = methods.sample(case.model, np.arange(1), rng)
    exposure = np.ones((len(case.season_start), case.model.size))
    times = PeakTimes(case.seconds, case.season_start, exposure)
    return sandwich.estimate(fit.model, fit.means, times, rng)


def adjusted_eta(storm_adjustment, draws=40_000):
    """(3, draws) after the adjustment, from Gaussian draws with `COVARIANCE`."""
    noise = SPREAD @ np.random.default_rng(0).standard_normal((3, draws))
    eta = np.array([[2.8], [0.6], [-0.1]]) + noise
    plain = Parameters(*from_orthogonal(*eta[:, None], THRESHOLD))
    location, scale, shape = sandwich.apply(plain, THRESHOLD, storm_adjustment, FLAT)
    return to_orthogonal(np.stack([location, np.log(scale), shape], axis=-1), THRESHOLD)[0].T


def one_cell(ratio=1.0, root=0.0):
    return StormAdjustment(
        pull=np.zeros((1, 3)),
        root=root * np.eye(3)[None],
        independent=np.diag([4e-4, 3e-4, 2e-4])[None],
        smoothing_ratio=np.array([ratio]),
        pooling=np.zeros((1, 3)),
    )


@pytest.mark.parametrize(("value", "error"), [(0, 0.1), (-1, 0.3), (2, 0.2), (0.3, 50)])
def test_the_ratio_is_the_mean_of_its_posterior(value, error):
    ratio = np.linspace(0, 30, 300_001)
    density = stats.norm.pdf(value, ratio, error) * stats.expon.pdf(ratio)
    expected = integrate.trapezoid(ratio * density) / integrate.trapezoid(density)
    assert smoothing._mean_given(np.array(value), np.array(error)) == pytest.approx(expected, 1e-4)


def test_a_smooth_truth_has_a_low_ratio_and_a_rough_one_keeps_it_high_under_shared_storms():
    assert estimate(scenarios.daily(0, -0.08, seed=0, side=24)).smoothing_ratio.max() < 0.3
    assert estimate(scenarios.rough(15, seed=0, side=24)).smoothing_ratio.min() > 0.55
    patchy = scenarios.daily(15, -0.08, seed=0, side=24, tail_sd=0.1, tail_range=3)
    assert estimate(patchy).smoothing_ratio.min() > 0.9


def test_a_few_cells_keep_their_posteriors_error_of_smoothing():
    assert (estimate(scenarios.daily(0, -0.08, seed=0, side=4)).smoothing_ratio == 1).all()


def test_a_lone_cell_is_neither_narrowed_nor_widened():
    case = scenarios.daily(15, -0.08, seed=0, side=12)
    links = case.model.adjacency.toarray()
    links[0] = links[:, 0] = 0
    model = replace(case.model, adjacency=sparse.csr_array(links))
    storm_adjustment = estimate(case._replace(model=model))
    assert storm_adjustment.smoothing_ratio[0] == 1
    added_variance = (storm_adjustment.root**2).sum(axis=(1, 2))
    assert added_variance[0] < 0.05 * added_variance[1:].min()


@pytest.mark.parametrize("ratio", [0.1, 1, 3])
def test_only_the_error_of_smoothing_is_rescaled(ratio):
    storm_adjustment = one_cell(ratio)
    noise = storm_adjustment.independent[0]
    expected = noise + ratio * (COVARIANCE - noise)
    eta = adjusted_eta(storm_adjustment)
    np.testing.assert_allclose(np.cov(eta), expected, rtol=0.03, atol=3e-5 * ratio)
    assert eta.mean(axis=1) == pytest.approx([2.8, 0.6, -0.1], abs=1e-3)


def test_shared_noise_reaches_further_towards_a_heavy_tail():
    """The upper limit is the ξ whose own error, which grows as 1 + ξ, puts the estimate at 5%."""
    sd = 0.1
    no_posterior_spread = one_cell(0, root=sd)._replace(independent=np.zeros((1, 3, 3)))
    low, high = np.quantile(adjusted_eta(no_posterior_spread)[2], [0.05, 0.95])
    assert low == pytest.approx(-0.1 - 1.645 * sd, abs=0.002)
    assert high - 1.645 * sd * (1 + high) / 0.9 == pytest.approx(-0.1, abs=0.008)


@pytest.mark.parametrize("draws", [2, 4])
def test_too_few_draws_for_a_covariance_stay_finite(draws):
    assert np.isfinite(adjusted_eta(one_cell(0.5), draws)).all()


def test_the_file_keeps_every_field_and_the_releases_file_opens(tmp_path):
    cells = AdjustedCells(np.array([7]), one_cell(0.3, root=0.01), FLAT)
    cells.write(tmp_path / "new.nc")
    read = AdjustedCells.read([tmp_path / "new.nc"])
    for stored, written in zip(read.adjustment, cells.adjustment, strict=True):
        np.testing.assert_array_equal(stored, written)

    with storage.create(tmp_path / "old.nc", shape_prior=FLAT) as file:
        storage.put(file, "cell", {"cell": cells.cell})
        storage.put(file, "cell row", {"pull": np.zeros((1, 3))})
        storage.put(file, "cell row column", {"root": np.zeros((1, 3, 3))})
    old = AdjustedCells.read([tmp_path / "old.nc"]).adjustment
    np.testing.assert_allclose(np.cov(adjusted_eta(old)), COVARIANCE, rtol=0.03, atol=3e-5)
