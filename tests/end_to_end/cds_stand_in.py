"""Stands in for the package cdsapi. It answers from the record in the file WINDTAIL_TEST_ERA5."""

import os

import numpy as np
import xarray as xr

SHORT_NAMES = {
    "10m_u_component_of_wind": "u10",
    "10m_v_component_of_wind": "v10",
    "100m_u_component_of_wind": "u100",
    "100m_v_component_of_wind": "v100",
}


class Client:
    def __init__(self):
        self.record = xr.load_dataset(os.environ["WINDTAIL_TEST_ERA5"])

    def retrieve(self, dataset, request, target):
        assert (dataset, request["data_format"]) == ("reanalysis-era5-single-levels", "netcdf")
        times = self.record.indexes["valid_time"]
        is_wanted = times.hour.isin([int(clock[:2]) for clock in request["time"]])
        for part in "year", "month", "day":
            is_wanted &= np.isin(getattr(times, part), [int(text) for text in request[part]])
        north, west, south, east = request["area"]
        wind = self.record[[SHORT_NAMES[name] for name in request["variable"]]]
        area = wind.sel(latitude=slice(north, south), longitude=slice(west, east))
        area.isel(valid_time=is_wanted).to_netcdf(target)
