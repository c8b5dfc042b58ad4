"""Simulated hourly wind whose return levels are known exactly, written as ERA5 is.

Time is cut into two-day slots. Each has one storm, whose peaks are a Gaussian-copula field with
the landscape's margins. Between storms a persistent breeze with a daily cycle stays below the
lowest possible peak, and each storm rises from it to exactly its peak. So a season's maximum is
the largest of its slots' peaks.
"""

import calendar
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.special import log_ndtr

from windtail.common import storage
from windtail.common.progress import Progress
from windtail.common.storage import PathLike
from windtail.simulate import landscape
from windtail.simulate.copula import correlation_root

_SLOT_HOURS = 48
_PERSISTENCE = 0.93  # of the breeze, from hour to hour
_STORM_HOURS = 5.0
_VARIANCE_SHARES = 0.55, 0.25, 0.2  # of a storm: its full range, a fifth of it, the cell alone
_KEPT_BITS = 12  # of the mantissa, about as many as ERA5's packing keeps
TITLE = "Simulated wind: no real place or time"


def _hours(year: int, months: Sequence[int]) -> np.ndarray:
    firsts = [np.datetime64(f"{year:04d}-{month:02d}", "M") for month in sorted(months)]
    return np.concatenate([np.arange(m, m + 1, dtype="datetime64[h]") for m in firsts])


def storms_per_season(months: Sequence[int]) -> int:
    """In a year that is not a leap year."""
    return sum(calendar.monthrange(2001, month)[1] for month in months) * 24 // _SLOT_HOURS


def _slots(
    country: landscape.Landscape, settings: dict[str, Any], year: int, hours: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The speed (hours, lat, lon) and direction of each slot in turn."""
    rng, size = np.random.default_rng([settings["seed"], year]), country.floor.shape
    wide, narrow = (
        [correlation_root(n, settings["storm_range"] * share).astype(np.float32) for n in size]
        for share in (1, 0.2)
    )
    floor = country.floor.astype(np.float32)
    typical = np.arctanh(2 * country.steadiness - 1).astype(np.float32)
    weather = rng.standard_normal((wide[0].shape[1], wide[1].shape[1]))

    def field(roots: list[np.ndarray]) -> np.ndarray:
        return roots[0] @ rng.standard_normal((roots[0].shape[1], roots[1].shape[1])) @ roots[1].T

    for slot, first in enumerate(range(0, hours, _SLOT_HOURS)):
        hour = np.arange(min(_SLOT_HOURS, hours - first), dtype=np.float32)[:, None, None]
        states = np.empty((len(hour), *weather.shape), np.float32)
        for state in states:
            shock = np.sqrt(1 - _PERSISTENCE**2) * rng.standard_normal(weather.shape)
            state[:] = weather = _PERSISTENCE * weather + shock
        drift = wide[0] @ states @ wide[1].T
        daily = np.cos((hour - 13) * np.float32(np.pi / 12))
        speed = floor * (0.5 + 0.5 * np.tanh(typical + 0.42 * drift + 0.22 * daily))
        if slot < storms_per_season(settings["months"]):
            parts = field(wide), field(narrow), rng.standard_normal(size)
            strength = np.tensordot(np.sqrt(_VARIANCE_SHARES), parts, 1)
            peak = country.peak(-log_ndtr(-strength)).astype(np.float32)
            climax = np.clip(np.rint(17 + 2.5 * field(wide)), 10, 26).astype(np.float32)
            pulse = np.exp(np.maximum(-(((hour - climax) / _STORM_HOURS) ** 2), -30))
            speed += (peak - speed) * pulse
        yield speed, 0.6 * drift + np.float32(-0.7)


def speeds(settings: dict[str, Any], year: int) -> tuple[np.ndarray, np.ndarray]:
    """A year's times in seconds, and its speeds as (time, lat, lon)."""
    hours = _hours(year, settings["months"])
    slots = _slots(landscape.make(settings), settings, year, len(hours))
    return hours.astype("datetime64[s]").astype(int), np.concatenate([slot[0] for slot in slots])


def _trim(values: np.ndarray) -> np.ndarray:
    """Round away the last bits, which are noise that would not compress."""
    dropped = 23 - _KEPT_BITS
    return ((values.view(np.uint32) + (1 << dropped - 1)) >> dropped << dropped).view(np.float32)


def put_grid(file: Any, country: landscape.Landscape, terrain: bool = False) -> None:
    storage.put(file, "latitude", {"latitude": country.lat})
    storage.put(file, "longitude", {"longitude": country.lon})
    file["latitude"].units, file["longitude"].units = "degrees_north", "degrees_east"
    if terrain:
        static = {"elevation": country.elevation, "lsm": country.land}
        storage.put(file, "latitude longitude", {k: v.astype("f4") for k, v in static.items()})
        file["elevation"].setncatts({"units": "m", "standard_name": "surface_altitude"})
        file["lsm"].setncatts({"units": "1", "standard_name": "land_binary_mask"})


def write_year(
    settings: dict[str, Any], year: int, output: PathLike, compress: bool = True
) -> None:
    """One year's listed months. `settings` is the `simulate` section."""
    country, hours = landscape.make(settings), _hours(year, settings["months"])
    with storage.create(output, title=TITLE, windtail_simulated=1, Conventions="CF-1.8") as file:
        put_grid(file, country, terrain=True)
        storage.put(file, "valid_time", {"valid_time": hours.astype("datetime64[s]").astype(int)})
        file["valid_time"].units = "seconds since 1970-01-01"
        layout: dict[str, Any] = {"compression": "zlib", "complevel": 1} if compress else {}
        axes, chunk = ("valid_time", "latitude", "longitude"), (12, *country.land.shape)
        for name, way in (("u10", "eastward"), ("v10", "northward")):
            wind = file.createVariable(name, "f4", axes, chunksizes=chunk, **layout)
            wind.setncatts({"units": "m s**-1", "long_name": f"simulated 10 metre {way} wind"})
        progress = Progress("hours simulated", len(hours))
        for speed, direction in _slots(country, settings, year, len(hours)):
            own = slice(progress.done, progress.done + len(speed))
            file["u10"][own] = _trim(speed * np.cos(direction))
            file["v10"][own] = _trim(speed * np.sin(direction))
            progress.advance(len(speed))


def write_truth(
    settings: dict[str, Any], hub: dict[str, Any], periods: Sequence[int], output: PathLike
) -> None:
    """The true return levels at hub height, for a season of all the simulated months."""
    country, storms = landscape.make(settings), storms_per_season(settings["months"])
    shear = hub["shear"] if isinstance(hub["shear"], int | float) else 1 / 7
    factor = (hub["height"] / landscape.HEIGHT) ** shear
    with storage.create(output, title=TITLE, hub_height=hub["height"]) as file:
        put_grid(file, country)
        for period in periods:
            level = factor * country.true_level(period, storms)
            storage.put(file, "latitude longitude", {f"level_{period}": level})
            file[f"level_{period}"].units = "m s-1"
