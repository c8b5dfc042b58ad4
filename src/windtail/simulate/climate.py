"""Simulated daily wind for the climate study: a reference, and two models with their futures.

The reference is skewed, persistent and correlated in space. The models have finer grids and weather
of their own, and err in mean, spread, skewness, range and season: the first a little, the second a
lot. In both futures the wind rises by up to 6% in the north and falls by up to 3% in the south.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import signal

from windtail.common import storage
from windtail.common.storage import PathLike
from windtail.simulate import landscape
from windtail.simulate.copula import gaussian_fields
from windtail.simulate.hourly import TITLE, put_grid

_FIRST_YEARS = {"reference": 1980, "historical": 1980, "future": 2040}
_MOST_CELLS, _PERSISTENCE = 800, 0.55


class _Climate(NamedTuple):
    gain: float
    spread: float
    skew: float
    reach: float  # of the weather, as a share of the country
    lag: float  # of the annual cycle, in years
    refinement: float
    calendar: str


_CLIMATES = {
    "": _Climate(1, 0.26, 0.3, 0.25, 0, 1, "standard"),
    "0": _Climate(1.08, 0.22, 0.05, 0.4, 0.02, 1.5, "standard"),
    "1": _Climate(0.8, 0.38, 0.15, 0.6, 0.12, 1.2, "noleap"),
}


def write(settings: dict[str, Any], record: str, years: int, output: PathLike) -> None:
    """`record` is `reference`, or `historical` or `future` with the model's number."""
    period = record.rstrip("01")
    climate, first = _CLIMATES[record[len(period) :]], _FIRST_YEARS[period]
    coarser = max(4, math.sqrt(settings["rows"] * settings["columns"] / _MOST_CELLS))
    coarser = (
        min(coarser, max(min(settings["rows"], settings["columns"]) / 3, 1)) / climate.refinement
    )
    sizes = {axis: round((settings[axis] - 1) / coarser) + 1 for axis in ("rows", "columns")}
    country = landscape.make(settings | sizes | {"spacing": settings["spacing"] * coarser})
    days = 365 * years
    if climate.calendar == "standard":
        days = int(
            (np.datetime64(f"{first + years}-01-01") - np.datetime64(f"{first}-01-01")).astype(int)
        )
    rng, shape = np.random.default_rng([settings["seed"], *record.encode()]), country.land.shape
    parts = [
        gaussian_fields(rng, days, shape, share * climate.reach * max(shape))
        for share in (1, 0.35, 0)
    ]
    shocks = np.tensordot(np.sqrt([0.6, 0.33, 0.07]), parts, 1)
    weather = signal.lfilter([math.sqrt(1 - _PERSISTENCE**2)], [1, -_PERSISTENCE], shocks, axis=0)
    phase = np.arange(days)[:, None, None] * years / days - climate.lag
    mean = (
        climate.gain
        * 1.1
        * country.floor
        * country.steadiness
        * (1 - 0.12 * np.cos(2 * np.pi * phase))
    )
    if period == "future":
        mean = mean * np.linspace(1.06, 0.97, shape[0])[:, None]
    speed = mean * np.maximum(
        1 + climate.spread * np.expm1(climate.skew * weather) / climate.skew, 0.05
    )
    with storage.create(output, title=TITLE, windtail_simulated=1, Conventions="CF-1.8") as file:
        put_grid(file, country, terrain=True)
        storage.put(file, "time", {"time": np.arange(days) + 0.5})
        file["time"].setncatts({"units": f"days since {first}-01-01", "calendar": climate.calendar})
        storage.put(file, "time latitude longitude", {"sfcWind": speed.astype(np.float32)})
        file["sfcWind"].setncatts({"units": "m s-1", "long_name": "simulated 10 metre wind speed"})
