"""The Slurm profile on two real nodes. `.ci/run` starts them and sets WINDTAIL_TEST_SLURM."""

import os
import re
import subprocess
import time
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

import pandas as pd
import pytest
import yaml
from support import BIN, ENVIRONMENT, QUICK_MCMC, Study

from windtail.cli.commands import main
from windtail.workflow.plan import Plan
from windtail.workflow.resources import Demands

pytestmark = [
    pytest.mark.slurm,
    pytest.mark.skipif(not os.environ.get("WINDTAIL_TEST_SLURM"), reason="submits to Slurm"),
]

CHAINS = 16
LON, LAT = 38.8, 30.5  # of a cell
SETTINGS = {
    "input": {"read_jobs": 2},
    "simulate": {"rows": 12, "columns": 16, "years": 2},
    "clusters": {"k": CHAINS},
    "mcmc": QUICK_MCMC,
    "sites": [{"name": "Ridge", "lon": LON, "lat": LAT}],
}
TARGETS = ("all", "sites")
CHAIN_MEGABYTES = 1500  # given on the command line
CHAIN_LOGS = "results/study/logs/q0.95/k16/mcmc/*.log"


class Request(NamedTuple):
    cpus: int
    megabytes: float
    minutes: int


def allocations(folder, name=r"\w+"):
    """Slurm's record of the allocations of a rule or a group, in the order of submission."""
    listing = subprocess.check_output(["scontrol", "--oneliner", "show", "job"], text=True)
    jobs = [dict(re.findall(r"(\S+?)=(\S*)", line)) for line in listing.splitlines()]
    ours = [job for job in jobs if job.get("WorkDir") == str(folder)]
    named = [job for job in ours if re.fullmatch(rf"rule_{name}(_.*)?", job["Comment"])]
    return sorted(named, key=lambda job: int(job["JobId"]))


def asked(job):
    hours, minutes, _ = map(int, job["TimeLimit"].split(":"))
    memory = job["MinMemoryNode"]
    megabytes = float(memory[:-1]) * {"M": 1, "G": 1024}[memory[-1]]
    return Request(int(job["CPUs/Task"]), megabytes, 60 * hours + minutes)


def in_turn(cpus, rules, attempt=1):
    """What an allocation needs to run jobs of these rules one after another."""
    demands = Demands(Plan(SETTINGS))
    megabytes = max(demands.memory(rule)({}, attempt) for rule in rules)
    return Request(cpus, megabytes, sum(demands.minutes(rule)({}, attempt) for rule in rules))


def kill_chains_on_second_node(folder):
    """Kill an allocation in the middle of its work. False if none has got that far."""
    logs = "".join(path.read_text() for path in folder.glob(CHAIN_LOGS))
    for job in allocations(folder, "chains"):
        if job["NodeList"] == "node2" and f"Slurm job {job['JobId']}," in logs:
            subprocess.run(["scancel", "--full", "--signal=KILL", job["JobId"]], check=True)
            return True
    return False


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A study run as the manual says, with one allocation killed on the way."""
    folder = tmp_path_factory.mktemp("cluster")
    main(["init", str(folder)])
    (folder / "config/config.yaml").write_text(yaml.safe_dump(SETTINGS))
    command = [BIN / "snakemake", *TARGETS, "--profile", "slurm"]
    command += ["--set-resources", f"mcmc:mem_mb={CHAIN_MEGABYTES}"]
    environment = os.environ | ENVIRONMENT
    with open(folder / "said.txt", "w") as said:
        run = subprocess.Popen(command, cwd=folder, env=environment, stdout=said, stderr=said)
        try:
            deadline = time.monotonic() + 900
            while run.poll() is None and time.monotonic() < deadline:
                if any(folder.glob(CHAIN_LOGS)) and kill_chains_on_second_node(folder):
                    break
                time.sleep(0.1)
            run.wait(deadline - time.monotonic())
        finally:
            run.kill()
    assert run.wait() == 0, (folder / "said.txt").read_text()[-8000:]
    return folder


def test_the_results_equal_the_local_runs(folder, tmp_path):
    local = Study(tmp_path).configure(**SETTINGS)
    local.run(*TARGETS, "--profile", folder / "profiles/local")
    tables = ("marginal.csv", "cells.csv", "best_sites.csv", "sites/return_levels.csv")
    for name in (*tables, "report.html", "sites/ridge/index.html"):
        assert (folder / "results/study" / name).read_bytes() == (local.results / name).read_bytes()


def test_a_sites_job_knows_that_the_spatial_model_was_asked_for(folder):
    cells = pd.read_csv(folder / "results/study/cells.csv").set_index(["lon", "lat"])
    level = cells.loc[(LON, LAT), "level_50_q50_adjusted"]
    assert f"{level:.1f} m/s (" in (folder / "results/study/sites/ridge/index.html").read_text()


def test_jobs_finish_on_both_nodes(folder):
    finished = [job for job in allocations(folder) if job["JobState"] == "COMPLETED"]
    assert {job["NodeList"] for job in finished} == {"node1", "node2"}


def test_slurm_is_asked_for_each_allocations_cpus_memory_and_time(folder):
    needs = {
        "season": [in_turn(1, ["season"])] * 2,
        "operation": [in_turn(1, ["operation"])],
        "fits": [in_turn(1, ["hub_height", "screen", "peaks", "gmle", "cluster"])],
        "results": [in_turn(2, ["risk", "tables", "maps", "figures"])],
        "stitch": [],  # it runs on the login node
    }
    for name, wanted in needs.items():
        requests = [asked(job) for job in allocations(folder, name)]
        assert requests == [pytest.approx(request, 0.01) for request in wanted], name
        for request in requests:  # megabytes and minutes, not seconds
            assert 500 < request.megabytes < 2000 and 5 <= request.minutes <= 30


def test_chains_killed_on_one_node_are_retried_with_twice_the_time(folder):
    *first_attempts, retry = allocations(folder, "chains")
    (killed,) = [job for job in first_attempts if job["JobState"] != "COMPLETED"]
    assert killed["NodeList"] == "node2"
    assert retry["JobState"] == "COMPLETED"
    assert asked(retry).minutes == 2 * asked(killed).minutes
    assert not list((folder / "results").rglob(".partial-*"))


def test_chains_take_turns_on_one_core_whatever_their_memory(folder):
    jobs = allocations(folder, "chains")
    wanted = in_turn(1, ["mcmc"] * 8)._replace(megabytes=CHAIN_MEGABYTES)
    assert [asked(job) for job in jobs[:2]] == [pytest.approx(wanted, 0.01)] * 2
    assert jobs[1]["StartTime"] < jobs[0]["EndTime"]

    spans = {job["JobId"]: [] for job in jobs if job["JobState"] == "COMPLETED"}
    for path in folder.glob(CHAIN_LOGS):
        lines = path.read_text().splitlines()
        start, *_, end = [datetime.fromisoformat(line[:23].replace(",", ".")) for line in lines]
        spans[re.search(r"Slurm job (\d+)", lines[0])[1]].append((start, end))
    for members in spans.values():  # were they to overlap, one core would be too few
        assert len(members) == 8
        assert all(end < start for (_, end), (start, _) in pairwise(sorted(members)))


def test_stages_that_jobs_share_give_the_results_of_one_local_job_each(tmp_path):
    settings = {
        "simulate": {"rows": 27, "columns": 27, "years": 4},
        "clusters": {"k": 2},
        "mcmc": QUICK_MCMC,
        "validate": {"folds": 2},
    }
    folder = tmp_path / "cluster"
    main(["init", str(folder)])
    shared = settings | {"input": {"tile_jobs": 2}}
    (folder / "config/config.yaml").write_text(yaml.safe_dump(shared))
    done = subprocess.run(
        [BIN / "snakemake", "validate", "--profile", "slurm"],
        cwd=folder,
        env=os.environ | ENVIRONMENT,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stderr[-8000:]
    for rule, count in {"peaks_share": 2, "risk_share": 2, "fold_peaks_share": 4}.items():
        assert [job["JobState"] for job in allocations(folder, rule)] == ["COMPLETED"] * count

    local = Study(tmp_path).configure(**settings)
    local.run("validate")
    for name in ("cells.csv", "validation.csv"):
        assert (folder / "results/study" / name).read_bytes() == (local.results / name).read_bytes()
