"""What one storm above cut-out costs, also at cells whose record holds few such storms or none."""

import numpy as np

_STRONGEST_DAYS = 12
_DAY = 86400
_JUST_BELOW = 1 - 1e-4  # so that days which tie with the level pass it


def strong_day_level(speed: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """The speed that each cell passes on its few strongest days, for (steps, cells) speeds."""
    _, day_starts = np.unique(seconds // _DAY, return_index=True)
    days = np.split(speed, day_starts[1:])
    daily_maxima = np.array([np.fmax.reduce(day, axis=0) for day in days])  # `reduceat` is slower
    descending = -np.sort(-daily_maxima, axis=0)  # NaN still comes last
    return _JUST_BELOW * np.fmin.reduce(descending[:_STRONGEST_DAYS], axis=0).astype(float)


def stand_in_factor(
    speed: np.ndarray, seconds: np.ndarray, factor: np.ndarray, cut_out: float
) -> np.ndarray:
    """The `factor` to the hub, raised where need be until the strongest days pass cut-out.

    Those storms then stand in for the rarer ones that pass it unaided.
    """
    level = strong_day_level(speed, seconds)
    needed = np.divide(cut_out, level, out=np.zeros(len(level)), where=level > 0)
    return np.maximum(factor, needed)
