"""The user's sites on a map of the 50-year wind that can be printed."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from windtail.report.maps.atlas import headline_layer
from windtail.report.maps.drawing import draw_maps
from windtail.report.maps.geometry import locate
from windtail.report.study import Study
from windtail.report.style import INK, shorten
from windtail.report.ten_minute.places import SiteAnswer

# The room that a name needs, as shares of the map's width and height.
_NAME_ROOM = np.array([0.25, 0.06])
_RIGHT_PART = 0.7  # of the width, beyond which a name stands to the left of its site


def draw_sites(study: Study, sites: Sequence[SiteAnswer]) -> Figure:
    """Each of the `sites` has a cell. Of names that would overlap, the first is written."""
    geometry = locate(study)
    figure = draw_maps(geometry, [[headline_layer(study)]])
    axes = figure.axes[0]
    lon, lat = np.transpose([site.position(study) for site in sites])
    lon = geometry.extent.beside(lon)
    axes.scatter(lon, lat, s=22, marker="s", color=INK, edgecolors="white", lw=0.7, zorder=4)

    shares = axes.transLimits.transform(np.column_stack([lon, lat]))
    named: list[int] = []
    for number, site in enumerate(sites):
        if (np.abs(shares[named] - shares[number]) < _NAME_ROOM).all(axis=1).any():
            continue
        named.append(number)
        is_right = shares[number, 0] > _RIGHT_PART
        axes.annotate(
            shorten(site.name, 20),
            (lon[number], lat[number]),
            xytext=(-7 if is_right else 7, 0),
            textcoords="offset points",
            ha="right" if is_right else "left",
            va="center",
            size=8,
            bbox={"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1.2},
        )
    return figure
