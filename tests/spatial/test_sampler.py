"""The sampler's arithmetic, and its behaviour on hard data."""

from dataclasses import replace

import arviz
import numpy as np
import pytest
from numba import njit
from scipy import special, stats
from support import model_of, plain_log_likelihood

from windtail.extremes.point_process import return_level
from windtail.settings import loading
from windtail.simulate.copula import simulate_peaks
from windtail.spatial import convergence, graph
from windtail.spatial.diagnostics import diagnose
from windtail.spatial.sampler import elementary, leroux
from windtail.spatial.sampler.chain import Chain
from windtail.spatial.sampler.lanes import WIDTH, load, store
from windtail.spatial.sampler.layout import aligned, arrange, laplacian, to_field
from windtail.spatial.sampler.likelihood import evaluate


def simulate(shape=(6, 6), seed=0, **how):
    return simulate_peaks(np.random.default_rng(seed), shape, **{"storm_range": 0, **how})


def sample(model, iterations=3000, chains=2, cells=None):
    """Draws as (cells, chains, draws), of μ, σ and ξ."""
    cells, draws = np.arange(model.size) if cells is None else cells, []
    for seed in range(chains):
        chain = Chain(model, *arrange(model), np.random.default_rng(seed))
        list(chain.warm_up(iterations // 2, cells[:1]))
        draws.append(np.concatenate([batch.theta for batch in chain.sample(iterations, cells)]))
    location, log_scale, shape = np.transpose(draws, (2, 3, 0, 1))
    return location, np.exp(log_scale), shape


def test_elementary_functions_and_random_numbers():
    @njit
    def fill(x, out, streams):
        for i in range(0, x.shape[1], WIDTH):
            store(out, 0, i, elementary.exp(load(x, 0, i)))
            store(out, 1, i, elementary.log(load(out, 0, i)))
            first, second = elementary.normal_pair(streams)
            store(out, 2, i, first)
            store(out, 3, i, second)
            store(out, 4, i, elementary.uniform(streams))
            store(out, 5, i, elementary.gamma_8(streams))

    x = np.linspace(-30, 30, 2**19, dtype="f4")[None]
    out = aligned(6, x.size)
    fill(x, out, elementary.seed_streams(np.random.default_rng(0)))
    assert np.allclose(out[0], np.exp(x[0].astype(float)), rtol=1e-6, atol=0)
    assert np.allclose(out[1], np.log(out[0].astype(float)), rtol=5e-7, atol=0)
    laws = stats.norm, stats.norm, stats.uniform, stats.gamma(8)
    for values, law in zip(out[2:], laws, strict=True):
        assert stats.kstest(values, law.cdf).pvalue > 0.001
    lagged = np.corrcoef(
        [*out[2:], out[2] ** 2, out[3] ** 2, np.roll(out[4], 1), np.roll(out[4], WIDTH)]
    )
    assert np.abs(lagged - np.eye(8)).max() < 0.01


@pytest.mark.parametrize("peaks", [10, 100, 5000])
@pytest.mark.parametrize("shape", [-0.499, -0.1, -0.012, -1e-10, 0, 1e-10, 0.004, 0.012, 0.499])
def test_the_likelihood_matches_scipy(shape, peaks):
    simulated = simulate((2, 2), tail=shape, seasons=peaks // 10, rate=10)
    model, theta = model_of(simulated), simulated.truth.copy()
    model = replace(model, prior=replace(model.prior, intercept_mean=np.array([15.0, 0, 0])))
    layout, slot = arrange(model)
    theta[:, 1] = np.log(theta[:, 1])
    out = aligned(1, layout.cells.shape[1])
    evaluate(layout, to_field((theta - layout.centre) / layout.unit, slot), out)
    beta = stats.beta.logpdf(shape + 0.5, 6, 4) + special.betaln(6, 4)
    for i, own in enumerate(np.split(model.peaks, np.cumsum(model.count)[:-1])):
        expected = plain_log_likelihood(
            own, model.threshold[i], model.years[i], *simulated.truth[i]
        )
        assert out[0, slot[i]] == pytest.approx(expected + beta, abs=1e-3 + 2e-6 * peaks)


def test_the_leroux_determinant_matches_eigenvalues():
    matrix = laplacian(
        graph.grid_adjacency(*np.nonzero(np.random.default_rng(0).random((20, 20)) < 0.8))
    )
    series, values = leroux.log_determinant_series(matrix), np.linalg.eigvalsh(matrix.toarray())
    for t in (-15, -4, 0, 3, 12):
        rho = special.expit(-t)
        ours = leroux.log_determinant.py_func(series, len(values), t)
        assert ours == pytest.approx(np.log(rho * values + 1 - rho).sum(), abs=1e-4)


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
    largest = np.maximum.reduceat(model.peaks, np.cumsum(model.count) - model.count)
    assert (1 + shape * (largest[:, None, None] - location) / scale > -1e-5).all()
    assert (np.abs(shape) < 0.5).all()
    ess, rhat = diagnose(return_level(location, scale, shape, 30))
    print(f"least ESS {ess.min():.0f}, highest R-hat {rhat.max():.4f}")
    assert ess.min() > 400 and rhat.max() < 1.01


@pytest.mark.parametrize("change", [lambda s: s, tied, capped], ids=["plain", "tied", "capped"])
def test_a_lone_cell_matches_numerical_integration(change):
    """Alone, a cell's prior is N(its GMLE, 100 + 1/τ²) in each parameter."""
    model = model_of(change(simulate(tail=-0.2)), [7])
    draws = np.reshape(sample(model, 20000), (3, -1)).astype(float)
    draws[1] = np.log(draws[1])
    # Integrate along the principal axes of the draws, far enough out to hold all the mass.
    steps = np.stack(np.meshgrid(*[np.linspace(-9, 9, 61)] * 3)).reshape(3, -1)
    grid = draws.mean(axis=1, keepdims=True) + np.linalg.cholesky(np.cov(draws)) @ steps
    location, scale, shape = grid[0], np.exp(grid[1]), grid[2]
    with np.errstate(all="ignore"):
        density = -model.years[0] * (1 + shape * (model.threshold[0] - location) / scale) ** (
            -1 / shape
        )
        for peak in model.peaks:
            density -= grid[1] + (1 + 1 / shape) * np.log1p(shape * (peak - location) / scale)
    density += stats.beta.logpdf(shape + 0.5, 6, 4) - ((grid - model.gmle.T) ** 2).sum(axis=0) / 200
    weight = special.softmax(np.where(np.isfinite(density), density, -np.inf))
    mean = grid @ weight
    sd = np.sqrt((grid - mean[:, None]) ** 2 @ weight)
    assert np.abs((draws.mean(axis=1) - mean) / sd).max() < 0.05
    assert draws.std(axis=1) == pytest.approx(sd, rel=0.05)


def test_an_island_follows_its_own_data():
    simulated, keep = simulate((8, 8)), [*range(40), 56, 57, 63]
    rise = np.where(np.arange(64) >= 56, 10.0, 0) * np.where(np.arange(64) == 63, -0.5, 1)
    peaks = simulated.peaks + np.repeat(rise, simulated.count)
    model = model_of(replace(simulated, peaks=peaks, threshold=simulated.threshold + rise), keep)
    location = sample(model)[0].mean(axis=(1, 2))
    assert np.abs(location - model.gmle[:, 0])[-3:].max() < 0.7


def test_one_cluster_of_84000_cells():
    simulated = simulate((280, 300), storm_range=5)
    model, cells = model_of(simulated), np.arange(0, 84000, 211)
    location, scale, shape = sample(model, 300, chains=1, cells=cells)
    ess, rhat = diagnose(return_level(location, scale, shape, 30))
    assert np.median(ess) > 80 and np.median(rhat) < 1.02
    truth = simulated.truth[cells, 0]
    assert np.std(location.mean(axis=(1, 2)) - truth) < np.std(model.gmle[cells, 0] - truth)


@pytest.mark.parametrize(("chains", "length"), [(1, 1000), (2, 501), (4, 200)])
def test_diagnostics_match_arviz(chains, length):
    rng, memory = np.random.default_rng(0), np.linspace(-0.6, 0.99, 12)
    draws = rng.standard_normal((12, chains, length))
    for step in range(1, length):
        draws[..., step] += memory[:, None] * draws[..., step - 1]
    draws[3], draws[4, 0], draws[5, 0] = draws[3].round(), draws[4, 0] + 1, draws[5, 0] * 3
    draws = draws.astype("f4").astype(float)
    ess, rhat = diagnose(draws)
    assert ess == pytest.approx([arviz.ess(cell) for cell in draws], rel=1e-3)
    if chains > 1:  # ArviZ declines to split a single chain
        assert rhat == pytest.approx([arviz.rhat(cell) for cell in draws], abs=1e-4)


def test_only_a_failed_neighbourhood_is_named():
    cluster, ess, rhat = np.repeat([0, 1, 2], 200), np.full(600, 2000.0), np.ones(600)
    settings = loading.load({"mcmc": {"iterations": 1000, "burn_in": 500}}).mcmc
    rhat[0] = 1.011
    assert convergence.advice(cluster, ess, rhat, settings) is None
    ess[200:210] = 250
    advice = convergence.advice(cluster, ess, rhat, settings)
    assert "cluster 1 has" in advice and "`mcmc.iterations` to 4000" in advice
