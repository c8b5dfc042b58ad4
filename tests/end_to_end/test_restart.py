"""Kill a job, then Snakemake itself, and restart as docs/cluster.md says."""

import contextlib
import os
import subprocess
import time
from pathlib import Path

import psutil
import pytest
import xarray as xr
from support import ENVIRONMENT, Study

SETTINGS = {
    "simulate": {"rows": 10, "columns": 12, "years": 1},
    "clusters": {"k": 4},
    "mcmc": {"iterations": 12000, "burn_in": 2000},
}
TARGET = "results/study/cells.csv"
HOLDING = Path(__file__).with_name("holding")


def draws_of(study):
    return study.results / "draws/q0.95/k4"


def finished_chains(study):
    return {path.name: path.stat().st_mtime_ns for path in draws_of(study).glob("[0-9].nc")}


def start_and_hold_a_chain(study, after):
    """Snakemake's process, and that of a chain which is held once `after` others are done."""
    held = study.directory / f"held_after_{after}"
    variables = {
        "PYTHONPATH": os.pathsep.join(map(str, [HOLDING, study.root / "src"])),
        "HOLD_IN": str(draws_of(study)),
        "HOLD_AFTER": str(after),
        "HOLD_NOTE": str(held),
    }
    command = study.command("--cores=1", TARGET)
    environment = os.environ | ENVIRONMENT | variables
    snakemake = psutil.Popen(command, env=environment, stderr=subprocess.DEVNULL)
    deadline = time.monotonic() + 900
    while not held.exists():  # which then stays
        if snakemake.poll() is not None or time.monotonic() > deadline:
            snakemake.kill()
            raise AssertionError("no chain was held")
        time.sleep(0.1)
    assert any(draws_of(study).glob(".partial-*"))
    return snakemake, psutil.Process(int(held.read_text()))


@pytest.mark.slow
def test_a_restart_redoes_only_unfinished_work_and_gives_the_same_results(tmp_path):
    calm, rough = (tmp_path / name for name in ("calm", "rough"))
    calm.mkdir(), rough.mkdir()
    calm, rough = Study(calm).configure(**SETTINGS), Study(rough).configure(**SETTINGS)
    calm.run(TARGET)

    snakemake, chain = start_and_hold_a_chain(rough, after=1)
    chain.kill()
    assert snakemake.wait(120) != 0
    first = finished_chains(rough)
    assert len(first) == 1

    snakemake, chain = start_and_hold_a_chain(rough, after=2)
    for process in [snakemake, chain, *snakemake.children(recursive=True)]:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
    snakemake.wait()
    second = finished_chains(rough)
    assert first.items() < second.items() and len(second) == 2
    for name in second:  # what bears a finished name is whole
        ours, theirs = (
            xr.load_dataset(draws_of(s) / name, group="posterior") for s in (rough, calm)
        )
        assert ours.equals(theirs)

    rough.run("--unlock")
    jobs = rough.jobs("--rerun-incomplete", TARGET)
    assert jobs["mcmc"] == 4 - len(second)
    assert not jobs.keys() & {"simulate", "season", "peaks", "gmle", "cluster"}
    rough.run("--rerun-incomplete", TARGET)
    assert second.items() < finished_chains(rough).items()
    assert not list(draws_of(rough).glob(".partial-*"))
    assert (rough.directory / TARGET).read_bytes() == (calm.directory / TARGET).read_bytes()
