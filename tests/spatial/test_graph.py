"""Which listed places are neighbours."""

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from windtail.common import geography
from windtail.spatial import graph


def joined(lon, lat, **columns):
    cells = {"lon": lon, "lat": lat, "on_grid": np.zeros(len(lon)), **columns}
    return graph.adjacency(cells).toarray() == 1


def is_connected(links):
    components, _ = connected_components(links)
    return components == 1


def kilometres(lon, lat):
    """Between all pairs, by the haversine formula."""
    lon, lat = np.radians([lon, lat])
    across = np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    return 2 * 6371 * np.arcsin(np.sqrt(np.sin((lat[:, None] - lat) / 2) ** 2 + across))


def sharing_an_edge(row, column):
    positions = np.column_stack([row, column])
    return cdist(positions, positions, "cityblock") == 1


@pytest.mark.parametrize("step", [0.1, 0.25, 0.5, 1])
@pytest.mark.parametrize(("west", "south"), [(6, 50), (178, -2), (20, 86)])
@pytest.mark.parametrize("stations", [90, 300])
def test_stations_keep_their_neighbours_whatever_the_rounding(step, west, south, stations):
    exact = np.random.default_rng(1).uniform(0, 4, (2, stations))
    east, north = np.round(exact / step) * step
    lon = (west + east + 180) % 360 - 180
    links = joined(lon, south + north)
    assert is_connected(links)
    assert 4 < links.sum() / stations < 6  # a triangulation has just under six links to a point
    distance = kilometres(lon, south + north) + np.diag(np.full(stations, np.inf))
    nearest_link = np.where(links, distance, np.inf).min(axis=1)
    assert nearest_link == pytest.approx(distance.min(axis=1), abs=1e-3)


@pytest.mark.parametrize("fill", [0.1, 0.3, 0.5, 0.7, 0.8])
def test_no_named_station_is_cut_off_however_full_its_lattice(fill):
    for seed in range(10):
        row, column = np.nonzero(np.random.default_rng(seed).random((16, 16)) < fill)
        links = joined(0.5 * column, 0.5 * row, station=np.arange(len(row)).astype(str))
        assert links.any(axis=1).all()


@pytest.mark.parametrize(("east", "north"), [(1, 0), (0, 1), (1, 1), (0, 0)])
def test_stations_on_a_line_or_at_one_place_hold_together(east, north):
    along = np.cumsum(np.random.default_rng(0).integers(0, 4, 40)) / 10
    assert is_connected(joined(5 + east * along, 50 + north * along))


def test_stations_round_a_pole_are_joined_across_every_meridian():
    x, y = np.random.default_rng(0).uniform(-4, 4, (2, 150))
    lon = np.degrees(np.arctan2(y, x))
    lat = np.hypot(x, y) - 90
    distance = kilometres(lon, lat)
    nearest = np.argsort(distance, axis=1)[:, 1]
    assert joined(lon, lat)[np.arange(150), nearest].all()
    flat = geography.plane(lon, lat)
    assert 111.195 * cdist(flat, flat) == pytest.approx(distance, rel=0.01)


ROW, COLUMN = np.indices((40, 40))
OUTLINES = {
    "a diagonal coast": abs(ROW - COLUMN) < 3,
    "a ring": abs(np.hypot(ROW - 20, COLUMN - 20) - 16) < 2.5,
    "far islands": (np.maximum(ROW, COLUMN) < 4) | (np.minimum(ROW, COLUMN) > 35),
    "lakes": np.random.default_rng(0).random(ROW.shape) < 0.75,
    "one row": ROW == 0,
    "four cells": np.maximum(ROW, COLUMN) < 2,
}


@pytest.mark.parametrize("outline", OUTLINES)
@pytest.mark.parametrize("west", [3, 175])
def test_listed_cells_keep_their_edge_neighbours_whatever_the_outline(outline, west):
    row, column = np.nonzero(OUTLINES[outline])
    lon = (west + 0.25 * column + 180) % 360 - 180
    assert (joined(lon, 65 - 0.25 * row) == sharing_an_edge(row, column)).all()


@pytest.mark.parametrize("aspect", [1, 1.2, 1.3, 2])
def test_a_turned_grid_keeps_the_edges_along_both_axes(aspect):
    row, column = np.indices((12, 30)).reshape(2, -1)
    turned = 0.05 * (column + 1j * aspect * row) * np.exp(0.4j)
    links = joined(turned.real, turned.imag)
    edges = sharing_an_edge(row, column)
    assert links[edges].all()
    assert aspect > 1 or (links == edges).all()
