"""The record's storms and the cyclones as one climate, in which their yearly rates add up.

Each function takes the `Hazard` of some cells, and those cells' GEV parameters and multipliers to
the ten-minute wind as (cells, draws). What is NaN there is NaN in the result.
"""

from collections.abc import Sequence

import numpy as np

from windtail.common.jit import inline, kernel
from windtail.common.scores import Stream, normal_scores
from windtail.cyclones.curves import TOP_SPEED, speed_at_rate
from windtail.cyclones.hazard import Hazard, rate_of_period
from windtail.extremes.draw_levels import levels_of_draws
from windtail.extremes.point_process import level_at_rate

Gev = Sequence[np.ndarray]  # location, scale and shape

_TOLERANCE = 0.01  # m/s, of a level
_MOST_HALVINGS = 60
_GUMBEL_SHAPE = 1e-7  # in size; a smaller one is taken as 0
# The yearly maximum's moments are summed between the levels for these rates.
_SURE_RATE = 20.0
_RAREST_RATE = 1e-6
_MOMENT_EDGES = 257


@inline
def _rate(
    speed: float, location: float, scale: float, shape: float, curve: np.ndarray, stretch: float
) -> float:
    """Λ, for a GEV that is already that of the ten-minute wind."""
    reduced = (speed - location) / scale
    if abs(shape) < _GUMBEL_SHAPE:
        rate = np.exp(-reduced)
    elif shape * reduced <= -1:
        rate = np.inf if shape > 0 else 0.0
    else:
        rate = np.exp(-np.log(1 + shape * reduced) / shape)
    at_sea = max(speed / stretch, 0.0)
    if at_sea < TOP_SPEED:
        whole = int(at_sea)
        rate += curve[whole] + (at_sea - whole) * (curve[whole + 1] - curve[whole])
    return rate


@kernel
def _rates(speed: np.ndarray, draws: tuple[np.ndarray, ...], curves: np.ndarray) -> np.ndarray:
    location, scale, shape, stretch = draws
    rates = np.empty(speed.shape)
    for cell in range(speed.shape[0]):
        curve = curves[cell]
        for draw in range(speed.shape[1]):
            at = cell, draw
            rates[at] = _rate(speed[at], location[at], scale[at], shape[at], curve, stretch[at])
    return rates


@kernel
def _bisect(
    lowest: np.ndarray,
    highest: np.ndarray,
    target: float,
    draws: tuple[np.ndarray, ...],
    curves: np.ndarray,
) -> np.ndarray:
    location, scale, shape, stretch = draws
    levels = np.empty(lowest.shape)
    for cell in range(lowest.shape[0]):
        curve = curves[cell]
        for draw in range(lowest.shape[1]):
            at = cell, draw
            low = lowest[at]
            high = highest[at]
            for _ in range(_MOST_HALVINGS):
                if not high - low > _TOLERANCE:
                    break
                middle = (low + high) / 2
                rate = _rate(middle, location[at], scale[at], shape[at], curve, stretch[at])
                low, high = (middle, high) if rate > target else (low, middle)
            levels[at] = (low + high) / 2
    return levels


def _stretch(hazard: Hazard, draws: int, seed: int) -> np.ndarray:
    """H exp(w z′): from the curve's speeds to each draw's at the hub."""
    scores = normal_scores(draws, seed, Stream.CYCLONES)
    return hazard.factor[:, None] * np.exp(hazard.error[:, None] * scores)


def _at_hub(gev: Gev, multiplier: np.ndarray, stretch: np.ndarray) -> tuple[np.ndarray, ...]:
    location, scale, shape = gev
    parts = np.broadcast_arrays(location * multiplier, scale * multiplier, shape, stretch)
    return tuple(np.array(part, float, order="C") for part in parts)


def joined_levels(
    hazard: Hazard, gev: Gev, multiplier: np.ndarray, period: float, seed: int
) -> np.ndarray:
    """Each draw's level. Where no cyclone comes, it is exactly the record's times `multiplier`."""
    location, scale, shape = gev
    levels = multiplier * levels_of_draws(location, scale, shape, period)
    cells = np.flatnonzero(hazard.reached)
    if len(cells) == 0:
        return levels
    multiplier = np.broadcast_to(multiplier, levels.shape)[cells]
    location, scale, shape = location[cells], scale[cells], shape[cells]
    curves = hazard.curves.rate[cells]
    stretch = _stretch(hazard, levels.shape[1], seed)[cells]

    # The level lies above each part's own at the full rate, and below the larger at half of it.
    rate = rate_of_period(period)
    half_rate_period = -1 / np.expm1(-rate / 2)
    lowest = np.maximum(levels[cells], stretch * speed_at_rate(curves, rate)[:, None])
    highest = np.maximum(
        multiplier * levels_of_draws(location, scale, shape, half_rate_period),
        stretch * speed_at_rate(curves, rate / 2)[:, None],
    )
    draws = _at_hub((location, scale, shape), multiplier, stretch)
    levels[cells] = _bisect(lowest, highest, rate, draws, curves)
    return levels


def joined_rates(
    hazard: Hazard, gev: Gev, multiplier: np.ndarray, speed: float, seed: int
) -> np.ndarray:
    """Λ: each draw's storms a year above `speed`. Compare it with `rate_of_period`."""
    draws = _at_hub(gev, multiplier, _stretch(hazard, gev[0].shape[1], seed))
    return _rates(np.full(draws[0].shape, float(speed)), draws, hazard.curves.rate)


def coefficient_of_variation(hazard: Hazard, gev: Gev, factor: np.ndarray) -> np.ndarray:
    """`cov_all`: of each cell's yearly maximum, at the medians of the draws and with no errors.

    `factor` is F, per cell. The result is NaN where no cyclone comes: there the record's own holds.
    """
    location, scale, shape = (np.median(part, axis=1, keepdims=True) for part in gev)
    multiplier = factor[:, None]
    bottom = multiplier * level_at_rate(location, scale, shape, np.array(_SURE_RATE))
    rarest = multiplier * level_at_rate(location, scale, shape, np.array(_RAREST_RATE))
    top = np.maximum(rarest, TOP_SPEED * hazard.factor[:, None])
    edges = bottom + (top - bottom) * np.linspace(0, 1, _MOMENT_EDGES) ** 2  # finer at the bottom
    stretch = np.broadcast_to(hazard.factor[:, None], edges.shape)
    draws = _at_hub((location, scale, shape), multiplier, stretch)
    chance = np.diff(np.exp(-_rates(edges, draws, hazard.curves.rate)))
    speed = (edges[:, 1:] + edges[:, :-1]) / 2
    mean = np.sum(chance * speed, axis=1)
    variance = np.sum(chance * (speed - mean[:, None]) ** 2, axis=1)
    return np.where(hazard.reached, np.sqrt(variance) / mean, np.nan)
