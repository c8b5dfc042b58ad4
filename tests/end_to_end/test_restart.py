"""Kill a job, then Snakemake itself, and restart as docs/cluster.md says."""

import contextlib
import os
import subprocess
import time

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


def draws_of(study):
    return study.results / "draws/q0.95/k4"


def finished_chains(study):
    return {path.name: path.stat().st_mtime_ns for path in draws_of(study).glob("[0-9].nc")}


def start_and_wait_for_a_half_written_file(study, after):
    """Snakemake's process, and that of a chain which is writing once `after` others are done."""
    command = study.command("--cores=1", TARGET)
    snakemake = psutil.Popen(command, env=os.environ | ENVIRONMENT, stderr=subprocess.DEVNULL)
    deadline = time.monotonic() + 300
    while time.monotonic() < deadline and snakemake.poll() is None:
        if len(finished_chains(study)) >= after:
            for partial in draws_of(study).glob(".partial-*"):
                with contextlib.suppress(psutil.NoSuchProcess):
                    chain = psutil.Process(int(partial.name.split("-")[1]))
                    chain.suspend()  # or it may finish before it is killed
                    if partial.exists():
                        return snakemake, chain
                    chain.resume()
        time.sleep(0.02)
    snakemake.kill()
    raise AssertionError("no chain was seen writing")


@pytest.mark.slow
def test_a_restart_redoes_only_unfinished_work_and_gives_the_same_results(tmp_path):
    calm, rough = (tmp_path / name for name in ("calm", "rough"))
    calm.mkdir(), rough.mkdir()
    calm, rough = Study(calm).configure(**SETTINGS), Study(rough).configure(**SETTINGS)
    calm.run(TARGET)

    snakemake, chain = start_and_wait_for_a_half_written_file(rough, after=1)
    chain.kill()
    assert snakemake.wait(120) != 0
    first = finished_chains(rough)
    assert 1 <= len(first) < 4

    snakemake, chain = start_and_wait_for_a_half_written_file(rough, after=len(first) + 1)
    for process in [snakemake, chain, *snakemake.children(recursive=True)]:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
    snakemake.wait()
    second = finished_chains(rough)
    assert first.items() < second.items() and len(second) < 4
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
