"""Colour keys: continuous scales, named classes, and colours that keep clusters apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap, Normalize, to_rgba_array
from scipy.spatial import KDTree

from windtail.report.study import Floats

NO_ESTIMATE = "#8c8c8c"
PLAIN = colormaps["viridis"]
# Magma less its ends, which would pass for the white outside the region and for black ink.
DANGER = ListedColormap(colormaps["magma"](np.linspace(0.96, 0.15, 256)))
CLUSTER_COLOURS = (
    *("#4477aa", "#ee6677", "#228833", "#eecc44", "#66ccee", "#aa3377"),
    *("#ee8833", "#99dd99", "#332288", "#ffbbcc", "#885522", "#bb99ee"),
)
_ONE_TRIMMED_IN = 500  # at each end of a field
_NEAREST_CELLS = 12


class Mark(NamedTuple):
    """A value to point out on a key."""

    value: float
    name: str


@dataclass(frozen=True, eq=False)
class Scale:
    """A continuous key. `extend` says at which ends values lie beyond it."""

    label: str
    colormap: Colormap
    low: float
    high: float
    extend: str = "neither"
    mark: Mark | None = None

    @property
    def norm(self) -> Normalize:
        return Normalize(self.low, self.high)

    def paint(self, values: Floats) -> Floats:
        return np.asarray(self.colormap(self.norm(values)))


@dataclass(frozen=True, eq=False)
class Classes:
    """A key for the values 0, 1, 2... It has a legend only if it has labels."""

    colours: Sequence[str]
    labels: Sequence[str] = ()

    def paint(self, values: Floats) -> Floats:
        return np.asarray(to_rgba_array(list(self.colours))[values.astype(int)])


def fit_scale(
    label: str,
    colormap: Colormap,
    fields: Sequence[Floats],
    *,
    include: Sequence[float] = (),
    mark: Mark | None = None,
) -> Scale:
    """One scale that spans `include` and all the fields, less 0.2% at each end of each field.

    The trimming keeps a few wild cells from flattening a large map; a small map loses none.
    """
    ends = list(include)
    extremes = list(include)
    for field in fields:
        ordered = np.sort(field[np.isfinite(field)])
        if ordered.size:
            trimmed = ordered.size // _ONE_TRIMMED_IN
            ends += [ordered[trimmed], ordered[-1 - trimmed]]
            extremes += [ordered[0], ordered[-1]]
    if not ends:
        return Scale(label, colormap, 0, 1)
    low = float(min(ends))
    high = float(max(ends))
    if np.isclose(low, high):
        room = 0.05 * abs(low) or 0.05
        low -= room
        high += room
    extend = _extended_ends(below=min(extremes) < low, above=max(extremes) > high)
    return Scale(label, colormap, low, high, extend, mark)


def _extended_ends(below: bool, above: bool) -> str:
    """In matplotlib's words."""
    if below:
        return "both" if above else "min"
    return "max" if above else "neither"


def change_scale(label: str, fields: Sequence[Floats], gain: bool = False) -> Scale:
    """Centred on zero. Red is a rise, unless a rise is a `gain`."""
    colours = colormaps["RdBu" if gain else "RdBu_r"]
    return fit_scale(label, colours, [*fields, *(-field for field in fields)])


def cluster_classes(positions: Floats, cluster: Floats) -> Classes:
    """A colour per cluster number, different from those of the clusters around it.

    Greedy, the most crowded cluster first; of the free colours each takes the least used.
    """
    clustered = np.isfinite(cluster)
    touching = _touching(positions[clustered], cluster[clustered].astype(int))
    colour_of = np.full(len(touching), -1)
    for number in np.argsort(-touching.sum(axis=1), kind="stable"):
        coloured = colour_of >= 0
        around = colour_of[coloured & touching[number]]
        clashes = np.bincount(around, minlength=len(CLUSTER_COLOURS))
        uses = np.bincount(colour_of[coloured], minlength=len(CLUSTER_COLOURS))
        colour_of[number] = np.lexsort((uses, clashes))[0]  # fewest clashes, then fewest uses
    return Classes([CLUSTER_COLOURS[index] for index in colour_of])


def _touching(positions: Floats, cluster: np.ndarray) -> np.ndarray:
    """Whether a cell of one cluster is among the nearest to a cell of the other."""
    count = cluster.max(initial=0) + 1
    touching = np.zeros((count, count), dtype=bool)
    if count > 1:
        with_itself = min(_NEAREST_CELLS + 1, len(positions))
        _, nearest = KDTree(positions).query(positions, k=with_itself)
        touching[cluster[:, None], cluster[nearest]] = True
    return touching | touching.T
