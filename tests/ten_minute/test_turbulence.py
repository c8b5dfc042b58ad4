"""A mast's turbulence and shear."""

import numpy as np
import pandas as pd
import pytest
from mast_support import HOURS, WIND
from support import era5

from windtail import WindtailError
from windtail.records.mast import read_mast
from windtail.settings.loading import load
from windtail.simulate.mast import simulate_mast, write_mast
from windtail.ten_minute.turbulence import Turbulence, shear_notices, shear_of


def wind_of(path, needs_sd=False, **keys):
    entry = {"name": "M", "lon": 0, "lat": 50, "files": [str(path)], **keys}
    return read_mast(load({"masts": [entry]}).masts[0], 80, needs_sd)


def test_the_brightwind_year(shared):
    wind = wind_of(shared / "data/brightwind-year/mast.csv.gz", units="m/s", height=80)
    turbulence = Turbulence.of(wind.speed, wind.sd)
    rows = pd.DataFrame(turbulence.rows("M")).set_index("speed")
    assert rows["count"][15] == 1101
    found = [turbulence.ti15, turbulence.ti15_sd, shear_of(wind.profile)]
    assert found == pytest.approx([0.1206, 0.0300, 0.1441], abs=0.0002)
    assert rows["sd_representative"][[10, 15]].tolist() == pytest.approx([1.757, 2.382], abs=0.002)
    needed = [turbulence.iref_needed(speed) for speed in (37.5, 42.5, 50, 57, None)]
    assert needed == pytest.approx([0.1414, 0.1442, 0.1514, 0.1514, 0.1514], abs=0.0003)
    assert turbulence.category(50) == "A"


def test_a_category_needs_fifty_values_from_15_m_s():
    def category(count, intensity):
        speed = np.repeat([12.0, 14.5], [100, count])
        return Turbulence.of(speed, intensity * (0.75 * speed.round() + 5.6)).category(50)

    assert [category(50, intensity) for intensity in (0.11, 0.17, 0.19)] == ["C", "A+", "S"]
    assert category(49, 0.11) == ""


def test_only_unusual_shear_is_warned_of():
    assert [len(shear_notices("M", shear)) for shear in (0.04, 0.2, 0.3, np.nan)] == [1, 0, 1, 0]


def test_the_simulated_mast_has_the_turbulence_and_shear_that_it_was_given(tmp_path):
    record = era5(1.5 * WIND[:, None, None], HOURS, lon=[0.0], lat=[50.0])
    units = {"valid_time": {"units": "seconds since 1970-01-01", "dtype": "int64"}}
    record.to_netcdf(tmp_path / "wind.nc", encoding=units)
    write_mast(simulate_mast([tmp_path / "wind.nc"], 0, 50, 100, seed=1), tmp_path / "mast.csv")
    wind = wind_of(tmp_path / "mast.csv")
    assert wind.height == 100
    assert shear_of(wind.profile) == pytest.approx(1 / 7, abs=0.003)
    assert Turbulence.of(wind.speed, wind.sd).iref_needed(50) == pytest.approx(0.125, abs=0.003)


@pytest.fixture
def table():
    times = pd.date_range(HOURS[0], periods=len(WIND), freq="10min")
    return pd.DataFrame({"time": times, "speed_80m (km/h)": 3.6 * WIND, "sd_80m": 0.36 * WIND})


def test_the_standard_deviations_keep_their_rows_and_the_speeds_units(table, tmp_path):
    table.iloc[5:9, 1] = np.nan
    table.sample(frac=1, random_state=0).to_csv(tmp_path / "mast.csv", index=False)
    wind = wind_of(tmp_path / "mast.csv")
    assert wind.sd == pytest.approx(wind.speed / 10)


def test_a_negative_standard_deviation_is_refused_where_it_counts(table, tmp_path):
    table.loc[6, "sd_80m"] = -1
    table.to_csv(path := tmp_path / "mast.csv", index=False)
    for keys in ({"sd": "sd_80m"}, {"needs_sd": True}):
        with pytest.raises(WindtailError, match=r"mast\.csv.*negative at 2001-05-25T01:00"):
            wind_of(path, **keys)
    assert wind_of(path).sd is None
    assert np.isnan(wind_of(path, sd="sd_80m", missing=[-1]).sd).sum() == 1


@pytest.mark.parametrize("false_value", [0, 3.6 * 99.9, 9999])
def test_a_dead_channel_or_a_code_is_no_turbulence(table, tmp_path, false_value):
    is_false = (WIND > 5) & (np.arange(len(WIND)) % 2 == 0)
    table.loc[is_false, "sd_80m"] = false_value
    table.to_csv(tmp_path / "mast.csv", index=False)
    wind = wind_of(tmp_path / "mast.csv")
    assert np.isnan(wind.sd).tolist() == is_false.tolist()
    assert wind.sd[~is_false] == pytest.approx(WIND[~is_false] / 10)
    assert f"{is_false.sum():,} values" in wind.warnings[0]


@pytest.mark.parametrize("value", [0, 0.12])
def test_a_column_of_zeros_or_of_intensities_gives_no_category(table, tmp_path, value):
    table.assign(sd_80m=value).to_csv(tmp_path / "mast.csv", index=False)
    wind = wind_of(tmp_path / "mast.csv")
    assert wind.sd is None
    assert "is not used" in wind.warnings[0]
