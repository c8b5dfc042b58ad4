"""A simulated climate with a rare second kind of storm, which is stronger than the common kind."""

from dataclasses import replace

import numpy as np
from scipy import optimize

from windtail.extremes.point_process import storm_rate
from windtail.simulate.copula import SimulatedPeaks, simulate_peaks

_SEASONS = 10
_RARE_RATE = 0.3  # storms a season at each cell, beside about 17 common ones
_RARE_STRETCH = 2.5  # the scale of their exponential excesses, over that of the common kind
_HIGHEST_EXCESS = 100  # m/s, where the search for a level ends


def _true_level(common: SimulatedPeaks, cell: int, period: float) -> float:
    """The speed at which the two kinds' rates add up to that of the period."""
    threshold = common.threshold[cell]
    location, scale, shape = common.truth[cell]
    rare_scale = _RARE_STRETCH * (scale + shape * (threshold - location))

    def surplus(speed: float) -> float:
        rare_rate = _RARE_RATE * np.exp((threshold - speed) / rare_scale)
        return storm_rate(location, scale, shape, speed) + rare_rate + np.log1p(-1 / period)

    return optimize.brentq(surplus, threshold, threshold + _HIGHEST_EXCESS)


def two_kinds(
    rng: np.random.Generator, side: int, period: float
) -> tuple[SimulatedPeaks, np.ndarray]:
    """The peaks of both kinds, and the true levels. The peaks' `truth` is the common kind's."""
    common = simulate_peaks(rng, (side, side), seasons=_SEASONS)
    rare = simulate_peaks(rng, (side, side), tail=0, seasons=_SEASONS, rate=_RARE_RATE)
    cells = np.arange(side**2)
    rare_threshold = np.repeat(rare.threshold, rare.count)
    rare_peaks = rare_threshold + _RARE_STRETCH * (rare.peaks - rare_threshold)

    cell = np.concatenate([np.repeat(cells, common.count), np.repeat(cells, rare.count)])
    day = np.concatenate([common.day, rare.day])
    order = np.lexsort((day, cell))
    peaks = np.concatenate([common.peaks, rare_peaks])
    both = replace(common, peaks=peaks[order], day=day[order], count=common.count + rare.count)
    return both, np.array([_true_level(common, cell, period) for cell in cells])
