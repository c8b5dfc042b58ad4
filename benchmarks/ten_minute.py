"""`v50` from hourly means, against the true 50-year level of the simulated ten-minute wind.

The truth comes from brute force: the 98% quantile of thousands of years' maxima.
"""

import logging
from collections.abc import Callable

import numpy as np
import pandas as pd
import xarray as xr
from scipy import fft

import windtail

STEPS_A_DAY = 144
STEPS_A_YEAR = 365 * STEPS_A_DAY
CORNER = 0.15  # cycles a day: the spectrum is flat below, and falls as f^(−5/3) above
YEARS = 12
SIDE = 3  # cells, whose weather is independent
STUDIES = 8
TRUE_YEARS = 6000

Wind = Callable[[int, np.random.Generator], np.ndarray]


def weather(years: int, rng: np.random.Generator) -> np.ndarray:
    """A Gaussian series of unit variance."""
    length = years * STEPS_A_YEAR
    frequency = fft.rfftfreq(length, 1 / STEPS_A_DAY)
    density = (1 + (frequency / CORNER) ** 2) ** (-5 / 6)
    amplitude = np.sqrt(density / density.mean()).astype(np.float32)
    return fft.irfft(amplitude * fft.rfft(rng.standard_normal(length, np.float32)), length)


def gaussian(years: int, rng: np.random.Generator) -> np.ndarray:
    return np.abs(12 + 4 * weather(years, rng))


def two_components(years: int, rng: np.random.Generator) -> np.ndarray:
    """Close to the Weibull distribution of real wind."""
    return np.hypot(4 + 7 * weather(years, rng), 7 * weather(years, rng))


def true_level(wind: Wind, rng: np.random.Generator) -> float:
    maxima = [wind(YEARS, rng).reshape(YEARS, -1).max(axis=1) for _ in range(TRUE_YEARS // YEARS)]
    return float(np.quantile(maxima, 1 - 1 / 50))


def study(wind: Wind, rng: np.random.Generator) -> xr.Dataset:
    means = [wind(YEARS, rng).reshape(-1, 6).mean(axis=1) for _ in range(SIDE**2)]
    axes = {
        "time": pd.date_range("2001", periods=len(means[0]), freq="h"),
        "lat": 55 + 0.25 * np.arange(SIDE),
        "lon": 0.25 * np.arange(SIDE),
    }
    return windtail.fit(
        xr.DataArray(np.transpose(means).reshape(-1, SIDE, SIDE), axes),
        input={"height": 100, "units": "m/s"},
        hub={"height": 100},
        season={"months": range(1, 13)},
        progress=False,
    )


def report() -> None:
    logging.getLogger("windtail").setLevel(logging.ERROR)
    rng = np.random.default_rng(1)
    for wind in (gaussian, two_components):
        truth = true_level(wind, rng)
        results = xr.concat([study(wind, rng) for _ in range(STUDIES)], "study")
        error = results["v50"] / truth - 1
        by_study = error.mean(["lat", "lon"])
        print(
            f"{wind.__name__}: truth {truth:.2f} m/s. v50 errs by {error.mean():+.1%} "
            f"± {by_study.std(ddof=1) / np.sqrt(STUDIES):.1%} on average, and by "
            f"{error.min():+.1%} to {error.max():+.1%} at single cells. Without the factor, of "
            f"{results['ten_minute_factor'].mean():.3f}, it errs by "
            f"{results['v50_record'].mean() / truth - 1:+.1%}.",
            flush=True,
        )


if __name__ == "__main__":
    report()
