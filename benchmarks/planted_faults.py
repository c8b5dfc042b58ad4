"""Plant one fault at a time in a copy of the sampler's source; the calibration test must fail.

Each fault compiles the sampler anew, so this takes about a minute a fault.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from windtail.common.resources import ROOT

# The prior to test, the file, the right text and the wrong one.
FAULTS = {
    "θ: no proposal ratio": ("iar", "sweep", "uniform(streams) * ratio", "uniform(streams)"),
    "φ: noise ignores relaxation": ("iar", "sweep", "t3.times(gain, refresh)", "gain"),
    "β centred: φ not moved": (
        "iar",
        "trend",
        "t3.row_of(step, j), -1.0",
        "t3.row_of(step, j), 0.0",
    ),
    "β: no intercept prior": ("iar", "trend", "+= lever * intercept[c, k]", "+= 0.0"),
    "intercepts: too wide": ("iar", "trend", "np.sqrt(size + prior)", "np.sqrt(size)"),
    "Σ: N for N − c": (
        "iar",
        "covariance",
        "layout.size - len(layout.component_size)",
        "layout.size",
    ),
    "stretch: Jacobian": ("iar", "covariance", "len(intercept) - layout.sigma", "-layout.sigma"),
    "ρ: no Jacobian": ("car", "covariance", " + t + 2 * np.log(rho)", ""),
}


def caught(prior: str, module: str, right: str, wrong: str) -> bool:
    with tempfile.TemporaryDirectory() as copy:
        for folder in ("src", "tests"):
            shutil.copytree(ROOT / folder, Path(copy, folder))
        path = Path(copy, f"src/windtail/spatial/sampler/{module}.py")
        source = path.read_text(encoding="utf-8")
        if right not in source:
            sys.exit(f"{module}.py no longer has {right!r}; update FAULTS.")
        path.write_text(source.replace(right, wrong), encoding="utf-8")
        name = f"test_every_update_keeps_the_joint_distribution[{prior}]"
        test = f"tests/spatial/test_calibration.py::{name}"
        environment = os.environ | {"PYTHONPATH": f"{copy}/src"}
        command = [sys.executable, "-m", "pytest", "-q", test]
        said = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True)
        return "AssertionError: {" in said.stdout


if __name__ == "__main__":
    missed = 0
    for name, fault in FAULTS.items():
        missed += not (found := caught(*fault))
        print(f"{'caught' if found else 'MISSED'}  {name}", flush=True)
    sys.exit(missed)
