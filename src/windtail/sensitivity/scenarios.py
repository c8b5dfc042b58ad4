"""The grid's scenarios side by side."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.common import storage
from windtail.common.storage import PathLike

_TREND_COLUMNS = ["strength_trend", "frequency_trend", "trend_p"]


class Scenario(NamedTuple):
    """A scenario's settings, and the files of its stages."""

    k: int
    quantile: float
    posterior: PathLike
    risk: PathLike
    score: PathLike


def gather(grid: Sequence[tuple[int, float]], *stages: Sequence[PathLike]) -> list[Scenario]:
    """Scenarios from their settings and, per stage, their files in the same order."""
    return [Scenario(*settings, *files) for settings, *files in zip(grid, *stages, strict=True)]


def overlap(main: np.ndarray, other: np.ndarray) -> float:
    """The share of the main study's best sites that are best in the other too."""
    return float((main & other).sum() / main.sum()) if main.any() else float(not other.any())


def compare(scenarios: Sequence[Scenario], main_risk: PathLike) -> pd.DataFrame:
    """A row per scenario. `dic_common` is averaged over the cells that every scenario fits."""
    main = storage.read_columns(main_risk)["best_site"] == 1
    scores = [storage.read_columns(scenario.score) for scenario in scenarios]
    everywhere = np.isfinite([score["dic_common"] for score in scores]).all(axis=0)
    rows = []
    for scenario, score in zip(scenarios, scores, strict=True):
        best = storage.read_columns(scenario.risk)["best_site"] == 1
        rows.append(
            {
                "k": scenario.k,
                "quantile": scenario.quantile,
                "dic": np.nanmean(score["dic"]),
                "p_d": np.nanmean(score["p_d"]),
                "dic_common": score["dic_common"][everywhere].mean(),
                "core_seconds": round(storage.attribute(scenario.posterior, "core_seconds"), 1),
                "best_sites": best.sum(),
                "best_site_overlap": overlap(main, best),
            }
        )
    return pd.DataFrame(rows)


def summarise_checks(quantiles: Sequence[float], paths: Sequence[PathLike]) -> pd.DataFrame:
    """A row per threshold, over the cells with enough peaks to check.

    `share_stationary` is the share in which a random walk is ruled out. A trend can pass that test.
    """
    rows = []
    for quantile, path in zip(quantiles, paths, strict=True):
        cells = pd.DataFrame(storage.read_columns(path))
        cells = cells.dropna(subset=["kl", "autocorrelation", "ljung_box_p", "adf"])
        trends = cells.reindex(columns=_TREND_COLUMNS)  # release 0.1.0 stored none
        rows.append(
            {
                "quantile": quantile,
                "cells": len(cells),
                "mean_kl": cells["kl"].mean(),
                "mean_autocorrelation": cells["autocorrelation"].mean(),
                "share_dependent": (cells["ljung_box_p"] < 0.05).mean(),
                "share_stationary": (cells["adf"] < cells["adf_critical"]).mean(),
                "share_trend": (trends["trend_p"].dropna() < 0.05).mean(),
                "mean_strength_trend": trends["strength_trend"].mean(),
                "mean_frequency_trend": trends["frequency_trend"].mean(),
            }
        )
    return pd.DataFrame(rows)
