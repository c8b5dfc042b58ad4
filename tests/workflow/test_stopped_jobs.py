"""A job that is killed, or meets a full disk, ends with a plain cause and leaves nothing."""

import errno
import os
import subprocess
import sys

import pytest

from windtail.workflow import warm
from windtail.workflow.terminal.failures import Failure, explanation

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they use parts of Linux")

JOB = """
import types
from windtail.workflow.jobs import job
rule = types.SimpleNamespace(rule="toy", log=["disk/toy.log"], output={{"out": "disk/out.nc"}})
with job(rule) as outputs:
    import numpy as np
    from windtail.common import storage
    from windtail.common.progress import log
    {}
"""


def run_job(folder, work, *wrapper):
    (folder / "disk").mkdir()
    command = [*wrapper, sys.executable, "-c", JOB.format(work)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def test_a_netcdf_file_that_fills_the_disk(tmp_path):
    mount = "mount -t tmpfs -o size=100k tmpfs"
    trial = ["sh", "-c", f"unshare -rm {mount} ."]
    if subprocess.run(trial, cwd=tmp_path, capture_output=True).returncode:
        pytest.skip("no small disk can be mounted here")
    on_small_disk = ["unshare", "-rm", "sh", "-c", f'{mount} disk; "$@"; ls -A disk', "sh"]
    work = "storage.write_columns(outputs['out'], {'v50': np.ones(10**5)})"
    done = run_job(tmp_path, work, *on_small_disk)
    assert done.stderr.startswith(f"windtail: ERROR: The disk is full at {tmp_path / 'disk'},")
    assert "Traceback" not in done.stderr
    assert "out.nc" not in done.stdout


def test_a_full_disk_that_takes_no_log(tmp_path):
    fill_log = "log.handlers[0].stream = open('/dev/full', 'w'); log.info('Half way.')"
    done = run_job(tmp_path, f"{fill_log}; open('/dev/full', 'wb', 0).write(b'wind')")
    assert done.returncode == 1
    assert "The disk is full" in done.stderr and "Traceback" not in done.stderr


def test_snakemakes_own_files_find_no_room():
    error = f"Traceback:\nOSError: [Errno 28] {os.strerror(errno.ENOSPC)}"
    (line,) = explanation([], [error])
    assert line.startswith("windtail: ERROR: The disk is full")


@pytest.mark.parametrize("command", ["kill -9 $$", "sh -c 'kill -9 $$'; exit $?"])
def test_a_killed_job_is_called_so(tmp_path, command):
    with pytest.raises(subprocess.CalledProcessError) as raised:
        subprocess.run(command, shell=True, check=True)
    error = f"RuleException:\nCalledProcessError in file spatial.smk:\n{raised.value}"
    lines = explanation([Failure("mcmc", [str(tmp_path / "0.log")], None)], [error])
    assert lines[-1].startswith("windtail: ERROR: A job of rule mcmc was killed")
    assert "CalledProcessError" not in "".join(lines)


def test_a_killed_warm_process_leaves_nothing_in_the_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with warm.start().process as process:
        process.kill()
    assert list(tmp_path.iterdir()) == []
