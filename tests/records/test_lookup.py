"""Which cell stands for a site."""

import numpy as np
import pytest

from windtail import WindtailError
from windtail.records import lookup
from windtail.settings.loading import load
from windtail.settings.sections import Site


def test_a_site_between_two_rows_of_a_polar_grid_finds_its_cell():
    """At 79°N a quarter of a degree is 5 km eastward, and 28 km northward."""
    row, column = (axis.ravel() for axis in np.indices((3, 9)))
    cells = {"lon": 15 + column / 4, "lat": 79 - row / 4, "row": row, "column": column}
    reading = load({}).input
    match = lookup.find(cells, Site("A", lon=16, lat=78.87), reading, "A")
    assert (match.cell, match.distance_km) == (13, pytest.approx(0.12 * 111.2, rel=0.01))
    with pytest.raises(WindtailError, match="from the nearest wind"):
        lookup.find(cells, Site("B", lon=16, lat=79.4), reading, "B")
