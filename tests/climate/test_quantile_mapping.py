"""Quantile mapping, against distributions whose true mapping is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import era5
from test_climate import read_days

from windtail.climate import projection
from windtail.climate.assessment import RunAssessment
from windtail.climate.days import DailyWind
from windtail.climate.quantile_mapping import QuantileMapping
from windtail.settings.loading import load


def days(speed):
    return DailyWind.at(speed.astype("f4"), 86400 * np.arange(len(speed)))


def test_it_finds_the_true_mapping_of_each_month():
    rng = np.random.default_rng(0)
    size = (36500, 2)
    scale = np.where(days(np.zeros(size)).month <= 6, 6, 10)[:, None]
    model_law = stats.weibull_min(3, scale=5)
    reference = days(scale * rng.weibull(2, size))
    model = days(model_law.rvs(size, random_state=rng))
    later = days(model_law.ppf(rng.uniform(0.05, 0.95, size)))
    truth = scale * stats.weibull_min(2).ppf(model_law.cdf(later.speed))
    error = QuantileMapping(reference, model)(later) / truth - 1
    assert np.abs(error).mean() < 0.025


def test_a_month_that_was_not_fitted_is_still_corrected():
    model = days(np.random.default_rng(0).uniform(2, 9, (730, 1)))
    summer = model[np.isin(model.month, [6, 7, 8])]
    mapping = QuantileMapping(days(model.speed + 3)[np.isin(model.month, [6, 7, 8])], summer)
    within_nodes = model.speed < 8.5
    assert mapping(model)[within_nodes] == pytest.approx(model.speed[within_nodes] + 3, abs=1e-4)


@pytest.mark.parametrize("strength", [0.75, 1.25])
def test_the_greatest_storm_of_a_model_too_weak_or_too_strong_comes_out_right(strength):
    reference, past, truth = 8 * np.random.default_rng(1).weibull(2, (3, 26 * 365, 40))
    corrected = QuantileMapping(days(reference), days(strength * past))(days(strength * truth))
    assert np.mean(corrected.max(axis=0) / truth.max(axis=0)) == pytest.approx(1, abs=0.02)


def test_a_model_that_was_calm_gives_no_ratio():
    mapping = QuantileMapping(days(np.full((365, 1), 5)), days(np.zeros((365, 1))))
    assert mapping(days(np.full((365, 1), 2))) == pytest.approx(7)


@pytest.mark.parametrize("name", ["quantile_mapping", "QM"])
def test_it_can_be_chosen_and_does_not_cap_the_future(tmp_path, name):
    times = pd.date_range("2001-01-01", "2004-12-31")
    past = np.random.default_rng(0).uniform(2, 12, (len(times), 2, 2))
    future = past.copy()
    future[100] = 40
    for stem, speed in {"reference": 1.2 * past, "past": past, "future": future}.items():
        era5(speed, times).to_netcdf(tmp_path / f"{stem}.nc")
    model = {"name": "A", "historical": f"{tmp_path}/past.nc", "future": f"{tmp_path}/future.nc"}
    climate = {"models": [model], "correction": name}
    records = read_days(input={"files": f"{tmp_path}/reference.nc"}, climate=climate)
    unscored = RunAssessment(models=pd.DataFrame(), run="A", scores=pd.DataFrame())
    choice = unscored.choice(load({"climate": climate}).climate.correction)
    projected = projection.project(records, choice, clusters=1).future
    corrected = projection.wind_dataset(projected, records, choice).sfcWind
    corrected = corrected.sortby("lat", ascending=False)
    windy = future > 4  # below the lowest node the gap is kept, and not the ratio
    assert corrected.values[windy] == pytest.approx(1.2 * future[windy], abs=1e-3)
