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
# The time of k-means grows as cells times clusters. Above this, six times the paper's, the region
# is clustered in pieces.
_MOST_CELLS_TIMES_CLUSTERS = 1e8
_MOST_CLUSTERS_IN_A_PIECE = 125


def _features(
    points: np.ndarray, shape: np.ndarray, edges: sparse.coo_array, k: int, weights: Sequence[float]
) -> np.ndarray:
    """Place and ξ. They are not standardised: that shatters clusters into fragments."""
    lengths = np.linalg.norm(points[edges.row] - points[edges.col], axis=1)
    lengths = lengths[lengths > 0]
    if len(lengths):
        cell_area = np.exp(2 * np.log(lengths).mean())  # the square of the geometric mean
        region_area = len(points) * cell_area
        points = points * np.sqrt(_CLUSTER_AREA * k / region_area)
    return np.column_stack([points, shape]) * np.sqrt(weights)


def _largest_per_group(group: np.ndarray, size: np.ndarray) -> np.ndarray:
    """The index of each group's largest member."""
    by_group_then_largest = np.lexsort((-size, group))
    _, first_of_group = np.unique(group[by_group_then_largest], return_index=True)
    return by_group_then_largest[first_of_group]


def _component_numbers(edges: sparse.coo_array) -> np.ndarray:
    _, number = connected_components(edges, directed=False)
    return number


def _connected_pieces(label: np.ndarray, edges: sparse.coo_array) -> np.ndarray:
    """Each cell's piece: the cells of its cluster that it can reach without leaving the cluster."""
    inside = label[edges.row] == label[edges.col]
    ends = edges.row[inside], edges.col[inside]
    return _component_numbers(sparse.coo_array((edges.data[inside], ends), edges.shape))


def _main_pieces(cluster: np.ndarray, island: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Which pieces keep their cluster: the largest of each, and of each island with no such."""
    is_main = np.zeros(len(size), bool)
    is_main[_largest_per_group(cluster, size)] = True
    largest_on_island = _largest_per_group(island, size)
    island_has_main = np.isin(island[largest_on_island], island[is_main])
    is_main[largest_on_island[~island_has_main]] = True
    return is_main


def _absorb_fragments(label: np.ndarray, edges: sparse.coo_array) -> np.ndarray:
    """Hand each stray piece of a cluster to the cluster with which it shares most border."""
    piece = _connected_pieces(label, edges)
    _, first_cell, piece_size = np.unique(piece, return_index=True, return_counts=True)
    cluster_of_piece = label[first_cell]
    island_of_piece = _component_numbers(edges)[first_cell]
    settled = _main_pieces(cluster_of_piece, island_of_piece, piece_size)

    near_piece = piece[edges.row]
    far_piece = piece[edges.col]
    while not settled.all():
        on_border = ~settled[near_piece] & settled[far_piece]
        contacts = np.column_stack([near_piece[on_border], cluster_of_piece[far_piece[on_border]]])
        borders, border_length = np.unique(contacts, axis=0, return_counts=True)
        stray, bordering_cluster = borders.T
        longest = _largest_per_group(stray, border_length)
        cluster_of_piece[stray[longest]] = bordering_cluster[longest]
        settled[stray[longest]] = True
    return cluster_of_piece[piece]


def _k_means(features: np.ndarray, k: int) -> np.ndarray:
    from sklearn.cluster import KMeans  # slow to import, and one cluster needs none

    with threadpool_limits(1):  # the order of sums, and so the result, depends on the threads
        return KMeans(k, n_init=1, random_state=0).fit_predict(features)


def _k_means_in_pieces(features: np.ndarray, k: int) -> np.ndarray:
    """Halve the cells along their widest feature until each piece has few clusters."""
    if k <= _MOST_CLUSTERS_IN_A_PIECE:
        return _k_means(features, k)
    order = np.argsort(features[:, features.var(axis=0).argmax()], kind="stable")
    lower_k = k // 2
    lower, upper = np.split(order, [len(order) * lower_k // k])
    label = np.empty(len(order), np.int32)
    label[lower] = _k_means_in_pieces(features[lower], lower_k)
    label[upper] = lower_k + _k_means_in_pieces(features[upper], k - lower_k)
    return label


def assign(
    cells: Columns, shape: np.ndarray, adjacency: sparse.csr_array, k: int, weights: Sequence[float]
) -> np.ndarray:
    """Each cell's cluster, from 0 to k − 1."""
    if k == 1:
        return np.zeros(len(shape), int)
    edges = adjacency.tocoo()
    points = geography.plane(cells["lon"], cells["lat"])
    features = _features(points, shape, edges, k, weights)
    is_large = len(features) * k > _MOST_CELLS_TIMES_CLUSTERS
    label = _k_means_in_pieces(features, k) if is_large else _k_means(features, k)
    if len(np.unique(label)) < k:
        raise WindtailError(f"The cells form fewer than {k} distinct groups. Lower `clusters.k`.")
    return _absorb_fragments(label, edges)


def touching(label: np.ndarray, adjacency: sparse.csr_array) -> np.ndarray:
    """(k, k): whether a cluster belongs to another's neighbourhood."""
    edges = adjacency.tocoo()
    touches = np.eye(label.max() + 1, dtype=bool)
    touches[label[edges.row], label[edges.col]] = True
    return touches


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
