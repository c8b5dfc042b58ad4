"""Trace plots and QQ plots."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from windtail.report.diagnostics.cells import CellCheck
from windtail.report.style import ACCENT, MUTED, PARAMETER_LABELS, SERIES, chart, shorten


def draw_traces(checks: Sequence[CellCheck], burn_in: int) -> Figure:
    """A row per cell and a column per parameter, with the burn-in shaded."""
    figure = chart(11.3, 0.6 + 1.6 * len(checks))
    grid = figure.subplots(len(checks), len(PARAMETER_LABELS), sharex=True, squeeze=False)
    for row, check in zip(grid, checks, strict=True):
        row[0].set_title(_title(check), size=9.5)
        for axes, (name, label) in zip(row, PARAMETER_LABELS.items(), strict=True):
            axes.axvspan(0, burn_in, color="#eceff1", linewidth=0)
            axes.set_prop_cycle(color=SERIES)
            axes.plot(getattr(check.traces, name).T, linewidth=0.35, alpha=0.8)
            axes.set_ylabel(label)
            axes.margins(x=0)
    for axes in grid[-1]:
        axes.set_xlabel("Iteration (burn-in shaded)")
    figure.align_ylabels()
    return figure


def draw_qq(checks: Sequence[CellCheck]) -> Figure:
    figure = chart(max(2.85 * len(checks), 4), 3.4)
    grid = figure.subplots(1, len(checks), squeeze=False)[0]
    for axes, check in zip(grid, checks, strict=True):
        quantiles = check.quantiles
        fitted = quantiles.fitted
        axes.fill_between(fitted, quantiles.lower, quantiles.upper, color="#dbe8f2", linewidth=0)
        axes.plot(fitted, fitted, color=MUTED, linewidth=0.8)
        axes.plot(fitted, quantiles.observed, "o", color=ACCENT, markersize=2.8)
        axes.set_title(_title(check), size=9)
        axes.set_xlabel("Fitted GPD quantile (m/s)")
        axes.set_box_aspect(1)
    grid[0].set_ylabel("Storm peak (m/s)")
    return figure


def _title(check: CellCheck) -> str:
    return f"{shorten(check.label, 22)} · cluster {check.cluster}"
