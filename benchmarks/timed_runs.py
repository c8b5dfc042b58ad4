"""Running a study on two cores with today's windtail or the release, and what each job cost."""

import compileall
import os
import re
import resource
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from dataclasses import dataclass
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from windtail.settings.targets import SHARE_SUFFIX, stage_of
from windtail.workflow.estimate import ANSWER_VARIABLE, Estimate
from windtail.workflow.resources import memory_request

RELEASE = "d09619d"
TODAY = Path(__file__).resolve().parents[1]
NAME = "study"
_LOGGED = {"processor": r"Processor time: ([\d.]+) s", "MB": r"Peak memory: (\d+)"}

Configuration = dict[str, Any]


def release_tree(directory: Path) -> Path:
    tree = directory / f"release-{RELEASE}"
    archive = subprocess.check_output(["git", "-C", TODAY, "archive", RELEASE])
    tree.mkdir(parents=True, exist_ok=True)
    subprocess.run(["tar", "-x", "-C", tree], input=archive, check=True)
    return tree


def _job(results: Path, timing: Path) -> dict[str, Any]:
    name = timing.relative_to(results / "benchmarks")
    log = (results / "logs" / name.with_suffix(".log")).read_text()
    matches = {key: re.search(pattern, log) for key, pattern in _LOGGED.items()}
    logged = {key: float(match[1]) for key, match in matches.items() if match}
    elapsed = pd.read_csv(timing, sep="\t").s[0]
    rule = name.parent.name if name.stem.isdigit() else name.stem
    if re.fullmatch(r"\d+of\d+", name.stem):
        rule = name.parent.name + SHARE_SUFFIX
    return {
        "rule": rule,
        "core_s": max(elapsed, logged.get("processor", 0)),
        "MB": logged.get("MB"),
    }


def _processor_seconds_used() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


@dataclass(frozen=True)
class _Command:
    """Snakemake, with the workflow and library of `tree`, on the study in `folder`."""

    tree: Path
    folder: Path

    def output(self, *arguments: str, **variables: str) -> str:
        command = [Path(sys.executable).with_name("snakemake"), *arguments]
        command += ["--configfile", "study.yaml", "--snakefile", self.tree / "Snakefile"]
        done = subprocess.run(
            [*command, "--cores", "2"],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": str(self.tree / "src")} | variables,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            sys.exit(f"A study failed in {self.folder}:\n{done.stderr[-3000:]}")
        return done.stdout


@dataclass(frozen=True)
class Run:
    seconds: float  # from Snakemake's start to its end
    processor_seconds: float  # of all its processes
    results: Path
    disk_megabytes: float
    command: _Command

    def by_rule(self) -> pd.DataFrame:
        """Each rule's jobs, their core-seconds, and those and the memory of the largest.

        A job's core-seconds are the time from its start to its end, or its processor time if that
        is more.
        """
        timings = (self.results / "benchmarks").rglob("*.tsv")
        jobs = pd.DataFrame([_job(self.results, timing) for timing in timings]).groupby("rule")
        return jobs.agg(
            jobs=("core_s", "size"),
            core_s=("core_s", "sum"),
            longest_s=("core_s", "max"),
            MB=("MB", "max"),
        )

    def longest_chain(self) -> float:
        """Core-seconds of the jobs that wait on each other, as if each were its rule's longest."""
        graph = self.command.output("--rulegraph")
        names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
        earlier = defaultdict(list)
        for first, second in re.findall(r"(\d+) -> (\d+)", graph):
            earlier[names[second]].append(names[first])
        seconds = self.by_rule().longest_s
        end: dict[str, float] = {}
        for rule in TopologicalSorter(earlier).static_order():
            end[rule] = seconds.get(rule, 0) + max(map(end.get, earlier[rule]), default=0)
        return max(end.values())

    def against_estimate(self) -> str:
        """What `windtail estimate` gives over what was measured, and the tightest request."""
        answer = self.command.folder / "estimate.json"
        fresh = ("--dry-run", "--config", "name=estimated")
        self.command.output(*fresh, **{ANSWER_VARIABLE: str(answer)})
        estimate = Estimate.read(answer)
        asked = {job.stage: memory_request(job.megabytes) for job in estimate.jobs}
        used = self.by_rule().MB
        of_request = used / [asked[stage_of(rule)] for rule in used.index]
        return (
            f"{self.processor_seconds:.0f} core-seconds (estimated {estimate.core_seconds:.0f}), "
            f"{self.disk_megabytes:.0f} MB of disk ({estimate.disk_megabytes:.0f}), "
            f"{used.max():.0f} MB of memory ({estimate.largest.megabytes:.0f}); "
            f"{of_request.idxmax()} uses most of its request, {of_request.max():.0%}"
        )

    def convergence(self) -> str:
        cells = pd.read_csv(self.results / "cells.csv", usecols=["ess", "rhat"]).dropna()
        return (
            f"{len(cells)} cells; ESS median {cells.ess.median():.0f}, "
            f"first percentile {cells.ess.quantile(0.01):.0f}, "
            f"least {cells.ess.min():.0f}; R-hat at most {cells.rhat.max():.4f}"
        )


def run(tree: Path, folder: Path, configuration: Configuration, *arguments: str) -> Run:
    """A study in a new `folder`, with the workflow and library of `tree`.

    Its bulky `work` and `draws` are removed afterwards.
    """
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "study.yaml").write_text(yaml.safe_dump(configuration | {"name": NAME}))
    compileall.compile_dir(tree / "src", quiet=1)  # as an installation would have
    command = _Command(tree, folder)

    processor_before = _processor_seconds_used()
    started = time.perf_counter()
    command.output(*arguments)
    seconds = time.perf_counter() - started
    processor_seconds = _processor_seconds_used() - processor_before
    results = folder / "results" / NAME
    disk = sum(path.stat().st_size for path in results.rglob("*") if path.is_file()) / 1e6
    for bulky in ("work", "draws"):
        shutil.rmtree(results / bulky, ignore_errors=True)
    return Run(seconds, processor_seconds, results, disk, command)
