"""The simulated wind on which NUTS and windtail are compared, and the settings of that study."""

import numpy as np
import pandas as pd
import xarray as xr

YEARS = 6
HEIGHT = 100
CUT_OUT = 29


def simulated_wind():
    """Three-hourly summers on 4 × 5 cells, windier to the east, with weather that cells share."""
    rng = np.random.default_rng(7)
    times = pd.date_range("2001", str(2001 + YEARS), freq="3h", inclusive="left")
    times = times[times.month.isin([6, 7, 8])]
    axes = {"time": times, "lat": 50 + 0.25 * np.arange(4), "lon": 5 + 0.25 * np.arange(5)}
    components = rng.normal(size=(2, len(times), 1, 1)) + rng.normal(size=(2, len(times), 4, 5))
    speed = np.hypot(*components) * np.linspace(4.0, 5.0, 5)
    return xr.DataArray(speed.astype("f4"), axes, name="wind_speed", attrs={"units": "m s-1"})
