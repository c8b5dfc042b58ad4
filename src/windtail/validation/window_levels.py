"""Each method's 10- and 30-year levels, from one window of the backtest."""

from collections.abc import Iterable

import numpy as np
from scipy.optimize.elementwise import find_root

from windtail.extremes.cell_fits import CellFits
from windtail.extremes.gumbel import fit_by_moments
from windtail.extremes.point_process import return_level, storm_rate
from windtail.spatial.draws import Parameters
from windtail.spatial.storm_adjustment.stage import PairedDraws
from windtail.validation import gumbel
from windtail.validation.maxima import SeasonMaxima
from windtail.validation.windows import Window

PERIODS = (10, 30)
_TOLERANCE = 1e-3  # m/s, of a predictive level

Levels = dict[str, np.ndarray]  # by method: (`PERIODS`, cells), NaN where it gives none


def predictive_level(draws: Parameters, period: float) -> np.ndarray:
    """The speed whose chance of being passed in a season, averaged over the draws, is 1/period.

    Of all levels it has the least expected quantile loss. `draws` are (cells, draws).
    """

    def surplus_chance(speed: np.ndarray, cells: np.ndarray) -> np.ndarray:
        location, scale, shape = (values[cells] for values in draws)
        rate = storm_rate(location, scale, shape, speed[:, None])
        return -np.expm1(-rate).mean(axis=1) - 1 / period

    levels = return_level(*draws, period).astype(float)
    bracket = (levels.min(axis=1) - _TOLERANCE, levels.max(axis=1) + _TOLERANCE)
    cells = np.arange(len(levels))
    return find_root(surplus_chance, bracket, args=(cells,), tolerances={"xatol": _TOLERANCE}).x


def _spatial_levels(posterior: Iterable[PairedDraws], size: int) -> Levels:
    levels: Levels = {}
    for block in posterior:
        for name, draws in {"spatial_adjusted": block.adjusted, "spatial": block.plain}.items():
            predictive = [predictive_level(draws, period) for period in PERIODS]
            median = [np.median(return_level(*draws, period), axis=1) for period in PERIODS]
            for method, values in {name: predictive, f"{name}_median": median}.items():
                if method not in levels:
                    levels[method] = np.full((len(PERIODS), size), np.nan)
                levels[method][:, block.cells] = values
    return levels


def _plug_in_levels(location: np.ndarray, scale: np.ndarray, shape: np.ndarray) -> np.ndarray:
    return np.array([return_level(location, scale, shape, period) for period in PERIODS])


def _gumbel_levels(maxima: SeasonMaxima, window: Window) -> Levels:
    """None at a cell that lacks half of the window's maxima, which would be unfair to Gumbel."""
    seasons = window.holds(maxima.year) & maxima.usable
    speed = maxima.speed[:, seasons]
    exposure = maxima.exposure[:, seasons]
    count = np.isfinite(speed).sum(axis=1)
    has_most = count > seasons.sum() / 2
    speed[~has_most] = np.nan

    location, scale = gumbel.fit_whole_seasons(speed, exposure)
    by_moments = gumbel.fit_whole_seasons(speed, exposure, fit_by_moments)
    no_shape = np.zeros_like(scale)
    return {
        "gumbel_predictive": gumbel.predictive_levels(location, scale, count, PERIODS),
        "gumbel": _plug_in_levels(location, scale, no_shape),
        "gumbel_moments": _plug_in_levels(*by_moments, no_shape),
    }


def window_levels(
    maxima: SeasonMaxima, fits: CellFits, posterior: Iterable[PairedDraws], window: Window
) -> Levels:
    """`fits` and `posterior` are from the window's seasons alone."""
    return {
        **_spatial_levels(posterior, fits.size),
        "per_cell": _plug_in_levels(fits.location, fits.scale, fits.shape),
        **_gumbel_levels(maxima, window),
    }
