"""Receipts and the moving of outdated results, on toy stages and without Snakemake."""

import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from snakemake.iocontainers import Namedlist

from windtail.settings.targets import TARGETS, with_optional_sections
from windtail.workflow.outdated import guard_results
from windtail.workflow.plan import Plan
from windtail.workflow.receipts import Receipts, Signature, write_receipts

INPUTS = {"record": [], "table": ["record"], "page": ["record"], "report": ["table"]}


def receipts(**methods):
    stored = Receipts("results")
    stored.signatures = {stage: Signature(methods.get(stage, 1), {}) for stage in INPUTS}
    return stored


def run(stage, stored):
    output = Path("results", stage)
    output.write_text(stage)
    job = SimpleNamespace(
        params={"results": "results", "stage": stage, "signature": stored.signatures[stage]({})},
        input=Namedlist(fromdict={name: f"results/{name}" for name in INPUTS[stage]}),
        output={"file": str(output)},
        wildcards={},
    )
    write_receipts(job, {"file": output})


def current(stored):
    return {stage for stage in INPUTS if stored.is_current(f"results/{stage}")}


@pytest.fixture(autouse=True)
def finished(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("results").mkdir()
    for stage in INPUTS:
        run(stage, receipts())


def test_a_new_method_outdates_its_stage_and_what_follows_from_it_alone():
    assert current(receipts()) == set(INPUTS)
    assert current(receipts(page=2)) == {"record", "table", "report"}
    assert current(receipts(table=2)) == {"record", "page"}
    assert current(receipts(record=2)) == set()


def test_a_result_of_an_input_that_has_since_been_made_otherwise_is_outdated():
    run("record", receipts(record=2))
    assert current(receipts(record=2)) == {"record"}


def test_a_damaged_receipt_is_none():
    Path("results/work/receipts/table.json").write_text('{"stage": "ta')
    assert current(receipts()) == {"record", "page"}


@pytest.mark.parametrize("is_dry", [False, True])
def test_without_snakemakes_hooks_outdated_results_are_moved_at_once(is_dry):
    changed_snakemake = SimpleNamespace(
        is_main_process=lambda: True,
        is_dry_run=lambda: is_dry,
        before_planning=lambda action: False,
        output_patterns=lambda: [re.compile(f"results/{stage}") for stage in INPUTS],
    )
    said = []
    guard_results(changed_snakemake, receipts(table=2), [], said.append)
    assert "report, table" in said[0]
    assert Path("results/table").exists() == is_dry
    assert Path("results/outdated/table").exists() != is_dry
    assert Path("results/page").exists()


def test_two_keys_of_one_name_are_refused():
    with pytest.raises(ValueError, match="one name"):
        Plan({"simulate": {}}).params("mcmc", "mcmc.seed", "dependence.seed")


def test_every_targets_section_has_its_place_in_the_report():
    from windtail.report.overview.page import SECTIONS

    sections = {target.name for target in TARGETS if target.shown_as == "section"}
    assert with_optional_sections(SECTIONS, sections).keys() == SECTIONS.keys() | sections
