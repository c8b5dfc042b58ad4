"""Which steps of a record are calm, and their share by hour and part of the year."""

import numpy as np
from scipy import special

from windtail.sites import laplace

_HIGHEST_OFFSET = 1.0  # m/s
_LEAST_OFFSET_SHARE = 0.01


def calm_reading(speed: np.ndarray) -> float:
    """What the record reads in still air: zero, or a logger's offset.

    An offset shows as one value at which most of the lightest readings rest.
    """
    light = speed[speed < _HIGHEST_OFFSET]
    readings, counts = np.unique(light, return_counts=True)
    needed = max(len(light) / 2, _LEAST_OFFSET_SHARE * len(speed))
    if counts.max(initial=0) <= needed:
        return 0.0
    return max(float(readings[counts.argmax()]), 0.0)


def shares(
    calm: np.ndarray,
    hour: np.ndarray,
    part: np.ndarray,
    parts: int,
    week: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """(hours, parts of the year, draws) of the chance of a calm.

    Each part of the year has a daily cycle of its own, since still nights belong to some seasons.
    """
    draws = np.zeros((24, parts, laplace.DRAWS))
    for index in np.unique(part):
        rows = part == index
        share = calm[rows].mean()
        if share in (0, 1):
            draws[:, index] = share
            continue
        likelihood = laplace.bernoulli(calm[rows])
        odds = laplace.fit(likelihood, [(hour[rows], 24)], week[rows], special.logit(share), rng)
        draws[:, index] = special.expit(odds.intercept + odds.effects[0])
    return draws
