"""One small study of simulated wind runs every rule, so that none waits for real records.

The targets that no other test runs on simulated wind are checked here against its files.
"""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import QUICK_MCMC, Study
from track_support import write_climate

TARGETS = (
    *("all", "marginal", "sites", "validate", "sensitivity", "climate", "design"),
    *("together", "dependence", "fill", "vectors"),
)
COAST = {"lon": 38.3, "lat": 30.8}
INLAND = {"lon": 38.1, "lat": 30.6}
YEARS = 13  # the fewest that give the backtest a window of three
CALM = 4
SETTINGS = {
    "simulate": {"rows": 6, "columns": 7, "years": YEARS},
    "input": {"tile_jobs": 2},
    "hub": {"height": 10},
    "clusters": {"k": 2},
    "mcmc": QUICK_MCMC,
    "validate": {"folds": 2, "window_years": 3, "max_windows": 2},
    "sensitivity": {"k": [2], "quantile": [0.95]},
    "sites": [
        {"name": "Coast", **COAST, "turbines": 10},
        {"name": "Inland", **INLAND, "turbines": 20},
    ],
    "masts": [{"name": "Mast", **COAST}],
    "climate": {"simulated_years": 4},
    "together": {"calm": CALM},
    "dependence": {"max_places": 12, "max_lag_hours": 6, "resamples": 99},
}

pytestmark = pytest.mark.xdist_group("every_rule")


def configured(study):
    tracks = write_climate(study.directory / "tracks.csv", **COAST)
    return study.configure(**SETTINGS, cyclones={"tracks": [tracks]})


def all_rules(study):
    rules = set(re.findall(r"^(\w+)(?: \(|$)", study.run("--list-rules"), re.MULTILINE))
    assert {*TARGETS, "mcmc", "fold_mcmc", "fill_page"} <= rules
    return rules


def test_the_study_asks_for_every_rule(study):
    """A new rule fails this until TARGETS and SETTINGS reach it."""
    configured(study)
    unseen = all_rules(study) - {*TARGETS, *study.jobs(*TARGETS), *study.jobs()}
    behind_the_checkpoint = ("fold_", "window_")  # where a dry run cannot see
    assert not {rule for rule in unseen if not rule.startswith(behind_the_checkpoint)}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    study = configured(Study(tmp_path_factory.mktemp("every_rule")))
    study.said = study.run(*TARGETS, "--printshellcmds")  # for Snakemake's own listing
    study.said += study.run("results/study/work/site_rows.json", "-p")  # `design` does without it
    return study


@pytest.fixture(scope="module")
def wind(finished):
    years = sorted((finished.results / "simulated").glob("wind_*.nc"))
    record = xr.concat([xr.load_dataset(path) for path in years], "valid_time", data_vars="minimal")
    return record.assign(speed=np.hypot(record.u10, record.v10))


def at(wind, place):
    return wind.sel(longitude=place["lon"], latitude=place["lat"], method="nearest")


@pytest.mark.slow
def test_every_rule_runs(finished):
    started = re.findall(r"^(?:local)?(?:rule|checkpoint) (\w+):", finished.said, re.MULTILINE)
    assert set(started) == all_rules(finished)


@pytest.mark.slow
def test_the_short_chains_of_the_folds_are_told_apart_from_the_main_studys(finished):
    notices = finished.table("notices.csv").set_index("code").text
    text = notices["other_fits_not_converged"]
    assert "`validate`" in text and "fold 0, fold 1 and 2 more" in text
    assert "This is the advice for fold 0." in (finished.results / "report.html").read_text()


@pytest.mark.slow
def test_together_counts_the_hours_in_which_both_sites_are_calm(finished, wind):
    coast, inland = (at(wind, place).speed.values < CALM for place in (COAST, INLAND))
    both = finished.table("together/portfolio.csv").set_index(["state", "share"]).loc["becalmed", 1]
    assert both.hours > 10
    assert both.hours == pytest.approx((coast & inland).sum() / YEARS, rel=1e-6)


@pytest.mark.slow
def test_dependence_finds_the_correlations_of_the_wind(finished, wind):
    cells = finished.table("marginal.csv")
    pairs = finished.table("dependence/correlations.csv").query("lag_hours == 0")
    assert len(pairs) == 12 * 11 / 2
    roots = np.sqrt(wind.speed)
    anomalies = roots.groupby("valid_time.hour") - roots.groupby("valid_time.hour").mean()
    direct = np.corrcoef([at(anomalies, cell) for _, cell in cells.iterrows()])
    # The target takes off the season's cycle too, and not only the day's.
    np.testing.assert_allclose(pairs.correlation, direct[pairs.place_a, pairs.place_b], atol=0.01)


@pytest.mark.slow
def test_vectors_gives_a_site_on_a_cell_that_cells_wind(finished, wind):
    series = finished.table("vectors/series.csv").query("site == 'Coast'")
    np.testing.assert_allclose(series.u, at(wind, COAST).u10, atol=0.01)
    np.testing.assert_allclose(series.v, at(wind, COAST).v10, atol=0.01)


@pytest.mark.slow
def test_fill_comes_close_to_the_wind_that_a_station_missed(wind, study):
    corner = wind.speed[:, :2, :3].stack(station=["latitude", "longitude"])
    names = list("ABCDEF")
    truth = pd.DataFrame(corner.values, wind.valid_time.to_index().rename("time"), names)
    gap = truth.index[500:700]
    measured = truth.copy()
    measured.loc[gap, "B"] = np.nan
    measured.to_csv(study.directory / "wind.csv")
    places = pd.DataFrame({"id": names, "lon": corner.longitude, "lat": corner.latitude})
    places.to_csv(study.directory / "stations.csv", index=False)

    study.configure(
        input={"files": ["wind.csv"], "locations": "stations.csv", "height": 10, "units": "m/s"},
        hub=SETTINGS["hub"],
        dependence=SETTINGS["dependence"],
    ).run("fill")
    filled = study.table("fill/filled.csv")
    assert set(filled.station) == {"B"}
    assert pd.to_datetime(filled.time).tolist() == gap.tolist()
    missed = truth.loc[gap, "B"].to_numpy()
    assert np.sqrt(np.mean((filled.speed - missed) ** 2)) < 0.4 * missed.std()
