"""Slurm's time over the local time on the same two cores: for a whole study, and for its chains.

Run it where `sbatch` works. On a disposable machine, with one node of two cores:
`WINDTAIL_SLURM_NODES=1 .ci/slurm python benchmarks/slurm.py`.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yaml

from windtail.workflow import scaffold

CHAINS = 32
SETTINGS = {"simulate": {"rows": 120, "columns": 112, "years": 1}, "clusters": {"k": CHAINS}}
DRAWS = [f"results/study/draws/q0.95/k{CHAINS}/{cluster}.nc" for cluster in range(CHAINS)]
LOCAL = ["--cores", "2"]
SLURM = ["--profile", "slurm"]


def snakemake(folder: Path, *arguments: str) -> float:
    """The seconds that it takes."""
    tools = Path(sys.executable).parent
    environment = os.environ | {"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"}
    started = time.perf_counter()
    subprocess.run(
        ["snakemake", *arguments], cwd=folder, env=environment, check=True, capture_output=True
    )
    return time.perf_counter() - started


def compare(folder: Path, work: str, removed: str, targets: list[str]) -> None:
    """Remove a folder of results and make it again, locally and then through Slurm."""
    shutil.rmtree(folder / removed)
    local = snakemake(folder, *targets, *LOCAL)
    shutil.rmtree(folder / removed)
    slurm = snakemake(folder, *targets, *SLURM)
    print(f"| {work} | {local:.0f} | {slurm:.0f} | {slurm / local:.2f} |", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory(dir="results") as name:  # compute nodes must see it
        folder = Path(name)
        scaffold.write(folder)
        (folder / "config/config.yaml").write_text(yaml.safe_dump(SETTINGS))
        snakemake(folder, *LOCAL)  # so that no timed run compiles
        print("| Work | Local, s | Slurm, s | Ratio |\n|---|---|---|---|")
        compare(folder, f"{CHAINS} chains alone", "results/study/draws", DRAWS)
        compare(folder, "The whole study", "results/study", [])


if __name__ == "__main__":
    main()
