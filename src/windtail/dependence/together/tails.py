"""χ for pairs of sites: the chance that one is in its tail, given that the other is."""

from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.common import geography
from windtail.common.arrays import Columns, blocks
from windtail.dependence.together.baselines import gaussian_chi
from windtail.dependence.together.intervals import share_interval
from windtail.dependence.together.portfolio import Portfolio

TAILS = ("upper", "lower")
_MOST_CLASSES = 8
_PAIRS_AT_ONCE = 1000
_STEEPNESS = (1, 2)  # of places that are in their tails always together, and independently


class Pairs(NamedTuple):
    first: np.ndarray  # columns of the portfolio
    second: np.ndarray
    distance_km: np.ndarray  # between their places, along a great circle
    correlation: np.ndarray  # of their normal scores

    @classmethod
    def of(cls, portfolio: Portfolio, cells: Columns, correlation: np.ndarray) -> "Pairs":
        places = [member.cell for member in portfolio.members]
        points = geography.space(
            {name: cells[name][places].astype(float) for name in ("lon", "lat")}
        )
        first, second = np.triu_indices(len(places), 1)
        distance_km = geography.great_circle(points[first], points[second])
        return cls(first, second, distance_km, correlation[first, second])

    @property
    def classes(self) -> list[np.ndarray]:
        """The pairs from near to far, in classes of equal count."""
        nearest_first = np.argsort(self.distance_km, kind="stable")
        return np.array_split(nearest_first, min(len(nearest_first), _MOST_CLASSES))


class TailTables(NamedTuple):
    pairs: pd.DataFrame
    distances: pd.DataFrame


class _Counts(NamedTuple):
    """Steps in the tail, by block."""

    both: np.ndarray  # (blocks, pairs)
    alone: np.ndarray  # (blocks, sites)
    steps: np.ndarray  # (blocks): all of them


def _in_tail(portfolio: Portfolio, tail: str, quantile: float) -> np.ndarray:
    if tail == "upper":
        return portfolio.in_storms > np.quantile(portfolio.in_storms, quantile, axis=0)
    return portfolio.all_hours < np.quantile(portfolio.all_hours, 1 - quantile, axis=0)


def _counts(portfolio: Portfolio, pairs: Pairs, in_tail: np.ndarray) -> _Counts:
    both = np.empty((len(portfolio.blocks), len(pairs.first)), np.float32)
    for block, (start, stop) in enumerate(pairwise(portfolio.blocks.starts)):
        marks = in_tail[start:stop].astype(np.float32)
        both[block] = (marks.T @ marks)[pairs.first, pairs.second]
    return _Counts(both, portfolio.blocks.sums(in_tail), np.diff(portfolio.blocks.starts))


def _chi(counts: _Counts, pairs: Pairs, weights: np.ndarray) -> np.ndarray:
    """(rows of `weights`, pairs). NaN where ties leave both sites' tails empty."""
    alone = weights @ counts.alone
    chi = np.empty((len(weights), len(pairs.first)))
    for some in blocks(len(pairs.first), _PAIRS_AT_ONCE):
        either = alone[:, pairs.first[some]] + alone[:, pairs.second[some]]
        with np.errstate(invalid="ignore"):
            chi[:, some] = 2 * (weights @ counts.both[:, some]) / either
    return chi


def _steepness(
    portfolio: Portfolio, pairs: Pairs, counts: _Counts, tail: str, quantile: float
) -> np.ndarray:
    """The power of the tails' share by which the steps of both grow, as the tails are widened."""
    wider = _counts(portfolio, pairs, _in_tail(portfolio, tail, quantile**2))
    with np.errstate(divide="ignore", invalid="ignore"):
        of_both = np.log(wider.both.sum(axis=0) / counts.both.sum(axis=0))
        of_sites = np.log(wider.alone.sum(axis=0) / counts.alone.sum(axis=0))
        steepness = 2 * of_both / (of_sites[pairs.first] + of_sites[pairs.second])
    return np.fmax(steepness, _STEEPNESS[0]).clip(*_STEEPNESS)


def _resampled_chi(
    counts: _Counts, pairs: Pairs, weights: np.ndarray, steepness: np.ndarray
) -> np.ndarray:
    """As if each resample had its own quantiles, which would keep its tails at their share."""
    chi = _chi(counts, pairs, weights)
    whole = counts.alone.sum(axis=0) / counts.steps.sum()
    drawn = weights @ counts.alone / (weights @ counts.steps)[:, None]
    for some in blocks(len(pairs.first), _PAIRS_AT_ONCE):
        first, second = pairs.first[some], pairs.second[some]
        with np.errstate(divide="ignore", invalid="ignore"):
            excess = (drawn[:, first] + drawn[:, second]) / (whole[first] + whole[second])
            chi[:, some] *= excess ** (1 - steepness[some])
    return chi


def _class_means(values: np.ndarray, pairs: Pairs) -> np.ndarray:
    """(rows, classes) from (rows, pairs), over the pairs that have a value."""
    means = [pd.DataFrame(values[:, members]).mean(axis=1) for members in pairs.classes]
    return np.column_stack(means)


def _estimates(chi: np.ndarray, resampled: np.ndarray, freedom: int, confidence: float) -> Columns:
    lower = np.full(len(chi), np.nan)
    upper = lower.copy()
    has_interval = np.isfinite(resampled).any(axis=0)
    if has_interval.any():
        variance = np.nanvar(resampled[:, has_interval], axis=0)
        limits = share_interval(chi[has_interval], variance, freedom, confidence)
        lower[has_interval], upper[has_interval] = limits
    upper[chi == 0] = np.nan  # resampling cannot show what never happened
    return {"chi": chi, "lower": lower, "upper": upper, "extremal_coefficient": 2 - chi}


def tail_tables(
    portfolio: Portfolio,
    pairs: Pairs,
    quantiles: Sequence[float],
    resamples: np.ndarray,
    confidence: float,
) -> TailTables:
    """`resamples` are the bootstrap's weights of the portfolio's blocks."""
    names = np.array([member.name for member in portfolio.members])
    whole_record = np.ones((1, len(portfolio.blocks)))
    weights = resamples if portfolio.blocks.are_enough else resamples[:0]
    freedom = len(portfolio.blocks) - 1
    pair_labels = {
        "site_a": names[pairs.first],
        "site_b": names[pairs.second],
        "distance_km": pairs.distance_km,
    }
    class_labels = {
        "distance_km": [pairs.distance_km[members].mean() for members in pairs.classes],
        "pairs": [len(members) for members in pairs.classes],
    }
    by_pair = []
    by_class = []
    for tail, quantile in product(TAILS, sorted(quantiles)):
        counts = _counts(portfolio, pairs, _in_tail(portfolio, tail, quantile))
        chi = _chi(counts, pairs, whole_record)
        steepness = _steepness(portfolio, pairs, counts, tail, quantile)
        resampled = _resampled_chi(counts, pairs, weights, steepness)
        gaussian = gaussian_chi(pairs.correlation, quantile)
        level = {"tail": tail, "quantile": quantile}

        estimates = _estimates(chi[0], resampled, freedom, confidence)
        by_pair.append(
            pd.DataFrame({**pair_labels, **level, **estimates, "chi_gaussian": gaussian})
        )

        class_chi = _class_means(chi, pairs)[0]
        means = _estimates(class_chi, _class_means(resampled, pairs), freedom, confidence)
        means["chi_gaussian"] = _class_means(gaussian[None], pairs)[0]
        by_class.append(pd.DataFrame({**class_labels, **level, **means}))
    return TailTables(pd.concat(by_pair, ignore_index=True), pd.concat(by_class, ignore_index=True))
