"""Time and memory of the paper-size study, and of a tenth of it, by stage."""

import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import netCDF4
import pandas as pd
import yaml

from windtail.common.resources import ROOT, snakefile

TENTH = {"rows": 101, "columns": 108}
READING_RULES = ["catalogue", "season", "hub_height", "screen", "peaks"]
RULES_WITH_MANY_JOBS = ("season", "mcmc", "adjust")


def _seconds(command: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def run(directory: Path, name: str) -> float:
    """Simulate the wind unless it is there, and return the time from it to the report."""
    config = yaml.safe_load((ROOT / "config/paper.yaml").read_text()) | {"name": name}
    if name == "tenth":
        config["simulate"] |= TENTH
        config["clusters"]["k"] //= 10
    directory.mkdir(parents=True, exist_ok=True)
    (directory / f"{name}.yaml").write_text(yaml.safe_dump(config))
    command = [str(Path(sys.executable).with_name("snakemake")), "--snakefile", snakefile()]
    command += ["--directory", str(directory), "--configfile", str(directory / f"{name}.yaml")]
    command += ["--cores", "2", "--quiet", "all"]
    _seconds([*command, "--until", "simulate"])
    for stale in ("work", "draws", "logs", "benchmarks"):
        shutil.rmtree(directory / "results" / name / stale, ignore_errors=True)
    (directory / "results" / name / "report.html").unlink(missing_ok=True)
    return _seconds(command)


def jobs(results: Path) -> pd.DataFrame:
    """A row per job: its time from start to exit, and what its log says."""
    patterns = {"MB": r"memory: (\d+)", "sampling": r"took ([\d.]+)", "cells": r"hood of (\d+)"}
    rows = []
    for path in (results / "benchmarks").rglob("*.tsv"):
        name = path.relative_to(results / "benchmarks").with_suffix(".log")
        log = (results / "logs" / name).read_text()
        rule = name.parent.name if name.parent.name in RULES_WITH_MANY_JOBS else name.stem
        matches = {key: re.search(pattern, log) for key, pattern in patterns.items()}
        logged = {key: float(match[1]) for key, match in matches.items() if match}
        seconds = pd.read_csv(path, sep="\t").s[0]
        rows.append({"rule": rule, "s": seconds, **logged})
    return pd.DataFrame(rows)


def bare_read(results: Path) -> float:
    """The time that netCDF4 needs just to read the wind."""
    started = time.perf_counter()
    for path in (results / "simulated").glob("wind_*.nc"):
        with netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(False)
            for wind in (file["u10"], file["v10"]):
                for first in range(0, len(wind), 24):
                    wind[first : first + 24]
    return time.perf_counter() - started


def report(directory: Path) -> None:
    stages = {}
    wall = {}
    for name in ("tenth", "paper"):
        wall[name] = run(directory, name)
        stages[name] = jobs(directory / "results" / name).groupby("rule")
    table = {
        name: by_rule.agg(jobs=("s", "size"), s=("s", "sum"), MB=("MB", "max"))
        for name, by_rule in stages.items()
    }
    print(pd.concat(table, axis=1).round().to_string(), "\n")

    results = directory / "results/paper"
    paper = table["paper"]
    cells = pd.read_csv(results / "cells.csv")
    converged = ((cells.rhat <= 1.01) & (cells.ess >= 400)).mean()
    typical = stages["paper"].get_group("mcmc").query("2400 <= cells <= 3000")
    outside = (typical.s - typical.sampling).median()
    imports = min(_seconds([sys.executable, "-c", "import numba, xarray"]) for _ in range(5))
    reading = paper.s[READING_RULES].sum()
    bare = bare_read(results)
    print(f"{len(cells)} cells, files to report: {wall['paper'] / 60:.1f} min")
    print(
        f"A tenth: {wall['tenth']:.0f} s, so {wall['paper'] / wall['tenth']:.1f} x for 10 x cells"
    )
    print(
        f"Converged: {converged:.2%}; least ESS {cells.ess.min():.0f}, R-hat {cells.rhat.max():.4f}"
    )
    print(f"Not sampling: {outside:.2f} s, {outside / imports:.2f} x {imports:.2f} s (import)")
    print(f"Files to peaks: {reading:.0f} s, {reading / bare:.2f} x {bare:.0f} s of netCDF4")
    share = paper.s[["adjust", "risk"]].sum() / paper.s.drop(["adjust", "risk"]).sum()
    print(f"The adjustment, with all of `risk` counted, adds {share:.0%} to the jobs' time")
    print(f"Report: {(results / 'report.html').stat().st_size / 1e6:.1f} MB")
    print(f"Peak memory of any job: {paper.MB.max():.0f} MB\n")
