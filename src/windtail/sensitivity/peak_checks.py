"""Whether a threshold's peaks fit the GPD, are independent and have a trend.

Every function takes the cells' series end to end, with `count` values for each.
"""

import numpy as np
from scipy import special

from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.storage import PathLike
from windtail.extremes import status
from windtail.extremes.point_process import storm_rate
from windtail.sensitivity import trends

FEWEST_PEAKS = 20  # with fewer, none of the checks has any power
_BINS, _LAGS, _CELLS_AT_ONCE = 10, 10, 4096
# The 5% point of the Dickey-Fuller statistic with a constant, in powers of 1/n (MacKinnon, 2010).
_DICKEY_FULLER_5 = (-2.86154, -2.8903, -4.234, -40.04)


class _Series:
    """Sums within each cell's series."""

    def __init__(self, count: np.ndarray) -> None:
        self.count, self.owner = count, np.repeat(np.arange(len(count)), count)
        self.place = np.arange(count.sum()) - (np.cumsum(count) - count)[self.owner]

    def sum(self, values: np.ndarray, skip: int = 0) -> np.ndarray:
        return np.bincount(self.owner, values * (self.place >= skip), len(self.count))

    def centred(self, values: np.ndarray, skip: int = 0) -> np.ndarray:
        return values - (self.sum(values, skip) / (self.count - skip))[self.owner]


def divergence(survival: np.ndarray, count: np.ndarray) -> np.ndarray:
    """Kullback-Leibler divergence of the peaks from the fit, over ten equally likely classes.

    What sampling alone contributes, (classes − 3) / 2n, is taken off. Otherwise a lower threshold
    would look better just for having more peaks.
    """
    classes = _Series(count).owner * _BINS + np.clip(survival * _BINS, 0, _BINS - 1).astype(int)
    shares = np.bincount(classes, minlength=len(count) * _BINS).reshape(-1, _BINS) / count[:, None]
    return special.rel_entr(shares, 1 / _BINS).sum(axis=1) - (_BINS - 3) / (2 * count)


def ljung_box(values: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lag-one autocorrelation, and the p-value over min(10, n / 5) lags."""
    series, lags = _Series(count), np.arange(1, _LAGS + 1)[:, None]
    x, used = series.centred(values), np.minimum(_LAGS, count // 5)
    products = [series.sum(x * np.roll(x, lag), lag) for lag in range(_LAGS + 1)]
    correlation = np.array(products[1:]) / products[0]
    statistic = count * (count + 2) * (correlation**2 / (count - lags) * (lags <= used)).sum(axis=0)
    return correlation[0], special.chdtrc(used, statistic)


def dickey_fuller(values: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The augmented statistic, with a constant and one lag, and its 5% critical value.

    A statistic below it rules out a random walk. It does not rule out a trend.
    """
    series, change = _Series(count), values - np.roll(values, 1)
    y, level, lagged = (
        series.centred(v, 2) for v in (change, *np.roll([values, change], 1, axis=1))
    )
    y, level = (
        v - lagged * (series.sum(v * lagged, 2) / series.sum(lagged**2, 2))[series.owner]
        for v in (y, level)
    )
    squares, cross = series.sum(level**2, 2), series.sum(level * y, 2)
    variance = (series.sum(y**2, 2) - cross**2 / squares) / (count - 5)
    critical = np.polynomial.polynomial.polyval(1 / (count - 2), _DICKEY_FULLER_5)
    return cross / np.sqrt(variance * squares), critical


def _check(peaks: np.ndarray, fits: Columns) -> Columns:
    count = fits["n_peaks"]
    theta = [np.repeat(fits[f"gmle_{name}"], count) for name in ("location", "scale", "shape")]
    survival = storm_rate(theta[0], theta[1], theta[2], peaks) / np.repeat(
        count / fits["years"], count
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        autocorrelation, p_value = ljung_box(peaks, count)
        statistic, critical = dickey_fuller(peaks, count)
    return {
        "kl": divergence(survival, count),
        "autocorrelation": autocorrelation,
        "ljung_box_p": p_value,
        "adf": statistic,
        "adf_critical": critical,
    }


def _check_trends(
    peaks: np.ndarray,
    seconds: np.ndarray,
    count: np.ndarray,
    season_start: np.ndarray,
    exposure: np.ndarray,
) -> Columns:
    strength = trends.in_strength(peaks, seconds, count)
    frequency = trends.in_frequency(seconds, count, season_start, exposure)
    return {
        "strength_trend": strength.per_decade,
        "strength_trend_p": strength.p_value,
        "frequency_trend": frequency.per_decade,
        "frequency_trend_p": frequency.p_value,
        "trend_p": trends.either(strength.p_value, frequency.p_value),
    }


def write(peaks_path: PathLike, fits_path: PathLike, output: PathLike) -> None:
    """Store the checks per cell; NaN where there is no fit or there are too few peaks."""
    fits = storage.read_columns(fits_path)
    count = fits["n_peaks"]
    start, usable = np.append(0, np.cumsum(count)), fits["status"] == status.OK
    usable &= count >= FEWEST_PEAKS
    result = {"threshold": fits["threshold"]}
    with storage.open_stored(peaks_path) as file:
        season_start = file["season_start"][:]
        for first in range(0, len(count), _CELLS_AT_ONCE):
            block = slice(first, min(first + _CELLS_AT_ONCE, len(count)))
            cells = first + np.flatnonzero(usable[block])
            block_peaks = slice(start[block.start], start[block.stop])
            usable_peaks = np.repeat(usable[block], count[block])
            peaks = file["speed"][block_peaks][usable_peaks]
            seconds = file["time"][block_peaks][usable_peaks]
            exposure = file["exposure"][:, block][:, usable[block]]
            checks = _check(peaks, {name: values[cells] for name, values in fits.items()})
            checks |= _check_trends(peaks, seconds, count[cells], season_start, exposure)
            for name, values in checks.items():
                result.setdefault(name, np.full(len(count), np.nan))[cells] = values
    storage.write_columns(output, result)
