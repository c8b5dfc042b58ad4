"""Plant one fault at a time in a copy of the sampler's source; the calibration test must fail.

Each fault compiles the sampler anew, so this takes about a minute a fault.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from windtail.common.resources import ROOT

TEST = "tests/spatial/test_calibration.py::test_every_update_keeps_the_joint_distribution"


class Fault(NamedTuple):
    module: str
    right: str
    wrong: str
    prior: str = "iar"


FAULTS = {
    "θ: no proposal ratio": Fault("sweep", right=" * proposal.density_ratio", wrong=""),
    "φ: noise ignores relaxation": Fault(
        "conditional", right="times(prior.gain, renewed_share)", wrong="prior.gain"
    ),
    "β centred: φ not moved": Fault(
        "trend", right="t3.row_of(step, j), -1.0", wrong="t3.row_of(step, j), 0.0"
    ),
    "β: no intercept prior": Fault(
        "trend", right="+= lever * intercepts[component, k]", wrong="+= 0.0"
    ),
    "intercepts: too wide": Fault("trend", right="np.sqrt(precision)", wrong="np.sqrt(size)"),
    "Σ: N for N − c": Fault("covariance", right=" - len(layout.components.size)", wrong=""),
    "stretch: Jacobian": Fault(
        "stretch", right="len(intercepts) - layout.sigma", wrong="-layout.sigma"
    ),
    "ρ: no Jacobian": Fault("covariance", right=" + log_jacobian", wrong="", prior="car"),
}


def faulty_source(fault: Fault) -> str:
    path = ROOT / f"src/windtail/spatial/sampler/{fault.module}.py"
    source = path.read_text(encoding="utf-8")
    if source.count(fault.right) != 1:
        sys.exit(f"{path.name} no longer has {fault.right!r} exactly once; update FAULTS.")
    return source.replace(fault.right, fault.wrong)


def is_caught(fault: Fault) -> bool:
    with tempfile.TemporaryDirectory() as copy:
        for folder in ("src", "tests"):
            shutil.copytree(ROOT / folder, Path(copy, folder))
        path = Path(copy, f"src/windtail/spatial/sampler/{fault.module}.py")
        path.write_text(faulty_source(fault), encoding="utf-8")
        environment = os.environ | {"PYTHONPATH": f"{copy}/src"}
        command = [sys.executable, "-m", "pytest", "-q", f"{TEST}[{fault.prior}]"]
        result = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True)
    # The test's own assertion shows the z-scores as a dict. Any other failure does not count.
    return "AssertionError: {" in result.stdout


if __name__ == "__main__":
    missed = 0
    for name, fault in FAULTS.items():
        caught = is_caught(fault)
        print(f"{'caught' if caught else 'MISSED'}  {name}", flush=True)
        if not caught:
            missed += 1
    sys.exit(missed)
