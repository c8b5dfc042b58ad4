"""The user's sites on a map of the 50-year wind that can be printed."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from windtail.report.maps.atlas import headline_layer
from windtail.report.maps.drawing import draw_maps
from windtail.report.maps.geometry import locate
from windtail.report.maps.names import name_markers
from windtail.report.study import Study
from windtail.report.style import INK, shorten
from windtail.report.ten_minute.places import SiteAnswer

# The room that a name needs, as shares of the map's width and height.
_NAME_ROOM = np.array([0.25, 0.06])


def draw_sites(study: Study, sites: Sequence[SiteAnswer]) -> Figure:
    """Each of the `sites` has a cell. Of names that would overlap, the first is written."""
    geometry = locate(study)
    figure = draw_maps(geometry, [[headline_layer(study)]])
    axes = figure.axes[0]
    lon, lat = np.transpose([site.position(study) for site in sites])
    lon = geometry.extent.beside(lon)
    axes.scatter(lon, lat, s=22, marker="s", color=INK, edgecolors="white", lw=0.7, zorder=4)

    points = np.column_stack([lon, lat])
    shares = axes.transLimits.transform(points)
    named: list[int] = []
    for number, share in enumerate(shares):
        is_crowded = (np.abs(shares[named] - share) < _NAME_ROOM).all(axis=1).any()
        if not is_crowded:
            named.append(number)
    names = {number: shorten(sites[number].name, 20) for number in named}
    name_markers(axes, points, names, size=8)
    return figure
