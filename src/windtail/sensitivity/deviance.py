"""The deviance information criterion, cell by cell."""

from collections.abc import Sequence

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns, read_rows, read_runs
from windtail.common.jit import kernel
from windtail.common.storage import PathLike
from windtail.extremes.point_process import log1p_ratio
from windtail.spatial import draws

_FACTORS = 24  # multiplied before each logarithm
_LEAST_FACTOR = 1e-12  # a stored draw can round to just outside the support


@kernel
def sum_logs(excess: np.ndarray, start: np.ndarray, eta: np.ndarray) -> np.ndarray:
    """Σ log(1 + η y) over each cell's excesses, for η of shape (cells, draws)."""
    result, product = np.zeros(eta.shape), np.empty(eta.shape[1])
    for cell, own in enumerate(eta):
        for first in range(start[cell], start[cell + 1], _FACTORS):
            product[:] = 1
            for y in excess[first : min(first + _FACTORS, start[cell + 1])]:
                for draw in range(len(own)):
                    product[draw] *= max(1 + own[draw] * y, _LEAST_FACTOR)
            for draw in range(len(own)):
                result[cell, draw] += np.log(product[draw])
    return result


def deviance(theta: np.ndarray, peaks: np.ndarray, cells: Columns) -> np.ndarray:
    """−2ℓ, without the Beta factor, for (μ, log σ, ξ) of shape (3, cells, draws)."""
    location, log_scale, shape = theta
    count, years, threshold = (cells[name][:, None] for name in ("n_peaks", "years", "threshold"))
    shape = np.where(np.abs(shape) < 1e-8, 1e-8, shape)
    reduced = (threshold - location) * np.exp(-log_scale)
    log_rate = -reduced * log1p_ratio(shape * reduced)
    log_excess_scale = log_scale - shape * log_rate
    excess = peaks - np.repeat(cells["threshold"], cells["n_peaks"])
    start = np.concatenate([[0], np.cumsum(cells["n_peaks"])])
    spread = (1 + 1 / shape) * sum_logs(excess, start, shape * np.exp(-log_excess_scale))
    return 2 * (years * np.exp(log_rate) - count * (log_rate - log_excess_scale) + spread)


def write(
    peaks: PathLike, common_peaks: PathLike, draw_files: Sequence[PathLike], output: PathLike
) -> None:
    """Store each cell's DIC and p_D on its own peaks, and its DIC on `common_peaks`."""
    with storage.open_stored(peaks) as own, storage.open_stored(common_peaks) as common:
        files = {"": own} if peaks == common_peaks else {"": own, "_common": common}
        counts = {suffix: file["n_peaks"][:] for suffix, file in files.items()}
        result = {k + s: np.full(len(counts[""]), np.nan) for s in files for k in ("dic", "p_d")}
        for stored in draws.each_stored(draw_files):
            for cells, (location, scale, shape) in stored.blocks():
                theta = np.array([location, scale, shape], float)
                theta[1] = np.log(theta[1])
                theta = np.concatenate([theta, theta.mean(axis=2, keepdims=True)], axis=2)
                for suffix, file in files.items():
                    data = {k: read_rows(file[k], cells) for k in ("n_peaks", "years", "threshold")}
                    values = deviance(theta, read_runs(file["speed"], counts[suffix], cells), data)
                    mean, at_mean = values[:, :-1].mean(axis=1), values[:, -1]
                    result["dic" + suffix][cells] = 2 * mean - at_mean
                    result["p_d" + suffix][cells] = mean - at_mean
    storage.write_columns(output, {"dic_common": result["dic"], **result})
