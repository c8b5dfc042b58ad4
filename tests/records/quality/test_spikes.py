"""False spikes are found though they have weak or false support, and storms are left alone."""

import numpy as np
import pandas as pd
import pytest

from windtail.records import spikes
from windtail.records.season import SeasonRecord
from windtail.records.timeline import Timeline

AT = 1000
CENTRE = 4


def simulated(seed=0, cells=9):
    """Its 99% quantile is 15 m/s, and it is light around step `AT`."""
    speed = 7 * np.random.default_rng(seed).weibull(2, (3000, cells))
    speed[AT - 5 : AT + 15] = 6
    return speed.astype("f4")


def verdicts(speed, hours, on_grid=True):
    cells = np.arange(speed.shape[1])
    places = {"lon": cells % 3 / 4, "lat": cells // 3 / 4, "on_grid": np.full(len(cells), on_grid)}
    timeline = Timeline(np.arange(len(speed)) * hours * 3600, "standard", hours * 3600)
    found = spikes.find(SeasonRecord.holding(timeline, speed), 0, places)
    return {(row.step, row.cell): row.verdict for row in found.itertuples()}


@pytest.mark.parametrize(("hours", "halo"), [(1, 20), (3, 20), (24, 20), (1, 28)])
def test_a_halo_from_regridding_is_no_support(hours, halo):
    speed = simulated()
    speed[AT] = halo
    speed[AT, CENTRE] = 85
    assert verdicts(speed, hours) == {(AT, CENTRE): "unsupported"}


@pytest.mark.parametrize("hours", [3, 6])
def test_a_high_halo_out_of_light_wind_is_listed_at_longer_steps(hours):
    speed = simulated()
    speed[AT] = 40
    speed[AT, CENTRE] = 85
    assert verdicts(speed, hours) == {(AT, cell): "unchecked" for cell in range(9)}
    speed[AT - 1] = 18
    assert verdicts(speed, hours) == {}


def test_a_high_halo_goes_with_its_spike():
    speed = simulated()
    speed[AT] = 42
    speed[AT, CENTRE] = 85
    assert verdicts(speed, 1) == {(AT, cell): "unsupported" for cell in range(9)}


@pytest.mark.parametrize("hours", [1, 3])
@pytest.mark.parametrize(("steps", "cells"), [(3, [4]), (1, [4, 5]), (2, [3, 4])])
def test_false_values_do_not_support_each_other(hours, steps, cells):
    speed = simulated()
    speed[AT : AT + steps, cells] = 70
    planted = [(AT + step, cell) for step in range(steps) for cell in cells]
    assert verdicts(speed, hours) == dict.fromkeys(planted, "unsupported")


def test_a_storm_supports_no_value_four_times_as_high():
    speed = simulated()
    speed[AT - 2 : AT + 3] = 21
    speed[AT, CENTRE] = 88
    assert verdicts(speed, 1) == {(AT, CENTRE): "unsupported"}


def test_what_may_be_a_storm_is_listed_but_never_called_false():
    squall = simulated(cells=1)
    squall[AT : AT + 2, 0] = 34, 33
    assert verdicts(squall, 1) == {(AT, 0): "unchecked", (AT + 1, 0): "unchecked"}
    hurricane = simulated()
    hurricane[AT] = 21
    hurricane[AT, CENTRE] = 75
    assert verdicts(hurricane, 24, on_grid=False) == {(AT, CENTRE): "unchecked"}


@pytest.mark.parametrize("hours", [6, 24])
def test_a_violent_value_at_just_two_stations_is_listed_and_at_three_is_a_storm(hours):
    speed = simulated()
    speed[AT, [3, 4]] = 70
    assert verdicts(speed, hours, on_grid=False) == {(AT, 3): "unchecked", (AT, 4): "unchecked"}
    speed[AT, 5] = 25
    assert verdicts(speed, hours, on_grid=False) == {}


@pytest.mark.parametrize("seed", range(20))
def test_a_passing_vortex_is_never_flagged(seed):
    rng = np.random.default_rng(seed)
    hours = int(rng.choice([1, 3, 6]))
    peak, radius, pace, miss = rng.uniform([35, 20, 10, -60], [75, 60, 40, 60])
    cells = np.arange(9)
    along = 28 * (cells % 3) - pace * hours * (np.arange(3000)[:, None] - AT - rng.random())
    distance = np.hypot(along, 28 * (cells // 3) - miss) / radius
    vortex = peak * np.minimum(distance, distance**-0.6) * np.exp(-distance * radius / 1500)
    assert verdicts(np.maximum(simulated(seed), vortex).astype("f4"), hours) == {}


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("la-haute-borne/R80711.csv.gz", "speed_80m"),
        ("la-haute-borne/R80721.csv.gz", "speed_80m"),
        ("cyclones/ny-bight/era5.csv.gz", "speed_10m"),
    ],
)
def test_real_squalls_and_hurricanes_pass_and_a_spike_among_them_does_not(shared, name, column):
    series = pd.read_csv(shared / "data" / name, index_col=0)[column].dropna()
    stamps = pd.to_datetime(series.index, utc=True).as_unit("s").asi8
    seconds, rows = np.unique(stamps, return_index=True)
    speed = series.to_numpy()[rows]
    speed[5000:5002] = 75
    found = spikes.in_series(seconds, speed, int(np.median(np.diff(seconds))))
    assert found[["step", "verdict"]].values.tolist() == [
        [5000, "unsupported"],
        [5001, "unsupported"],
    ]


@pytest.mark.parametrize("hours", [1, 3])
@pytest.mark.parametrize("cells", [[CENTRE], [CENTRE, 5]])
@pytest.mark.parametrize("shoulder", [28, 36])
def test_a_violent_value_between_two_of_under_half_as_much_is_listed(hours, cells, shoulder):
    speed = simulated()
    speed[AT - 2 : AT + 3, cells] = np.array([22, shoulder, 80, shoulder, 22])[:, None]
    assert verdicts(speed, hours) == {(AT, cell): "unchecked" for cell in cells}


def test_a_lone_series_lists_such_a_value_only_at_fine_steps():
    speed = simulated(cells=1)
    speed[AT - 1 : AT + 2, 0] = 28, 80, 28
    assert verdicts(speed, 1, on_grid=False) == {(AT, 0): "unchecked"}
    assert verdicts(speed, 24, on_grid=False) == {}
    speed[AT + 1] = 45
    speed[AT + 2] = 25
    assert verdicts(speed, 1, on_grid=False) == {}


def test_two_cells_of_a_calm_grid_do_not_support_each_other():
    speed = simulated() / 3
    speed[AT, [CENTRE, 5]] = 25
    assert verdicts(speed, 1) == {(AT, CENTRE): "unchecked", (AT, 5): "unchecked"}
    speed[AT, 3] = 13
    assert verdicts(speed, 1) == {}
