import re
from typing import NamedTuple

import pandas as pd
import pytest
from support import ROOT

from windtail.settings.targets import STAGES
from windtail.workflow.estimate import Estimate, costed
from windtail.workflow.plan import Plan, Size
from windtail.workflow.resources import Demands
from windtail.workflow.snakemake_api import LinkedJob


def demands(side=290, **config):
    return Demands(Plan({"simulate": {"rows": side, "columns": side}, **config}))


def test_every_rule_that_works_has_a_log_a_benchmark_and_its_own_cost():
    text = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
    rules = dict(re.findall(r'(?ms)^(?:rule|checkpoint) (\w+):(\n    """.*?)\.py', text))
    assert rules.keys() == STAGES.keys()
    for name, body in rules.items():
        assert "log:" in body and "benchmark:" in body
        assert f'demands.of("{name}")' in body
        assert re.search(rf'plan.params\(\s*"{name}"', body)


def test_requests_follow_the_size_of_the_job_and_the_attempt():
    paper, long = demands(), demands(mcmc={"iterations": 200_000, "chains": 4})
    assert paper.memory("mcmc")({"k": 200}, 1) < 1000
    # One chain of 28,900 cells took 738 MB, which scales to 1,600 MB at the paper's size.
    assert 1600 + 350 < paper.memory("mcmc")({"k": 1}, 1) < 2 * (1600 + 350)
    assert paper.minutes("mcmc")({"k": 200}, 1) < long.minutes("mcmc")({"k": 200}, 1)
    assert demands(20).memory("tables")({}, 1) < paper.memory("tables")({}, 1)
    for request in (paper.memory("peaks"), paper.minutes("peaks")):
        assert request({}, 3) == 4 * request({}, 1)


class Measured(NamedTuple):
    """A whole study, run on two busy cores. measured_jobs.csv has its jobs, from their logs."""

    size: Size
    files: int
    k: int
    sites: int
    core_seconds: float
    disk_megabytes: float


STUDIES = {
    "long": Measured(Size(210, 350_640), 40, k=4, sites=0, core_seconds=68, disk_megabytes=343),
    "wide": Measured(Size(4200, 6624), 3, k=12, sites=0, core_seconds=89, disk_megabytes=295),
    "stations": Measured(Size(12, 6574), 1, k=1, sites=4, core_seconds=47, disk_megabytes=17),
}


def demands_at(monkeypatch, size, files, k, sites=0):
    monkeypatch.setattr(Plan, "size", size)
    places = [{"name": f"S{number}", "lon": 40, "lat": 30} for number in range(sites)]
    return Demands(Plan({"simulate": {"years": files}, "clusters": {"k": k}, "sites": places}))


@pytest.mark.parametrize("name", STUDIES)
def test_requests_and_the_estimate_hold_for_the_measured_studies(monkeypatch, name):
    study = STUDIES[name]
    asked = demands_at(monkeypatch, study.size, study.files, study.k, study.sites)
    measured = pd.read_csv(ROOT / "tests/workflow/measured_jobs.csv").query("study == @name")
    jobs = []
    for row in measured.itertuples():
        assert row.megabytes + 350 < asked.memory(row.rule)({}, 1) < 3 * (row.megabytes + 350)
        assert 4 * row.longest_seconds < 60 * asked.minutes(row.rule)({}, 1) <= 600
        jobs += [costed(LinkedJob(0, row.rule, {}, 1, (), ()), asked)] * row.jobs
    found = Estimate(jobs, free_megabytes=0)
    ratios = (
        found.core_seconds / study.core_seconds,
        found.disk_megabytes / study.disk_megabytes,
        found.largest.megabytes / measured["megabytes"].max(),
    )
    assert all(1 / 2 < ratio < 2 for ratio in ratios), ratios


@pytest.mark.parametrize("k", [1, 5, 20])
def test_adjust_asks_for_what_it_used_on_2000_cells_and_forty_years(monkeypatch, k):
    asked = demands_at(monkeypatch, Size(2000, 350_640), 40, k)
    assert asked.memory("adjust")({}, 1) > 1260


def test_a_chain_asks_for_the_memory_of_the_draws_that_it_keeps():
    """This chain was measured at 532 MB."""
    mcmc = {"iterations": 21_000, "burn_in": 1000, "keep_draws": 20_000}
    asked = demands(30, clusters={"k": 1}, mcmc=mcmc)
    assert asked.memory("mcmc")({}, 1) > 532 + 350
    assert asked.likely_megabytes("mcmc", {}) == pytest.approx(532, rel=0.3)


@pytest.mark.parametrize(("cells", "jobs"), [(10_000, 1), (84_000, 5), (1_000_000, 50)])
def test_the_cyclones_cost_the_same_for_each_cell(monkeypatch, cells, jobs):
    """docs/performance.md has 71 core-seconds for 84,000 cells."""
    asked = demands_at(monkeypatch, Size(cells, 13_248), files=6, k=20)
    seconds = jobs * asked.likely_seconds("cyclone_curves", {})
    assert seconds == pytest.approx(71 * cells / 84_000, rel=0.3)
