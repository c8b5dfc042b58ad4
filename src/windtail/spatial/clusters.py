"""Connected clusters of cells with a like shape parameter, and their neighbourhoods."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits

from windtail import geography, storage
from windtail.errors import WindtailError
from windtail.extremes import status
from windtail.jobs import log
from windtail.plan import check_k
from windtail.spatial import graph
from windtail.spatial.model import rescale_covariates
from windtail.storage import Columns, PathLike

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


def write(
    catalogue: PathLike, fits_path: PathLike, k: int, weights: Sequence[float], output: PathLike
) -> None:
    """Store the fitted cells with their clusters, covariates and adjacency."""
    fits = storage.read_columns(fits_path)
    fitted = np.flatnonzero(fits["status"] == status.OK)
    if len(fitted) == 0:
        reasons = ", ".join(status.NAMES[code] for code in np.unique(fits["status"]))
        raise WindtailError(
            f"No cell has an estimate ({reasons}). Give a longer record, more `season.months` or "
            "a lower `peaks.quantile`."
        )
    check_k(k, len(fitted))
    cells = {name: values[fitted] for name, values in storage.read_columns(catalogue).items()}
    adjacency = graph.adjacency(cells)
    label = assign(cells, fits["gmle_shape"][fitted], adjacency, k, weights)
    touches, sizes = touching(label, adjacency), np.bincount(label)
    for name, counts in (("Clusters", sizes), ("Neighbourhoods", touches @ sizes)):
        log.info("%s have %d to %d cells.", name, counts.min(), counts.max())
    candidates = [geography.unwrap(cells["lon"]), cells["lat"], cells.get("elevation", 0 * label)]
    degree = graph.degrees(adjacency)
    with storage.create(output, isolated=np.count_nonzero(degree == 0)) as file:
        places = {"lon": cells["lon"], "lat": cells["lat"], "degree": degree}
        storage.put(file, "fitted", {"cell": fitted, "cluster": label, **places})
        storage.put(file, "fitted covariate", {"covariates": rescale_covariates(candidates)})
        storage.put(file, "edge", {"neighbour": adjacency.indices})
        storage.put(file, "centre member", {"touches": touches.astype(np.int8)})
