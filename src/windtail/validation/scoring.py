"""Each method's forecast of a held-out season's maximum, and its scores."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windtail.common import storage
from windtail.common.storage import PathLike
from windtail.extremes.point_process import level_at_rate
from windtail.spatial.adjust import AdjustedCells, paired_draws
from windtail.spatial.draws import PARAMETERS, each_stored
from windtail.validation import gumbel
from windtail.validation.folds import held_out

# A fold's file holds its scores in this order, so a new method goes last.
METHODS = ("spatial_adjusted", "spatial", "per_cell", "gumbel", "gumbel_predictive")
SCORES = ("crps", "quantile_score_95", "coverage_90", "above_95")
_MEMBERS = 500  # of each forecast


def forecast(draws: Sequence[np.ndarray], exposure: np.ndarray) -> np.ndarray:
    """(cells, members), sorted: the maximum of `exposure` of a season, from μ, σ and ξ draws."""
    chosen = np.random.default_rng(0).permutation(_MEMBERS) * draws[0].shape[1] // _MEMBERS
    location, scale, shape = (values[:, chosen] for values in draws)
    rate = -np.log((np.arange(_MEMBERS) + 0.5) / _MEMBERS) / exposure[:, None]
    return np.sort(level_at_rate(location, scale, shape, rate), axis=1)


def score(members: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """(`SCORES`, cells). The CRPS is twice the quantile score, averaged over the members' ranks."""
    size = members.shape[1]
    miss, rank = observed[:, None] - members, (np.arange(size) + 0.5) / size
    crps = 2 * (miss * (rank - (miss < 0))).mean(axis=1)
    low, high = (miss[:, round(q * size) - 1 :][:, :2].mean(axis=1) for q in (0.05, 0.95))
    return np.array([crps, high * (0.95 - (high < 0)), (low >= 0) & (high <= 0), high > 0])


def write_fold(
    maxima_path: PathLike,
    fits_path: PathLike,
    posterior: tuple[Sequence[PathLike], Sequence[PathLike]],
    fold: tuple[int, int],
    output: PathLike,
) -> None:
    """Store the scores' sums by season, over the maxima that every method can forecast.

    `posterior` is the files of draws and of corrections; `fold` is (this one, how many).
    """
    with storage.open_stored(maxima_path) as file:
        maxima = file["maximum"][:]
        exposure = file["exposure"][:]
    fits = storage.read_columns(fits_path)
    held = held_out(maxima.shape[1], *fold)
    location, scale = gumbel.fit_whole_seasons(maxima[:, ~held], exposure[:, ~held])
    fitted_seasons = np.isfinite(maxima[:, ~held]).sum(axis=1)
    plug_ins = {
        "per_cell": [fits[f"gmle_{name}"] for name in PARAMETERS],
        "gumbel": [location, scale, np.zeros_like(scale)],
    }
    sums = np.zeros((len(held), len(METHODS), len(SCORES)))
    count = np.zeros(len(held), int)
    blocks = paired_draws(
        each_stored(posterior[0]), AdjustedCells.read(posterior[1]), fits["threshold"]
    )
    for cells, plain, adjusted in blocks:
        draws: dict[str, Sequence[np.ndarray]] = {"spatial_adjusted": adjusted, "spatial": plain}
        for method, parameters in plug_ins.items():
            draws[method] = [values[cells, None] for values in parameters]
        for season in np.flatnonzero(held):
            usable = np.isfinite(maxima[cells, season]) & np.isfinite(scale[cells])
            scored = cells[usable]
            share = exposure[scored, season]
            forecasts = {
                method: forecast([values[usable] for values in parameters], share)
                for method, parameters in draws.items()
            }
            forecasts["gumbel_predictive"] = gumbel.predictive_forecast(
                location[scored], scale[scored], fitted_seasons[scored], share, _MEMBERS
            )
            count[season] += len(scored)
            for row, method in enumerate(METHODS):
                sums[season, row] += score(forecasts[method], maxima[scored, season]).sum(axis=1)
    with storage.create(output) as file:
        storage.put(file, "season method score", {"sums": sums})
        storage.put(file, "season", {"count": count})


def _mean_and_error(sums: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean per maximum of (seasons, methods) sums, and its standard error.

    Cells share storms, so only the seasons count as independent.
    """
    seasons = len(count)
    mean = sums.sum(axis=0) / count.sum()
    squares = ((sums - count[:, None] * mean) ** 2).sum(axis=0)
    return mean, np.sqrt(squares * seasons / max(seasons - 1, 1)) / count.sum()


def table(fold_files: Sequence[PathLike]) -> pd.DataFrame:
    """A row per method that every fold has scored. Release 0.1.0's folds hold the first four."""
    fold_sums = []
    fold_counts = []
    for path in fold_files:
        with storage.open_stored(path) as file:
            fold_sums.append(file["sums"][:])
            fold_counts.append(file["count"][:])
    methods = METHODS[: min(sums.shape[1] for sums in fold_sums)]
    count = np.sum(fold_counts, axis=0)
    sums = np.sum([sums[count > 0, : len(methods)] for sums in fold_sums], axis=0)
    count = count[count > 0]
    crps = sums[:, :, SCORES.index("crps")]

    def gaps_to(baseline: str) -> dict[str, np.ndarray]:
        gap, error = _mean_and_error(crps - crps[:, [methods.index(baseline)]], count)
        return {f"crps_less_{baseline}": gap, f"crps_less_{baseline}_se": error}

    result = pd.DataFrame(sums.sum(axis=0) / count.sum(), columns=SCORES)
    result.insert(0, "method", methods)
    result = result.assign(**gaps_to("gumbel"), seasons=len(count), maxima=count.sum())
    if "gumbel_predictive" in methods:
        result = result.assign(**gaps_to("gumbel_predictive"))
    return result
