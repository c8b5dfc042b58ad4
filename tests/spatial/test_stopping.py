"""Chains that stop at `mcmc.target_ess`."""

from dataclasses import replace

import numpy as np
import pytest
from early_stopping import YEARS, bias, sampled, square
from sampler import model_of

from windtail.extremes.point_process import return_level
from windtail.settings.loading import load
from windtail.spatial import convergence
from windtail.spatial.diagnostics import diagnose

BRIEF_BURN_IN = 500


@pytest.fixture(scope="module")
def cut():
    return square(3)


@pytest.mark.parametrize("chains", [1, 3])
def test_it_stops_early_with_what_was_asked_for_and_repeats_itself(cut, chains):
    draws = sampled(cut, target_ess=1200, chains=chains)
    assert BRIEF_BURN_IN + 1000 <= draws.trace.shape.shape[1] < 10000
    assert draws.summary["ess"].min() >= 1200
    assert draws.summary["rhat"].max() <= 1.01
    assert 1000 <= draws.stored_per_cell < 1000 + chains
    assert np.array_equal(draws.thinned, sampled(cut, target_ess=1200, chains=chains).thinned)


def test_what_is_stored_comes_from_all_iterations_after_burn_in(cut):
    draws = sampled(cut, target_ess=1200, keep_draws=50)
    after_burn_in = np.array(draws.trace)[:, :, BRIEF_BURN_IN:]
    length = after_burn_in.shape[2]
    assert length > 1200  # so it ran on after a first look
    evenly_spaced = np.arange(1, 51) * length // 50 - 1
    stored = np.array(draws.thinned)[..., draws.traced_cells]
    assert stored == pytest.approx(after_burn_in[:, :, evenly_spaced], rel=1e-6)

    mean_location = after_burn_in[0, 0].mean(axis=0, dtype=float)
    assert draws.summary["location"][draws.traced_cells] == pytest.approx(mean_location)
    levels = return_level(*after_burn_in, YEARS).transpose(2, 0, 1)
    assert draws.summary["ess"][draws.traced_cells] == pytest.approx(diagnose(levels).ess, 1e-3)


def test_iterations_is_the_ceiling_and_reaching_it_is_warned_of(cut):
    keys = {"target_ess": 1e6, "iterations": 1500}
    draws = sampled(cut, **keys)
    assert draws.trace.shape.shape[1] == 1500
    summary = draws.summary
    settings = load({"mcmc": keys}).mcmc
    warning = convergence.advice(np.zeros(9, int), summary["ess"], summary["rhat"], settings)
    assert "not converged within 1500 iterations" in warning.text
    assert "Raise `mcmc.iterations`" in warning.text


@pytest.mark.parametrize(("ess", "remedy"), [(150, "Raise `mcmc.target_ess` to 400"), (450, None)])
def test_a_low_target_is_warned_of_only_if_it_left_the_ess_low(ess, remedy):
    settings = load({"mcmc": {"target_ess": 100}}).mcmc
    warning = convergence.advice(np.zeros(1, int), np.array([ess]), np.ones(1), settings)
    assert warning is None if remedy is None else remedy in warning.text


@pytest.mark.slow
def test_stopping_does_not_bias_the_levels():
    result = bias(side=3, runs=12)
    assert len(set(result.lengths)) > 1  # so the draws did decide when to stop
    assert (np.abs(result.mean) < 3 * result.error).all()
    assert (result.error < 0.06 * result.posterior_sd).all()


def test_a_cell_far_from_its_own_fit_is_not_left_stuck():
    """Its neighbours pull it four standard errors from where its first proposal is centred."""
    cut = square(20)
    model = cut.model
    odd = np.arange(45, 400, 50)
    is_odd_peak = np.isin(np.repeat(np.arange(model.size), model.count), odd)
    threshold = np.repeat(model.threshold, model.count)
    excess = model.peaks - threshold
    peaks = threshold + np.where(is_odd_peak, 0.55 * np.minimum(excess, 4 + excess / 9), excess)
    model = model_of(peaks, model.count, model.threshold, model.years, side=20)
    draws = sampled(replace(cut, model=model), target_ess=400, iterations=2500)
    assert draws.summary["ess"][odd].min() > 300
