"""The customary estimate of the 50-year return level: a Gumbel fit to the seasons' maxima."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from windtail.extremes.gumbel import FEWEST_MAXIMA, coefficient_of_variation, fit_by_l_moments

_YEARLY_RATE = -np.log(0.98)  # of storms above the 50-year level


class Gumbel(NamedTuple):
    location: float  # α
    scale: float  # β

    @property
    def level(self) -> float:
        """The 50-year level."""
        return self.location - self.scale * np.log(_YEARLY_RATE)

    def level_of(self, periods: np.ndarray) -> np.ndarray:
        return self.location - self.scale * np.log(-np.log1p(-1 / periods))

    @property
    def cov(self) -> float:
        """The coefficient of variation: the maxima's standard deviation over their mean."""
        return float(coefficient_of_variation(np.array(self.location), np.array(self.scale)))


NO_FIT = Gumbel(np.nan, np.nan)


def fit(maxima: np.ndarray) -> Gumbel:
    """By L-moments. Too few maxima, or equal ones, have `NO_FIT`."""
    if len(np.unique(maxima)) < 2:
        return NO_FIT
    location, scale = fit_by_l_moments(maxima[None], FEWEST_MAXIMA)
    return Gumbel(location.item(), scale.item())


def mixed_level(storm_types: Sequence[Gumbel]) -> float:
    """The 50-year level of independent kinds of storm together; NaN unless each has a fit."""
    levels = np.array([storm_type.level for storm_type in storm_types])
    if len(levels) == 0 or np.isnan(levels).any():
        return np.nan
    location, scale = np.transpose(storm_types)

    def log_excess_rate(speed: float) -> float:
        return special.logsumexp((location - speed) / scale) - np.log(_YEARLY_RATE)

    margin = len(levels) * scale.max()
    return float(optimize.brentq(log_excess_rate, levels.max() - margin, levels.max() + margin))
