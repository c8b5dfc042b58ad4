"""The Taylor diagram and the functional boxplots."""

import calendar
from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from windtail.climate.evaluation import PERIOD, Box
from windtail.report.style import INK, MUTED, SERIES, chart, shorten

MEASURES = {
    "mean": "Mean",
    "q05": "5% quantile",
    "q95": "95% quantile",
    "annual_cycle": "Annual cycle",
    "return_level": f"{PERIOD}-year level",
}
_MARKERS = dict(zip(MEASURES, "ovs^D", strict=True))


def draw_taylor(table: pd.DataFrame) -> Figure:
    """Taylor (2001): the angle is the correlation, the radius the ratio of standard deviations."""
    figure = chart(6.8, 4.4)
    axes, negative = figure.add_subplot(projection="polar"), bool((table["correlation"] < 0).any())
    reach = max(1.5, 1.1 * np.nan_to_num(table["sd_ratio"].max()))
    ticks = [-0.9, -0.5] * negative + [0, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99]
    axes.set_xticks(np.arccos(ticks), [f"{tick:g}" for tick in ticks])
    for radius in (0.25, 0.5, 1):
        arc = 1 + radius * np.exp(1j * np.linspace(0, np.pi, 100))
        axes.plot(np.angle(arc), np.abs(arc), color=MUTED, linewidth=0.6, dashes=(3, 3))
    keys = axes.plot(0, 1, "*", color=INK, ms=13, clip_on=False, label="Reference")
    for (run, own), colour in zip(table.groupby("run", sort=False), cycle(SERIES)):
        keys.append(Line2D([], [], color=colour, linewidth=6, label=shorten(str(run), 24)))
        for row in own.to_dict("records"):
            place = np.arccos(np.clip(row["correlation"], -1, 1)), row["sd_ratio"]
            axes.plot(*place, _MARKERS[row["measure"]], color=colour, ms=6, clip_on=False)
    keys += [
        Line2D([], [], ls="", marker=m, color=MUTED, label=MEASURES[k]) for k, m in _MARKERS.items()
    ]
    axes.set(xlim=(0, np.pi if negative else np.pi / 2), ylim=(0, reach))
    axes.set_title("Correlation (angle) and ratio of standard deviations (radius)", pad=14)
    axes.grid(linewidth=0.4)
    figure.legend(handles=keys, loc="outside right center")
    return figure


def draw_boxes(
    regions: dict[str, list[Box | None]], names: Sequence[str], months: Sequence[int]
) -> Figure:
    """A row per region and a column per record, each with the reference's median."""
    figure = chart(min(3.5 * len(names), 11.3), 0.4 + 2.5 * len(regions))
    grid = figure.subplots(len(regions), len(names), sharey="row", squeeze=False)
    x = np.arange(len(months))
    for row, (region, boxes) in zip(grid, regions.items(), strict=True):
        row[0].set_ylabel(f"{shorten(region, 28)} (m/s)")
        for axes, box, name, colour in zip(row, boxes, names, cycle([MUTED, *SERIES])):
            axes.set_title(shorten(name, 24))
            axes.set_xticks(x, [calendar.month_abbr[month][0] for month in months])
            if box and boxes[0]:
                axes.fill_between(x, *box.central, color=colour, alpha=0.3, linewidth=0)
                axes.plot(x, box.whiskers.T, color=colour, linewidth=0.6)
                axes.plot(x, box.median, color=colour, linewidth=1.8)
                axes.plot(x, boxes[0].median, color=INK, linewidth=1, dashes=(1, 1.5))
                if len(box.outliers):
                    axes.plot(x, box.outliers.T, color="#b3362b", linewidth=0.6, dashes=(4, 3))
    return figure
