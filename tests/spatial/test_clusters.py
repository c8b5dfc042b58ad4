"""Clusters are connected, and neighbourhoods follow their borders."""

import numpy as np
import pytest
from scipy import ndimage

from windtail.spatial import clustering, graph


def count_pieces(mask):
    _, pieces = ndimage.label(mask)
    return pieces


def cluster(land, k, spacing=0.05, west=40, seed=0):
    """A map of the cluster numbers, with −1 at sea; and which clusters touch."""
    row, column = np.nonzero(land)
    lon = (west + spacing * column + 180) % 360 - 180
    lat = 10 - spacing * (row - 20)
    cells = {"lon": lon, "lat": lat}
    shape = np.random.default_rng(seed).normal(0, 0.08, len(row))
    adjacency = graph.grid_adjacency(row, column)
    image = np.full(land.shape, -1)
    image[land] = clustering.assign(cells, shape, adjacency, k, (0.2, 0.2, 0.6))
    return image, clustering.touching(image[land], adjacency)


@pytest.mark.parametrize(("spacing", "west"), [(0.001, 40), (0.05, 179), (1, -30)])
def test_clusters_are_connected_and_alike_at_any_scale(spacing, west):
    image, _ = cluster(np.ones((40, 60), bool), 12, spacing, west)
    assert [count_pieces(image == j) for j in range(12)] == [1] * 12
    sizes = np.bincount(image.ravel())
    assert 120 < sizes.min() <= sizes.max() < 300


def test_a_large_region_is_clustered_in_pieces_as_evenly(monkeypatch):
    land = np.ones((40, 60), bool)
    whole, _ = cluster(land, 13)
    monkeypatch.setattr(clustering, "_MOST_CELLS_TIMES_CLUSTERS", 1000)
    monkeypatch.setattr(clustering, "_MOST_CLUSTERS_IN_A_PIECE", 4)
    image, _ = cluster(land, 13)
    assert not np.array_equal(image, whole)
    assert [count_pieces(image == j) for j in range(13)] == [1] * 13
    sizes = np.bincount(image.ravel())
    assert 120 < sizes.min() <= sizes.max() < 300


@pytest.mark.parametrize("seed", range(5))
def test_islands_are_kept_and_neighbourhoods_follow_borders(seed):
    land = np.random.default_rng(seed).random((30, 30)) < 0.62
    image, touches = cluster(land, 7, seed=seed)
    assert set(image[land]) == set(range(7))
    islands, _ = ndimage.label(land)
    for j in range(7):
        assert count_pieces(image == j) == len(set(islands[image == j]))
        around = image[ndimage.binary_dilation(image == j) & land]
        assert set(np.flatnonzero(touches[j])) == set(around)
