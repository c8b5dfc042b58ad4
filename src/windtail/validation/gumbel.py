"""The baseline: a Gumbel fit to seasonal maxima, and its forecast with the fit's uncertainty."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from windtail.extremes.gumbel import fit_by_l_moments
from windtail.validation.maxima import FEWEST_MAXIMA

_SIMULATED_FITS = 40_000
_FORECASTS_PER_FIT = 5


def fit_whole_seasons(
    maxima: np.ndarray,
    exposure: np.ndarray,
    fit: Callable[[np.ndarray, int], tuple[np.ndarray, np.ndarray]] = fit_by_l_moments,
) -> tuple[np.ndarray, np.ndarray]:
    """As `fit`, for whole seasons, where only the share `exposure` of each was observed."""
    location, scale = fit(maxima, FEWEST_MAXIMA)
    observed = np.isfinite(maxima)
    log_exposure = np.log(np.where(observed, exposure, 1))
    with np.errstate(invalid="ignore"):
        mean_log_exposure = log_exposure.sum(axis=1) / observed.sum(axis=1)
    return location - scale * mean_log_exposure, scale


def _pivots(fitted_seasons: int) -> np.ndarray:
    """Simulated values of (a new maximum − the fitted location) / the fitted scale.

    That ratio has one distribution whatever the true location and scale, so simulating the
    standard Gumbel serves every cell that has as many seasons.
    """
    rng = np.random.default_rng(fitted_seasons)
    maxima = rng.gumbel(size=(_SIMULATED_FITS, fitted_seasons))
    location, scale = fit_by_l_moments(maxima, FEWEST_MAXIMA)
    new_maxima = rng.gumbel(size=(_FORECASTS_PER_FIT, _SIMULATED_FITS))
    return (new_maxima - location) / scale


@cache
def _pivot_quantiles(fitted_seasons: int, members: int) -> np.ndarray:
    return np.quantile(_pivots(fitted_seasons), (np.arange(members) + 0.5) / members)


def predictive_levels(
    location: np.ndarray, scale: np.ndarray, fitted_seasons: np.ndarray, periods: Sequence[int]
) -> np.ndarray:
    """(periods, cells): passed once a period, the L-moment fit's error allowed for."""
    pivots = np.full((len(periods), len(location)), np.nan)
    for count in np.unique(fitted_seasons[np.isfinite(scale)]):
        quantiles = np.quantile(_pivots(int(count)), 1 - 1 / np.array(periods))
        pivots[:, fitted_seasons == count] = quantiles[:, None]
    return location + scale * pivots


def predictive_forecast(
    location: np.ndarray,
    scale: np.ndarray,
    fitted_seasons: np.ndarray,
    exposure: np.ndarray,
    members: int,
) -> np.ndarray:
    """(cells, members), sorted: the maximum of `exposure` of a season, with the fit's error.

    It is exact for whole seasons of Gumbel maxima. The shift for a part of a season takes the
    fitted scale as true.
    """
    pivots = np.empty((len(location), members))
    for count in np.unique(fitted_seasons):
        pivots[fitted_seasons == count] = _pivot_quantiles(int(count), members)
    shifted_location = location + scale * np.log(exposure)
    speeds = shifted_location[:, None] + scale[:, None] * pivots
    return np.maximum(speeds, 0)  # a fit to two or three seasons reaches below zero
