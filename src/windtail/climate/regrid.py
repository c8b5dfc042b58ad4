"""Averaging a model's cells onto the reference's."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.records.frame import Frame

_STATION_REACH = 50  # km, where the model's own spacing says nothing
_OUTSIDE = -1


def spacing_at(tree: KDTree, points: np.ndarray) -> np.ndarray:
    """The distance from some of a tree's own points to their third neighbours."""
    distance, _ = tree.query(points, k=[min(4, tree.n)])  # the nearest is the point itself
    return distance.ravel()


def _grid_points(frame: Frame) -> np.ndarray | None:
    """(rows, columns, 3); None for stations, or for a single row or column."""
    if not frame.cells["on_grid"].all():
        return None
    lon = frame.coordinates["lon"].values
    lat = frame.coordinates["lat"].values
    if lon.ndim == 1:
        lon, lat = np.meshgrid(lon, lat)
    if min(lon.shape) == 1:
        return None
    points = geography.space({"lon": lon.ravel(), "lat": lat.ravel()})
    return points.reshape(*lon.shape, 3)


def _boxes(model_points: np.ndarray, reference: Frame) -> np.ndarray:
    """The reference cell in whose box each model point lies, or `_OUTSIDE`."""
    grid = _grid_points(reference)
    if grid is None:
        return np.full(len(model_points), _OUTSIDE)
    # A ring of ghost cells closes the boxes at the grid's edge.
    padded = np.pad(grid, ((1, 1), (1, 1), (0, 0)), "reflect", reflect_type="odd")
    cells = reference.cells
    cell_number = np.full(padded.shape[:2], _OUTSIDE)
    cell_number[cells["y"] + 1, cells["x"] + 1] = np.arange(len(cells["y"]))
    _, nearest = KDTree(padded.reshape(-1, 3)).query(model_points)
    return cell_number.ravel()[nearest]


def weights(model: Columns, reference: Frame) -> sparse.csr_array:
    """(reference cells, model cells): 1 where the model's cell counts towards the reference's.

    On a grid those are the ones in its box. A station, or a box that holds none, takes the nearest,
    if that lies within the model's spacing.
    """
    model_points = geography.space(model)
    reference_points = geography.space(reference.cells)
    box = _boxes(model_points, reference)
    in_a_box = box != _OUTSIDE

    empty = np.setdiff1d(np.arange(len(reference_points)), box)
    tree = KDTree(model_points)
    distance, nearest = tree.query(reference_points[empty])
    has_spacing = "station" not in model and len(model_points) > 1
    reach = spacing_at(tree, model_points[nearest]) if has_spacing else _STATION_REACH
    in_reach = distance <= reach

    rows = np.append(box[in_a_box], empty[in_reach])
    columns = np.append(np.flatnonzero(in_a_box), nearest[in_reach])
    shape = len(reference_points), len(model_points)
    return sparse.csr_array((np.ones(len(rows), np.float32), (rows, columns)), shape)
