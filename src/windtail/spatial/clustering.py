"""Connected clusters of cells with a like shape parameter, and their neighbourhoods."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from threadpoolctl import threadpool_limits

from windtail.common import geography
from windtail.common.arrays import Columns, chosen_rows
from windtail.common.progress import log
from windtail.errors import WindtailError
from windtail.extremes import status
from windtail.extremes.cell_fits import CellFits
from windtail.spatial import graph
from windtail.spatial.cluster_count import check_k
from windtail.spatial.clusters import Clusters
from windtail.spatial.model import rescale_covariates

_CLUSTER_AREA = 0.85  # in square units, as in the paper, so that its weights keep their meaning


def _features(
    points: np.ndarray, shape: np.ndarray, edges: sparse.coo_array, k: int, weights: Sequence[float]
) -> np.ndarray:
    """Place and ξ. They are not standardised: that shatters clusters into fragments."""
    lengths = np.linalg.norm(points[edges.row] - points[edges.col], axis=1)
    lengths = lengths[lengths > 0]
    if len(lengths):
        area = len(points) * np.exp(2 * np.log(lengths).mean())
        points = points * np.sqrt(_CLUSTER_AREA * k / area)
    return np.column_stack([points, shape]) * np.sqrt(weights)


def _largest_per_group(group: np.ndarray, size: np.ndarray) -> np.ndarray:
    order = np.lexsort((-size, group))
    return order[np.unique(group[order], return_index=True)[1]]


def _absorb_fragments(label: np.ndarray, edges: sparse.coo_array) -> np.ndarray:
    """Hand each stray piece of a cluster to the cluster with which it shares most border."""
    a, b = edges.row, edges.col
    same = label[a] == label[b]
    inside = sparse.coo_array((edges.data[same], (a[same], b[same])), edges.shape)
    piece = connected_components(inside, directed=False)[1]
    island = connected_components(edges, directed=False)[1]
    _, first, size = np.unique(piece, return_index=True, return_counts=True)
    owner, settled = label[first], np.zeros(len(size), bool)
    settled[_largest_per_group(owner, size)] = True
    # An island with no cluster of its own goes whole to that of its largest piece.
    seeds = _largest_per_group(island[first], size)
    settled[seeds[~np.isin(island[first][seeds], island[first][settled])]] = True
    while not settled.all():
        border = ~settled[piece[a]] & settled[piece[b]]
        pairs = np.column_stack([piece[a[border]], owner[piece[b[border]]]])
        pairs, length = np.unique(pairs, axis=0, return_counts=True)
        stray, taker = pairs[_largest_per_group(pairs[:, 0], length)].T
        owner[stray], settled[stray] = taker, True
    return owner[piece]


def assign(
    cells: Columns, shape: np.ndarray, adjacency: sparse.csr_array, k: int, weights: Sequence[float]
) -> np.ndarray:
    """Each cell's cluster, from 0 to k − 1."""
    if k == 1:
        return np.zeros(len(shape), int)
    from sklearn.cluster import KMeans  # slow to import, and one cluster needs none

    edges = adjacency.tocoo()
    features = _features(geography.plane(cells["lon"], cells["lat"]), shape, edges, k, weights)
    with threadpool_limits(1):  # the order of sums, and so the result, depends on the threads
        label = KMeans(k, n_init=1, random_state=0).fit_predict(features)
    if len(np.unique(label)) < k:
        raise WindtailError(f"The cells form fewer than {k} distinct groups. Lower `clusters.k`.")
    return _absorb_fragments(label, edges)


def touching(label: np.ndarray, adjacency: sparse.csr_array) -> np.ndarray:
    """(k, k): whether a cluster belongs to another's neighbourhood."""
    result, edges = np.eye(label.max() + 1, dtype=bool), adjacency.tocoo()
    result[label[edges.row], label[edges.col]] = True
    return result


def _covariates(cells: Columns) -> np.ndarray:
    candidates = [geography.unwrap(cells["lon"]), cells["lat"]]
    if "elevation" in cells:
        candidates.append(cells["elevation"])
    return rescale_covariates(candidates)


def cluster_cells(places: Columns, fits: CellFits, k: int, weights: Sequence[float]) -> Clusters:
    """Group the places that have a fit."""
    fitted = np.flatnonzero(fits.status == status.OK)
    if len(fitted) == 0:
        reasons = ", ".join(status.NAMES[code] for code in np.unique(fits.status))
        raise WindtailError(
            f"No cell has an estimate ({reasons}). Give a longer record, more `season.months` or "
            "a lower `peaks.quantile`."
        )
    check_k(k, len(fitted))
    cells = chosen_rows(places, fitted)
    adjacency = graph.adjacency(cells)
    label = assign(cells, fits.shape[fitted], adjacency, k, weights)
    touches = touching(label, adjacency)
    sizes = np.bincount(label)
    for name, counts in (("Clusters", sizes), ("Neighbourhoods", touches @ sizes)):
        log.info("%s have %d to %d cells.", name, counts.min(), counts.max())
    return Clusters(
        cell=fitted,
        cluster=label,
        lon=cells["lon"],
        lat=cells["lat"],
        covariates=_covariates(cells),
        degree=graph.degrees(adjacency),
        neighbour=adjacency.indices,
        touches=touches,
    )
