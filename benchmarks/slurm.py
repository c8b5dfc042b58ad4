"""What Slurm's scheduling costs beside the chains: an allocation each, against eight to one.

Run it where `sbatch` works; on a disposable machine, `.ci/slurm python benchmarks/slurm.py`.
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
WAYS = {
    "no scheduler": ["--cores", "2"],
    "an allocation each": ["--profile", "slurm", "--group-components", "chains=1"],
    "eight to an allocation": ["--profile", "slurm"],
}


def snakemake(folder: str, *arguments: str) -> float:
    tools = Path(sys.executable).parent
    environment = os.environ | {"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"}
    started = time.perf_counter()
    subprocess.run(
        ["snakemake", *arguments], cwd=folder, env=environment, check=True, capture_output=True
    )
    return time.perf_counter() - started


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(dir="results") as folder:  # compute nodes must see it
        scaffold.write(Path(folder))
        Path(folder, "config/config.yaml").write_text(yaml.safe_dump(SETTINGS))
        draws = [f"results/study/draws/q0.95/k{CHAINS}/{cluster}.nc" for cluster in range(CHAINS)]
        snakemake(folder, draws[0], "--cores", "2")
        for way, arguments in WAYS.items():
            shutil.rmtree(Path(folder, "results/study/draws"))
            print(f"{way}: {snakemake(folder, *draws, *arguments):.0f} s", flush=True)
