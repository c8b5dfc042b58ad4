"""R-hat and ESS, and the advice that follows from them."""

import arviz
import numpy as np
import pytest

from windtail.settings import loading
from windtail.spatial import convergence
from windtail.spatial.diagnostics import diagnose


@pytest.mark.parametrize(("chains", "length"), [(1, 1000), (2, 501), (4, 200)])
def test_diagnostics_match_arviz(chains, length):
    lag_one_correlation = np.linspace(-0.6, 0.99, 12)
    draws = np.random.default_rng(0).standard_normal((12, chains, length))
    for step in range(1, length):
        draws[..., step] += lag_one_correlation[:, None] * draws[..., step - 1]
    draws[3] = draws[3].round()  # a cell with ties
    draws[4, 0] += 1  # one with a chain that lies apart
    draws[5, 0] *= 3  # one with a chain that is too wide
    draws = draws.astype("f4").astype(float)

    ess, rhat = diagnose(draws)
    assert ess == pytest.approx([arviz.ess(cell) for cell in draws], rel=1e-3)
    if chains > 1:  # ArviZ declines to split a single chain
        assert rhat == pytest.approx([arviz.rhat(cell) for cell in draws], abs=1e-4)


def test_only_a_failed_neighbourhood_is_named():
    settings = loading.load({"mcmc": {"iterations": 1000, "burn_in": 500}}).mcmc
    cluster = np.repeat([0, 1, 2], 200)
    ess = np.full(600, 2000.0)
    rhat = np.ones(600)
    rhat[0] = 1.011
    assert convergence.advice(cluster, ess, rhat, settings) is None

    ess[200:210] = 250
    advice = convergence.advice(cluster, ess, rhat, settings).text
    assert "cluster 1 has" in advice
    assert "`mcmc.iterations` to 4000" in advice
