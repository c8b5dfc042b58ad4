"""Simulated hourly wind whose return levels are known exactly, written as ERA5 is.

Time is cut into two-day slots. Each has one storm, whose peaks are a Gaussian-copula field with
the landscape's margins. Between storms a persistent breeze with a daily cycle stays below the
lowest possible peak, and each storm rises from it to exactly its peak. So a season's maximum is
the largest of its slots' peaks.
"""

import calendar
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr

from windtail.common import storage
from windtail.common.progress import Progress
from windtail.common.storage import PathLike
from windtail.settings.sections import HubSettings, SimulateSettings
from windtail.simulate import files, landscape
from windtail.simulate.copula import correlation_root
from windtail.simulate.landscape import Landscape

_SLOT_HOURS = 48
_PERSISTENCE = 0.93  # of the breeze, from hour to hour
_BREEZIEST_HOUR = 13
_STORM_HOURS = 5.0
_NARROW_RANGE = 0.2  # as a share of `storm_range`
_VARIANCE_SHARES = 0.55, 0.25, 0.2  # of a storm: its full range, the narrow range, the cell alone
_MANTISSA_BITS = 23  # in single precision
_KEPT_BITS = 12  # of the mantissa, about as many as ERA5's packing keeps
_HOURS_PER_CHUNK = 12
_DEFAULT_SHEAR = 1 / 7


class _Slot(NamedTuple):
    """Two days of wind, as (hours, lat, lon)."""

    speed: np.ndarray
    direction: np.ndarray  # in radians, anticlockwise from east


class _Smoother(NamedTuple):
    """Turns white noise into a field of unit variance that is correlated in space."""

    row_root: np.ndarray
    column_root: np.ndarray

    @classmethod
    def over(cls, grid_shape: tuple[int, ...], distance: float) -> "_Smoother":
        return cls(*(correlation_root(size, distance).astype(np.float32) for size in grid_shape))

    def noise(self, rng: np.random.Generator) -> np.ndarray:
        return rng.standard_normal((self.row_root.shape[1], self.column_root.shape[1]))

    def smooth(self, noise: np.ndarray) -> np.ndarray:
        return self.row_root @ noise @ self.column_root.T

    def field(self, rng: np.random.Generator) -> np.ndarray:
        return self.smooth(self.noise(rng))


class _Weather:
    """One year's random weather. Each call continues where the last one ended."""

    def __init__(self, country: Landscape, settings: SimulateSettings, year: int) -> None:
        self.country = country
        self.rng = np.random.default_rng([settings.seed, year])
        self.wide = _Smoother.over(country.floor.shape, settings.storm_range)
        self.narrow = _Smoother.over(country.floor.shape, settings.storm_range * _NARROW_RANGE)
        self.state = self.wide.noise(self.rng)

    def drift(self, hours: int) -> np.ndarray:
        """(hours, lat, lon): a smooth field that changes slowly from hour to hour."""
        states = np.empty((hours, *self.state.shape), np.float32)
        for hour in range(hours):
            shock = np.sqrt(1 - _PERSISTENCE**2) * self.wide.noise(self.rng)
            self.state = _PERSISTENCE * self.state + shock
            states[hour] = self.state
        return self.wide.smooth(states)

    def storm_peak(self) -> np.ndarray:
        """Each cell's highest speed in a new storm."""
        parts = [
            self.wide.field(self.rng),
            self.narrow.field(self.rng),
            self.rng.standard_normal(self.country.floor.shape),
        ]
        normal = np.tensordot(np.sqrt(_VARIANCE_SHARES), parts, 1)
        exponential = -log_ndtr(-normal)
        return self.country.peak(exponential).astype(np.float32)

    def storm_pulse(self, hour: np.ndarray) -> np.ndarray:
        """A bell over the slot's hours, which is exactly 1 at the hour of each cell's peak."""
        peak_hour = np.rint(17 + 2.5 * self.wide.field(self.rng))
        peak_hour = np.clip(peak_hour, 10, 26).astype(np.float32)
        exponent = -(((hour - peak_hour) / _STORM_HOURS) ** 2)
        return np.exp(np.maximum(exponent, -30))  # smaller numbers are slow to compute with


def _hours(year: int, months: Sequence[int]) -> np.ndarray:
    starts = [np.datetime64(f"{year:04d}-{month:02d}", "M") for month in sorted(months)]
    return np.concatenate([np.arange(start, start + 1, dtype="datetime64[h]") for start in starts])


def _seconds(hours: np.ndarray) -> np.ndarray:
    return hours.astype("datetime64[s]").astype(int)


def storms_per_season(months: Sequence[int]) -> int:
    """In a year that is not a leap year."""
    days = sum(calendar.monthrange(2001, month)[1] for month in months)
    return days * 24 // _SLOT_HOURS


def _slots(
    country: Landscape, settings: SimulateSettings, year: int, hours: int
) -> Iterator[_Slot]:
    weather = _Weather(country, settings, year)
    storms = storms_per_season(settings.months)
    floor = country.floor.astype(np.float32)
    typical = np.arctanh(2 * country.steadiness - 1).astype(np.float32)

    for slot, first_hour in enumerate(range(0, hours, _SLOT_HOURS)):
        length = min(_SLOT_HOURS, hours - first_hour)
        hour = np.arange(length, dtype=np.float32)[:, None, None]
        drift = weather.drift(length)
        daily_cycle = np.cos((hour - _BREEZIEST_HOUR) * np.float32(np.pi / 12))
        share_of_floor = 0.5 + 0.5 * np.tanh(typical + 0.42 * drift + 0.22 * daily_cycle)
        speed = floor * share_of_floor
        if slot < storms:
            peak = weather.storm_peak()
            speed += (peak - speed) * weather.storm_pulse(hour)
        yield _Slot(speed, direction=0.6 * drift + np.float32(-0.7))


def speeds(settings: SimulateSettings, year: int) -> tuple[np.ndarray, np.ndarray]:
    """A year's times in seconds, and its speeds as (time, lat, lon)."""
    hours = _hours(year, settings.months)
    slots = _slots(landscape.make(settings), settings, year, len(hours))
    return _seconds(hours), np.concatenate([slot.speed for slot in slots])


def _trim(values: np.ndarray) -> np.ndarray:
    """Round away the last bits, which are noise that would not compress."""
    dropped_bits = _MANTISSA_BITS - _KEPT_BITS
    half_a_step = 1 << (dropped_bits - 1)
    kept = (values.view(np.uint32) + half_a_step) >> dropped_bits
    return (kept << dropped_bits).view(np.float32)


def write_year(
    settings: SimulateSettings, year: int, output: PathLike, compress: bool = True
) -> None:
    """One year's listed months, a slot at a time."""
    country = landscape.make(settings)
    hours = _hours(year, settings.months)
    axes = ("valid_time", "latitude", "longitude")
    chunk = (_HOURS_PER_CHUNK, *country.land.shape)
    compression: dict[str, Any] = {"compression": "zlib", "complevel": 1} if compress else {}

    with files.create_wind_file(output) as file:
        files.put_grid(file, country)
        files.put_terrain(file, country)
        storage.put(file, "valid_time", {"valid_time": _seconds(hours)})
        file["valid_time"].units = "seconds since 1970-01-01"
        for name, way in (("u10", "eastward"), ("v10", "northward")):
            wind = file.createVariable(name, "f4", axes, chunksizes=chunk, **compression)
            wind.setncatts({"units": "m s**-1", "long_name": f"simulated 10 metre {way} wind"})

        progress = Progress("hours simulated", len(hours))
        for slot in _slots(country, settings, year, len(hours)):
            steps = slice(progress.done, progress.done + len(slot.speed))
            file["u10"][steps] = _trim(slot.speed * np.cos(slot.direction))
            file["v10"][steps] = _trim(slot.speed * np.sin(slot.direction))
            progress.advance(len(slot.speed))


def write_truth(
    settings: SimulateSettings, hub: HubSettings, periods: Sequence[int], output: PathLike
) -> None:
    """The true return levels at hub height, for a season of all the simulated months."""
    country = landscape.make(settings)
    storms = storms_per_season(settings.months)
    shear = hub.shear if isinstance(hub.shear, int | float) else _DEFAULT_SHEAR
    to_hub_height = (hub.height / landscape.HEIGHT) ** shear
    with storage.create(output, title=files.TITLE, hub_height=hub.height) as file:
        files.put_grid(file, country)
        for period in periods:
            level = to_hub_height * country.true_level(period, storms)
            storage.put(file, "latitude longitude", {f"level_{period}": level})
            file[f"level_{period}"].units = "m s-1"
