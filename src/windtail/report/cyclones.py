"""The tracks that passed a site, and its return levels with and without cyclones."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from windtail.common.geography import latitude_text, longitude_text
from windtail.cyclones.steps import short_way
from windtail.cyclones.worst import Storm
from windtail.report.maps.colours import CLUSTER_COLOURS
from windtail.report.maps.extent import Extent
from windtail.report.maps.outlines import outlines
from windtail.report.style import INK, MUTED, chart, shorten

CYCLONE_COLOUR = "#7b2382"
_HALF_HEIGHT = 4.0  # degrees of latitude; a storm reaches 2.7
_ARROW_AT = 0.7  # of the way from the site to the map's edge


def _around(lon: float, lat: float) -> tuple[Extent, float]:
    """A square on the ground, and the length of a degree of latitude over one of longitude."""
    stretch = 1 / max(np.cos(np.radians(lat)), 0.2)
    half_width = _HALF_HEIGHT * stretch
    return Extent(
        lon - half_width, lon + half_width, lat - _HALF_HEIGHT, lat + _HALF_HEIGHT
    ), stretch


def _continuous(track: np.ndarray, lon: float) -> np.ndarray:
    """Longitudes with no jump, on the same side of the date line as `lon`."""
    unwrapped = np.unwrap(track, period=360)
    offset = short_way(unwrapped - lon)
    nearest = np.abs(offset).argmin()
    return unwrapped - unwrapped[nearest] + lon + offset[nearest]


def _draw_heading(axes: Axes, track: np.ndarray, from_site: np.ndarray, colour: str) -> None:
    """An arrowhead on the leg that leaves the last of the fixes near the site."""
    near = np.flatnonzero(from_site[:-1] < _ARROW_AT * _HALF_HEIGHT)
    start = near[-1] if len(near) else from_site[:-1].argmin()
    tail = track[start]
    head = tail + 0.05 * (track[start + 1] - tail)
    arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 13}
    axes.annotate("", head, tail, arrowprops=arrow, annotation_clip=True)


def draw_tracks(storms: Sequence[Storm], lon: float, lat: float, site: str) -> Figure:
    """`storms` are the site's worst, highest first. There must be one at least."""
    extent, stretch = _around(lon, lat)
    figure = chart(7.4, 4.9)
    axes = figure.subplots()
    for name, line in outlines(extent).items():
        axes.plot(*line.T, color=MUTED, linewidth=0.5, dashes=(3, 1.5) if name == "borders" else ())
    for rank, (storm, colour) in enumerate(zip(storms, CLUSTER_COLOURS, strict=False)):
        track = np.column_stack([_continuous(storm.lon, lon), storm.lat])
        axes.plot(
            *track.T,
            color=colour,
            linewidth=2.4 if rank == 0 else 1.3,
            zorder=3 - rank / len(storms),
            label=f"{storm.peak:.1f} m/s  {shorten(storm.label, 30)}",
        )
        from_site = np.hypot((track[:, 0] - lon) / stretch, track[:, 1] - lat)
        _draw_heading(axes, track, from_site, colour)
    axes.plot(lon, lat, "*", color=INK, markersize=13, markeredgecolor="white", zorder=5)

    axes.set(xlim=(extent.west, extent.east), ylim=(extent.south, extent.north), aspect=stretch)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.xaxis.set_major_formatter(lambda degrees, _: longitude_text(degrees))
    axes.yaxis.set_major_formatter(lambda degrees, _: latitude_text(degrees))
    axes.set_title(f"The worst cyclones at {shorten(site, 30)} (★)")
    figure.legend(
        loc="outside right center", title="Modelled ten-minute peak at the hub", alignment="left"
    )
    return figure


def add_parts(axes: Axes, periods: np.ndarray, record: np.ndarray, cyclones: np.ndarray) -> None:
    """To a plot of the joined return levels: those of each kind of storm alone."""
    axes.plot(periods, record, "--", color=MUTED, linewidth=1.1, label="The record's storms alone")
    limits = axes.get_ylim()  # rare cyclones' levels fall to 0, which would flatten the plot
    own = np.where(cyclones > 0, cyclones, np.nan)
    axes.plot(periods, own, "-.", color=CYCLONE_COLOUR, linewidth=1.1, label="Cyclones alone")
    axes.set_ylim(limits)
