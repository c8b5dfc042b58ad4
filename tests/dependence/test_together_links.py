"""The main report links to a page for as long as the page holds."""

import pytest

from windtail.report.sections import write_section
from windtail.workflow.plan import Plan

SITES = [{"name": name, "lon": 41, "lat": 29.6, "turbines": 4} for name in "AB"]
CONFIG = {"simulate": {"rows": 4, "columns": 4}, "sites": SITES}
FOLDER = "results/study/together"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WINDTAIL_WANTED", "")


def test_asking_for_a_page_does_not_ask_for_the_main_study():
    wanted = Plan(CONFIG).wanted({"together"})
    assert (wanted.spatial, wanted.sections, wanted.pages) == (False, [], [FOLDER])


@pytest.mark.parametrize(
    "change, holds",
    [
        ({"clusters": {"k": 3}, "vectors": {"neighbours": 5}, "risk": {"good_wind": 7}}, True),
        ({"together": {"calm": 4}}, False),
        ({"risk": {"cut_out": 28}}, False),
        ({"hub": {"height": 90}}, False),
        ({"dependence": {"seed": 2}}, False),
        ({"sites": [SITES[0], SITES[1] | {"turbines": 5}]}, False),
    ],
)
def test_a_page_holds_until_what_it_depends_on_changes(tmp_path, change, holds):
    (tmp_path / FOLDER).mkdir(parents=True)
    write_section(tmp_path / FOLDER, ("together", Plan(CONFIG).page_digest("together")))
    assert Plan(CONFIG | change).wanted({"all"}).pages == ([FOLDER] if holds else [])
