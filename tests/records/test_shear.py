"""A fitted shear: the storms' exponent for storms, and each hour's own for energy."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import era5, season_at_hub

from windtail.common import storage
from windtail.records.hub import HubHeight
from windtail.risk import operation, turbines
from windtail.risk.running import StopRule
from windtail.settings.loading import load

CURVE = turbines.load("V117/3450")
RULE = StopRule(cut_out=25, cut_back_in=20)


def fitted(folder, files, height):
    sections = {"hub": {"height": height, "shear": "fit"}, "season": {"months": range(1, 13)}}
    return season_at_hub(folder, files, load(sections))


def operate(folder, files, height):
    """The cells' columns of the stages `hub_height` and `operation`, under a fitted shear."""
    catalogue, record, hub = fitted(folder, files, height)
    cells = operation.operate_cells(
        record, hub, CURVE, RULE, good_wind=9, tariff=0.05, air_density=1.225, separation_hours=24
    )
    operated = operation.operation_of(cells, CURVE, RULE)
    return pd.DataFrame(
        {**catalogue.cells, "factor": hub.factor, **hub.fitted_shear, **operated.columns}
    )


def write_two_heights(path, lower, upper):
    times = pd.date_range("2001-01-01", periods=len(lower), freq="h")
    above = era5(upper, times).rename(u10="u100", v10="v100")
    xr.merge([era5(lower, times), above]).to_netcdf(path)


def test_energy_follows_the_true_profile_and_shutdowns_the_storms(tmp_path):
    rng = np.random.default_rng(0)
    upper = 10 * rng.weibull(2, (8760, 2, 2))
    exponent = np.where(upper > 12, 0.25, 0.05)
    write_two_heights(tmp_path / "wind.nc", upper / 10**exponent, upper)
    cells = operate(tmp_path, [tmp_path / "wind.nc"], 200).sort_values(["lat", "lon"])

    def per_cell(values):
        return pytest.approx(values.mean(axis=0)[::-1].ravel(), rel=1e-3)

    truth = upper * 2**exponent
    assert cells.power_density.to_numpy() == per_cell(1.225 / 2 * truth**3)
    assert cells.good_wind_fraction.to_numpy() == per_cell(truth > 9)
    power = CURVE(truth, RULE.cut_out)
    assert cells.capacity_factor.to_numpy() == per_cell(power / CURVE.rated)
    assert cells.factor.to_numpy() == pytest.approx(2**0.25)
    assert cells.shear_all_hours.to_numpy() == per_cell(exponent)
    assert cells.shear_all_hours_sd.to_numpy() == pytest.approx(exponent.std(), rel=0.03)

    stopped = np.zeros((2, 2), bool)
    shutdowns = np.zeros((2, 2))
    for wind in upper * 2**0.25:
        above = wind > RULE.cut_out
        shutdowns += above & ~stopped
        stopped = above | (stopped & (wind >= RULE.cut_back_in))
    assert cells.shutdowns.to_numpy() == pytest.approx(shutdowns[::-1].ravel(), rel=5e-3)


def test_an_hour_with_a_gap_or_a_calm_below_keeps_a_sane_wind(tmp_path):
    upper = np.random.default_rng(0).uniform(5, 15, (8760, 2, 2))
    lower = upper / 10**0.2
    lower[:3] = np.array([np.nan, 0, 1e-4])[:, None, None]
    write_two_heights(tmp_path / "wind.nc", lower, upper)
    _, record, hub = fitted(tmp_path, [tmp_path / "wind.nc"], 200)
    hub.write(tmp_path / "hub.nc")
    wind = HubHeight.read(tmp_path / "hub.nc").all_hours_wind(record, slice(0, 4))
    gain = wind[:4, 0] / record.read(1, slice(0, 4))[:4, 0]
    assert gain == pytest.approx([2**0.2, 2**0.2, 2, 2**0.2], rel=1e-3)

    released = {"factor": np.full(4, 1.1), "shear": np.full(4, 0.1), "shear_sd": np.zeros(4)}
    storage.write_columns(tmp_path / "released.nc", released, level=1, note="")
    wind = HubHeight.read(tmp_path / "released.nc").all_hours_wind(record, slice(0, 4))
    assert wind == pytest.approx(1.1 * record.read(1, slice(0, 4)))


def test_power_density_at_200_m_over_horns_rev(shared, tmp_path):
    files = sorted((shared / "data/era5-hornsrev").glob("*.nc"))
    site = operate(tmp_path, files, 200).query("lon == 8 and lat == 55.5").iloc[0]
    points = [xr.load_dataset(path).sel(longitude=8, latitude=55.5) for path in files]
    lower = np.concatenate([np.hypot(point.u10, point.v10) for point in points])
    upper = np.concatenate([np.hypot(point.u100, point.v100) for point in points])
    truth = upper * (upper / lower) ** np.log10(2)
    assert site.power_density == pytest.approx(1.225 / 2 * (truth**3).mean(), rel=1e-3)
    assert [site.shear, site.shear_all_hours] == pytest.approx([0.1167, 0.0901], abs=5e-5)
