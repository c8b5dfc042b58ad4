"""A simulated mast in the simulated country: ten-minute wind, turbulence and directions.

It has the wind of its cell, a little stronger, times fast fluctuations with a −5/3 spectrum.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windtail.common import storage
from windtail.common.durations import DAY
from windtail.common.storage import PathLike
from windtail.simulate import landscape

HEIGHT = 100  # m, unless the mast has one
_MEAN_RATIO = 1.04  # to the cell's wind, at the shear 1/7
_FLUCTUATION = 0.07  # the standard deviation of the logarithm of the speed
_SLOWEST_FLUCTUATION = 2  # cycles a day
_DIRECTION_NOISE = 8  # degrees
_LOWER_LEVEL = 0.4  # of the mast's height
_LOWER_LEVEL_NOISE = 0.03  # the standard deviation of the logarithm of its speed
_REFERENCE_INTENSITY = 0.125  # of its turbulence, which is then of the category B
_STEP = 600
_STEPS_AN_HOUR = 6


def _fluctuations(length: int, rng: np.random.Generator) -> np.ndarray:
    """Gaussian, with unit variance."""
    frequency = np.fft.rfftfreq(length, _STEP / DAY)
    fast = frequency >= _SLOWEST_FLUCTUATION
    amplitude = np.zeros(len(frequency))
    amplitude[fast] = frequency[fast] ** (-5 / 6)
    series = np.fft.irfft(amplitude * np.fft.rfft(rng.standard_normal(length)), length)
    return series / series.std()


def _one_year(path: PathLike, lon: float, lat: float) -> tuple[np.ndarray, np.ndarray]:
    """Ten-minute times, and the nearest cell's wind at them as u + iv."""
    with storage.open_stored(path) as file:
        row = np.abs(file["latitude"][:] - lat).argmin()
        column = np.abs(file["longitude"][:] - lon).argmin()
        hours = file["valid_time"][:]
        wind = file["u10"][:, row, column] + 1j * file["v10"][:, row, column]
    seconds = (hours[:, None] + _STEP * np.arange(_STEPS_AN_HOUR)).ravel()
    return seconds, np.interp(seconds, hours, wind)


def _standard_deviations(speed: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """With the mean and the spread of the normal turbulence model of IEC 61400-1."""
    mean = _REFERENCE_INTENSITY * (0.75 * speed + 3.8)
    variance = (1.4 * _REFERENCE_INTENSITY) ** 2
    return rng.gamma(mean**2 / variance, variance / mean)


def simulate_mast(
    wind_files: Sequence[PathLike], lon: float, lat: float, height: float, seed: int
) -> pd.DataFrame:
    """Over the years of the simulated `wind_files`."""
    years = [_one_year(path, lon, lat) for path in wind_files]
    seconds = np.concatenate([times for times, _ in years])
    wind = np.concatenate([vectors for _, vectors in years])
    rng = np.random.default_rng([seed, round(1000 * (lon % 360)), round(1000 * (lat + 90))])
    fluctuation = np.exp(_FLUCTUATION * _fluctuations(len(wind), rng) - _FLUCTUATION**2 / 2)
    speed = _MEAN_RATIO * (height / landscape.HEIGHT) ** (1 / 7) * np.abs(wind) * fluctuation
    direction = np.degrees(np.arctan2(-wind.real, -wind.imag))
    direction += _DIRECTION_NOISE * rng.standard_normal(len(wind))
    noise = np.exp(_LOWER_LEVEL_NOISE * rng.standard_normal(len(wind)))
    lower_speed = _LOWER_LEVEL ** (1 / 7) * speed * noise
    return pd.DataFrame(
        {
            "time": seconds.astype("datetime64[s]"),
            f"speed_{height:g}m (m/s)": speed.round(2),
            f"direction_{height:g}m": np.rint(direction).astype(int) % 360,
            f"sd_{height:g}m": _standard_deviations(speed, rng).round(2),
            f"speed_{round(_LOWER_LEVEL * height, 1):g}m (m/s)": lower_speed.round(2),
        }
    )


def write_mast(table: pd.DataFrame, output: PathLike) -> None:
    with open(output, "w", encoding="utf-8", newline="") as file:
        file.write("# Simulated wind: no real place or time\n")
        table.to_csv(file, index=False, lineterminator="\n")
