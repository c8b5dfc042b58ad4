"""Measure everything in docs/performance.md. Run it on a machine that does nothing else."""

import argparse
import importlib
import os
import platform
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

STUDY_ROWS = ("small", "paper", "long", "chain", "target", "tenfold")
# In the order of running. `climate` reports this process's peak memory, and so comes first;
# `sampler` pins the process to one core, and so comes last.
ROWS = ("climate", "sites", *STUDY_ROWS, "sampler")
_OTHER_ROWS = {
    "climate": ("corrections", "size"),
    "sites": ("site_levels", "report"),
    "sampler": ("sampler", "report"),
}


def _arguments() -> argparse.Namespace:
    checkout = Path(__file__).resolve().parents[1]
    records = Path(os.environ.get("WINDTAIL_TEST_DATA", checkout.parent / "shared"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=ROWS, default=ROWS, help="the rows to run")
    parser.add_argument(
        "--scale", type=float, default=1, help="the simulated studies' cells, over the paper's"
    )
    parser.add_argument(
        "--rounds", type=int, default=2, help="how often each large study runs beside the release"
    )
    parser.add_argument(
        "--directory",
        type=Path,
        default=Path("results/bench"),
        help="keeps the simulated wind for the next time; needs 45 GB",
    )
    parser.add_argument(
        "--real",
        default=str(records / "data/era5-gulf/*.nc"),
        help="a glob: the files of the small real study",
    )
    return parser.parse_args()


def main() -> None:
    arguments = _arguments()
    sys.stdout.reconfigure(line_buffering=True)
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    from study import Studies

    studies = Studies(
        arguments.directory.resolve(), arguments.scale, arguments.real, arguments.rounds
    )
    summary = []
    for row in sorted(set(arguments.only), key=ROWS.index):
        print(f"\n## {row}\n")
        if row in STUDY_ROWS:
            summary.append(getattr(studies, row)())
            print(summary[-1])
        else:
            module, function = _OTHER_ROWS[row]
            getattr(importlib.import_module(module), function)()
    if summary:
        print(f"\n## Summary, at {arguments.scale:g} x the paper's size\n", *summary, sep="\n")


if __name__ == "__main__":
    main()
