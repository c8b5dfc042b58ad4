"""A job that is forked from the warm process behaves as one that runs by itself."""

import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from windtail.workflow import warm
from windtail.workflow.handover import ADDRESS_VARIABLE

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its jobs")

SCRIPT = """
import os, time, types
from windtail.workflow.jobs import job
params = dict(results="results", stage="toy", signature="")
rule = types.SimpleNamespace(rule="toy", log=["toy.log"], output={{"out": "out.txt"}})
rule.params, rule.input, rule.wildcards = params, {{}}, {{}}
with job(rule) as outputs:
    from windtail.errors import WindtailError
    from windtail.common import progress
    outputs["out"].write_text(f"{{os.getppid()}} {{os.environ['WORD']}}")
    {}
"""


@pytest.fixture(scope="module")
def server():
    process = warm.start()
    process.expect(["absent.py"])
    yield process.process.pid, process.address
    process.stop()


def start_job(folder, address, last_line="pass"):
    (folder / "toy.py").write_text(SCRIPT.format(last_line))
    environment = os.environ | {ADDRESS_VARIABLE: address, "WORD": "gale"}
    command = [sys.executable, "toy.py"]
    return subprocess.Popen(command, cwd=folder, env=environment, stderr=-1, text=True)


def busy_fork(folder):
    deadline = time.monotonic() + 60
    while not (partials := list(folder.glob(".partial-*"))) and time.monotonic() < deadline:
        time.sleep(0.02)
    return psutil.Process(int(partials[0].name.split("-")[1]))


def test_a_fork_has_the_directory_environment_and_terminal_of_its_job(server, tmp_path):
    pid, address = server
    job = start_job(tmp_path, address, "progress.log.warning('Look out.')")
    assert job.communicate()[1] == "windtail: WARNING: Look out.\n"
    assert job.returncode == 0
    assert (tmp_path / "out.txt").read_text() == f"{pid} gale"


def test_a_refusal_fails_the_job_and_leaves_no_output(server, tmp_path):
    job = start_job(tmp_path, server[1], "raise WindtailError('No wind.')")
    assert job.communicate()[1] == "windtail: ERROR: No wind.\n"
    assert job.returncode == 1
    assert not list(tmp_path.glob("*out.txt"))


def test_a_job_leaves_nothing_behind_for_the_next(server, tmp_path):
    for _ in range(2):
        job = start_job(tmp_path, server[1], "assert not hasattr(progress, 'x'); progress.x = 1")
        assert job.communicate()[1] == ""


def test_a_fork_clears_away_its_temporary_folders(server, tmp_path):
    last_line = "import tempfile; progress.kept = tempfile.TemporaryDirectory('.index', dir='.')"
    assert start_job(tmp_path, server[1], last_line).wait() == 0
    assert not list(tmp_path.glob("*.index"))


def test_killing_a_job_kills_its_fork(server, tmp_path):
    job = start_job(tmp_path, server[1], "time.sleep(60)")
    busy_fork(tmp_path)
    job.kill()
    job.communicate(timeout=20)  # the fork holds the other end of this pipe while it lives
    assert not (tmp_path / "out.txt").exists()


def test_a_killed_fork_fails_its_job(server, tmp_path):
    job = start_job(tmp_path, server[1], "time.sleep(60)")
    busy_fork(tmp_path).kill()
    assert "rule toy was killed" in job.communicate()[1]
    assert job.returncode == 1


def test_a_job_does_its_own_work_once_the_warm_process_has_ended_with_snakemake(tmp_path):
    process = warm.start()
    address = process.address
    process.process.communicate(timeout=60)  # closes its input, as the end of Snakemake would
    assert not Path(address).parent.exists()
    assert start_job(tmp_path, address).communicate()[1] == ""
    assert (tmp_path / "out.txt").read_text() == f"{os.getpid()} gale"


def test_it_can_be_switched_off(monkeypatch):
    monkeypatch.setenv("WINDTAIL_FORK", "0")
    assert warm.start() is None
