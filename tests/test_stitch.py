"""What the joined posterior warns of."""

import numpy as np
import pytest

from windtail import storage
from windtail.config import resolve
from windtail.extremes import status
from windtail.spatial import clusters, stitch


def write_draws(path, cells, chains, per_chain):
    """A cluster's file from chains that have converged."""
    with storage.create(path, cluster=0, core_seconds=1.0) as file:
        location = np.zeros((chains, per_chain, cells))
        storage.put(file.createGroup("posterior"), "chain draw cell", {"location": location})
        summary = {"cell": np.arange(cells), "ess": np.full(cells, 900.0), "rhat": np.ones(cells)}
        storage.put(file.createGroup("summary"), "cell", summary)


def write_fits(path, cells):
    fits = {"status": np.full(cells, status.OK), "gmle_shape": np.zeros(cells)}
    storage.write_columns(path, fits)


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
def test_too_few_stored_draws_are_warned_of(tmp_path, settings, per_chain, remedy):
    mcmc = resolve({"mcmc": settings})["mcmc"]
    write_fits(tmp_path / "fits.nc", 4)
    write_draws(tmp_path / "0.nc", 4, mcmc["chains"], per_chain)
    stitch.write(tmp_path / "fits.nc", [tmp_path / "0.nc"], mcmc, tmp_path / "posterior.nc")
    warnings = storage.warnings(tmp_path / "posterior.nc")
    if remedy is None:
        assert warnings == []
    else:
        (warning,) = warnings
        assert warning.startswith(f"Only {mcmc['chains'] * per_chain} draws")
        assert warning.endswith(remedy)


@pytest.mark.parametrize(("columns", "lone"), [([0, 1, 2, 3, 4], 0), ([0, 1, 2, 4, 6], 2)])
def test_places_with_no_neighbour_are_counted(tmp_path, columns, lone):
    column = np.array(columns)
    row = np.zeros(5, int)
    cells = {"lon": 1.0 * column, "lat": 1.0 * row, "row": row, "column": column}
    storage.write_columns(tmp_path / "catalogue.nc", cells | {"on_grid": np.ones(5)})
    fits = tmp_path / "fits.nc"
    write_fits(fits, 5)
    write_draws(tmp_path / "0.nc", 5, 1, 1000)
    clustered = tmp_path / "clusters.nc"
    clusters.write(tmp_path / "catalogue.nc", fits, 1, (0.2, 0.2, 0.6), clustered)
    posterior = tmp_path / "posterior.nc"
    stitch.write(fits, [tmp_path / "0.nc"], resolve({})["mcmc"], posterior, clustered)
    assert storage.attribute(clustered, "isolated") == lone
    assert storage.attribute(posterior, "isolated") == lone
    openings = [warning.split(".")[0] for warning in storage.warnings(posterior)]
    assert openings == (["Places with no neighbour: 2 of 5"] if lone else [])
