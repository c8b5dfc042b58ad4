"""What each week's storms contribute to each cell's likelihood equations."""

from typing import NamedTuple

import numpy as np

from windtail.common.arrays import argsort_rows, run_starts
from windtail.extremes.point_process import (
    LOG_RATE,
    LOWEST_REGULAR_SHAPE,
    expm1_ratio,
    log1p_ratio,
    orthogonal_information,
)

WEEK = 7 * 86400
MOST_GROUPS = 96  # further weeks are added to earlier ones, which leaves the covariance unbiased
_SMALLEST_SHAPE = 1e-4  # in size, since the score for ξ divides by it
_SMALLEST_EIGENVALUE = 1e-3  # keeps whitening from blowing up a direction that has no data


class PeakTimes(NamedTuple):
    seconds: np.ndarray  # (peaks,)
    season_start: np.ndarray  # (seasons,)
    exposure: np.ndarray  # (seasons, cells)


class _WeekGroups(NamedTuple):
    of_peak: np.ndarray  # (peaks,): each peak's group
    weeks_by_season: np.ndarray  # (seasons, groups): how many of a season's weeks a group holds


def _ranks_in_cell(peaks: np.ndarray, cell: np.ndarray, count: np.ndarray) -> np.ndarray:
    """From 0 for each cell's lowest peak. Equal peaks rank in their order."""
    is_peak = np.arange(count.max()) < count[:, None]
    by_cell = np.full(is_peak.shape, np.inf, np.float32)
    by_cell[is_peak] = peaks
    ranks = np.empty(len(peaks))
    first_of_cell = run_starts(count)[cell]
    ranks[first_of_cell + argsort_rows(by_cell)[is_peak]] = np.arange(len(peaks)) - first_of_cell
    return ranks


def _peak_scores(exponential: np.ndarray, cell: np.ndarray, shape: np.ndarray) -> list[np.ndarray]:
    """Each peak's scores for log λ, log(σ_u (1 + ξ)) and ξ.

    A storm passes the peak with the chance exp(−`exponential`).
    """
    regular_shape = np.maximum(shape, LOWEST_REGULAR_SHAPE)
    xi = np.where(np.abs(shape) < _SMALLEST_SHAPE, _SMALLEST_SHAPE, regular_shape)[cell]
    relative_excess = exponential * expm1_ratio(-xi * exponential)  # y / (σ_u + ξ y)

    rate_score = np.ones(len(cell))
    scale_score = (1 + xi) * relative_excess - 1
    shape_score_at_fixed_scale = (exponential - (1 + xi) * relative_excess) / xi
    shape_score = shape_score_at_fixed_scale - scale_score / (1 + xi)
    return [rate_score, scale_score, shape_score]


def _group_weeks(seconds: np.ndarray, season_start: np.ndarray, most_groups: int) -> _WeekGroups:
    """Deal out to the groups, in turn, the weeks of the season in which any peak ever falls."""
    season = np.searchsorted(season_start, seconds, side="right") - 1
    weeks_since_start = (seconds - season_start[season]) // WEEK
    weeks_since_first = (weeks_since_start - weeks_since_start.min()).astype(np.intp)
    is_stormy = np.bincount(weeks_since_first) > 0
    week_in_season = (np.cumsum(is_stormy) - 1)[weeks_since_first]
    weeks_per_season = int(is_stormy.sum())
    week_of_peak = season * weeks_per_season + week_in_season

    weeks = np.arange(len(season_start) * weeks_per_season)
    groups = min(len(weeks), most_groups)
    weeks_by_season = np.zeros((len(season_start), groups))
    np.add.at(weeks_by_season, (weeks // weeks_per_season, weeks % groups), 1)
    return _WeekGroups(week_of_peak % groups, weeks_by_season)


def _centred_sums(
    peak_scores: list[np.ndarray], cell: np.ndarray, times: PeakTimes, most_groups: int
) -> np.ndarray:
    """(cells, 3, groups): sums by group of weeks, less each cell's total shared out by exposure."""
    week_groups = _group_weeks(times.seconds, times.season_start, most_groups)
    group_exposure = times.exposure.T @ week_groups.weeks_by_season
    cells, groups = group_exposure.shape
    cell_and_group = cell * groups + week_groups.of_peak
    by_parameter = [np.bincount(cell_and_group, score, cells * groups) for score in peak_scores]
    sums = np.stack([flat.reshape(cells, groups) for flat in by_parameter], axis=1)
    share = group_exposure / group_exposure.sum(axis=1, keepdims=True)
    return sums - sums.sum(axis=2, keepdims=True) * share[:, None, :]


def _with_information(scores: np.ndarray, information: np.ndarray) -> np.ndarray:
    """Scores mapped so that each cell's scores scoresᵀ is its diagonal `information`."""
    root = np.sqrt(information)[..., None]
    standardised = scores / root
    values, vectors = np.linalg.eigh(standardised @ standardised.mT)
    spreads = np.sqrt(np.maximum(values, _SMALLEST_EIGENVALUE))
    whitening = (vectors / spreads[:, None, :]) @ vectors.mT
    return (root * whitening) @ standardised


def weekly_scores(
    peaks: np.ndarray, count: np.ndarray, times: PeakTimes, shape: np.ndarray
) -> np.ndarray:
    """(cells, 3, groups of weeks), in the orthogonal parameters.

    Ranks stand in for the speeds, so a poor fit or one wild peak cannot pass for dependence. Each
    cell's scores are whitened to carry exactly its expected information, so that only their
    dependence between cells is taken from the data.
    """
    cell = np.repeat(np.arange(len(count)), count)
    probability = (_ranks_in_cell(peaks, cell, count) + 0.5) / count[cell]
    peak_scores = _peak_scores(-np.log1p(-probability), cell, shape)
    scores = _centred_sums(peak_scores, cell, times, MOST_GROUPS)
    return _with_information(scores, orthogonal_information(count, shape))


def scores_at_fit(
    excess: np.ndarray, count: np.ndarray, times: PeakTimes, eta: np.ndarray, most_groups: int
) -> np.ndarray:
    """(cells, 3, groups of weeks): the scores of the peaks' own excesses, at the orthogonal `eta`.

    Each group has the same share of a cell's total on average, whatever its exposure. No peak
    counts as rarer than the highest rank does in `weekly_scores`.
    """
    log_rate, log_scale, shape = eta.T
    cell = np.repeat(np.arange(len(count)), count)
    reduced = excess * ((1 + shape) / np.exp(log_scale))[cell]
    exponential = reduced * log1p_ratio(shape[cell] * reduced)
    peak_scores = _peak_scores(np.minimum(exponential, np.log(2 * count)[cell]), cell, shape)

    totals = np.column_stack([np.bincount(cell, score, len(count)) for score in peak_scores])
    totals[:, LOG_RATE] -= times.exposure.sum(axis=0) * np.exp(log_rate)
    centred = _centred_sums(peak_scores, cell, times, most_groups)
    return centred + totals[..., None] / centred.shape[2]
