"""Rows of maps with their keys, laid out in inches so that every map has true aspect."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from windtail.common.geography import latitude_text, longitude_text
from windtail.report.maps.colours import NO_ESTIMATE, Classes, Scale
from windtail.report.maps.geometry import Geometry
from windtail.report.study import Floats
from windtail.report.style import FOOTER, INK

MAP_WIDTH = {1: 4.6, 2: 4.4, 3: 3.3}  # by the number of maps in a row
LEFT, RIGHT, GAP = 0.68, 0.28, 0.35
TITLE, TICKS, KEY = 0.4, 0.3, 0.7


@dataclass(frozen=True)
class Layer:
    """One map: a value for every place. Cells whose value is NaN show as having no estimate."""

    title: str
    values: Floats
    key: Scale | Classes


def draw_maps(geometry: Geometry, rows: Sequence[Sequence[Layer]]) -> Figure:
    """Maps that follow one another with the same key object share one key, drawn below them."""
    columns = len(rows[0])
    width = MAP_WIDTH[columns]
    height = width * geometry.height_over_width
    keyed = [_has_keys(row, rows[i + 1 : i + 2]) for i, row in enumerate(rows)]
    top = len(rows) * (TITLE + height + TICKS) + sum(keyed) * KEY + FOOTER
    figure = Figure(figsize=(LEFT + columns * (width + GAP) - GAP + RIGHT, top))
    lefts = LEFT + np.arange(columns) * (width + GAP)

    for row, has_keys in zip(rows, keyed, strict=True):
        top -= TITLE + height
        for column, layer in enumerate(row):
            axes = _add_axes(figure, lefts[column], top, width, height)
            _draw_layer(axes, geometry, layer, width)
            axes.tick_params(labelleft=column == 0)
        top -= TICKS
        if has_keys:
            for key, run in groupby(range(columns), key=[layer.key for layer in row].__getitem__):
                _draw_key(figure, key, lefts[list(run)].mean() + width / 2, top, 0.85 * width)
            top -= KEY

    if any(np.isnan(layer.values[geometry.inside]).any() for row in rows for layer in row):
        patch = Patch(color=NO_ESTIMATE, label="No estimate")
        figure.legend(handles=[patch], loc="lower right", borderaxespad=0.3)
    return figure


def _has_keys(row: Sequence[Layer], following: Sequence[Sequence[Layer]]) -> bool:
    keys = [layer.key for layer in row]
    if any(keys == [layer.key for layer in other] for other in following):
        return False
    return any(isinstance(key, Scale) or key.labels for key in keys)


def _add_axes(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def _draw_layer(axes: Axes, geometry: Geometry, layer: Layer, width: float) -> None:
    known = geometry.inside & ~np.isnan(layer.values)
    colours = np.zeros((known.size, 4))
    colours[geometry.inside] = to_rgba(NO_ESTIMATE)
    colours[known] = layer.key.paint(layer.values[known])
    if mesh := geometry.mesh:
        axes.pcolormesh(mesh.lon, mesh.lat, colours[mesh.places], antialiased=False)
    else:
        _draw_points(axes, geometry, colours, width, layer.values)
    for name, line in geometry.outlines.items():
        order, dashes = 2 if mesh else 0.5, (3, 1.5) if name == "borders" else ()
        axes.plot(*line.T, color="white", linewidth=1.3, alpha=0.6, zorder=order)
        axes.plot(*line.T, color=INK, linewidth=0.5, dashes=dashes, zorder=order)

    west, east, south, north = geometry.extent
    axes.set(xlim=(west, east), ylim=(south, north), aspect=geometry.stretch, title=layer.title)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(lambda value, _: longitude_text(value))
    axes.yaxis.set_major_formatter(lambda value, _: latitude_text(value) * bool(abs(value) <= 90))


def _draw_points(
    axes: Axes, geometry: Geometry, colours: Floats, width: float, values: Floats
) -> None:
    """Outlined discs for a few places; squares that close up into a surface for many."""
    west, east, _, _ = geometry.extent
    apart = geometry.spacing * geometry.stretch / (east - west) * width * 72
    inside = np.flatnonzero(geometry.inside)
    inside = inside[np.argsort(np.nan_to_num(np.abs(values[inside])))]  # the largest on top
    dense = len(inside) > 1000
    diameter = np.clip(1.15 * apart, 0.8, 12) if dense else np.clip(0.9 * apart, 1.8 * width, 16)
    axes.scatter(
        geometry.lon[inside],
        geometry.lat[inside],
        c=colours[inside],
        s=diameter**2,
        marker="s" if dense else "o",
        edgecolors=INK,
        linewidths=0 if dense else 0.4,
        antialiased=not dense,
    )


def _draw_key(figure: Figure, key: Scale | Classes, x: float, top: float, width: float) -> None:
    if isinstance(key, Classes):
        patches = [
            Patch(color=key.colours[index], label=label) for index, label in enumerate(key.labels)
        ]
        figure.legend(
            handles=patches,
            loc="upper center",
            bbox_to_anchor=(x, top),
            bbox_transform=figure.dpi_scale_trans,
            borderaxespad=0,
        )
        return
    axes = _add_axes(figure, x - width / 2, top - 0.26, width, 0.12)
    figure.colorbar(
        ScalarMappable(key.norm, key.colormap),
        cax=axes,
        orientation="horizontal",
        label=key.label,
        extend=key.extend,
        ticks=MaxNLocator(6, steps=[1, 2, 5, 10]),
    )
    if key.mark and key.low <= key.mark[0] <= key.high:
        value, name = key.mark
        axes.axvline(value, color="white", linewidth=2.6)
        axes.axvline(value, color=INK, linewidth=1)
        axes.text(value, 1.2, name, transform=axes.get_xaxis_transform(), ha="center", size=7.5)
