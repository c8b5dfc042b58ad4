"""The storm adjustment, against dense algebra and known truth."""

import numpy as np
import pytest
from intervals.scoring import measure
from scipy.linalg import block_diag
from scipy.stats import genpareto
from support import model_of

from windtail.extremes.point_process import (
    LOG_SCALE,
    from_orthogonal,
    information,
    orthogonal_information,
    to_orthogonal,
)
from windtail.extremes.scores import PeakTimes, weekly_scores
from windtail.simulate.copula import simulate_peaks
from windtail.spatial.storm_adjustment.influence import Influence


@pytest.mark.parametrize(
    "row",
    [
        "no shared storms",
        "range 5",
        "range 15",
        "ξ = +0.1",
        "ξ = −0.2",
        "ξ varies over 10",
        "ξ varies over 3",
        "example's hours",
    ],
)
def test_adjusted_intervals_hold_the_truth(row):
    """A quick form of the benchmark, with slack for the standard error of its few replicates."""
    table = measure(row, replicates=12, side=16, per_cell=True)
    print(table)
    slack = 1.5 * table.covered_se.adjusted
    assert table.covered.adjusted >= 0.85 - slack
    assert table.above.adjusted <= 0.1 + slack
    assert table.covered.adjusted <= 0.97 + slack
    assert table.covered["fit"] >= 0.85 - 1.5 * table.covered_se["fit"]
    assert table.covered.adjusted > table.covered.paper + 0.08
    # Width alone would buy coverage. The score charges for it, and pooling cells must narrow.
    assert table.score.adjusted < table.score.paper
    assert table.width.adjusted < table.width["per cell"]


@pytest.mark.parametrize(("spatial", "rho"), [("iar", 1.0), ("car", 0.7)])
def test_the_influence_is_that_of_the_dense_joint_gaussian(spatial, rho):
    rng = np.random.default_rng(0)
    model = model_of(simulate_peaks(rng, (4, 5)), np.r_[0:10, 17:20], spatial=spatial)
    size = model.size
    data = information(model.gmle, model.threshold, model.years, (6, 4))
    sigma = np.array([[0.3, 0.02, 0], [0.02, 0.01, 0.001], [0, 0.001, 0.002]])
    links = model.adjacency.toarray()
    field = rho * (np.diag(links.sum(axis=1)) - links) + (1 - rho) * np.eye(size)
    design = np.c_[model.covariates, np.ones(size)]
    # The joint precision of (θ, φ, β), in which the process level ties θ − φ − Xβ to zero.
    residual = np.kron(np.c_[np.eye(size), -np.eye(size), -design], np.eye(3))
    precision = block_diag(
        *data, np.kron(field, np.linalg.inv(sigma)), np.diag(1 / np.repeat([10, 10, 100], 3))
    )
    precision += residual.T @ np.diag(np.tile(model.prior.precisions, size)) @ residual
    scores = rng.normal(size=(size, 3, 2))
    expected = np.linalg.inv(precision)[: 3 * size, : 3 * size] @ scores.reshape(-1, 2)
    change = Influence(model, data, sigma, rho)(scores)
    np.testing.assert_allclose(change.reshape(-1, 2), expected, atol=1e-7)


def test_weekly_scores_carry_each_cells_information_and_only_shared_storms_link_them():
    for storm_range, low, high in ((0, -0.05, 0.05), (30, 0.8, 1)):
        storms = simulate_peaks(np.random.default_rng(1), (1, 40), storm_range)
        _, _, shape = storms.truth.T
        times = PeakTimes(86400 * storms.day, 86400 * 92 * np.arange(6), np.ones((6, 40)))
        scores = weekly_scores(storms.peaks, storms.count, times, shape)
        expected = orthogonal_information(storms.count, shape)
        np.testing.assert_allclose(scores @ scores.mT, expected[..., None] * np.eye(3), atol=1e-8)
        np.testing.assert_allclose(scores.sum(axis=2), 0, atol=1e-8)
        between_neighbours = np.diag(np.corrcoef(scores[:, LOG_SCALE]), 1)
        assert low < between_neighbours.mean() < high


@pytest.mark.parametrize("shape", [-0.3, 0, 1e-10, 0.3])
def test_the_orthogonal_parameters_map_back(shape):
    eta = to_orthogonal(np.array([[20, np.log(2), shape]]), np.array([16.0]))
    assert np.ravel(from_orthogonal(*eta.T, 16.0)) == pytest.approx([20, 2, shape])


def test_simulated_peaks_follow_a_shape_that_varies_between_cells():
    storms = simulate_peaks(np.random.default_rng(0), (3, 4), 0, seasons=600, tail_sd=0.1)
    shapes = storms.truth[:, 2]
    assert (shapes.mean(), shapes.std()) == pytest.approx((-0.08, 0.1))
    excesses = storms.peaks - np.repeat(storms.threshold, storms.count)
    by_cell = np.split(excesses, np.cumsum(storms.count)[:-1])
    fitted = [genpareto.fit(excess, floc=0)[0] for excess in by_cell]
    assert fitted == pytest.approx(shapes, abs=0.035)  # the standard error is about 0.01
