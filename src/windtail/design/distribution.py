"""The distribution of a site's everyday wind, for the exchange form."""

from typing import NamedTuple

import numpy as np
from scipy import optimize

from windtail.design.sectors import NO_SECTOR, Sectors

SPEED_BINS = 41  # 1 m/s wide, centred on 0 to 40 m/s
_FEWEST_SPEEDS = 10
_SHAPES = (0.1, 50)  # far beyond those of any wind
_LOG_BIN = 0.002  # moves a fit by about a millionth


class Weibull(NamedTuple):
    scale: float = np.nan
    shape: float = np.nan


def _binned(logs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The means and counts of narrow bins, which stand in for decades of negative `logs`."""
    bins = (logs / -_LOG_BIN).astype(int)
    counts = np.bincount(bins)
    filled = counts > 0
    return np.bincount(bins, logs)[filled] / counts[filled], counts[filled]


def fit_weibull(speed: np.ndarray) -> Weibull:
    """By maximum likelihood, without calms and gaps. NaN where too little is left."""
    blowing = speed[speed > 0].astype(float)
    if len(blowing) < _FEWEST_SPEEDS:
        return Weibull()
    highest = blowing.max()
    logs, counts = _binned(np.log(blowing / highest))
    mean_log = np.average(logs, weights=counts)

    def score(shape: float) -> float:
        """Of the likelihood with the scale profiled out. It falls as the shape grows."""
        return 1 / shape + mean_log - np.average(logs, weights=counts * np.exp(shape * logs))

    flattest, sharpest = _SHAPES
    if not score(flattest) > 0 > score(sharpest):
        return Weibull()
    shape = optimize.brentq(score, flattest, sharpest)
    mean_power = np.average(np.exp(shape * logs), weights=counts)
    return Weibull(float(highest * mean_power ** (1 / shape)), float(shape))


def frequency_table(speed: np.ndarray, of_step: np.ndarray, sectors: Sectors) -> np.ndarray:
    """(sectors, `SPEED_BINS`) in percent. The last bin takes all that is faster.

    Calms have no direction, so the sectors share them by their frequencies.
    """
    has_sector = of_step != NO_SECTOR
    speed_bin = np.floor(speed[has_sector] + 0.5).clip(0, SPEED_BINS - 1).astype(int)
    size = len(sectors.frequency) * SPEED_BINS
    counts = np.bincount(of_step[has_sector] * SPEED_BINS + speed_bin, minlength=size)
    counts = counts.reshape(-1, SPEED_BINS)
    calm_share = np.count_nonzero(speed <= 0) / np.count_nonzero(~np.isnan(speed))
    shares = (1 - calm_share) * counts / counts.sum()
    shares[:, 0] += calm_share * sectors.frequency
    return 100 * shares
