"""The figures of the target `dependence`."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windtail.common.durations import HOUR
from windtail.dependence.space_time.profiles import HALF, Profile
from windtail.dependence.space_time.structure import StructureTest
from windtail.dependence.space_time.study import Dependence
from windtail.report.functional_box import draw_functional_box
from windtail.report.style import ACCENT, INK, MUTED, SERIES, chart, shorten

_LINES: dict[str, dict] = {
    "separable": {"color": SERIES[2], "linewidth": 2.6, "alpha": 0.6},
    "symmetric": {"color": SERIES[1], "linewidth": 1.5, "dashes": (4, 2)},
    "advected": {"color": ACCENT, "linewidth": 1.5},
}
_MOST_LARGE_DOTS = 500
_MOST_LABELLED = 30
_ARROW_SHARE = 0.4  # of the map's longer side


def _draw_profile(axes: Axes, profile: Profile) -> None:
    size = 3 if len(profile.value) <= _MOST_LARGE_DOTS else 1
    axes.plot(profile.position, profile.value, "o", ms=size, mew=0, color="#b5bdc5", label="Record")
    axes.plot(profile.centres, profile.observed, "o", ms=4, color=INK, zorder=3, label="Its means")
    for name, values in profile.modelled.items():
        axes.plot(profile.centres, values, label=name.capitalize(), **_LINES[name])


def _add_legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    legend = figure.legend(handles, labels, loc="outside upper right", ncols=len(labels))
    for line in legend.get_lines():
        line.set_markersize(4)


def draw_correlations(by_distance: Profile, by_lag: Profile) -> Figure:
    figure = chart(9.5, 4.2)
    in_space, in_time = figure.subplots(1, 2, sharey=True)
    for axes, profile in ((in_space, by_distance), (in_time, by_lag)):
        _draw_profile(axes, profile)
        axes.axhline(HALF, color=MUTED, linewidth=0.6, dashes=(1, 2))
        axes.set_xlim(left=0)
    in_space.set(title="Two places at the same time", xlabel="Distance (km)", ylabel="Correlation")
    in_space.set_ylim(min(in_space.get_ylim()[0], 0), 1)
    in_time.set(title="One place at two times", xlabel="Lag (hours)")
    _add_legend(figure, in_time)
    return figure


def _draw_arrow(axes: Axes, dependence: Dependence) -> None:
    bearing = np.radians(dependence.travel.bearing)
    length = _ARROW_SHARE * np.ptp(dependence.points, axis=0).max()
    half = length / 2 * np.array([np.sin(bearing), np.cos(bearing)])
    middle = dependence.points.mean(axis=0)
    arrow = {"color": ACCENT, "width": 4, "headwidth": 14, "headlength": 14, "alpha": 0.8}
    axes.annotate("", tuple(middle + half), tuple(middle - half), arrowprops=arrow)
    axes.update_datalim([middle - half, middle + half])


def _draw_places(axes: Axes, dependence: Dependence) -> None:
    axes.plot(*dependence.points.T, "o", ms=3, color=MUTED)
    if dependence.are_stations and len(dependence.ids) <= _MOST_LABELLED:
        for name, point in zip(dependence.ids, dependence.points, strict=True):
            axes.annotate(shorten(str(name), 14), point, (3, 3), textcoords="offset points", size=7)
    title = "The places; no travel is found"
    if dependence.travel.is_found:
        _draw_arrow(axes, dependence)
        title = f"The weather travels at {dependence.travel.km_per_hour:.0f} km/h"
    axes.margins(0.1)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(title=title, xlabel="East of the middle (km)", ylabel="North of the middle (km)")


def draw_travel(dependence: Dependence, along: Profile, lag: str) -> Figure:
    figure = chart(9.5, 4.4)
    on_map, lagged = figure.subplots(1, 2)
    _draw_places(on_map, dependence)
    _draw_profile(lagged, along)
    lagged.axvline(0, color=MUTED, linewidth=0.6, dashes=(1, 2))
    lagged.set(
        title=f"One place now, and another {lag} later",
        xlabel=f"How far the later place lies towards {dependence.travel.bearing:.0f}° (km)",
        ylabel="Correlation",
    )
    _add_legend(figure, lagged)
    return figure


def _draw_test(axes: Axes, hours: np.ndarray, test: StructureTest) -> None:
    axes.axhline(0, color=INK, linewidth=1, dashes=(1, 1.5))
    box = test.box
    if box:
        draw_functional_box(axes, hours, box, ACCENT)
    else:
        axes.text(0.5, 0.7, "Too few pairs for a boxplot", ha="center", transform=axes.transAxes)
    axes.set(xlabel="Lag (hours)", xlim=(0, 1.02 * hours[-1]))


def draw_tests(dependence: Dependence) -> Figure:
    structure = dependence.structure
    hours = structure.lags * dependence.clock.step / HOUR
    figure = chart(9.5, 3.8)
    symmetry, separability = figure.subplots(1, 2)
    _draw_test(symmetry, hours, structure.symmetry)
    _draw_test(separability, hours, structure.separability)
    symmetry.set(title="Symmetry", ylabel="Correlation along the travel, less against it")
    separability.set(title="Separability", ylabel="Share that lasts at two places, less at one")
    return figure
