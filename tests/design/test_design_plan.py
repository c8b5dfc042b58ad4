"""What the workflow knows of the design before any job runs."""

import pytest

from windtail.errors import WindtailError
from windtail.workflow.plan import Plan

SIMULATED = {"simulate": {"rows": 48, "columns": 60}, "region": {"land_only": True}}
SITE = {"name": "A", "lon": 41.0, "lat": 29.6}


@pytest.fixture(autouse=True)
def no_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("sections", "reason"),
    [
        ({}, "needs `sites`"),
        ({"sites": [SITE | {"lon": 8}]}, "'A' lies"),
        ({"sites": [SITE], "region": {"bounds": [38, 26, 44, 28]}}, "'A' lies"),
        ({"sites": [{"name": "B", "station": "Schiphol"}]}, "the record is a grid"),
    ],
)
def test_sites_without_a_cell_are_refused(sections, reason):
    with pytest.raises(WindtailError, match=reason):
        Plan(SIMULATED | sections).check_design_sites()
