"""The grid's scenarios side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.common.arrays import Columns
from windtail.common.notices import Notice
from windtail.common.storage import PathLike
from windtail.errors import WindtailError
from windtail.records import lookup
from windtail.records.catalogue import Catalogue
from windtail.records.hub import HubHeight, hub_at
from windtail.risk.stored import Risk
from windtail.sensitivity.deviance import DevianceScores
from windtail.sensitivity.grid import GridPoint, PeakRule
from windtail.settings.sections import HubSettings, InputSettings, Site
from windtail.spatial.stitch import Posterior

AT_SITE = "v50_change_at_"  # and the site's name


@dataclass(frozen=True)
class Scenario:
    """A scenario's settings, and as much of its results as is compared. Only `v50` is adjusted."""

    k: int
    rule: PeakRule
    core_seconds: float
    scores: DevianceScores
    level: np.ndarray  # the posterior mean for the lifetime
    risk: np.ndarray
    best_site: np.ndarray  # 1 or 0, or NaN where there is no estimate
    v50: np.ndarray
    notices: Sequence[Notice] = ()  # of its chains


def read_grid(
    grid: Sequence[GridPoint],
    lifetime_years: int,
    posterior_files: Sequence[PathLike],
    risk_files: Sequence[PathLike],
    score_files: Sequence[PathLike],
) -> list[Scenario]:
    """`grid` is in the order of the files."""
    scenarios = []
    for index, (k, rule) in enumerate(grid):
        results = Risk.read(risk_files[index]).columns
        posterior = Posterior.read(posterior_files[index])
        scenario = Scenario(
            k=k,
            rule=rule,
            core_seconds=posterior.core_seconds,
            scores=DevianceScores.read(score_files[index]),
            level=results[f"level_{lifetime_years}_mean"],
            risk=results["risk"],
            best_site=results["best_site"],
            v50=results["v50"],
            notices=posterior.notices,
        )
        scenarios.append(scenario)
    return scenarios


def overlap(main: np.ndarray, other: np.ndarray) -> float:
    """The share of the main study's best sites that are best in the other too."""
    if not main.any():
        return 0.0 if other.any() else 1.0
    return float((main & other).sum() / main.sum())


class SiteCell(NamedTuple):
    cell: int
    hub_ratio: float = 1.0  # the storms at the site's hub over those at the study's


def cells_of_sites(
    sites: Sequence[Site],
    catalogue: Catalogue,
    reading: InputSettings,
    hub: HubHeight,
    settings: HubSettings,
) -> dict[str, SiteCell | None]:
    """By their names. None for a site outside the region, of which the report gives the reason."""
    found: dict[str, SiteCell | None] = {}
    for site in sites:
        try:
            cell = lookup.find(catalogue.cells, site.location, reading, "The site").cell
        except WindtailError:
            found[site.name] = None
            continue
        own = hub_at(site.hub_height or settings.height, hub, catalogue, settings)
        found[site.name] = SiteCell(cell, float(own.factor[cell] / hub.factor[cell]))
    return found


def _v50_changes(change: np.ndarray, sites: Mapping[str, SiteCell | None]) -> dict[str, float]:
    """`change` is NaN at the cells that lack a `v50` in either study."""
    known = pd.Series(change).dropna()
    at_sites = {
        AT_SITE + name: np.nan if site is None else change[site.cell] * site.hub_ratio
        for name, site in sites.items()
    }
    return {
        "v50_change_typical": known.abs().median(),
        "v50_change_worst": known.abs().max(),
        "v50_largest_rise": known.clip(lower=0).max(),
        "cells_compared": len(known),
        **at_sites,
    }


def compare(
    scenarios: Sequence[Scenario], main: Columns, sites: Mapping[str, SiteCell | None]
) -> pd.DataFrame:
    """A row per scenario. `dic_common` is averaged over the cells that every scenario fits."""
    main_best = main["best_site"] == 1
    always_fitted = np.isfinite([scenario.scores.dic_common for scenario in scenarios]).all(axis=0)
    rows = []
    for scenario in scenarios:
        best = scenario.best_site == 1
        rows.append(
            {
                "k": scenario.k,
                "quantile": scenario.rule.quantile,
                "dic": np.nanmean(scenario.scores.dic),
                "p_d": np.nanmean(scenario.scores.p_d),
                "dic_common": scenario.scores.dic_common[always_fitted].mean(),
                "core_seconds": round(scenario.core_seconds, 1),
                "best_sites": best.sum(),
                "best_site_overlap": overlap(main_best, best),
                "separation_hours": scenario.rule.separation_hours,
                **_v50_changes(scenario.v50 - main["v50"], sites),
            }
        )
    return pd.DataFrame(rows)
