"""What the joined posterior warns of."""

import numpy as np
import pytest
from support import draws_of

from windtail.extremes.cell_fits import CellFits
from windtail.settings.loading import load
from windtail.spatial.clustering import cluster_cells
from windtail.spatial.stitch import Posterior, stitch


def one_cluster(columns):
    """A row of cells at these columns, each with a fit."""
    column = np.array(columns)
    row = np.zeros_like(column)
    cells = {"lon": 1.0 * column, "lat": 1.0 * row, "row": row, "column": column}
    fits = CellFits(*np.zeros((7, len(column)), int))
    return cluster_cells(cells | {"on_grid": row + 1}, fits, 1, (0.2, 0.2, 0.6))


@pytest.mark.parametrize(
    ("settings", "per_chain", "remedy"),
    [
        ({}, 1000, None),
        ({"chains": 3}, 334, None),
        ({"chains": 4, "iterations": 500, "burn_in": 250}, 250, None),
        ({"keep_draws": 10}, 10, "Raise `mcmc.keep_draws` to 1000."),
        ({"iterations": 5050, "chains": 2}, 50, "Raise `mcmc.iterations` to at least 5500."),
        (
            {"iterations": 400, "burn_in": 200, "keep_draws": 100},
            100,
            "Raise `mcmc.keep_draws` to 1000 and `mcmc.iterations` to at least 1200.",
        ),
    ],
)
def test_too_few_stored_draws_are_warned_of(settings, per_chain, remedy):
    mcmc = load({"mcmc": settings}).mcmc
    draws = draws_of((20, 1, 0), (mcmc.chains, per_chain, 4))
    warnings = stitch(4, one_cluster(range(4)), [draws], mcmc).warnings
    if remedy is None:
        assert warnings == []
    else:
        (warning,) = warnings
        assert warning.startswith(f"Only {mcmc.chains * per_chain} draws")
        assert warning.endswith(remedy)


@pytest.mark.parametrize(("columns", "lone"), [([0, 1, 2, 3, 4], 0), ([0, 1, 2, 4, 6], 2)])
def test_places_with_no_neighbour_are_counted(tmp_path, columns, lone):
    draws = draws_of((20, 1, 0), (1, 1000, 5))
    stitch(5, one_cluster(columns), [draws], load({}).mcmc).write(tmp_path / "posterior.nc")
    posterior = Posterior.read(tmp_path / "posterior.nc")
    assert posterior.isolated == lone
    openings = [warning.split(".")[0] for warning in posterior.warnings]
    assert openings == (["Places with no neighbour: 2 of 5"] if lone else [])


def test_a_single_place_is_not_warned_of_having_no_neighbour():
    draws = draws_of((20, 1, 0), (1, 1000, 1))
    assert stitch(1, one_cluster([0]), [draws], load({}).mcmc).warnings == []
