"""Block maxima: the highest wind of each season, and whether enough of it was observed.

Values have the seasons' steps along their first axis, and perhaps cells along a second. Season i
runs from step `start[i]` up to `start[i + 1]`.
"""

import numpy as np

from windtail.common import columnwise


def highest(speed: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Each season's maximum. NaN marks a gap, and a season that has no value."""
    seasons = np.split(speed, start[1:-1])
    return np.array([columnwise.reduce(np.fmax, season) for season in seasons])


def is_covered(exposure: np.ndarray, least_coverage: float) -> np.ndarray:
    """Whether a season's maximum counts. Its `exposure` is the share of it that was observed."""
    return (exposure > 0) & (exposure >= least_coverage)


def of_covered_seasons(
    speed: np.ndarray, start: np.ndarray, exposure: np.ndarray, least_coverage: float
) -> np.ndarray:
    """Each season's maximum, or NaN where so much is missing that it may be too low."""
    return np.where(is_covered(exposure, least_coverage), highest(speed, start), np.nan)
