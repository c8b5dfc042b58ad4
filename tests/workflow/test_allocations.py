"""What the Slurm profile would submit, with stand-ins for Slurm's commands. No job runs."""

import os
import re
import subprocess
from pathlib import Path

import pytest
import yaml
from support import BIN, ENVIRONMENT, ROOT

from windtail.settings.targets import TARGET_NAMED
from windtail.workflow import scaffold
from windtail.workflow.plan import Plan
from windtail.workflow.resources import Demands

PAPER = yaml.safe_load((ROOT / "config/paper.yaml").read_text())
# Each submission is written down and refused, so that Snakemake has nothing to wait for.
STAND_INS = {
    "sbatch": 'echo "$*" > "submitted/$$"; exit 1',
    "sinfo": "echo 'main*'",
    **dict.fromkeys(("sacct", "sacctmgr", "scancel", "scontrol", "squeue", "sshare"), "exit 0"),
}


@pytest.fixture
def folder(tmp_path):
    scaffold.write(tmp_path)
    (tmp_path / "submitted").mkdir()
    (tmp_path / "bin").mkdir()
    for name, script in STAND_INS.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    return tmp_path


def snakemake(folder, *arguments):
    path = f"{folder / 'bin'}{os.pathsep}{ENVIRONMENT['PATH']}"
    return subprocess.run(
        [BIN / "snakemake", *arguments, "--profile", "slurm"],
        cwd=folder,
        env=os.environ | {"PATH": path, "WINDTAIL_FORK": "0"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=300,
    )


def number_after(option, call):
    return int(re.search(rf" {option}[ =](\d+)", call)[1])


def test_the_papers_chains_fill_25_allocations_of_one_core_whatever_their_memory(folder):
    (folder / "config/config.yaml").write_text(yaml.safe_dump(PAPER))
    for name in ("peaks.nc", "gmle.nc", "k200/clusters.nc"):
        upstream = Path(folder, "results/paper/work/q0.95", name)
        upstream.parent.mkdir(parents=True, exist_ok=True)
        upstream.touch()
    draws = [f"results/paper/draws/q0.95/k200/{cluster}.nc" for cluster in range(200)]
    options = ["--allowed-rules", "mcmc", "--retries", "0", "--set-resources", "mcmc:mem_mb=3210"]
    said = snakemake(folder, *draws, *options).stdout

    calls = [path.read_text() for path in (folder / "submitted").iterdir()]
    assert len(calls) == 25, said[-4000:]
    # Fixed members, so that no chain is submitted again when a checkpoint regroups the jobs.
    members = [sorted(map(int, re.findall(r"cluster=(\d+)", call))) for call in calls]
    assert sorted(members) == [list(range(first, first + 8)) for first in range(0, 200, 8)]
    minutes = Demands(Plan(PAPER)).minutes("mcmc")({"k": 200}, 1)
    for call in calls:
        asked = [number_after(key, call) for key in ("--ntasks", "--cpus-per-task", "--mem", "-t")]
        assert asked == [1, 1, 3210, 8 * minutes]


def test_no_target_needs_a_job_between_two_members_of_an_allocation(folder):
    """Snakemake refuses such a group, and a new rule can make one."""
    dry_run = snakemake(folder, *TARGET_NAMED, "--dry-run")
    assert dry_run.returncode == 0, dry_run.stdout[-4000:]


def test_the_shares_of_a_large_study_come_between_no_members_of_an_allocation(folder):
    (folder / "config/config.yaml").write_text(yaml.safe_dump(PAPER))
    dry_run = snakemake(folder, "--dry-run")
    assert dry_run.returncode == 0 and "screen_share" in dry_run.stdout, dry_run.stdout[-4000:]
