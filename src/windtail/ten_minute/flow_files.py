"""A flow model's wind by sector, from a resource grid (WRG) or a list of points (RSF)."""

import codecs
import math
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.special import gamma

from windtail.errors import WindtailError
from windtail.records import archives

NEAREST_POINT_M = 50
_NAME_WIDTH = 10
_MOST_NAME_WORDS = 4
_SHORTEST_X = 5  # characters, which tells it from a number in a name
_POINT_WIDTHS = (10, 10, 8, 5, 5, 6, 15, 3)  # x, y, elevation, height, A, k, power, sectors
_SECTOR_WIDTHS = (4, 4, 5)  # 1000 × frequency, 10 A, 100 k
_X, _Y, _HEIGHT, _SECTORS = 0, 1, 3, 7  # among a line's numbers
_MOST_SECTORS = 360
_AT_NODE = 0.25  # of a grid's spacing: how far rounding may have moved a node
_NO_WEIGHT = 1e-6
_SPACING_ROUNDING = 1  # m: a header may give whole metres
_LEAST_SHAPE = 0.5  # k; below it a sector's mean is over twice its A


class Grid(NamedTuple):
    """A WRG's header."""

    columns: float
    rows: float
    least_x: float
    least_y: float
    spacing: float


class SectorWind(NamedTuple):
    mean_speed: np.ndarray  # of each sector, from north clockwise
    height: float


@dataclass(frozen=True)
class FlowModel:
    path: str
    grid: Grid | None
    lines: np.ndarray  # each point's line in the file
    numbers: np.ndarray  # (points, numbers), as they follow the name

    @property
    def sectors(self) -> int:
        return int(self.numbers[0, _SECTORS])

    @property
    def extent(self) -> str:
        x, y = self.numbers[:, _X], self.numbers[:, _Y]
        return f"x {x.min():.0f} to {x.max():.0f} and y {y.min():.0f} to {y.max():.0f}"

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.numbers[:, [_X, _Y]])

    def _nearest(self, x: float, y: float, reach: float, height: float) -> int | None:
        """The nearest point within `reach`, at the one of its heights that is nearest `height`."""

        def remoteness(point: int) -> tuple[float, float]:
            numbers = self.numbers[point]
            return math.hypot(numbers[_X] - x, numbers[_Y] - y), abs(numbers[_HEIGHT] - height)

        return min(self._tree.query_ball_point([x, y], reach), key=remoteness, default=None)

    def _corners(self, x: float, y: float, height: float) -> dict[int, float] | None:
        """The bilinear weights of the nodes around a place, if the grid has them all."""
        grid = self.grid
        if grid is None:
            return None
        column, eastward = divmod((x - grid.least_x) / grid.spacing, 1)
        row, northward = divmod((y - grid.least_y) / grid.spacing, 1)
        weights = {}
        for east, north in product((0, 1), repeat=2):
            weight = (eastward if east else 1 - eastward) * (northward if north else 1 - northward)
            if weight < _NO_WEIGHT:
                continue
            node_x = grid.least_x + (column + east) * grid.spacing
            node_y = grid.least_y + (row + north) * grid.spacing
            node = self._nearest(node_x, node_y, _AT_NODE * grid.spacing, height)
            if node is None:
                return None
            weights[node] = weight
        return weights

    def _wind_of(self, point: int) -> SectorWind:
        numbers = self.numbers[point]
        _, scale, shape = numbers[len(_POINT_WIDTHS) :].reshape(-1, len(_SECTOR_WIDTHS)).T
        if min(scale.min(), shape.min(), numbers[_HEIGHT]) <= 0:
            raise WindtailError(
                f"{self.path}, line {self.lines[point]}: the height, or a sector's A or k, is not "
                "positive. Export the flow model again, with values at the mast and the sites."
            )
        if shape.min() / 100 < _LEAST_SHAPE:
            raise WindtailError(
                f"{self.path}, line {self.lines[point]}: a sector's k is {shape.min() / 100:g}, "
                "which no wind has. The line may be cut short, or hold k in place of 100 k. "
                "Export the flow model again."
            )
        return SectorWind(scale / 10 * gamma(1 + 100 / shape), numbers[_HEIGHT])

    def wind_at(self, x: float, y: float, height: float) -> SectorWind | None:
        """None if the file does not cover the place. `height` chooses among a point's heights."""
        if not math.isfinite(x + y):
            return None
        weights = self._corners(x, y, height)
        if weights is None:
            point = self._nearest(x, y, NEAREST_POINT_M, height)
            return None if point is None else self._wind_of(point)
        speeds, heights = zip(*map(self._wind_of, weights), strict=True)
        shares = list(weights.values())
        mean_speed = np.average(speeds, axis=0, weights=shares)
        return SectorWind(mean_speed, float(np.average(heights, weights=shares)))


def _as_numbers(texts: list[str]) -> list[float]:
    """Empty unless all are finite numbers."""
    try:
        numbers = [float(text.replace(",", ".")) for text in texts]
    except ValueError:
        return []
    return numbers if math.isfinite(sum(numbers)) else []


def _is_whole_point(numbers: list[float]) -> bool:
    if len(numbers) <= len(_POINT_WIDTHS):
        return False
    return len(numbers) == len(_POINT_WIDTHS) + len(_SECTOR_WIDTHS) * numbers[_SECTORS]


def _by_widths(text: str) -> list[float]:
    sectors = math.ceil((len(text) - sum(_POINT_WIDTHS)) / sum(_SECTOR_WIDTHS))
    edges = np.cumsum([0, *_POINT_WIDTHS, *_SECTOR_WIDTHS * min(sectors, _MOST_SECTORS)])
    if len(text) != edges[-1]:
        return []
    return _as_numbers([text[start:stop] for start, stop in pairwise(edges)])


def _readings(text: str) -> Iterator[list[float]]:
    """A line's numbers, by each way in which files are written, the likeliest first.

    Real files break the usual columns, so these count only where numbers run together. Some pad
    a name to ten bytes, and a script may neither pad nor cut it.
    """
    after_name = text.partition("\t")[2] if "\t" in text[: _NAME_WIDTH + 1] else text[_NAME_WIDTH:]
    cuts_a_word = not any(map(str.isspace, text[_NAME_WIDTH - 1 : _NAME_WIDTH + 1]))
    if not cuts_a_word:
        yield _as_numbers(after_name.split())
    yield _by_widths(after_name.rstrip())
    yield _by_widths(text.encode()[_NAME_WIDTH:].decode(errors="replace").rstrip())
    words = text.split()
    for first, word in enumerate(words[1 : _MOST_NAME_WORDS + 1], 1):
        if len(word) >= _SHORTEST_X:
            yield _as_numbers(words[first:])
    yield _as_numbers(after_name.split())


def _point(path: str, line: int, text: str) -> list[float]:
    numbers = next(filter(_is_whole_point, _readings(text)), None)
    if numbers is None:
        raise WindtailError(
            f"{path}, line {line} is no point of a WRG or RSF file: a name of ten characters, "
            "eight numbers, and three for each sector. Export the flow model again."
        )
    return numbers


def _text_of(path: str) -> str:
    archives.checked_size(path)
    documents = list(archives.documents(path))
    if len(documents) != 1:
        raise WindtailError(f"{path} holds {len(documents)} files. Unpack it, and name one.")
    content = documents[0].content
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("latin-1")  # only the names can be wrong, and they are not used


def _grid_in(path: str, line: int, text: str) -> Grid | None:
    numbers = _as_numbers(text.split())
    if len(numbers) != len(Grid._fields):
        return None
    grid = Grid(*numbers)
    if grid.columns * grid.rows == 1:
        return grid._replace(spacing=1)  # a lone point's means nothing, and may be 0
    if grid.spacing <= 0:
        raise WindtailError(f"{path}, line {line}: the grid's spacing is not positive. Correct it.")
    return grid


def _on_nodes(grid: Grid, points: np.ndarray) -> Grid:
    """A header may round the spacing, and give a cell's corner in place of its node."""
    x, y = points[:, _X], points[:, _Y]
    if max(abs(x.min() - grid.least_x), abs(y.min() - grid.least_y)) >= grid.spacing:
        return grid
    spacing = np.ptp(x) / max(grid.columns - 1, 1)
    if spacing == 0 or abs(spacing - grid.spacing) >= _SPACING_ROUNDING:
        spacing = grid.spacing
    return grid._replace(least_x=x.min(), least_y=y.min(), spacing=spacing)


def read(path: str) -> FlowModel:
    texts = _text_of(path).replace("\r\n", "\n").replace("\r", "\n").split("\n")
    filled = [(line, text) for line, text in enumerate(texts, 1) if text.strip(" \t\x1a")]
    grid = _grid_in(path, *filled[0]) if filled else None
    points = filled[1:] if grid else filled
    if not points:
        raise WindtailError(f"{path} has no points of a flow model. Export it again.")
    numbers = array("d")
    for line, text in points:
        point = _point(path, line, text)
        if numbers and point[_SECTORS] != numbers[_SECTORS]:
            raise WindtailError(
                f"{path}, line {line} has {point[_SECTORS]:g} sectors, and the lines before it "
                f"{numbers[_SECTORS]:g}. Export all points with the same sectors."
            )
        numbers.extend(point)
    lines = np.array([line for line, _ in points])
    table = np.frombuffer(numbers).reshape(len(points), -1)
    return FlowModel(path, _on_nodes(grid, table) if grid else None, lines, table)
