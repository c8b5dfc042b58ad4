"""Time and peak memory of `together`, `dependence`, `fill` and `vectors`, on an existing study.

    python benchmarks/dependence.py results/bench results/bench/paper.yaml

The record is read first, untimed, unless the study has done so. A simulated study with no sites
gets 20, spread over its land. The pages that the study has already are replaced.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import yaml

from windtail.common.resources import snakefile
from windtail.records.catalogue import Catalogue
from windtail.settings.loading import load

TARGETS = ("together", "dependence", "fill", "vectors")
SITES = 20
OFF_CENTRE = 0.01  # degrees, so that a site lies between cells


def spread_sites(results: Path) -> list[dict]:
    cells = Catalogue.read(results / "work/catalogue.nc").cells
    chosen = np.random.default_rng(1).choice(len(cells["lon"]), SITES, replace=False)
    return [
        {
            "name": f"Site {number}",
            "lon": float(cells["lon"][cell]) + OFF_CENTRE,
            "lat": float(cells["lat"][cell]) + OFF_CENTRE,
            "turbines": 10 + number,
        }
        for number, cell in enumerate(chosen)
    ]


def run(directory: Path, config: dict, target: str) -> float:
    """The seconds that Snakemake takes on one core, its own start included."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "config.yaml")
        path.write_text(yaml.safe_dump(config), encoding="utf-8")
        command = [str(Path(sys.executable).with_name("snakemake")), target, "--cores", "1"]
        command += ["--snakefile", snakefile(), "--directory", str(directory)]
        started = time.perf_counter()
        done = subprocess.run([*command, "--configfile", path], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr[-4000:])
    return time.perf_counter() - started


def logs_since(results: Path, moment: float) -> list[Path]:
    return sorted(log for log in (results / "logs").rglob("*.log") if log.stat().st_mtime >= moment)


def peak_megabytes(log: Path) -> int:
    return max(map(int, re.findall(r"memory: (\d+)", log.read_text(encoding="utf-8"))), default=0)


def main() -> None:
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    parser.add_argument("directory", type=Path, help="the folder that holds results/")
    parser.add_argument("configfile", type=Path)
    parser.add_argument("--only", choices=TARGETS, nargs="+", default=TARGETS)
    arguments = parser.parse_args()
    directory = arguments.directory.resolve()
    config = yaml.safe_load(arguments.configfile.read_text(encoding="utf-8"))
    settings = load(config)
    results = directory / "results" / settings.name

    run(directory, config, "screen")
    if settings.simulate and not settings.sites:
        config["sites"] = spread_sites(results)
    print(f"{'Target':<12}{'Seconds':>8}{'Peak MB':>9}  Jobs")
    for target in arguments.only:
        shutil.rmtree(results / target, ignore_errors=True)
        started = time.time()
        seconds = run(directory, config, target)
        logs = logs_since(results, started)
        jobs = ", ".join(log.stem for log in logs)
        print(f"{target:<12}{seconds:>8.0f}{max(map(peak_megabytes, logs)):>9}  {jobs}", flush=True)


if __name__ == "__main__":
    main()
