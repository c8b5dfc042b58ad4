"""A site's draws are those from which its cell's columns were made."""

from dataclasses import replace

import numpy as np
from support import draws_of

from windtail.spatial.draws import Parameters, each_stored
from windtail.spatial.storm_adjustment import stage
from windtail.spatial.storm_adjustment.sandwich import StormAdjustment
from windtail.spatial.storm_adjustment.shape_pooling import ShapePooling

CLUSTERS = ([0, 2, 5], [1, 3, 4])


def test_a_few_cells_get_the_draws_that_they_have_among_all(tmp_path):
    rng = np.random.default_rng(1)
    paths = [tmp_path / "0.nc", tmp_path / "1.nc"]
    for cells, path in zip(CLUSTERS, paths, strict=True):
        cubes = [rng.normal(mean, 0.03, (2, 50, 3)).astype("f4") for mean in (22, 2, -0.1)]
        draws = draws_of((0, 0, 0), (2, 50, 3))
        replace(draws, labels={"cell": np.array(cells)}, thinned=Parameters(*cubes)).write(path)
    spread = np.tile(0.02 * np.eye(3), (6, 1, 1))
    pooling = np.column_stack(ShapePooling.none(6))
    adjustment = StormAdjustment(rng.normal(0, 0.02, (6, 3)), spread, spread, np.ones(6), pooling)
    rest = stage.AdjustedCells(np.concatenate(CLUSTERS), adjustment, (6, 4)), 15 + rng.random(6)

    among_all = np.empty((3, 6, 100))
    for block in stage.paired_draws(each_stored(paths), *rest):
        among_all[:, block.cells] = block.adjusted
    wanted = [4, 0, 4]
    few = stage.adjusted_draws_at(wanted, each_stored(paths), *rest)
    np.testing.assert_allclose(few, among_all[:, wanted], rtol=1e-5)
