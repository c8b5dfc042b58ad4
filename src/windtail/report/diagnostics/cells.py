"""The chains and the goodness of fit at a few cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr
from scipy.special import exprel

from windtail.report.study import Floats, Study

PARAMETERS = ("location", "scale", "shape")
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
    traces: dict[str, Floats]  # (chain, iteration) for each parameter
    quantiles: Quantiles


def check_cells(study: Study, peaks: str | Path, draws: Sequence[str | Path]) -> list[CellCheck]:
    """Read a few traced cells, from as many different clusters as there are."""
    clusters = _choose_clusters(study)
    checks = []
    with xr.open_dataset(peaks, decode_times=False, decode_timedelta=False) as record:
        counts = np.nan_to_num(record["n_peaks"].values).astype(np.int64)
        starts = np.concatenate([[0], np.cumsum(counts)])
        for cluster in clusters:
            with xr.open_datatree(draws[cluster], decode_times=False) as groups:
                trace = groups["trace"].to_dataset()
                for cell in trace["cell"].values[: MOST_CELLS // len(clusters)]:
                    posterior = _at_cell(groups["posterior"].to_dataset(), cell, "draw")
                    quantiles = gpd_quantiles(
                        record["speed"][starts[cell] : starts[cell + 1]].values,
                        float(record["threshold"][cell]),
                        *(posterior[name].ravel() for name in PARAMETERS),
                    )
                    traces = _at_cell(trace, cell, "iteration")
                    checks.append(CellCheck(study.label(cell), cluster, traces, quantiles))
    return checks


def gpd_quantiles(
    peaks: Floats, threshold: float, location: Floats, scale: Floats, shape: Floats
) -> Quantiles:
    """Compare peaks with the GPD that each draw of the point-process parameters implies.

    With σ_u = σ + ξ (u − μ) and e = −log(1 − p), the p-quantile is u + σ_u (exp(ξ e) − 1) / ξ.
    The band comes from one simulated, sorted set of peaks per draw.
    """
    excess_scale = scale + shape * (threshold - location)

    def speeds(e: Floats) -> Floats:
        return np.asarray(threshold + excess_scale[:, None] * e * exprel(shape[:, None] * e))

    positions = np.arange(1, peaks.size + 1) / (peaks.size + 1)
    simulated = np.random.default_rng(0).exponential(size=(shape.size, peaks.size))
    lower, upper = np.quantile(speeds(np.sort(simulated)), [0.05, 0.95], axis=0)
    return Quantiles(np.sort(peaks), speeds(-np.log1p(-positions)).mean(axis=0), lower, upper)


def _choose_clusters(study: Study) -> list[int]:
    """The cluster of the cell that mixed worst, then others spread over the numbering."""
    ok = study.estimated
    cluster = study["cluster"][ok].astype(int)
    worst = cluster[np.nan_to_num(study["ess"][ok]).argmin()]
    others = np.setdiff1d(cluster, [worst])
    picks = np.linspace(0, others.size - 1, min(others.size, MOST_CELLS - 1)).astype(int)
    return [int(worst), *others[picks].tolist()]


def _at_cell(group: xr.Dataset, cell: int, step: str) -> dict[str, Floats]:
    chosen = group.sel(cell=cell)
    return {name: chosen[name].transpose("chain", step).values.astype(float) for name in PARAMETERS}
