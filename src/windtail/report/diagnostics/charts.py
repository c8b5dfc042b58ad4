"""Trace plots, QQ plots and autocorrelation plots."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windtail.report.diagnostics.cells import CellCheck
from windtail.report.style import ACCENT, MUTED, PARAMETER_LABELS, SERIES, chart, shorten

_BAND = "#dbe8f2"
_NORMAL_95 = 1.96


def _draw_chains(axes: Axes, chains: np.ndarray, label: str) -> None:
    axes.set_prop_cycle(color=SERIES)
    axes.plot(chains.T, linewidth=0.35, alpha=0.8)
    axes.set_ylabel(label)
    axes.margins(x=0)


def draw_traces(checks: Sequence[CellCheck], burn_in: int) -> Figure:
    """A row per cell and a column per parameter, with the burn-in shaded."""
    figure = chart(11.3, 0.6 + 1.6 * len(checks))
    has_rho = checks[0].rho is not None
    columns = len(PARAMETER_LABELS)
    grid = figure.subplots(len(checks), columns + has_rho, sharex="col", squeeze=False)
    for row, check in zip(grid, checks, strict=True):
        row[0].set_title(_title(check), size=9.5)
        for axes, (name, label) in zip(row[:columns], PARAMETER_LABELS.items(), strict=True):
            axes.axvspan(0, burn_in, color="#eceff1", linewidth=0)
            _draw_chains(axes, getattr(check.traces, name), label)
        if check.rho is not None:
            _draw_chains(row[-1], check.rho, "Dependence ρ")
    for axes in grid[-1, :columns]:
        axes.set_xlabel("Iteration (burn-in shaded)")
    if has_rho:
        grid[-1, -1].set_xlabel("Stored draw")
    figure.align_ylabels()
    return figure


def _draw_autocorrelation(axes: Axes, check: CellCheck) -> None:
    by_chance = _NORMAL_95 / np.sqrt(check.quantiles.observed.size)
    lags = np.arange(1, len(check.autocorrelation) + 1)
    axes.axhspan(-by_chance, by_chance, color=_BAND, linewidth=0)
    axes.vlines(lags, 0, check.autocorrelation, color=ACCENT, linewidth=3)
    axes.set(xticks=[1, lags[-1] // 2, lags[-1]], xlabel="Storms apart")
    axes.locator_params(axis="y", nbins=3)


def draw_qq(checks: Sequence[CellCheck]) -> Figure:
    """A column per cell: its quantile plot, and below it the autocorrelation of its peaks."""
    figure = chart(max(2.85 * len(checks), 4), 4.7)
    grid, lower = figure.subplots(2, len(checks), squeeze=False, height_ratios=[3, 1])
    for axes, below, check in zip(grid, lower, checks, strict=True):
        _draw_autocorrelation(below, check)
        quantiles = check.quantiles
        fitted = quantiles.fitted
        axes.fill_between(fitted, quantiles.lower, quantiles.upper, color=_BAND, linewidth=0)
        axes.plot(fitted, fitted, color=MUTED, linewidth=0.8)
        axes.plot(fitted, quantiles.observed, "o", color=ACCENT, markersize=2.8)
        axes.set_title(_title(check), size=9)
        axes.set_xlabel("Fitted GPD quantile (m/s)")
    grid[0].set_ylabel("Storm peak (m/s)")
    lower[0].set_ylabel("Autocorrelation")
    return figure


def _title(check: CellCheck) -> str:
    return f"{shorten(check.label, 22)} · cluster {check.cluster}"
