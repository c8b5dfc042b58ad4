"""The scores of each window's levels on all the other years, and their table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windtail.common import storage
from windtail.common.storage import PathLike
from windtail.validation.maxima import SeasonMaxima
from windtail.validation.scoring import quantile_score
from windtail.validation.window_levels import PERIODS, Levels
from windtail.validation.windows import Window

BASELINES = ("gumbel_predictive", "gumbel_moments")
_PREDICTIVE = ("spatial_adjusted", "spatial", "gumbel_predictive")


@dataclass(frozen=True)
class WindowScores:
    """Totals over the maxima at which every method has a level; zero in the window's seasons."""

    window: Window
    methods: tuple[str, ...]
    loss: np.ndarray  # (seasons, methods, `PERIODS`)
    passed: np.ndarray  # the same: maxima above the level
    expected: np.ndarray  # (seasons, `PERIODS`): how many would pass a right level
    count: np.ndarray  # of maxima, in each season

    def write(self, path: PathLike) -> None:
        with storage.create(path, window=self.window.name) as file:
            storage.put(file, "method", {"method": np.array(self.methods)})
            storage.put(file, "season method period", {"loss": self.loss, "passed": self.passed})
            storage.put(file, "season period", {"expected": self.expected})
            storage.put(file, "season", {"count": self.count})

    @classmethod
    def read(cls, path: PathLike) -> "WindowScores":
        with storage.open_stored(path) as file:
            totals = {name: file[name][:] for name in ("loss", "passed", "expected", "count")}
            return cls(Window.named(file.window), tuple(file["method"][:]), **totals)


def score_window(maxima: SeasonMaxima, levels: Levels, window: Window) -> WindowScores:
    """A season with the share e observed stays below a right M-year level with chance (1 − 1/M)ᵉ.

    So that is the quantile as which the level is scored.
    """
    level = np.array(list(levels.values()))  # (methods, periods, cells)
    has_levels = np.isfinite(level).all(axis=(0, 1))
    chance_in_whole_season = 1 - 1 / np.array(PERIODS)[:, None]

    seasons = len(maxima.year)
    loss = np.zeros((seasons, len(levels), len(PERIODS)))
    passed = np.zeros_like(loss)
    expected = np.zeros((seasons, len(PERIODS)))
    count = np.zeros(seasons, int)
    for season in np.flatnonzero(~window.holds(maxima.year)):
        cells = has_levels & np.isfinite(maxima.speed[:, season])
        miss = maxima.speed[cells, season] - level[:, :, cells]
        chance_below = chance_in_whole_season ** maxima.exposure[cells, season]
        loss[season] = quantile_score(miss, chance_below).sum(axis=-1)
        passed[season] = (miss > 0).sum(axis=-1)
        expected[season] = (1 - chance_below).sum(axis=-1)
        count[season] = cells.sum()
    return WindowScores(window, tuple(levels), loss, passed, expected, count)


def ratio_and_error(above: np.ndarray, below: np.ndarray) -> tuple[float, float]:
    """The ratio of the sums of two (windows, seasons) totals, and its standard error.

    Cells share storms, so they do not count. Chance enters through the years that are scored and
    through the years that were fitted, so the variance between seasons and that between windows
    are added. With fewer than two of either there is no standard error.
    """
    ratio = above.sum() / below.sum()
    residual = above - ratio * below
    variance = 0.0
    for axis in (0, 1):
        groups = np.count_nonzero(below.sum(axis=axis))
        if groups < 2:
            return ratio, np.nan
        variance += (residual.sum(axis=axis) ** 2).sum() * groups / (groups - 1)
    return ratio, np.sqrt(variance) / below.sum()


def backtest_table(
    windows: Sequence[WindowScores], baselines: Sequence[str] = BASELINES
) -> pd.DataFrame:
    """A row per period and method. With nothing scored, it has its columns and no row."""
    measures = ["passed", "quantile_loss", *(f"loss_over_{name}" for name in baselines)]
    columns = ["period", "method", "kind", "passed_if_right"]
    columns += [name + ending for name in measures for ending in ("", "_se")]
    columns += ["passed_worst_window", "windows", "seasons", "maxima"]
    scored = [window for window in windows if window.count.any()]
    if not scored:
        return pd.DataFrame(columns=columns)

    methods = scored[0].methods
    count = np.array([window.count for window in scored])
    rows = []
    for place, period in enumerate(PERIODS):
        loss = np.array([window.loss[:, :, place] for window in scored])
        passed = np.array([window.passed[:, :, place] for window in scored])
        expected = sum(window.expected[:, place].sum() for window in scored)
        loss_of = dict(zip(methods, np.moveaxis(loss, -1, 0), strict=True))
        passed_of = dict(zip(methods, np.moveaxis(passed, -1, 0), strict=True))
        for method in methods:
            row = {
                "period": period,
                "method": method,
                "kind": "predictive" if method in _PREDICTIVE else "estimate",
                "passed_if_right": expected / count.sum(),
                "passed_worst_window": max(passed_of[method].sum(axis=1) / count.sum(axis=1)),
            }
            row["passed"], row["passed_se"] = ratio_and_error(passed_of[method], count)
            row["quantile_loss"], row["quantile_loss_se"] = ratio_and_error(loss_of[method], count)
            for baseline in baselines:
                name = f"loss_over_{baseline}"
                row[name], row[f"{name}_se"] = ratio_and_error(loss_of[method], loss_of[baseline])
            rows.append(row)
    table = pd.DataFrame(rows).assign(
        windows=len(scored), seasons=np.count_nonzero(count.sum(axis=0)), maxima=count.sum()
    )
    return table[columns]
