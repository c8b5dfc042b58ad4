"""Averaging a model's cells onto the reference's."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from windtail.common import geography
from windtail.common.arrays import Columns

_STATION_REACH = 50  # km, where the model's own spacing says nothing


def _boxes(model: np.ndarray, cells: Columns, grid: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    """The reference cell in whose box each model point lies; −1 outside the region.

    A ring of ghost cells closes the boxes at the grid's edge.
    """
    lon, lat = grid
    points = geography.space({"lon": lon.ravel(), "lat": lat.ravel()}).reshape(*lon.shape, 3)
    padded = np.pad(points, ((1, 1), (1, 1), (0, 0)), "reflect", reflect_type="odd")
    number = np.full(padded.shape[:2], -1)
    number[cells["y"] + 1, cells["x"] + 1] = np.arange(len(cells["y"]))
    return number.ravel()[KDTree(padded.reshape(-1, 3)).query(model)[1]]


def weights(
    model: Columns, reference: Columns, grid: tuple[np.ndarray, np.ndarray] | None
) -> sparse.csr_array:
    """(reference cells, model cells): 1 where the model's cell counts towards the reference's.

    On a `grid` (its lon and lat) those are the ones in its box. A station, or a box that holds
    none, takes the nearest, if that lies within the model's spacing.
    """
    source, target = geography.space(model), geography.space(reference)
    box = _boxes(source, reference, grid) if grid else np.full(len(source), -1)
    tree, empty = KDTree(source), np.setdiff1d(np.arange(len(target)), box)
    distance, nearest = tree.query(target[empty])
    reach = _STATION_REACH
    if "station" not in model and len(source) > 1:
        reach = tree.query(source[nearest], [min(4, len(source))])[0][:, 0]
    rows = np.append(box[box >= 0], empty[distance <= reach])
    columns = np.append(np.flatnonzero(box >= 0), nearest[distance <= reach])
    shape = len(target), len(source)
    return sparse.csr_array((np.ones(len(rows), np.float32), (rows, columns)), shape)
