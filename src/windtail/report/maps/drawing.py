"""Rows of maps with their keys, laid out in inches so that every map has true aspect."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from windtail.common.geography import latitude_text, longitude_text
from windtail.report.maps.colours import NO_ESTIMATE, Classes, Scale
from windtail.report.maps.geometry import Geometry, Mesh
from windtail.report.study import Floats, Mask
from windtail.report.style import FOOTER, INK

# In inches.
MAP_WIDTH = {1: 4.6, 2: 4.4, 3: 3.3}  # by the number of maps in a row
LEFT = 0.68
RIGHT = 0.28
GAP = 0.35  # between maps
TITLE = 0.4
TICKS = 0.3
KEY = 0.7

MOST_DISCS = 1000  # more places than this are drawn as squares
_POINTS_PER_INCH = 72
_ROUND_STEPS = [1, 2, 5, 10]  # between ticks
_LEGEND_ROWS = 4  # that fit the height of a key
_OVER_CELLS = 2  # matplotlib's zorder
_UNDER_CELLS = 0.5
# Light lines one way and dark ones the other, so that the hatching shows on any colour.
_HATCHES = {"white": "\\" * 4, INK: "/" * 4}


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
    following_rows = [*rows[1:], []]
    keyed = [_has_keys(row, below) for row, below in zip(rows, following_rows, strict=True)]
    figure_width = LEFT + columns * (width + GAP) - GAP + RIGHT
    figure_height = len(rows) * (TITLE + height + TICKS) + sum(keyed) * KEY + FOOTER
    figure = Figure(figsize=(figure_width, figure_height))
    lefts = LEFT + np.arange(columns) * (width + GAP)

    y = figure_height  # moves down the figure
    for row, has_keys in zip(rows, keyed, strict=True):
        y -= TITLE + height
        for column, layer in enumerate(row):
            axes = _add_axes(figure, lefts[column], y, width, height)
            _draw_cells(axes, geometry, layer, width)
            _draw_outlines(axes, geometry)
            _label(axes, geometry, layer.title)
            axes.tick_params(labelleft=column == 0)
        y -= TICKS
        if has_keys:
            for key, sharing in _shared_keys(row):
                centre = lefts[sharing].mean() + width / 2
                _draw_key(figure, key, centre, y, 0.85 * width)
            y -= KEY

    _explain_marks(figure, geometry, [layer for row in rows for layer in row])
    return figure


def plot_map(axes: Axes, geometry: Geometry, layer: Layer) -> None:
    """One map on a caller's axes, with its keys beside and below them."""
    _draw_cells(axes, geometry, layer, axes.bbox.width / axes.figure.dpi)
    _draw_outlines(axes, geometry)
    _label(axes, geometry, layer.title)
    patches = _marks(geometry, [layer])
    if isinstance(layer.key, Classes):
        patches = _class_patches(layer.key) + patches
    else:
        _draw_colour_bar(axes.inset_axes((1.03, 0, 0.04, 1)), layer.key, "vertical")
    if patches:
        axes.legend(handles=patches, ncols=2, loc="upper center", bbox_to_anchor=(0.5, -0.07))


def _marks(geometry: Geometry, layers: Sequence[Layer]) -> list[Patch]:
    patches = []
    if geometry.doubtful.any():
        patches.append(Patch(fill=False, hatch="xxxx", color=INK, linewidth=0, label="In doubt"))
    if any(np.isnan(layer.values[geometry.inside]).any() for layer in layers):
        patches.append(Patch(color=NO_ESTIMATE, label="No estimate"))
    return patches


def _explain_marks(figure: Figure, geometry: Geometry, layers: Sequence[Layer]) -> None:
    if patches := _marks(geometry, layers):
        figure.legend(handles=patches, loc="lower right", borderaxespad=0.3, ncols=len(patches))


def _has_keys(row: Sequence[Layer], row_below: Sequence[Layer]) -> bool:
    keys = [layer.key for layer in row]
    if keys == [layer.key for layer in row_below]:
        return False
    return any(isinstance(key, Scale) or key.labels for key in keys)


def _shared_keys(row: Sequence[Layer]) -> Iterator[tuple[Scale | Classes, list[int]]]:
    """Each key, with the adjacent columns that share it."""
    for key, columns in groupby(range(len(row)), key=lambda column: row[column].key):
        yield key, list(columns)


def _add_axes(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def _draw_cells(axes: Axes, geometry: Geometry, layer: Layer, width: float) -> None:
    estimated = geometry.inside & ~np.isnan(layer.values)
    colours = np.zeros((estimated.size, 4))  # transparent
    colours[geometry.inside] = to_rgba(NO_ESTIMATE)
    colours[estimated] = layer.key.paint(layer.values[estimated])
    if mesh := geometry.mesh:
        axes.pcolormesh(mesh.lon, mesh.lat, colours[mesh.places], antialiased=False)
        _hatch_mesh(axes, mesh, geometry.doubtful)
    else:
        _draw_points(axes, geometry, colours, width, layer.values)


def _hatch_mesh(axes: Axes, mesh: Mesh, doubtful: Mask) -> None:
    rows, columns = np.nonzero(doubtful[mesh.places])
    if not rows.size:
        return
    around = np.add.outer(rows, [0, 0, 1, 1]), np.add.outer(columns, [0, 1, 1, 0])
    area = Path.make_compound_path_from_polys(np.dstack([mesh.lon[around], mesh.lat[around]]))
    for colour, hatch in _HATCHES.items():
        # Unlike `add_patch`, this does not walk the path in Python to find its limits.
        axes.add_artist(PathPatch(area, fill=False, hatch=hatch, color=colour, linewidth=0))


def _draw_points(
    axes: Axes, geometry: Geometry, colours: Floats, width: float, values: Floats
) -> None:
    """Outlined discs for a few places; squares that close up into a surface for many."""
    share_of_width = geometry.spacing * geometry.stretch / geometry.extent.width
    points_apart = share_of_width * width * _POINTS_PER_INCH
    inside = np.flatnonzero(geometry.inside)
    largest_last = inside[np.argsort(np.nan_to_num(np.abs(values[inside])))]
    dense = len(inside) > MOST_DISCS
    if dense:
        diameter = np.clip(1.15 * points_apart, 0.8, 12)
    else:
        diameter = np.clip(0.9 * points_apart, 1.8 * width, 16)

    def mark(places: np.ndarray, **look: Any) -> None:
        lon, lat = geometry.lon[places], geometry.lat[places]
        axes.scatter(lon, lat, s=diameter**2, marker="s" if dense else "o", **look)

    outline = 0 if dense else 0.4
    fill = colours[largest_last]
    mark(largest_last, c=fill, edgecolors=INK, linewidths=outline, antialiased=not dense)
    if geometry.doubtful.any():
        for colour, hatch in _HATCHES.items():
            mark(geometry.doubtful, facecolors="none", edgecolors=colour, hatch=hatch, linewidths=0)


def _draw_outlines(axes: Axes, geometry: Geometry) -> None:
    order = _OVER_CELLS if geometry.mesh else _UNDER_CELLS
    for name, line in geometry.outlines.items():
        dashes = (3, 1.5) if name == "borders" else ()
        axes.plot(*line.T, color="white", linewidth=1.3, alpha=0.6, zorder=order)
        axes.plot(*line.T, color=INK, linewidth=0.5, dashes=dashes, zorder=order)


def _label(axes: Axes, geometry: Geometry, title: str) -> None:
    west, east, south, north = geometry.extent
    axes.set(xlim=(west, east), ylim=(south, north), aspect=geometry.stretch)
    axes.set_title(title, y=1.0)  # without `y`, matplotlib measures every tick label to place it
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_label_coords(0, 0)  # likewise, though it is empty
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=_ROUND_STEPS))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=_ROUND_STEPS))
    axes.xaxis.set_major_formatter(lambda lon, _: longitude_text(lon))
    axes.yaxis.set_major_formatter(lambda lat, _: latitude_text(lat) if abs(lat) <= 90 else "")


def _draw_key(
    figure: Figure, key: Scale | Classes, centre: float, top: float, width: float
) -> None:
    if isinstance(key, Classes):
        _draw_legend(figure, key, centre, top)
    else:
        axes = _add_axes(figure, centre - width / 2, top - 0.26, width, 0.12)
        _draw_colour_bar(axes, key, "horizontal")
        _draw_mark(axes, key)


def _class_patches(key: Classes) -> list[Patch]:
    return [
        Patch(color=colour, label=label)
        for colour, label in zip(key.colours, key.labels, strict=False)
    ]


def _draw_legend(figure: Figure, key: Classes, centre: float, top: float) -> None:
    patches = _class_patches(key)
    figure.legend(
        handles=patches,
        loc="upper center",
        bbox_to_anchor=(centre, top),
        bbox_transform=figure.dpi_scale_trans,
        borderaxespad=0,
        ncols=math.ceil(len(patches) / _LEGEND_ROWS),
        columnspacing=1,
    )


def _draw_colour_bar(axes: Axes, key: Scale, orientation: str) -> None:
    axes.figure.colorbar(
        ScalarMappable(key.norm, key.colormap),
        cax=axes,
        orientation=orientation,
        label=key.label,
        extend=key.extend,
        ticks=MaxNLocator(6, steps=_ROUND_STEPS),
    )


def _draw_mark(axes: Axes, key: Scale) -> None:
    if key.mark and key.low <= key.mark.value <= key.high:
        value, name = key.mark
        axes.axvline(value, color="white", linewidth=2.6)
        axes.axvline(value, color=INK, linewidth=1)
        axes.text(value, 1.2, name, transform=axes.get_xaxis_transform(), ha="center", size=7.5)
