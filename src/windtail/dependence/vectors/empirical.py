"""The variograms that the record shows: how unlike two places are, by their distance."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist

from windtail.dependence.common.usable import LEAST_SHARED_DAYS
from windtail.dependence.vectors.fields import PlaceField

BINS = 12
CURVES = ("gamma_uu", "gamma_vv", "gamma_uv")


class Empirical(NamedTuple):
    bins: pd.DataFrame  # variogram.csv: the bins that hold a pair
    short_pairs: list[tuple[int, int]]  # of places that share too few days


def _half_cross_sums(a: np.ndarray, b: np.ndarray, present: np.ndarray) -> np.ndarray:
    """½ Σ (a_i − a_j)(b_i − b_j) over the steps that places i and j share. Gaps hold 0."""
    one_way = (a * b).T @ present - a.T @ b
    return (one_way + one_way.T) / 2


def _half_pseudo_sums(a: np.ndarray, b: np.ndarray, present: np.ndarray) -> np.ndarray:
    """½ Σ (a_i − b_j)², averaged over both orders of the places."""
    one_way = (a**2).T @ present + present.T @ b**2 - 2 * a.T @ b
    return (one_way + one_way.T) / 4


def _less_pooled_mean(values: np.ndarray, is_present: np.ndarray) -> np.ndarray:
    """This changes no difference, and keeps their digits in a variable far from zero."""
    return np.where(is_present, values - values.mean(where=is_present, dtype=float), 0)


def _standardised(values: np.ndarray, present: np.ndarray) -> np.ndarray:
    """Centred at each place, and of pooled variance 1."""
    centred = (values - values.sum(axis=0) / np.maximum(present.sum(axis=0), 1)) * present
    return centred / np.sqrt((centred**2).sum() / present.sum())


def empirical_variograms(sample: PlaceField) -> Empirical:
    is_present = np.isfinite(sample.values).all(axis=0)
    present = is_present.astype(float)
    u, v = (_less_pooled_mean(variable.astype(float), is_present) for variable in sample.values)
    sums = {
        "gamma_uu": _half_cross_sums(u, u, present),
        "gamma_vv": _half_cross_sums(v, v, present),
        "gamma_uv": _half_cross_sums(u, v, present),
        "pseudo_uv": _half_pseudo_sums(
            _standardised(u, present), _standardised(v, present), present
        ),
    }
    first, second = np.triu_indices(len(sample.places), 1)
    shared_steps = (present.T @ present)[first, second]
    distance = pdist(sample.points)
    is_near = distance <= distance.max() / 2
    is_short = shared_steps * sample.clock.step_days < LEAST_SHARED_DAYS

    pairs = pd.DataFrame({name: total[first, second] for name, total in sums.items()})
    pairs = pairs.div(np.maximum(shared_steps, 1), axis=0)
    pairs.insert(0, "distance_km", distance)
    pairs["bin"] = np.ceil(BINS * distance / (distance.max() / 2)).clip(1, BINS).astype(int)
    by_bin = pairs[is_near & ~is_short].groupby("bin")
    bins = by_bin.mean()
    bins.insert(1, "pairs", by_bin.size())
    short = is_near & is_short
    short_pairs = list(zip(sample.places[first[short]], sample.places[second[short]], strict=True))
    return Empirical(bins.reset_index(), short_pairs)
