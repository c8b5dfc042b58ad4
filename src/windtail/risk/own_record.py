"""What each cell's own storms say of its tail, with no help from its neighbours.

Pooling pulls an odd place towards its surroundings, and a few seasons cannot tell that it is odd.
So its own record bounds the damage, as in the limited translation of Efron and Morris (1971).

The excesses are fitted by maximum likelihood, in ν = log(σ_u (1 + ξ)) and ζ = log(1 + ξ), where
the errors are nearly Gaussian. Their bias and covariance come from simulated samples of the same
size at the region's ξ.
"""

from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from windtail.common.arrays import blocks, read_runs, run_starts
from windtail.extremes import gmle
from windtail.extremes.point_process import expm1_ratio, from_orthogonal
from windtail.risk.stored import OwnFits
from windtail.spatial.draws import Parameters

_DRAWS = 512
_SAMPLES = 500  # simulated, for each size and ξ
_SIZES = np.array([5, 10, 20, 40, 80, 160, 320])  # of those samples; errors are scaled from there
_SHAPE_STEP = 0.05
_LARGEST_REGIONAL_SHAPE = 0.35  # in size
_LARGEST_SHAPE = 0.5  # in size, of a draw
_CELLS_AT_ONCE = 1024


def _most_likely(excess: np.ndarray, count: np.ndarray) -> np.ndarray:
    """(2, runs): ν and ζ, for each run of `count` excesses."""
    scale, shape = gmle.fit_excesses(excess, run_starts(count), 1.0, 1.0)
    return np.array([np.log(scale * (1 + shape)), np.log1p(shape)])


def fit_alone(
    speed: np.ndarray,
    count: np.ndarray,
    threshold: np.ndarray,
    years: np.ndarray,
    cells: np.ndarray | None = None,
) -> OwnFits:
    """`speed` holds each cell's `count` peaks in turn, and may lie on disk.

    If some `cells` are named, the others get no estimate.
    """
    wanted = np.arange(len(count)) if cells is None else np.sort(cells)
    estimates = np.full((2, len(count)), np.nan)
    for block in blocks(len(wanted), _CELLS_AT_ONCE):
        rows = wanted[block]
        peaks = read_runs(speed, count, rows).astype(float)
        excess = peaks - np.repeat(threshold[rows], count[rows])
        estimates[:, rows] = _most_likely(excess, count[rows])
    return OwnFits(threshold, count, years, *estimates)


class _Errors(NamedTuple):
    """Those of ν and ζ."""

    bias: np.ndarray
    root: np.ndarray  # of their covariance


@cache
def _simulated_errors(size: int, shape: float) -> _Errors:
    exponential = np.random.default_rng(size).standard_exponential(_SAMPLES * size)
    excess = exponential * expm1_ratio(shape * exponential)  # σ_u is 1, so ν is ζ
    errors = _most_likely(excess, np.full(_SAMPLES, size)) - np.log1p(shape)
    return _Errors(errors.mean(axis=1), np.linalg.cholesky(np.cov(errors)))


def _errors(count: np.ndarray, regional_shape: np.ndarray) -> _Errors:
    """For each row, from the nearest size and ξ that are simulated."""
    size = _SIZES[np.abs(np.log(count[:, None] / _SIZES)).argmin(axis=1)]
    shape = regional_shape.clip(-_LARGEST_REGIONAL_SHAPE, _LARGEST_REGIONAL_SHAPE)
    shape = _SHAPE_STEP * np.round(shape / _SHAPE_STEP)
    simulated = map(_simulated_errors, size.tolist(), shape.tolist())
    bias, root = map(np.array, zip(*simulated, strict=True))
    ratio = size / count
    return _Errors(bias * ratio[:, None], root * np.sqrt(ratio)[:, None, None])


@cache
def _scores() -> np.ndarray:
    """(3, draws): uncorrelated standard normal scores, which all cells share."""
    scores = [NormalDist().inv_cdf((rank + 0.5) / _DRAWS) for rank in range(_DRAWS)]
    shuffled = np.random.default_rng(0).permuted(np.tile(scores, (3, 1)), axis=1)
    return np.linalg.solve(np.linalg.cholesky(np.cov(shuffled)), shuffled)


def own_draws(own: OwnFits, regional_shape: np.ndarray) -> Parameters:
    """(rows, draws), for rows that have an estimate."""
    errors = _errors(own.n_peaks, regional_shape)
    scores = _scores()
    centre = np.column_stack([own.nu, own.zeta]) - errors.bias
    nu, zeta = (centre[..., None] + errors.root @ scores[:2]).swapaxes(0, 1).astype(np.float32)
    log_rate = np.log(own.n_peaks / own.years)[:, None] + scores[2] / np.sqrt(own.n_peaks)[:, None]
    shape = np.expm1(zeta).clip(-_LARGEST_SHAPE, _LARGEST_SHAPE)
    threshold = own.threshold[:, None].astype(np.float32)
    return Parameters(*from_orthogonal(log_rate.astype(np.float32), nu, shape, threshold))
