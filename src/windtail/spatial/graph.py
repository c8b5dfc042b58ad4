"""Which cells are neighbours."""

import numpy as np
from scipy import sparse

from windtail.common import geography
from windtail.common.arrays import Columns, run_starts

_LONGEST = 2.0  # edge between stations, in their distances to their third-nearest neighbours
_LEAST_FILL = 2 / 3  # of the grid's points beside a listed place, the share that is listed too
_MOST_LONE = 0.05  # of a listed grid's cells, the share that may be islands of one cell
_OFF_LATTICE = 0.05  # in steps: how far a coordinate may lie from its line of a lattice
_SPIRAL_RADIUS = 0.1  # of stations at one place, in its distance to the nearest other place
_FEWEST_TO_TRIANGULATE = 4
_KM_PER_DEGREE = 111.2  # of latitude
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))  # turns by it never repeat a direction


def _symmetric(a: np.ndarray, b: np.ndarray, size: int) -> sparse.csr_array:
    """The graph with an edge between each a[i] and b[i], however often it is listed."""
    pairs = (np.concatenate([a, b]), np.concatenate([b, a]))
    graph = sparse.coo_array((np.ones(2 * len(a)), pairs), shape=(size, size)).tocsr()
    graph.data[:] = 1
    return graph


def degrees(graph: sparse.csr_array) -> np.ndarray:
    """Each place's number of neighbours."""
    return np.diff(graph.indptr)


def grid_adjacency(row: np.ndarray, column: np.ndarray) -> sparse.csr_array:
    """Each cell's four edge neighbours, where they are present."""
    width = int(np.ptp(column)) + 2  # a spare column keeps the end of a row from the next row
    position = row.astype(np.int64) * width + column
    order = np.argsort(position)
    in_next_row = position + width
    in_next_column = position + 1
    wanted = np.concatenate([in_next_row, in_next_column])
    place_in_order = np.searchsorted(position[order], wanted).clip(max=len(row) - 1)
    candidate = order[place_in_order]
    present = position[candidate] == wanted
    cell = np.tile(np.arange(len(row)), 2)
    return _symmetric(cell[present], candidate[present], len(row))


def _lattice_index(coordinate: np.ndarray) -> np.ndarray | None:
    """Each value's place on an evenly spaced axis, if all lie on one."""
    values = np.unique(coordinate.round(4))
    if len(values) == 1:
        return np.zeros(len(coordinate), int)
    gaps = np.diff(values)
    steps_across = np.rint(gaps / gaps.min()).sum()
    steps = (coordinate - values[0]) * steps_across / np.ptp(values)
    index = np.rint(steps)
    on_lattice = np.abs(steps - index).max() < _OFF_LATTICE
    return index.astype(int) if on_lattice else None


def _filled_lattice(row: np.ndarray, column: np.ndarray) -> sparse.csr_array | None:
    """Edge neighbours, if the places mostly fill their lattice, one to a point.

    Rounded coordinates put any stations on a lattice. The fill is judged beside each place, and
    not over the bounding box, so that a coast or a border of any shape leaves a grid a grid.
    """
    distinct_points = np.unique(np.column_stack([row, column]), axis=0)
    if len(distinct_points) < len(row):
        return None
    graph = grid_adjacency(row, column)
    points_beside = sum(
        np.count_nonzero(index > index.min()) + np.count_nonzero(index < index.max())
        for index in (row, column)
    )
    return graph if graph.nnz >= _LEAST_FILL * points_beside else None


def _projected_grid(points: np.ndarray) -> sparse.csr_array | None:
    """Edge neighbours, if the places are the centres of square cells of one size."""
    from scipy.spatial import KDTree  # slow to import, and no chain needs it

    tree = KDTree(points)
    two_nearest, _ = tree.query(points, [2, 3])  # the first is the point itself
    spacing = np.median(two_nearest[:, 0])
    share_at_spacing = np.mean(np.abs(two_nearest - spacing) < 0.1 * spacing)
    if share_at_spacing <= 0.9:
        return None
    short_of_diagonal = 1.25 * spacing
    a, b = tree.query_pairs(short_of_diagonal, output_type="ndarray").T
    lengths = np.linalg.norm(points[a] - points[b], axis=1)
    # Oblong cells, or cells that grow across the region, would lose the edges along one axis.
    edges_stand_apart = lengths.max() < 1.15 * spacing
    has_both_axes = len(lengths) > len(points)
    return _symmetric(a, b, len(points)) if edges_stand_apart and has_both_axes else None


def _spread_out(positions: np.ndarray, place: np.ndarray, radius: np.ndarray) -> np.ndarray:
    """Positions with the stations of each shared place laid on a spiral within `radius` of it."""
    count = np.bincount(place)
    rank = np.empty(len(place), int)
    first_of_place = np.repeat(run_starts(count)[:-1], count)
    rank[np.argsort(place, kind="stable")] = np.arange(len(place)) - first_of_place
    angle = _GOLDEN_ANGLE * rank
    direction = np.column_stack([np.cos(angle), np.sin(angle)])
    distance = radius * np.sqrt(rank / count[place])
    return positions + direction * distance[:, None]


def _rounding_km(lat: np.ndarray) -> float:
    """The step to which latitudes may be rounded, from a metre to a degree.

    Near a pole, rounding leaves dense rows that lie far apart. They are still neighbours.
    """
    gaps = np.diff(np.unique(lat))
    step = gaps.min() if len(gaps) else 0
    return float(np.clip(step * _KM_PER_DEGREE, 0.001, _KM_PER_DEGREE))


def _station_adjacency(cells: Columns) -> sparse.csr_array:
    """A Delaunay triangulation, less the edges that are long for their surroundings."""
    from scipy.spatial import Delaunay, KDTree  # slow to import, and no chain needs it

    points = geography.space(cells)
    metres = np.rint(1000 * points).astype(np.int64)
    _, first_station, place = np.unique(metres, axis=0, return_index=True, return_inverse=True)
    # Distances are between distinct places: those within a shared one say nothing of the spacing.
    places = points[first_station]
    ranks = [2, min(4, len(places))]  # the first is the place itself
    distance, _ = KDTree(places).query(places, ranks)
    nearest, third_nearest = np.where(np.isfinite(distance), distance, 1).T
    least_reach = max(np.median(third_nearest), _rounding_km(cells["lat"]))
    reach = np.maximum(third_nearest, least_reach)[place]

    positions = _spread_out(geography.azimuthal(cells), place, _SPIRAL_RADIUS * nearest[place])
    triangles = Delaunay(positions, qhull_options="QJ").simplices  # joggling copes with a line
    a = triangles.ravel()
    b = np.roll(triangles, 1, axis=1).ravel()  # the corner before each
    length = np.linalg.norm(points[a] - points[b], axis=1)
    kept = length <= _LONGEST * np.sqrt(reach[a] * reach[b])
    return _symmetric(a[kept], b[kept], len(points))


def _listed_grid(cells: Columns) -> sparse.csr_array | None:
    """Edge neighbours, if the listed places are the cells of a grid."""
    row = _lattice_index(cells["lat"])
    column = _lattice_index(geography.unwrap(cells["lon"]))
    graph = None if row is None or column is None else _filled_lattice(row, column)
    if graph is None:
        graph = _projected_grid(geography.space(cells))
    if graph is None or np.mean(degrees(graph) == 0) > _MOST_LONE:
        return None
    return graph


def _listed_adjacency(cells: Columns) -> sparse.csr_array:
    size = len(cells["lon"])
    if size < _FEWEST_TO_TRIANGULATE:
        a, b = np.triu_indices(size, 1)
        return _symmetric(a, b, size)
    grid = _listed_grid(cells)
    if grid is None:
        return _station_adjacency(cells)
    lone = degrees(grid) == 0
    if "station" not in cells or not lone.any():
        return grid
    # Named stations may fill a grid by chance, and none is to lose its neighbours by that.
    a, b = _station_adjacency(cells).nonzero()
    from_lone = lone[a]
    return grid + _symmetric(a[from_lone], b[from_lone], size)


def adjacency(cells: Columns) -> sparse.csr_array:
    """The graph of a catalogue's cells."""
    if cells["on_grid"].all():
        return grid_adjacency(cells["row"], cells["column"])
    return _listed_adjacency(cells)
