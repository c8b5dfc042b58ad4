"""The axes of risk.nc follow CF, and stay what programs expect."""

import numpy as np
import pandas as pd
import xarray as xr
from support import QUICK_MCMC, era5

import windtail

TIMES = pd.date_range("2001-01-01", "2003-12-31 18:00", freq="6h")
SPEED = np.random.default_rng(0).weibull(2, (len(TIMES), 1, 4)) * [5, 6, 7, 8]
THRESHOLDS = np.quantile(SPEED[TIMES.month.isin([6, 7, 8]), 0], 0.95, axis=0)


def written(wind, path):
    windtail.fit(wind, hub={"height": 10}, mcmc=QUICK_MCMC, progress=False).to_netcdf(path)
    return xr.load_dataset(path)


def test_longitudes_across_the_date_line_ascend_and_keep_their_values(tmp_path):
    risk = written(era5(SPEED, TIMES, lon=[179.0, 180.0, 181.0, 182.0]), tmp_path / "risk.nc")
    assert risk["lon"].values.tolist() == [-179, -178, 179, 180]
    assert np.allclose(risk["threshold"].sel(lon=[179, 180, -179, -178]), THRESHOLDS)
    assert "windtail" in risk.attrs["history"]


def test_stations_have_an_id_for_cf_and_can_still_be_selected(tmp_path):
    names = ["Alder", "Birch", "Cedar", "Elm"]
    wind = era5(SPEED, TIMES).stack(town=["latitude", "longitude"]).reset_index("town")
    risk = written(wind.assign_coords(town=names), tmp_path / "risk.nc")
    assert np.allclose(risk["threshold"].sel(station=names), THRESHOLDS)
    assert risk["station_id"].values.tolist() == names
    assert risk["station_id"].attrs["cf_role"] == "timeseries_id"
