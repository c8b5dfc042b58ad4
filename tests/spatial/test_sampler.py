"""The sampler's arithmetic, and its behaviour on hard data."""

from dataclasses import replace

import numpy as np
import pytest
from numba import njit
from scipy import special, stats
from support import model_of, plain_log_likelihood

from windtail.extremes.point_process import return_level
from windtail.simulate.copula import simulate_peaks
from windtail.spatial import graph
from windtail.spatial.diagnostics import diagnose
from windtail.spatial.draws import Parameters
from windtail.spatial.sampler import elementary, leroux, streams
from windtail.spatial.sampler.chain import Chain
from windtail.spatial.sampler.lanes import WIDTH, load, store
from windtail.spatial.sampler.layout import arrange, laplacian
from windtail.spatial.sampler.likelihood import evaluate
from windtail.spatial.sampler.slots import aligned, to_field


def simulate(shape=(6, 6), seed=0, **how):
    return simulate_peaks(np.random.default_rng(seed), shape, **{"storm_range": 0, **how})


def sample(model, iterations=3000, chains=2, cells=None):
    """Draws as (cells, chains, draws), of μ, σ and ξ."""
    if cells is None:
        cells = np.arange(model.size)
    draws = []
    for seed in range(chains):
        chain = Chain(model, *arrange(model), np.random.default_rng(seed))
        list(chain.warm_up(iterations // 2, cells[:1]))
        draws.append(np.concatenate([batch.theta for batch in chain.sample(iterations, cells)]))
    location, log_scale, shape = np.transpose(draws, (2, 3, 0, 1))
    return Parameters(location, np.exp(log_scale), shape)


@njit
def fill_with_exp_and_log(x, exponentials, logarithms):
    for first in range(0, len(x), WIDTH):
        store(exponentials, first, elementary.exp(load(x, first)))
        store(logarithms, first, elementary.log(load(exponentials, first)))


def test_elementary_functions():
    x = np.linspace(-30, 30, 2**19, dtype="f4")
    exponentials, logarithms = aligned(2, len(x))
    fill_with_exp_and_log(x, exponentials, logarithms)
    assert np.allclose(exponentials, np.exp(x.astype(float)), rtol=1e-6, atol=0)
    assert np.allclose(logarithms, np.log(exponentials.astype(float)), rtol=5e-7, atol=0)


@njit
def fill_at_random(state, normal, other_normal, uniform, gamma):
    for first in range(0, len(normal), WIDTH):
        one, other = streams.normal_pair(state)
        store(normal, first, one)
        store(other_normal, first, other)
        store(uniform, first, streams.uniform(state))
        store(gamma, first, streams.gamma_8(state))


def test_random_numbers_follow_their_laws_and_are_uncorrelated():
    samples = aligned(4, 2**19)
    fill_at_random(streams.seed_streams(np.random.default_rng(0)), *samples)
    laws = stats.norm, stats.norm, stats.uniform, stats.gamma(8)
    for values, law in zip(samples, laws, strict=True):
        assert stats.kstest(values, law.cdf).pvalue > 0.001

    normal, other_normal, uniform, _ = samples
    in_next_lane = np.roll(uniform, 1)
    at_next_step = np.roll(uniform, WIDTH)
    correlation = np.corrcoef([*samples, normal**2, other_normal**2, in_next_lane, at_next_step])
    assert np.abs(correlation - np.eye(8)).max() < 0.01


@pytest.mark.parametrize("with_series", [False, True])
@pytest.mark.parametrize("peaks", [10, 100, 5000])
@pytest.mark.parametrize(
    "shape", [-0.499, -0.38, -0.1, -0.012, -1e-10, 0, 1e-10, 0.004, 0.012, 0.15, 0.24, 0.499]
)
def test_the_likelihood_matches_scipy(shape, peaks, with_series, monkeypatch):
    if with_series:
        monkeypatch.setattr("windtail.spatial.sampler.layout._PEAKS_IN_CACHE", 0)
    simulated = simulate((2, 2), tail=shape, seasons=peaks // 10, rate=10)
    model = model_of(simulated)
    model = replace(model, prior=replace(model.prior, intercept_mean=np.array([15.0, 0, 0])))
    layout, slot = arrange(model)
    assert layout.peaks.small_series.any() == with_series
    theta = simulated.truth.copy()
    theta[:, 1] = np.log(theta[:, 1])
    whitened = (theta - layout.centre) / layout.unit
    by_slot = np.zeros_like(layout.live)
    evaluate(layout, to_field(whitened, slot), by_slot)

    beta_factor = stats.beta.logpdf(shape + 0.5, 6, 4) + special.betaln(6, 4)
    for cell, cell_peaks in enumerate(np.split(model.peaks, np.cumsum(model.count)[:-1])):
        expected = beta_factor + plain_log_likelihood(
            cell_peaks, model.threshold[cell], model.years[cell], *simulated.truth[cell]
        )
        assert by_slot[slot[cell]] == pytest.approx(expected, abs=1e-3 + 2e-6 * peaks)


def test_the_leroux_determinant_matches_eigenvalues():
    land = np.random.default_rng(0).random((20, 20)) < 0.8
    matrix = laplacian(graph.grid_adjacency(*np.nonzero(land)))
    series = leroux.log_determinant_series(matrix)
    values = np.linalg.eigvalsh(matrix.toarray())

    @njit
    def log_determinant(series, size, t):
        return leroux.log_determinant(series, size, t)

    for t in (-15.0, -4.0, 0.0, 3.0, 12.0):
        rho = special.expit(-t)
        expected = np.log(rho * values + 1 - rho).sum()
        assert log_determinant(series, len(values), t) == pytest.approx(expected, abs=1e-4)


def tied(simulated):
    threshold = np.floor(simulated.threshold)
    return replace(simulated, peaks=np.ceil(simulated.peaks), threshold=threshold)


def capped(simulated):
    """A tenth of each cell's peaks lie on one highest value, as from a saturated anemometer."""
    cap = np.repeat(simulated.threshold + 3.5, simulated.count)
    return replace(simulated, peaks=np.minimum(simulated.peaks, cap))


HARD = {
    "shape zero": lambda: model_of(simulate(tail=0)),
    "shape near -0.5": lambda: model_of(simulate(tail=-0.48)),
    "shape near +0.5": lambda: model_of(simulate(tail=0.48)),
    "shape beyond -0.5": lambda: model_of(simulate(tail=-0.8)),
    "peaks at the end point": lambda: model_of(capped(simulate(tail=-0.3))),
    "ties": lambda: model_of(tied(simulate())),
    "10 peaks": lambda: model_of(simulate(seasons=2, rate=5)),
    "5000 peaks": lambda: model_of(simulate((3, 3), seasons=300)),
    "islands": lambda: model_of(simulate((9, 9)), np.random.default_rng(1).random(81) < 0.5),
    "lone cell": lambda: model_of(simulate(), [7]),
    "lone cell, car": lambda: model_of(simulate(), [7], spatial="car"),
    "flat shape prior": lambda: model_of(simulate(tail=-0.4), shape=(1, 1)),
    "car": lambda: model_of(simulate((12, 12), storm_range=5), spatial="car"),
}


@pytest.mark.parametrize("case", HARD)
def test_hard_cases_converge_inside_the_support(case):
    model = HARD[case]()
    location, scale, shape = sample(model, 5000)
    first_peak = np.cumsum(model.count) - model.count
    largest = np.maximum.reduceat(model.peaks, first_peak)
    assert (1 + shape * (largest[:, None, None] - location) / scale > -1e-5).all()
    assert (np.abs(shape) < 0.5).all()
    ess, rhat = diagnose(return_level(location, scale, shape, 30))
    print(f"least ESS {ess.min():.0f}, highest R-hat {rhat.max():.4f}")
    assert ess.min() > 400
    assert rhat.max() < 1.01


@pytest.mark.parametrize("change", [lambda s: s, tied, capped], ids=["plain", "tied", "capped"])
def test_a_lone_cell_matches_numerical_integration(change):
    """Alone, a cell's prior is N(its GMLE, 100 + 1/τ²) in each parameter."""
    model = model_of(change(simulate(tail=-0.2)), [7])
    draws = np.reshape(sample(model, 20000), (3, -1)).astype(float)
    draws[1] = np.log(draws[1])
    # Integrate along the principal axes of the draws, far enough out to hold all the mass.
    steps = np.stack(np.meshgrid(*[np.linspace(-9, 9, 61)] * 3)).reshape(3, -1)
    grid = draws.mean(axis=1, keepdims=True) + np.linalg.cholesky(np.cov(draws)) @ steps
    location, log_scale, shape = grid
    scale = np.exp(log_scale)
    with np.errstate(all="ignore"):
        rate = (1 + shape * (model.threshold[0] - location) / scale) ** (-1 / shape)
        log_density = -model.years[0] * rate
        for peak in model.peaks:
            log_density -= log_scale + (1 + 1 / shape) * np.log1p(shape * (peak - location) / scale)
    log_density += stats.beta.logpdf(shape + 0.5, 6, 4)
    log_density -= ((grid - model.gmle.T) ** 2).sum(axis=0) / 200
    weight = special.softmax(np.where(np.isfinite(log_density), log_density, -np.inf))
    mean = grid @ weight
    sd = np.sqrt((grid - mean[:, None]) ** 2 @ weight)
    assert np.abs((draws.mean(axis=1) - mean) / sd).max() < 0.05
    assert draws.std(axis=1) == pytest.approx(sd, rel=0.05)


def test_an_island_follows_its_own_data():
    simulated = simulate((8, 8))
    keep = [*range(40), 56, 57, 63]  # a mainland, an island of two, and a lone cell
    rise = np.zeros(64)
    rise[56:63] = 10
    rise[63] = -5
    peaks = simulated.peaks + np.repeat(rise, simulated.count)
    model = model_of(replace(simulated, peaks=peaks, threshold=simulated.threshold + rise), keep)
    location = sample(model).location.mean(axis=(1, 2))
    assert np.abs(location - model.gmle[:, 0])[-3:].max() < 0.7


@pytest.mark.slow
def test_one_cluster_of_84000_cells():
    simulated = simulate((280, 300), storm_range=5)
    model = model_of(simulated)
    cells = np.arange(0, 84000, 211)
    location, scale, shape = sample(model, 300, chains=1, cells=cells)
    ess, rhat = diagnose(return_level(location, scale, shape, 30))
    assert np.median(ess) > 80
    assert np.median(rhat) < 1.02
    truth = simulated.truth[cells, 0]
    assert np.std(location.mean(axis=(1, 2)) - truth) < np.std(model.gmle[cells, 0] - truth)
