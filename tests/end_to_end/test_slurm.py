"""The Slurm profile on a real Slurm. `.ci/run` starts one and sets WINDTAIL_TEST_SLURM."""

import os
import re
import subprocess
import time
from datetime import datetime
from itertools import pairwise

import pytest
import yaml
from support import BIN, ENVIRONMENT, Study

from windtail.cli.commands import main
from windtail.workflow.demands import Demands
from windtail.workflow.plan import Plan

pytestmark = [
    pytest.mark.slurm,
    pytest.mark.skipif(not os.environ.get("WINDTAIL_TEST_SLURM"), reason="submits to Slurm"),
]

SETTINGS = {
    "input": {"read_jobs": 2},
    "simulate": {"rows": 12, "columns": 16, "years": 2},
    "clusters": {"k": 16},
}


def slurm_jobs(folder):
    """What Slurm was asked for, a job at a time."""
    listing = subprocess.check_output(["scontrol", "--oneliner", "show", "job"], text=True)
    jobs = [dict(re.findall(r"(\S+?)=(\S*)", line)) for line in listing.splitlines()]
    return [job for job in jobs if job.get("WorkDir") == str(folder)]


def asked(job):
    """CPUs, MB and minutes."""
    hours, minutes, _ = map(int, job["TimeLimit"].split(":"))
    memory = job["MinMemoryNode"]
    megabytes = float(memory[:-1]) * {"M": 1, "G": 1024}[memory[-1]]
    return int(job["CPUs/Task"]), megabytes, 60 * hours + minutes


def of_rule(jobs, rule):
    pattern = rf"rule_{rule}(_wildcards.*)?"
    return [job for job in jobs if re.fullmatch(pattern, job.get("Comment", ""))]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A study run by exactly the documented command, with one job cancelled on the way."""
    folder = tmp_path_factory.mktemp("cluster")
    main(["init", str(folder)])
    (folder / "config/config.yaml").write_text(yaml.safe_dump(SETTINGS))
    with open(folder / "said.txt", "w") as said:
        command, environment = [BIN / "snakemake", "--profile", "slurm"], os.environ | ENVIRONMENT
        run = subprocess.Popen(command, cwd=folder, env=environment, stdout=said, stderr=said)
        try:
            cancelled, deadline = False, time.monotonic() + 900
            while run.poll() is None and time.monotonic() < deadline:
                for job in [] if cancelled else of_rule(slurm_jobs(folder), "gmle"):
                    if cancelled := job["JobState"] == "RUNNING":
                        subprocess.run(["scancel", job["JobId"]], check=True)
                time.sleep(0.3)
        finally:
            run.kill()
    assert run.wait() == 0, (folder / "said.txt").read_text()[-8000:]
    return folder


def test_the_results_equal_the_local_runs(folder, tmp_path):
    local = Study(tmp_path).configure(**SETTINGS)
    local.run("--profile", folder / "profiles/local")
    for name in ("marginal.csv", "cells.csv", "best_sites.csv", "report.html"):
        assert (folder / "results/study" / name).read_bytes() == (local.results / name).read_bytes()


def test_slurm_is_asked_for_each_rules_cpus_memory_and_time(folder):
    jobs, demands = slurm_jobs(folder), Demands(Plan(SETTINGS))
    for rule, number, cpus in (("season", 2, 1), ("peaks", 1, 2), ("figures", 1, 2)):
        wanted = cpus, demands.memory(rule)({}, 1), demands.minutes(rule)({}, 1)
        assert [asked(job) for job in of_rule(jobs, rule)] == [pytest.approx(wanted, 0.01)] * number
        assert 500 < wanted[1] < 2000 and 5 <= wanted[2] <= 15  # megabytes and minutes, not seconds


def test_a_cancelled_job_is_retried_with_twice_as_much(folder):
    first, second = sorted(of_rule(slurm_jobs(folder), "gmle"), key=lambda job: int(job["JobId"]))
    assert (first["JobState"], second["JobState"]) == ("CANCELLED", "COMPLETED")
    assert asked(second)[1:] == pytest.approx([2 * amount for amount in asked(first)[1:]], 0.01)


def test_chains_take_turns_in_allocations_that_run_side_by_side(folder):
    groups = [job for job in slurm_jobs(folder) if "chains" in job.get("Comment", "")]
    demands, wildcards = Demands(Plan(SETTINGS)), {"k": 16}
    memory, minutes = demands.memory("mcmc")(wildcards, 1), demands.minutes("mcmc")(wildcards, 1)
    assert [asked(job) for job in groups] == [pytest.approx((1, memory, 8 * minutes), 0.01)] * 2

    spans = {}
    for path in (folder / "results/study/logs/q0.95/k16/mcmc").glob("*.log"):
        lines = path.read_text().splitlines()
        times = [datetime.fromisoformat(line[:23].replace(",", ".")) for line in lines]
        spans.setdefault(re.search(r"Slurm job (\d+)", lines[0])[1], []).append(
            (times[0], times[-1])
        )
    assert sorted(spans) == sorted(job["JobId"] for job in groups)
    first, second = sorted(map(sorted, spans.values()))
    assert second[0][0] < first[-1][1]
    for members in (first, second):  # were they to overlap, one core would be too few
        assert len(members) == 8 and all(a[1] < b[0] for a, b in pairwise(members))
