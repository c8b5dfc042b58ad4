"""The methods side by side, over all the folds."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windtail.validation.scoring import METHODS, SCORES, FoldScores


def _mean_and_error(sums: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean per maximum of (seasons, methods) sums, and its standard error.

    Cells share storms, so only the seasons count as independent.
    """
    seasons = len(count)
    mean = sums.sum(axis=0) / count.sum()
    squares = ((sums - count[:, None] * mean) ** 2).sum(axis=0)
    return mean, np.sqrt(squares * seasons / max(seasons - 1, 1)) / count.sum()


def _pooled(folds: Sequence[FoldScores]) -> FoldScores:
    """The seasons that were scored."""
    sums = np.sum([fold.sums for fold in folds], axis=0)
    count = np.sum([fold.count for fold in folds], axis=0)
    return FoldScores(sums[count > 0], count[count > 0])


def _gaps_to(baseline: str, scores: FoldScores) -> dict[str, np.ndarray]:
    crps = scores.sums[:, :, SCORES.index("crps")]
    baseline_crps = crps[:, [METHODS.index(baseline)]]
    gap, error = _mean_and_error(crps - baseline_crps, scores.count)
    return {f"crps_less_{baseline}": gap, f"crps_less_{baseline}_se": error}


def compare_methods(folds: Sequence[FoldScores]) -> pd.DataFrame:
    """A row per method."""
    scores = _pooled(folds)
    maxima = scores.count.sum()
    table = pd.DataFrame(scores.sums.sum(axis=0) / maxima, columns=SCORES)
    table.insert(0, "method", METHODS)
    table = table.assign(**_gaps_to("gumbel", scores), seasons=len(scores.count), maxima=maxima)
    return table.assign(**_gaps_to("gumbel_predictive", scores))
