"""The figures of `together`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from windtail.dependence.together.outages import Outage, OutageCurves
from windtail.dependence.together.tails import TAILS, TailTables
from windtail.report.style import ACCENT, INK, MUTED, SERIES, chart

STATE_TITLES = {"stopped": "Stopped by storms", "becalmed": "Becalmed", "either": "Either"}
_TAIL_TITLES = {"upper": "Strongest", "lower": "Weakest"}
_FEWEST_HOURS_SHOWN = 0.1


def _steps(axes: Axes, hours: np.ndarray, **look: object) -> None:
    """`hours` are those with at least 0, 1, … all turbines down."""
    shares = np.linspace(0, 100, len(hours))
    in_view = np.maximum(hours[1:], _FEWEST_HOURS_SHOWN / 10)
    axes.plot(np.repeat(in_view, 2), np.repeat(shares, 2)[1:-1], **look)  # type: ignore[arg-type]


def _draw_state(axes: Axes, curves: OutageCurves, outages: Sequence[Outage]) -> None:
    axes.set_title(STATE_TITLES[curves.state])
    _steps(axes, curves.counted, color=ACCENT, linewidth=2, label="Counted in the record")
    _steps(axes, curves.gaussian, color=SERIES[1], linewidth=1.1, label="Gaussian model")
    _steps(axes, curves.independent, color=MUTED, linestyle="--", label="If sites were independent")
    seen = [row for row in outages if row.state == curves.state and row.events]
    shares = [100 * row.share for row in seen]
    lower = [max(row.lower, _FEWEST_HOURS_SHOWN / 10) for row in seen]
    axes.hlines(shares, lower, [row.upper for row in seen], color=INK, zorder=3, label="Interval")
    axes.plot([row.hours for row in seen], shares, "o", color=INK, markersize=3.5)
    if curves.counted[1] == 0:
        axes.text(0.5, 0.5, "Never in the record", ha="center", transform=axes.transAxes)


def draw_outages(curves: Sequence[OutageCurves], outages: Sequence[Outage], period: str) -> Figure:
    figure = chart(7, 3.4)
    panels = figure.subplots(1, len(curves), sharex=True, sharey=True)
    panels[0].set(xscale="log", xlim=(_FEWEST_HOURS_SHOWN, curves[0].counted[0]), ylim=(0, 103))
    for axes, of_state in zip(panels, curves, strict=True):
        _draw_state(axes, of_state, outages)
        axes.set_xlabel(f"Hours a {period}")
        axes.xaxis.set_major_formatter("{x:,g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
    panels[0].set_ylabel("At least this share of turbines")
    panels[0].yaxis.set_major_formatter("{x:g}%")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def _draw_tail(axes: Axes, pairs: pd.DataFrame, classes: pd.DataFrame, quantile: float) -> None:
    distance = classes["distance_km"]
    axes.plot(pairs["distance_km"], pairs["chi"], ".", color="#b9d2e5", label="A pair of sites")
    axes.vlines(distance, classes["lower"], classes["upper"], color=ACCENT, linewidth=1)
    axes.plot(distance, classes["chi"], "o", color=ACCENT, markersize=4, label="Mean, and interval")
    axes.plot(
        distance, classes["chi_gaussian"], "x-", color=SERIES[1], lw=1, label="Gaussian model"
    )
    axes.axhline(1 - quantile, color=MUTED, linestyle="--", linewidth=1, label="If independent")


def _rows_at(table: pd.DataFrame, tail: str, quantile: float) -> pd.DataFrame:
    return table[(table["tail"] == tail) & (table["quantile"] == quantile)]


def draw_chi(tails: TailTables) -> Figure:
    quantiles = tails.pairs["quantile"].unique()
    figure = chart(max(7, 1.8 * len(quantiles)), 4.9)
    grid = figure.subplots(len(TAILS), len(quantiles), sharex=True, sharey=True, squeeze=False)
    for tail, panels in zip(TAILS, grid, strict=True):
        panels[0].set_ylabel("χ, the share in common")
        for quantile, axes in zip(quantiles, panels, strict=True):
            pairs = _rows_at(tails.pairs, tail, quantile)
            _draw_tail(axes, pairs, _rows_at(tails.distances, tail, quantile), quantile)
            axes.set_title(f"{_TAIL_TITLES[tail]} {100 * (1 - quantile):.3g}% of winds")
    for axes in grid[-1]:
        axes.set_xlabel("Distance (km)")
    farthest = max(tails.pairs["distance_km"].max(), 1)
    grid[0, 0].set(xlim=(-0.02 * farthest, 1.08 * farthest), ylim=(-0.02, 1.02))
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
