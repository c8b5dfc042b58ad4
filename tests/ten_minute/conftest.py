import numpy as np
import pandas as pd
import pytest
from mast_support import HOURS, PLACE, WIND, calibrated
from support import era5


@pytest.fixture
def with_masts(tmp_path):
    """A row of five cells 7 km apart, of which the first is sea and the fourth a hill."""
    speed = np.tile(WIND[:, None, None], (1, 1, 5))
    record = era5(speed, HOURS, lon=10 + 0.1 * np.arange(5), lat=[50.0])
    record["lsm"] = ("latitude", "longitude"), [[0.0, 1, 1, 1, 1]]
    record["elevation"] = ("latitude", "longitude"), [[0.0, 10, 20, 200, 10]], {"units": "m"}
    record.to_netcdf(tmp_path / "wind.nc")

    def run(*masts, **sections):
        design = {"terrain": "gentle"} | sections.get("design", {})
        sections |= {"hub": {"height": 100}, "masts": masts, "design": design}
        return calibrated(tmp_path, [tmp_path / "wind.nc"], **sections)

    return run


@pytest.fixture
def mast(tmp_path):
    """An 80 m mast that has `ratio` times each hour's wind, in the hour around its stamp."""

    def write(name="M", ratio=1.2, wind=WIND, clock=0, rows=slice(None), heading=None, **keys):
        start = HOURS[0] + pd.Timedelta(hours=clock - 0.5)
        times = pd.date_range(start, periods=6 * len(wind), freq="10min")
        wobble = np.tile([0.95, 1.0, 1.05, 1.05, 1.0, 0.95], len(wind))
        speed = ratio * 8 ** (1 / 7) * np.repeat(wind, 6) * wobble
        table = pd.DataFrame({"time": times, heading or "speed_80m (m/s)": speed.round(4)})
        table[rows].to_csv(tmp_path / f"{name}.csv", index=False)
        return {"name": name, **PLACE, "files": [str(tmp_path / f"{name}.csv")], **keys}

    return write
