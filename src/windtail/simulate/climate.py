"""Simulated daily wind for the climate study: a reference, and two models with their futures.

The reference is skewed, persistent and correlated in space. The models have finer grids and weather
of their own, and err in mean, spread, skewness, range and season: the first a little, the second a
lot. In both futures the wind rises by up to 6% in the north and falls by up to 3% in the south.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import signal

from windtail.common import storage
from windtail.common.storage import PathLike
from windtail.settings.sections import SimulateSettings
from windtail.simulate import files, landscape
from windtail.simulate.copula import gaussian_fields
from windtail.simulate.landscape import Landscape

_FIRST_YEARS = {"reference": 1980, "historical": 1980, "future": 2040}
_MOST_CELLS = 800  # of the reference
_PERSISTENCE = 0.55  # of the weather, from day to day
_RANGE_SHARES = 1, 0.35, 0  # the weather has three parts, which reach this share of `reach`
_VARIANCE_SHARES = 0.6, 0.33, 0.07  # of those parts
_FUTURE_GAIN_NORTH = 1.06
_FUTURE_GAIN_SOUTH = 0.97
_LEAST_SHARE_OF_MEAN = 0.05


class _Climate(NamedTuple):
    spread: float
    skew: float
    reach: float  # of the weather, as a share of the country
    gain: float = 1
    lag: float = 0  # of the annual cycle, in years
    refinement: float = 1  # of the grid, over the reference's
    calendar: str = "standard"


# By the number that ends a record's name. The reference has none.
_CLIMATES = {
    "": _Climate(spread=0.26, skew=0.3, reach=0.25),
    "0": _Climate(spread=0.22, skew=0.05, reach=0.4, gain=1.08, lag=0.02, refinement=1.5),
    "1": _Climate(
        spread=0.38, skew=0.15, reach=0.6, gain=0.8, lag=0.12, refinement=1.2, calendar="noleap"
    ),
}


def _coarse_country(settings: SimulateSettings, refinement: float) -> Landscape:
    """The study's country on a coarser grid, which still spans it in a few steps each way."""
    wanted = max(4, math.sqrt(settings.rows * settings.columns / _MOST_CELLS))
    coarsest = max(min(settings.rows, settings.columns) / 3, 1)
    coarsening = min(wanted, coarsest) / refinement
    coarse = replace(
        settings,
        rows=round((settings.rows - 1) / coarsening) + 1,
        columns=round((settings.columns - 1) / coarsening) + 1,
        spacing=settings.spacing * coarsening,
    )
    return landscape.make(coarse)


def _count_days(first_year: int, years: int, calendar: str) -> int:
    if calendar == "noleap":
        return 365 * years
    start = np.datetime64(f"{first_year}-01-01")
    end = np.datetime64(f"{first_year + years}-01-01")
    return int((end - start).astype(int))


def _weather(
    rng: np.random.Generator, days: int, grid_shape: tuple[int, int], reach: float
) -> np.ndarray:
    """(days, lat, lon): standard normal values that persist from day to day."""
    parts = [
        gaussian_fields(rng, days, grid_shape, share * reach * max(grid_shape))
        for share in _RANGE_SHARES
    ]
    shocks = np.tensordot(np.sqrt(_VARIANCE_SHARES), parts, 1)
    return signal.lfilter([math.sqrt(1 - _PERSISTENCE**2)], [1, -_PERSISTENCE], shocks, axis=0)


def _mean_wind(country: Landscape, climate: _Climate, days: int, years: int) -> np.ndarray:
    """(days, lat, lon), with an annual cycle that is highest in summer."""
    phase = np.arange(days)[:, None, None] * years / days - climate.lag
    annual_cycle = 1 - 0.12 * np.cos(2 * np.pi * phase)
    return climate.gain * 1.1 * country.floor * country.steadiness * annual_cycle


def write(settings: SimulateSettings, record: str, years: int, output: PathLike) -> None:
    """`record` is `reference`, or `historical` or `future` with the model's number."""
    period = record.rstrip("01")
    climate = _CLIMATES[record.removeprefix(period)]
    first_year = _FIRST_YEARS[period]
    country = _coarse_country(settings, climate.refinement)
    days = _count_days(first_year, years, climate.calendar)

    mean = _mean_wind(country, climate, days, years)
    if period == "future":
        gain = np.linspace(_FUTURE_GAIN_NORTH, _FUTURE_GAIN_SOUTH, len(country.lat))
        mean = mean * gain[:, None]
    rng = np.random.default_rng([settings.seed, *record.encode()])
    weather = _weather(rng, days, country.land.shape, climate.reach)
    anomaly = climate.spread * np.expm1(climate.skew * weather) / climate.skew
    speed = mean * np.maximum(1 + anomaly, _LEAST_SHARE_OF_MEAN)

    with files.create_wind_file(output) as file:
        files.put_grid(file, country)
        files.put_terrain(file, country)
        storage.put(file, "time", {"time": np.arange(days) + 0.5})
        file["time"].units = f"days since {first_year}-01-01"
        file["time"].calendar = climate.calendar
        storage.put(file, "time latitude longitude", {"sfcWind": speed.astype(np.float32)})
        file["sfcWind"].setncatts({"units": "m s-1", "long_name": "simulated 10 metre wind speed"})
