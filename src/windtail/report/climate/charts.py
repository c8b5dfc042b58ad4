"""The Taylor diagram and the functional boxplots."""

import calendar
from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from windtail.climate.annual_cycles import RegionCycles
from windtail.climate.evaluation import RETURN_PERIOD
from windtail.geostatistics.functional_box import FunctionalBox
from windtail.report.functional_box import draw_functional_box
from windtail.report.style import INK, MUTED, SERIES, chart, shorten

MEASURES = {
    "mean": "Mean",
    "q05": "5% quantile",
    "q95": "95% quantile",
    "annual_cycle": "Annual cycle",
    "return_level": f"{RETURN_PERIOD}-year level",
}
_MARKERS = {"mean": "o", "q05": "v", "q95": "s", "annual_cycle": "^", "return_level": "D"}
_CORRELATION_TICKS = [0, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99]
_NEGATIVE_TICKS = [-0.9, -0.5]
_ERROR_ARCS = (0.25, 0.5, 1)  # in standard deviations of the reference


def _draw_error_arc(axes: Axes, error: float) -> None:
    """A half circle around the reference, which lies at 1 on the complex plane."""
    arc = 1 + error * np.exp(1j * np.linspace(0, np.pi, 100))
    axes.plot(np.angle(arc), np.abs(arc), color=MUTED, linewidth=0.6, dashes=(3, 3))


def draw_taylor(table: pd.DataFrame) -> Figure:
    """Taylor (2001): the angle is the correlation, the radius the ratio of standard deviations."""
    figure = chart(6.8, 4.4)
    axes = figure.add_subplot(projection="polar")
    has_negative = (table["correlation"] < 0).any()
    ticks = _NEGATIVE_TICKS + _CORRELATION_TICKS if has_negative else _CORRELATION_TICKS
    axes.set_xticks(np.arccos(ticks), [f"{tick:g}" for tick in ticks])
    for error in _ERROR_ARCS:
        _draw_error_arc(axes, error)

    legend = axes.plot(0, 1, "*", color=INK, ms=13, clip_on=False, label="Reference")
    for (run, rows), colour in zip(table.groupby("run", sort=False), cycle(SERIES)):
        legend.append(Line2D([], [], color=colour, linewidth=6, label=shorten(str(run), 24)))
        for row in rows.to_dict("records"):
            angle = np.arccos(np.clip(row["correlation"], -1, 1))
            marker = _MARKERS[row["measure"]]
            axes.plot(angle, row["sd_ratio"], marker, color=colour, ms=6, clip_on=False)
    for measure, marker in _MARKERS.items():
        legend.append(Line2D([], [], ls="", marker=marker, color=MUTED, label=MEASURES[measure]))

    widest_angle = np.pi if has_negative else np.pi / 2
    longest_radius = max(1.5, 1.1 * np.nan_to_num(table["sd_ratio"].max()))
    axes.set(xlim=(0, widest_angle), ylim=(0, longest_radius))
    axes.set_title("Correlation (angle) and ratio of standard deviations (radius)", pad=14)
    axes.grid(linewidth=0.4)
    figure.legend(handles=legend, loc="outside right center")
    return figure


def _draw_box(axes: Axes, box: FunctionalBox, reference: FunctionalBox, colour: str) -> None:
    x = np.arange(len(box.median))
    draw_functional_box(axes, x, box, colour)
    axes.plot(x, reference.median, color=INK, linewidth=1, dashes=(1, 1.5))


def draw_cycles(regions: Sequence[RegionCycles], months: Sequence[int]) -> Figure:
    """A row per region and a column per record, each with the reference's median."""
    names = ["Reference", *regions[0].models]
    initials = [calendar.month_abbr[month][0] for month in months]
    figure = chart(min(3.5 * len(names), 11.3), 0.4 + 2.5 * len(regions))
    grid = figure.subplots(len(regions), len(names), sharey="row", squeeze=False)
    for row, cycles in zip(grid, regions, strict=True):
        row[0].set_ylabel(f"{shorten(cycles.region, 28)} (m/s)")
        boxes = [cycles.reference, *cycles.models.values()]
        for axes, box, name, colour in zip(row, boxes, names, cycle([MUTED, *SERIES])):
            axes.set_title(shorten(name, 24))
            axes.set_xticks(np.arange(len(months)), initials)
            if box and cycles.reference:
                _draw_box(axes, box, cycles.reference, colour)
    return figure
