"""A few of many places, among which both short and long distances occur."""

from itertools import cycle

import numpy as np

_NEIGHBOUR_RANKS = (1, 4, 16, 64)


def _distances(points: np.ndarray, origin: np.ndarray) -> np.ndarray:
    return np.linalg.norm(points - origin, axis=1)


def _spread_out(points: np.ndarray, count: int) -> list[int]:
    """From the most central place on, each next one is the farthest from all before it."""
    chosen = [int(_distances(points, points.mean(axis=0)).argmin())]
    to_chosen = np.full(len(points), np.inf)
    while len(chosen) < count:
        to_chosen = np.minimum(to_chosen, _distances(points, points[chosen[-1]]))
        to_chosen[chosen[-1]] = -1  # so that it is not taken again where places coincide
        chosen.append(int(to_chosen.argmax()))
    return chosen


def sample_places(points: np.ndarray, most: int) -> np.ndarray:
    """Ascending rows of `points`: all, or `most` of them.

    Half are spread over the area. Each brings its 1st, 4th, 16th or 64th nearest unchosen
    neighbour, in turn.
    """
    if len(points) <= most:
        return np.arange(len(points))
    spread = _spread_out(points, most - most // 2)
    is_chosen = np.zeros(len(points), bool)
    is_chosen[spread] = True
    for place, rank in zip(spread[: most // 2], cycle(_NEIGHBOUR_RANKS)):
        unchosen = np.flatnonzero(~is_chosen)
        nearest_first = np.argsort(_distances(points[unchosen], points[place]), kind="stable")
        is_chosen[unchosen[nearest_first[:rank][-1]]] = True
    return np.flatnonzero(is_chosen)
