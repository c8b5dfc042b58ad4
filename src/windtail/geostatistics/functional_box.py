"""The functional boxplot of Sun and Genton (2011): a boxplot whose items are curves."""

import math
from typing import NamedTuple

import numpy as np

_FENCE = 2  # widths of the central band from its middle, which is 1.5 from its edge


class Band(NamedTuple):
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def around(cls, curves: np.ndarray) -> "Band":
        return cls(curves.min(axis=0), curves.max(axis=0))


class FunctionalBox(NamedTuple):
    median: np.ndarray  # the deepest curve
    central: Band  # around the deeper half
    whiskers: Band  # around all but the outliers
    outliers: np.ndarray  # (curves, points)


def band_depth(curves: np.ndarray) -> np.ndarray:
    """The modified band depth of each row (López-Pintado and Romo, 2009).

    It is the share of all pairs of curves that enclose this one, averaged over the points. Ties
    are ranked in the rows' order.
    """
    count = len(curves)
    below = curves.argsort(axis=0, kind="stable").argsort(axis=0)
    above = count - 1 - below
    pairs_of_others = (below * above).mean(axis=1)
    pairs_with_itself = count - 1
    return (pairs_of_others + pairs_with_itself) / math.comb(count, 2)


def functional_box(curves: np.ndarray) -> FunctionalBox:
    """Of two or more curves, one to a row."""
    deepest_first = curves[np.argsort(-band_depth(curves), kind="stable")]
    central = Band.around(deepest_first[: math.ceil(len(curves) / 2)])
    middle = (central.low + central.high) / 2
    width = central.high - central.low
    is_outlier = (np.abs(deepest_first - middle) > _FENCE * width).any(axis=1)
    return FunctionalBox(
        median=deepest_first[0],
        central=central,
        whiskers=Band.around(deepest_first[~is_outlier]),
        outliers=deepest_first[is_outlier],
    )
