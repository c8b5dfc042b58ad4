"""The chains and the goodness of fit at a few cells."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from windtail.common.arrays import run_starts
from windtail.extremes.region_peaks import RegionPeaks
from windtail.report.study import Floats, Study
from windtail.sensitivity.serial import autocorrelations
from windtail.spatial.draws import ClusterDraws, Parameters

MOST_CELLS = 4


@dataclass(frozen=True)
class Quantiles:
    """Sorted peaks, the fitted quantiles at their ranks, and a 90% predictive band for each."""

    observed: Floats
    fitted: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class CellCheck:
    label: str
    cluster: int
    traces: Parameters  # (chains, iterations)
    quantiles: Quantiles
    autocorrelation: Floats  # of its peaks in time order, from lag one
    rho: Floats | None  # (chains, stored draws) of its neighbourhood, under the `car` prior


def choose_clusters(study: Study) -> list[int]:
    """The cluster of the cell that mixed worst, then others spread over the numbering."""
    cluster = study["cluster"][study.estimated].astype(int)
    ess = np.nan_to_num(study["ess"][study.estimated])
    worst = cluster[ess.argmin()]
    others = np.setdiff1d(cluster, [worst])
    picks = np.linspace(0, others.size - 1, min(others.size, MOST_CELLS - 1)).astype(int)
    return [int(worst), *others[picks].tolist()]


def check_cells(
    study: Study, peaks: RegionPeaks, chosen_draws: Iterable[ClusterDraws]
) -> list[CellCheck]:
    """A few traced cells, from the draws of the clusters that `choose_clusters` names."""
    cells_per_cluster = MOST_CELLS // len(choose_clusters(study))
    starts = run_starts(peaks.count)
    checks = []
    for draws in chosen_draws:
        for trace_column, cell in enumerate(draws.traced_cells[:cells_per_cluster]):
            column = int(np.flatnonzero(draws.labels["cell"] == cell)[0])
            posterior = _at_column(draws.thinned, column)
            speeds = peaks.speed[starts[cell] : starts[cell + 1]]
            quantiles = gpd_quantiles(
                speeds,
                float(peaks.threshold[cell]),
                posterior.location.ravel(),
                posterior.scale.ravel(),
                posterior.shape.ravel(),
            )
            check = CellCheck(
                label=study.label(cell),
                cluster=draws.cluster,
                traces=_at_column(draws.trace, trace_column),
                quantiles=quantiles,
                autocorrelation=autocorrelations(speeds, np.array([speeds.size]))[:, 0],
                rho=draws.rho,
            )
            checks.append(check)
    return checks


def gpd_quantiles(
    peaks: Floats, threshold: float, location: Floats, scale: Floats, shape: Floats
) -> Quantiles:
    """Compare peaks with the GPD that each draw of the point-process parameters implies.

    With σ_u = σ + ξ (u − μ) and e = −log(1 − p), the p-quantile is u + σ_u (exp(ξ e) − 1) / ξ.
    The band comes from one simulated, sorted set of peaks per draw.
    """
    excess_scale = scale + shape * (threshold - location)

    def speeds(exponential: Floats) -> Floats:
        excess = excess_scale[:, None] * exponential * exprel(shape[:, None] * exponential)
        return np.asarray(threshold + excess)

    positions = np.arange(1, peaks.size + 1) / (peaks.size + 1)
    fitted = speeds(-np.log1p(-positions)).mean(axis=0)
    simulated = np.random.default_rng(0).exponential(size=(shape.size, peaks.size))
    lower, upper = np.quantile(speeds(np.sort(simulated)), [0.05, 0.95], axis=0)
    return Quantiles(np.sort(peaks), fitted, lower, upper)


def _at_column(cubes: Parameters, column: int) -> Parameters:
    """One cell of (chains, steps, cells) arrays."""
    return Parameters(*(cube[:, :, column].astype(float) for cube in cubes))
