"""The grid's scenarios side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windtail.common.storage import PathLike
from windtail.risk.stored import Risk
from windtail.sensitivity.deviance import DevianceScores
from windtail.spatial.stitch import Posterior


@dataclass(frozen=True)
class Scenario:
    """A scenario's settings, and as much of its unadjusted results as is compared."""

    k: int
    quantile: float
    core_seconds: float
    scores: DevianceScores
    level: np.ndarray  # the posterior mean for the lifetime
    risk: np.ndarray
    best_site: np.ndarray  # 1 or 0, or NaN where there is no estimate


def read_grid(
    grid: Sequence[tuple[int, float]],
    lifetime_years: int,
    posterior_files: Sequence[PathLike],
    risk_files: Sequence[PathLike],
    score_files: Sequence[PathLike],
) -> list[Scenario]:
    """`grid` has each scenario's k and quantile, in the order of the files."""
    scenarios = []
    for index, (k, quantile) in enumerate(grid):
        results = Risk.read(risk_files[index]).columns
        scenario = Scenario(
            k=k,
            quantile=quantile,
            core_seconds=Posterior.read(posterior_files[index]).core_seconds,
            scores=DevianceScores.read(score_files[index]),
            level=results[f"level_{lifetime_years}_mean"],
            risk=results["risk"],
            best_site=results["best_site"],
        )
        scenarios.append(scenario)
    return scenarios


def overlap(main: np.ndarray, other: np.ndarray) -> float:
    """The share of the main study's best sites that are best in the other too."""
    if not main.any():
        return 0.0 if other.any() else 1.0
    return float((main & other).sum() / main.sum())


def compare(scenarios: Sequence[Scenario], main: Risk) -> pd.DataFrame:
    """A row per scenario. `dic_common` is averaged over the cells that every scenario fits."""
    main_best = main.columns["best_site"] == 1
    always_fitted = np.isfinite([scenario.scores.dic_common for scenario in scenarios]).all(axis=0)
    rows = []
    for scenario in scenarios:
        best = scenario.best_site == 1
        rows.append(
            {
                "k": scenario.k,
                "quantile": scenario.quantile,
                "dic": np.nanmean(scenario.scores.dic),
                "p_d": np.nanmean(scenario.scores.p_d),
                "dic_common": scenario.scores.dic_common[always_fitted].mean(),
                "core_seconds": round(scenario.core_seconds, 1),
                "best_sites": best.sum(),
                "best_site_overlap": overlap(main_best, best),
            }
        )
    return pd.DataFrame(rows)
