"""Expected shutdowns, against those that a very long simulated record holds."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.signal import lfilter

import windtail
from windtail.risk.levels import expected_stoppages
from windtail.risk.operation import stand_in_factor
from windtail.risk.stored import Operation

HOURS_A_YEAR = 8766
CUT_OUT = 25
CUT_BACK_IN = 20
RATED_MEGAWATTS = 3.45


def rayleigh_wind(rng, hours, cells):
    """Simulated (hours, cells) speeds, whose components forget in 30 hours."""
    memory = np.exp(-1 / 30)
    noise = rng.standard_normal((2, cells, hours + 300))
    components = lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)[..., 300:]
    return 6 * np.hypot(*components).T


def yearly_stoppages(speed):
    """A turbine is stopped if it passed cut-out later than it fell below cut-back-in."""
    hours = np.arange(len(speed))
    last_above = np.maximum.accumulate(np.where(speed > CUT_OUT, hours, -1))
    last_below = np.maximum.accumulate(np.where(speed < CUT_BACK_IN, hours, -1))
    stopped = last_above > last_below
    return {
        "shutdowns": HOURS_A_YEAR * np.mean(stopped[1:] & ~stopped[:-1]),
        "hours_stopped": HOURS_A_YEAR * stopped.mean(),
        "energy_lost": HOURS_A_YEAR * stopped.mean() * RATED_MEGAWATTS,
    }


def test_expected_values_are_nearer_the_truth_than_six_years_of_counts():
    rng = np.random.default_rng(0)
    long_record = rayleigh_wind(rng, 1500 * HOURS_A_YEAR, 1)[:, 0]
    truth = yearly_stoppages(long_record)
    times = pd.date_range("2001", "2007", freq="h", inclusive="left")
    wind = xr.DataArray(
        rayleigh_wind(rng, len(times), 36).reshape(-1, 6, 6).astype("f4"),
        coords={"time": times, "lat": 50 + np.arange(6) / 4, "lon": np.arange(6) / 4},
        name="ws100",
        attrs={"units": "m/s"},
    )
    results = windtail.fit(
        wind,
        input={"height": 100},
        hub={"height": 100},
        season={"months": list(range(1, 13))},
        mcmc={"iterations": 1500, "burn_in": 500},
        risk={"cut_out": CUT_OUT, "cut_back_in": CUT_BACK_IN},
        design={"factor": 1.1},
        progress=False,
    )
    for name, true_value in truth.items():
        counted = results[name].values / true_value
        expected = results[f"{name}_expected"].values / true_value
        counted_error, expected_error = (
            np.sqrt(np.mean((x - 1) ** 2)) for x in (counted, expected)
        )
        print(f"{name}: mean ratio {expected.mean():.2f} (counted {counted.mean():.2f}),", end=" ")
        print(f"error {expected_error:.0%} (counted {counted_error:.0%})")
        assert 1 / 1.4 < expected.mean() < 1.4
        assert expected_error < 0.7 * counted_error
    for name, true_value in yearly_stoppages(1.1 * long_record).items():
        assert true_value > 2 * truth[name]
        assert 1 / 1.4 < results[f"{name}_ten_minute"].mean() / true_value < 1.4
    np.testing.assert_allclose(
        results.revenue_lost_expected, 50 * results.energy_lost_expected, 1e-5
    )


def test_counts_stand_where_the_tail_does_not_apply(tmp_path):
    counts = {"hours_stopped": np.array([7.0, 70.0])}
    Operation(counts, np.ones(2), "", [], {"hours_stopped": np.full(2, 4.0)}).write(
        tmp_path / "o.nc"
    )
    operation = Operation.read(tmp_path / "o.nc")
    assert list(operation.columns) == ["hours_stopped"]
    expected = expected_stoppages(operation, np.array([0.5, 99]), counted=np.array([False, True]))
    assert expected["hours_stopped_expected"].tolist() == [2, 70]


def test_only_a_cell_with_few_storms_above_cut_out_is_raised():
    days = np.arange(1.0, 41)
    few_days = np.where(days <= 3, days + 9, np.nan)
    speed = np.column_stack([days / 2, days, few_days, 0 * days, np.nan * days])
    factor = stand_in_factor(speed, 86400 * np.arange(40), np.ones(5), CUT_OUT)
    assert factor == pytest.approx([25 / 14.5, 1, 25 / 10, 1, 1], rel=1e-3)
