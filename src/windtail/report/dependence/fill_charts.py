"""The figures of the target `fill`."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windtail.dependence.fill.excerpts import Excerpt
from windtail.dependence.fill.network import CONFIDENCE
from windtail.report.style import INK, SERIES, chart, shorten

_WIDTH = 9.5  # inches
_POINTS_FOR_BARS = 0.75 * 72 * _WIDTH  # so that the intervals' bars nearly touch
_WIDEST_BAR = 9  # points


def _draw_excerpt(axes: Axes, excerpt: Excerpt, label: str) -> None:
    days = excerpt.days
    estimate = excerpt.estimate
    axes.vlines(
        days,
        estimate.lower,
        estimate.upper,
        color=SERIES[1],
        alpha=0.3,
        linewidth=min(_POINTS_FOR_BARS / len(days), _WIDEST_BAR),
        label=f"{CONFIDENCE:.0%} interval",
    )
    size = float(np.clip(200 / len(days), 1.2, 3.5))
    axes.plot(days, estimate.speed, "o-", color="#b85c00", ms=size, linewidth=1, label=label)
    axes.plot(days, excerpt.observed, "o-", color=INK, ms=size, linewidth=0.8, label="Record")
    axes.set(title=f"At {shorten(excerpt.name, 60)}", ylabel="Wind at the hub (m/s)")
    axes.set_xlabel(f"Days from {excerpt.start}")
    axes.set_ylim(bottom=0)
    axes.margins(x=0.015)


def draw_excerpts(excerpts: Sequence[Excerpt], label: str) -> Figure:
    """`label` is for the estimates."""
    figure = chart(_WIDTH, 0.7 + 2.3 * len(excerpts))
    panels = figure.subplots(len(excerpts), squeeze=False)[:, 0]
    for axes, excerpt in zip(panels, excerpts, strict=True):
        _draw_excerpt(axes, excerpt, label)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure
