"""The distribution of a site's everyday wind, for the exchange form."""

from typing import NamedTuple

import numpy as np
from scipy import optimize

from windtail.design.sectors import NO_SECTOR, Sectors

SPEED_BINS = 41  # 1 m/s wide, centred on 0 to 40 m/s
_FEWEST_SPEEDS = 10
_SHAPES = (0.1, 50)  # far beyond those of any wind


class Weibull(NamedTuple):
    scale: float = np.nan
    shape: float = np.nan


def fit_weibull(speed: np.ndarray) -> Weibull:
    """By maximum likelihood, without calms and gaps. NaN where too little is left."""
    blowing = speed[speed > 0].astype(float)
    if len(blowing) < _FEWEST_SPEEDS:
        return Weibull()
    highest = blowing.max()
    logs = np.log(blowing / highest)

    def score(shape: float) -> float:
        """Of the likelihood with the scale profiled out. It falls as the shape grows."""
        return 1 / shape + logs.mean() - np.average(logs, weights=np.exp(shape * logs))

    flattest, sharpest = _SHAPES
    if not score(flattest) > 0 > score(sharpest):
        return Weibull()
    shape = optimize.brentq(score, flattest, sharpest)
    return Weibull(float(highest * np.exp(shape * logs).mean() ** (1 / shape)), float(shape))


def frequency_table(speed: np.ndarray, sectors: Sectors) -> np.ndarray:
    """(sectors, `SPEED_BINS`) in percent. The last bin takes all that is faster.

    Calms have no direction, so the sectors share them by their frequencies.
    """
    has_sector = sectors.of_step != NO_SECTOR
    speed_bin = np.floor(speed[has_sector] + 0.5).clip(0, SPEED_BINS - 1).astype(int)
    counts = np.zeros((len(sectors.frequency), SPEED_BINS))
    np.add.at(counts, (sectors.of_step[has_sector], speed_bin), 1)
    calm_share = np.count_nonzero(speed <= 0) / np.count_nonzero(~np.isnan(speed))
    shares = (1 - calm_share) * counts / counts.sum()
    shares[:, 0] += calm_share * sectors.frequency
    return 100 * shares
