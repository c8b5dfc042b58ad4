"""Names beside a map's markers, set where they cover no marker and no other name."""

from collections.abc import Mapping
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from windtail.report.style import INK

Side = tuple[int, int]  # steps to the right and upward

_SIDES: tuple[Side, ...] = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
_ACROSS = {1: "left", 0: "center", -1: "right"}
_UPWARD = {1: "bottom", 0: "center", -1: "top"}
# These three are in points.
_GAPS = (7, 14, 24, 40)  # from a marker's centre to its name. Beyond the first, a line joins them.
_MARKER_RADIUS = 4
_PADDING = 1


def _box(marker: np.ndarray, size: np.ndarray, gap: float, side: Side) -> Bbox:
    centre = marker + np.array(side) * (gap + size / 2)
    return Bbox(np.array([centre - size / 2, centre + size / 2]))


class _Room:
    """What is already taken on a map, in pixels."""

    def __init__(self, axes: Axes, points: np.ndarray) -> None:
        self._frame = axes.get_window_extent()
        self._markers = axes.transData.transform(points)
        self._pixels_per_point = axes.figure.dpi / 72
        self._names: list[Bbox] = []

    def _clashes(self, box: Bbox) -> int:
        markers = box.padded(_MARKER_RADIUS * self._pixels_per_point).count_contains(self._markers)
        names = box.padded(2 * _PADDING * self._pixels_per_point).count_overlaps(self._names)
        corners_outside = 4 - self._frame.count_contains(box.corners())
        return markers + names + corners_outside

    def take(self, marker: int, size: np.ndarray) -> tuple[int, Side]:
        """The gap and side of the nearest free spot, or else of the least crowded."""
        boxes = {
            (gap, side): _box(self._markers[marker], size, gap * self._pixels_per_point, side)
            for gap, side in product(_GAPS, _SIDES)
        }
        best = min(boxes, key=lambda spot: self._clashes(boxes[spot]))
        self._names.append(boxes[best])
        return best


def _move(label: Annotation, axes: Axes, gap: int, side: Side) -> None:
    across, upward = side
    offset = gap * across, gap * upward
    label.set(position=offset, ha=_ACROSS[across], va=_UPWARD[upward])
    if gap > _GAPS[0]:
        line = {"arrowstyle": "-", "color": INK, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", label.xy, offset, textcoords="offset points", arrowprops=line, zorder=2.9)


def name_markers(axes: Axes, points: np.ndarray, names: Mapping[int, str], size: float) -> None:
    """`names` go by the rows of `points`, and the first has the first choice of a spot.

    Call it last, since it measures the figure as it is then laid out.
    """
    figure = axes.figure
    assert isinstance(figure, Figure)
    if layout := figure.get_layout_engine():
        layout.execute(figure)
    axes.apply_aspect()
    room = _Room(axes, points)
    backing = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": _PADDING}
    for row, name in names.items():
        point = tuple(points[row])
        label = axes.annotate(
            name, point, (0, 0), textcoords="offset points", size=size, bbox=backing
        )
        label.set_in_layout(False)
        size_in_pixels = np.array(label.get_window_extent().size)
        gap, side = room.take(row, size_in_pixels)
        _move(label, axes, gap, side)
