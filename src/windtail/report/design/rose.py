"""A site's sectors as two roses: how often the wind comes from each, and how hard."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from windtail.design.sectors import Sectors, centres
from windtail.report.style import ACCENT, INK, SERIES, chart, shorten

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_PETAL_WIDTH = 0.9  # of a sector
_HEADROOM = 1.08


def petals(axes: PolarAxes, lengths: np.ndarray, colour: str, unit: str) -> None:
    count = len(lengths)
    directions = centres(count)
    width = _PETAL_WIDTH * 2 * np.pi / count
    axes.bar(np.radians(directions), lengths, width=width, color=colour, alpha=0.7)
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_thetagrids(centres(len(_COMPASS)), _COMPASS)
    axes.set_ylim(0, _HEADROOM * lengths.max())
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], prune="lower"))
    axes.yaxis.set_major_formatter(f"{{x:g}}{unit}")
    axes.set_rlabel_position(directions[lengths.argmin()])  # where the petals are least in the way
    axes.tick_params(axis="y", labelcolor=INK)
    axes.grid(linewidth=0.4)
    axes.set_axisbelow(False)


def add_rose(figure: Figure, position: int, title: str) -> PolarAxes:
    axes = figure.add_subplot(1, 2, position, projection="polar")
    assert isinstance(axes, PolarAxes)
    axes.set_title(title, loc="center", fontsize=9.5)
    return axes


def draw_roses(name: str, sectors: Sectors, levels: np.ndarray) -> Figure:
    """`levels` are the sectors' ten-minute 50-year winds."""
    figure = chart(7, 4.1)
    figure.suptitle(shorten(name, 60), x=0.02, ha="left", fontsize=11, fontweight="bold")
    often = add_rose(figure, 1, "How often the wind comes from each direction")
    petals(often, 100 * sectors.frequency, ACCENT, "%")
    if np.isnan(sectors.factor).all():
        figure.text(0.75, 0.5, "Too few seasons for\nlevels by direction", ha="center")
    elif np.isnan(levels).all():
        hard = add_rose(figure, 2, "Extreme wind, as a share of the worst direction's")
        petals(hard, 100 * sectors.factor, SERIES[1], "%")
    else:
        hard = add_rose(figure, 2, "Ten-minute 50-year wind (m/s)")
        petals(hard, levels, SERIES[1], "")
    return figure
