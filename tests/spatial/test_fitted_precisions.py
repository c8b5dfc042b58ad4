"""`model.precisions: fit`, on fields whose scatter is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from support import QUICK_MCMC, era5, model_of

import windtail
from windtail.cli.inspection import inspect
from windtail.simulate.copula import simulate_peaks
from windtail.spatial.diagnostics import diagnose
from windtail.spatial.draws import PRECISIONS
from windtail.spatial.model import PrecisionRange
from windtail.spatial.sampler.chain import Chain
from windtail.spatial.sampler.layout import arrange


def precision_draws(location_sd):
    """(3, draws), where each cell's speeds are shifted by independent noise of that size."""
    rng = np.random.default_rng(0)
    storms = simulate_peaks(rng, (24, 24), storm_range=0)
    shift = rng.normal(0, location_sd, len(storms.count))
    shifted = replace(
        storms,
        peaks=storms.peaks + np.repeat(shift, storms.count),
        threshold=storms.threshold + shift,
    )
    model = model_of(shifted, precision_range=PrecisionRange())
    chain = Chain(model, *arrange(model), rng)
    list(chain.warm_up(1000, np.arange(1)))
    return np.concatenate([batch.precisions for batch in chain.sample(3000, np.arange(1))]).T


@pytest.mark.parametrize("location_sd", [0.7, 2])
def test_the_scatter_of_a_rough_field_is_found(location_sd):
    draws = precision_draws(location_sd)
    assert np.median(draws[0]) ** -0.5 == pytest.approx(location_sd, rel=0.25)
    assert diagnose(draws[:, None]).ess.min() > 20


def test_a_smooth_field_is_pooled_more_than_in_the_paper_but_within_the_prior():
    draws = precision_draws(0)
    assert (np.median(draws, axis=1) > 5 * np.array([4, 200, 500])).all()
    assert (draws.max(axis=1) < PrecisionRange().highest).all()


@pytest.mark.parametrize("shape", [(1, 1), (3, 4)])
def test_a_study_gives_the_fitted_values(shape):
    times = pd.date_range("2001-01-01", "2004-12-31 18:00", freq="6h")
    wind = era5(7 * np.random.default_rng(0).weibull(2, (len(times), *shape)), times)
    result = windtail.fit(wind, model={"precisions": "fit"}, mcmc=QUICK_MCMC, progress=False)
    for name, lowest, highest in zip(PRECISIONS, *PrecisionRange(), strict=True):
        assert ((lowest < result[name]) & (result[name] < highest)).all()
    assert np.isfinite(result.level_30_q95_adjusted).all()


@pytest.mark.parametrize(("side", "proposed"), [(20, {"precisions": "fit"}), (4, None)])
def test_inspect_proposes_it_for_a_grid_that_is_large_enough(tmp_path, side, proposed):
    times = pd.date_range("2001-01-01", periods=40, freq="6h")
    wind = era5(7 * np.random.default_rng(0).weibull(2, (len(times), side, side)), times)
    wind.to_netcdf(tmp_path / "wind.nc")
    text, _ = inspect([str(tmp_path / "wind.nc")], {})
    assert yaml.safe_load(text).get("model") == proposed
