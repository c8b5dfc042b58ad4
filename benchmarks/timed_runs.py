"""Running a study on two cores with today's windtail or the release, and what each job cost."""

import compileall
import os
import re
import resource
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

RELEASE = "72ae7f8"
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
    is_one_of_several = name.stem.isdigit() or name.parent.name == "compile"
    return {
        "rule": name.parent.name if is_one_of_several else name.stem,
        "core_s": max(elapsed, logged.get("processor", 0)),
        "MB": logged.get("MB"),
    }


def _processor_seconds_of_children() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


@dataclass(frozen=True)
class Run:
    seconds: float  # from Snakemake's start to its end
    processor_seconds: float  # of all its processes
    results: Path

    def by_rule(self) -> pd.DataFrame:
        """Each rule's jobs, their core-seconds, and the memory of the largest.

        A job's core-seconds are the time from its start to its end, or its processor time if that
        is more. The release logs none, so its few jobs with two threads count for too little.
        """
        timings = (self.results / "benchmarks").rglob("*.tsv")
        jobs = pd.DataFrame([_job(self.results, timing) for timing in timings]).groupby("rule")
        return jobs.agg(jobs=("core_s", "size"), core_s=("core_s", "sum"), MB=("MB", "max"))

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
    command = [Path(sys.executable).with_name("snakemake"), "--configfile", "study.yaml"]
    command += ["--snakefile", tree / "Snakefile", "--cores", "2", *arguments]
    environment = os.environ | {"PYTHONPATH": str(tree / "src")}

    log = folder / "snakemake.log"
    processor_before = _processor_seconds_of_children()
    started = time.perf_counter()
    with log.open("w") as output:
        done = subprocess.run(command, cwd=folder, env=environment, stdout=output, stderr=output)
    seconds = time.perf_counter() - started
    if done.returncode:
        sys.exit(f"A study failed. See {log}.")
    results = folder / "results" / NAME
    for bulky in ("work", "draws"):
        shutil.rmtree(results / bulky, ignore_errors=True)
    return Run(seconds, _processor_seconds_of_children() - processor_before, results)
