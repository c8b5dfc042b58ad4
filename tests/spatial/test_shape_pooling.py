"""Pooling the shape: its evidence against integration, and its effect against known truth."""

import numpy as np
import pytest
from intervals import methods, scenarios
from scipy import integrate, stats

from windtail.extremes.scores import PeakTimes
from windtail.spatial.storm_adjustment import sandwich, shape_pooling
from windtail.spatial.storm_adjustment.shape_pooling import ShapePooling
from windtail.spatial.storm_adjustment.shared_storms import Noise
from windtail.spatial.storm_adjustment.stage import AdjustedCells

CELLS = 400
WEEKS = 80
ERROR = 0.05


@pytest.mark.parametrize(("spread", "freedom"), [(1, 10), (0.5, 3), (2.2, 25), (1, 60)])
def test_the_evidence_is_that_of_a_scaled_chi_square(spread, freedom):
    def density(share):
        return stats.gamma.pdf(spread, freedom / 2, scale=2 / (freedom * share))

    if_varying = integrate.quad(density, 0, 1)[0]
    mean_share = integrate.quad(lambda share: share * density(share), 0, 1)[0] / if_varying
    chance = density(1) / (density(1) + 7 * if_varying)
    assert shape_pooling.weigh(spread, freedom) == pytest.approx((chance, mean_share), rel=1e-3)


def pooled(truth, is_linked=None):
    """Estimates of `truth` whose errors are shared by runs of 20 cells, and their pooling."""
    rng = np.random.default_rng(0)
    by_week = np.repeat(rng.normal(0, ERROR / WEEKS**0.5, (CELLS // 20, WEEKS)), 20, axis=0)
    errors = np.repeat(ERROR * stats.norm.ppf((np.arange(20) + 0.5) / 20), 20)
    nothing = np.zeros((CELLS, 3, 3))
    is_linked = np.ones(CELLS, bool) if is_linked is None else is_linked
    noise = Noise(nothing, nothing, by_week)
    shape = truth + errors
    return shape, shape_pooling.estimate(shape, noise, np.full(CELLS, ERROR**2), is_linked)


def test_noise_is_pooled_and_a_true_pattern_is_not():
    shape, pooling = pooled(np.zeros(CELLS))
    is_light = shape < 0
    assert np.std((shape + pooling.shift)[is_light]) < 0.7 * np.std(shape[is_light])
    assert not pooling.weight[shape > ERROR].any()
    assert np.mean(pooling.shift) > 0
    _, pooling = pooled(0.2 * np.sin(np.arange(CELLS) / 30))
    assert pooling.weight.max() < 0.01


def test_a_lone_heavy_tail_is_not_lowered_and_a_lone_light_one_is_raised():
    truth = np.zeros(CELLS)
    truth[[200, 201]] = 0.2, -0.2
    _, pooling = pooled(truth)
    assert (pooling.weight[200], pooling.shift[200]) == (0, 0)
    assert pooling.shift[201] > 0.05


def test_cells_without_neighbours_and_small_networks_are_left_alone():
    is_linked = np.arange(CELLS) % 50 > 0
    shape, pooling = pooled(np.zeros(CELLS), is_linked)
    assert pooling.weight[is_linked & (shape < 0)].mean() > 0.2
    assert not np.array(pooling)[:, ~is_linked].any()
    _, pooling = pooled(np.zeros(CELLS), np.arange(CELLS) < 49)
    assert not np.any(pooling)


def estimated(seed):
    case = scenarios.daily(5, -0.08, seed, side=24)
    rng = np.random.default_rng(seed)
    fit = methods.sample(case.model, np.arange(case.model.size), rng)
    times = PeakTimes(case.seconds, case.season_start, np.ones((6, case.model.size)))
    return case, fit, sandwich.estimate(fit.model, fit.means, times, rng)


def test_pooling_brings_a_constant_shape_nearer_the_truth():
    errors = []
    for seed in range(4):
        case, fit, with_pooling = estimated(seed)
        without = with_pooling._replace(pooling=np.zeros_like(with_pooling.pooling))
        shapes = [
            sandwich.apply(fit.draws, case.model.threshold, variant, (6, 4)).shape
            for variant in (with_pooling, without)
        ]
        errors.append([np.mean((draws + 0.08) ** 2) for draws in shapes])
    with_pooling, without = np.mean(errors, axis=0)
    assert with_pooling < 0.8 * without


def test_the_pooling_is_stored(tmp_path):
    *_, estimate = estimated(0)
    AdjustedCells(np.arange(24**2), estimate, (6, 4)).write(tmp_path / "0.nc")
    stored = AdjustedCells.read([tmp_path / "0.nc"]).adjustment
    assert ShapePooling(*stored.pooling.T).weight.any()
    for written, read in zip(estimate, stored, strict=True):
        assert np.array_equal(written, read)
