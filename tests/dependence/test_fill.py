"""The target `fill`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from network_support import EASTWARD, Stations
from space_time_fields import Truth
from support import read_record, season_at_hub

import windtail
from windtail import WindtailError
from windtail.dependence.fill import gaps, tables
from windtail.dependence.fill.study import fill_gaps
from windtail.dependence.space_time.study import dependence_of
from windtail.report.dependence.fill import write_fill
from windtail.report.dependence.page import PageOrigin
from windtail.settings.loading import load


def filled_days(filling, station):
    table = tables.filled_table(filling).query("station == @station")
    return (pd.to_datetime(table["time"]) - pd.Timestamp("1970")).dt.days.tolist()


def page_of(filling, folder):
    origin = PageOrigin("test", True, tuple(range(1, 13)), 10)
    write_fill(filling, load({}).fill, [], origin, folder)
    return (folder / "index.html").read_text()


@pytest.mark.parametrize("method", ["model", "blend"])
@pytest.mark.parametrize("transform", ["sqrt", "none"])
def test_filled_values_are_unbiased_and_their_intervals_cover(method, transform):
    stations = Stations.simulated(days=4000, truth=replace(EASTWARD, nugget=0.6, a=3))
    truth = stations.speed.copy()
    stations.speed[np.random.default_rng(2).random(truth.shape) < 0.25] = np.nan
    filling = stations.fill(transform, method=method, steps=1)
    missed = np.concatenate([truth[place.rows, place.cell] for place in filling.places])
    speed, lower, upper = filling.estimate
    assert abs(np.mean(speed - missed)) < 0.1  # the square alone would be 0.2 too low
    assert np.mean((lower <= missed) & (missed <= upper)) == pytest.approx(0.9, abs=0.02)
    assert np.std(speed - missed) < 0.85 * np.std(missed)


@pytest.mark.parametrize("method", ["model", "blend"])
def test_a_station_is_filled_from_where_its_weather_was_yesterday(method):
    points = np.column_stack([300 * np.arange(4), np.zeros(4)])
    rng = np.random.default_rng(3)
    weather = rng.normal(3, 0.5, 1004) ** 2
    speed = np.column_stack([weather[4 - place : 1004 - place] for place in range(4)])
    speed *= rng.normal(1, 0.1, speed.shape)
    speed[500:520, 3] = np.nan
    filling = Stations(points, speed, np.arange(1000)).fill(method=method)
    assert np.corrcoef(filling.estimate.speed, weather[501:521])[0, 1] > 0.9


def test_what_stays_empty(tmp_path):
    stations = Stations.simulated()
    stations.speed[:20, 0] = np.nan
    stations.speed[100:111, 1] = np.nan
    stations.speed[200:210, 1] = np.nan
    stations.speed[50:, 2] = np.nan
    kept = np.delete(stations.days, np.s_[300:307])  # days that the file skips
    stations = replace(stations, speed=stations.speed[kept], days=kept)
    filling = stations.fill(max_gap_days=10)
    assert filled_days(filling, "S0") == [300, 301, 305, 306]
    assert filled_days(filling, "S1") == [*range(200, 210), 300, 301, 305, 306]
    table = tables.station_table(filling)
    assert table["missing"].tolist() == [27, 28, 680, 7, 7, 7]
    assert table["filled"].tolist() == [4, 14, 0, 4, 4, 4]
    assert table["mean_observed"].to_numpy() == pytest.approx(np.nanmean(stations.speed, axis=0))
    page = page_of(filling, tmp_path)
    assert "Of 756 missing values, windtail filled 30, at 5 of 6 stations." in page
    for amount in (680, 20, 11, 15):
        assert f"</td><td>{amount}</td></tr>" in page


def test_the_months_between_seasons_are_no_gap_and_no_neighbours():
    stations = replace(Stations.simulated(days=1460), months=(6, 7, 8))
    last_of_august = 242
    stations.speed[last_of_august - 2 : last_of_august + 1] = np.nan
    assert filled_days(stations.fill(), "S0") == [last_of_august - 2, last_of_august - 1]


def test_the_trial_never_sees_the_hidden_values():
    stations = Stations.simulated()
    before = stations.fill().trial
    is_hidden = (np.arange(730)[:, None] // 10 + np.arange(6)) % 10 == 0
    stations.speed[is_hidden] *= 3
    after = stations.fill().trial
    assert after.score("model").n == is_hidden.sum()
    assert after.score("model").bias < -10
    for method in ("model", "blend", "neighbour", "climatology"):
        np.testing.assert_array_equal(after.estimate(method), before.estimate(method))


def test_a_station_whose_intervals_miss_is_named():
    stations = Stations.simulated(count=16, truth=Truth(nugget=0.02, c=0.0005))
    stations.speed[:, 4] = np.random.default_rng(4).permutation(stations.speed[:, 4])
    assert "of the hidden values at S4 (" in " ".join(stations.fill(method="model").warnings)


@pytest.mark.parametrize("method", ["model", "blend"])
def test_two_copies_of_a_station_are_borne(method):
    once = Stations.simulated(count=3)
    twice = Stations(np.tile(once.points, (2, 1)), np.tile(once.speed, 2), once.days)
    twice.speed[300:320, 0] = np.nan
    error = twice.fill(method=method).estimate.speed - once.speed[300:320, 0]
    assert error.std() < 0.5 * once.speed[:, 0].std()


def test_a_station_that_never_measures_at_night_is_named():
    stations = replace(Stations.simulated(days=1600), step=6 * 3600)
    stations.speed[::4, 2] = np.nan
    stations.speed[::5, 3] = np.nan
    assert "hardly ever measured at S2. " in stations.fill().warnings[-1]


def test_a_grid_is_scored_and_not_filled(tmp_path):
    grid = Stations.simulated(count=40, days=400)
    del grid.places["station"]
    grid.speed[100:105] = np.nan
    filling = grid.fill()
    assert tables.filled_table(filling).empty
    assert tables.score_table(filling)["station"].nunique() == 1 + 30
    assert "A grid is not filled" in page_of(filling, tmp_path)


def test_what_cannot_be_filled_or_scored_is_refused(monkeypatch):
    stations = Stations.simulated()
    with pytest.raises(WindtailError, match=r"raise `fill.neighbours` or `fill.steps`"):
        stations.fill(neighbours=1, steps=0)
    stations.speed[100:111, 1] = np.nan
    monkeypatch.setattr(gaps, "MOST_FILLED", 10)
    with pytest.raises(WindtailError, match=r"11 values to fill.*`fill.max_gap_days`"):
        stations.fill()


def test_filled_values_are_never_read_as_a_record(tmp_path):
    stations = Stations.simulated()
    stations.speed[100:150] = np.nan
    tables.write_tables(stations.fill(), tmp_path)
    locations = pd.DataFrame(stations.places)
    locations.to_csv(tmp_path / "locations.csv", index=False)
    reading = {"height": 10, "units": "m/s"}
    filled = pd.read_csv(tmp_path / "filled.csv", index_col="time", parse_dates=True)
    filled.rename(columns={"filled_by": "Filled by"}).to_excel(tmp_path / "filled.xlsx")
    for name in ("filled.csv", "filled.xlsx"):
        with pytest.raises(WindtailError, match=f"{name} has the column `filled_by`"):
            read_record(
                tmp_path, [tmp_path / name], locations=str(tmp_path / "locations.csv"), **reading
            )
    with pytest.raises(WindtailError, match="DataFrame has the column `filled_by`"):
        windtail.fit(filled, locations=locations, input=reading, clusters={"k": 1})


def test_the_german_gusts_with_their_missing_days(shared, tmp_path):
    """Its gaps strike all stations at once, so days like them are hidden too."""
    folder = shared / "data/dwd-gusts"
    reading = {"locations": str(folder / "used_stations.csv"), "height": 10, "units": "m/s"}
    season = {"months": [5, 6, 7, 8, 9, 10]}
    settings = load({"input": reading, "hub": {"height": 10}, "season": season})
    catalogue, record, hub = season_at_hub(tmp_path, folder.glob("fx_*"), settings)
    dates = pd.concat(map(pd.read_csv, folder.glob("fx_*")))["date"]
    calendar = pd.date_range(dates.min(), dates.max())
    truth = record.parts[0][0].copy()
    hidden = np.arange(5, len(truth) - 1, 20)
    record.parts[0][0, hidden] = np.nan

    model = dependence_of(catalogue.cells, record, hub, settings.dependence).fits.advected.model
    filling = fill_gaps(catalogue.cells, record, hub, model, settings.dependence, settings.fill)
    absent = calendar.month.isin(season["months"]).sum() - len(dates)
    assert (tables.station_table(filling)["missing"] == absent + len(hidden)).all()
    scores = tables.score_table(filling).query("station == 'all'").set_index("method")
    assert scores["rmse"][filling.method] < scores["rmse"]["neighbour"] < scores["rmse"].max()
    assert scores["coverage"][filling.method] == pytest.approx(0.9, abs=0.03)

    filled = tables.filled_table(filling).set_index(["time", "station"])
    times = [str(record.timeline.date(second)) for second in record.seconds[hidden]]
    whole_days = filled.reindex(pd.MultiIndex.from_product([times, catalogue.cells["station"]]))
    whole_days = whole_days.assign(truth=truth[hidden].ravel()).dropna()
    error = whole_days["speed"] - whole_days["truth"]
    coverage = whole_days.eval("lower <= truth <= upper").mean()
    assert scores["rmse"][filling.method] < np.sqrt((error**2).mean()) < scores["rmse"].max()
    assert coverage == pytest.approx(0.9, abs=0.04)
    assert "The real gaps are harder" in page_of(filling, tmp_path)
