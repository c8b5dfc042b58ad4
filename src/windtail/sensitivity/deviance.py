"""The deviance information criterion, cell by cell."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windtail.common import storage
from windtail.common.arrays import read_runs, run_starts
from windtail.common.jit import kernel
from windtail.common.storage import PathLike
from windtail.extremes.point_process import log1p_ratio
from windtail.extremes.region_peaks import RegionPeaks
from windtail.spatial.draws import ClusterDraws, Parameters

_FACTORS = 24  # multiplied before each logarithm
_LEAST_FACTOR = 1e-12  # a stored draw can round to just outside the support
_LEAST_SHAPE = 1e-8  # stands in for ξ = 0


@dataclass(frozen=True)
class Exceedances:
    """Some cells' peaks, end to end, with `count` of them for each."""

    speed: np.ndarray
    count: np.ndarray
    years: np.ndarray
    threshold: np.ndarray

    @classmethod
    def at(cls, peaks: RegionPeaks, cells: np.ndarray) -> "Exceedances":
        speed = read_runs(peaks.speed, peaks.count, cells)
        return cls(speed, peaks.count[cells], peaks.years[cells], peaks.threshold[cells])


class _Criterion(NamedTuple):
    dic: np.ndarray
    p_d: np.ndarray


@dataclass(frozen=True)
class DevianceScores:
    """Per cell; NaN where there is no estimate."""

    dic: np.ndarray
    p_d: np.ndarray  # the effective number of parameters
    dic_common: np.ndarray  # on the peaks above the grid's highest threshold

    def write(self, path: PathLike) -> None:
        storage.write_columns(path, vars(self))

    @classmethod
    def read(cls, path: PathLike) -> "DevianceScores":
        columns = storage.read_columns(path)
        return cls(columns["dic"], columns["p_d"], columns["dic_common"])


@kernel
def sum_logs(excess: np.ndarray, start: np.ndarray, eta: np.ndarray) -> np.ndarray:
    """Σ log(1 + η y) over each cell's excesses y, for η of shape (cells, draws)."""
    draws = eta.shape[1]
    sums = np.zeros(eta.shape)
    product = np.empty(draws)
    for cell, cell_eta in enumerate(eta):
        stop = start[cell + 1]
        for first in range(start[cell], stop, _FACTORS):
            product[:] = 1
            for y in excess[first : min(first + _FACTORS, stop)]:
                for draw in range(draws):
                    product[draw] *= max(1 + cell_eta[draw] * y, _LEAST_FACTOR)
            for draw in range(draws):
                sums[cell, draw] += np.log(product[draw])
    return sums


def deviance(parameters: Parameters, peaks: Exceedances) -> np.ndarray:
    """−2ℓ, without the Beta factor, for parameters of shape (cells, draws).

    −ℓ = years λ − n log(λ / σ_u) + (1 + 1/ξ) Σ log(1 + ξ y / σ_u), where λ is the rate of storms
    above the threshold and σ_u the scale of their excesses y.
    """
    shape = np.where(np.abs(parameters.shape) < _LEAST_SHAPE, _LEAST_SHAPE, parameters.shape)
    reduced = (peaks.threshold[:, None] - parameters.location) / parameters.scale
    log_rate = -reduced * log1p_ratio(shape * reduced)
    log_excess_scale = np.log(parameters.scale) - shape * log_rate

    excess = peaks.speed - np.repeat(peaks.threshold, peaks.count)
    logs = sum_logs(excess, run_starts(peaks.count), shape * np.exp(-log_excess_scale))
    expected_storms = peaks.years[:, None] * np.exp(log_rate)
    count_term = peaks.count[:, None] * (log_rate - log_excess_scale)
    return 2 * (expected_storms - count_term + (1 + 1 / shape) * logs)


def _criterion(stored_draws: Parameters, peaks: Exceedances) -> _Criterion:
    """p_D is the mean deviance less the deviance at the mean of (μ, log σ, ξ)."""
    draws = Parameters(*(values.astype(float) for values in stored_draws))
    centre = Parameters(
        location=draws.location.mean(axis=1, keepdims=True),
        scale=np.exp(np.log(draws.scale).mean(axis=1, keepdims=True)),
        shape=draws.shape.mean(axis=1, keepdims=True),
    )
    mean_deviance = deviance(draws, peaks).mean(axis=1)
    p_d = mean_deviance - deviance(centre, peaks).ravel()
    return _Criterion(dic=mean_deviance + p_d, p_d=p_d)


def score_draws(
    peaks: RegionPeaks, common_peaks: RegionPeaks, all_draws: Iterable[ClusterDraws]
) -> DevianceScores:
    """Score draws on the peaks that they were fitted to, and on those that all scenarios share."""
    size = len(peaks.count)
    scores = DevianceScores(
        dic=np.full(size, np.nan), p_d=np.full(size, np.nan), dic_common=np.full(size, np.nan)
    )
    for cluster_draws in all_draws:
        for cells, draws in cluster_draws.blocks():
            on_fitted = _criterion(draws, Exceedances.at(peaks, cells))
            on_common = on_fitted
            if common_peaks.quantile != peaks.quantile:
                on_common = _criterion(draws, Exceedances.at(common_peaks, cells))
            scores.dic[cells] = on_fitted.dic
            scores.p_d[cells] = on_fitted.p_d
            scores.dic_common[cells] = on_common.dic
    return scores
