"""Kernels compile once for a machine, whatever runs at the same time and wherever home is."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT

PROGRAM = """
import logging, sys
import numpy as np
logging.basicConfig(level="INFO", stream=sys.stdout)
from windtail.toy import twice
print("result", twice(np.float64(4)))
"""
KERNEL = """
from windtail.common.jit import kernel
from windtail.toy_part import factor

@kernel
def twice(x):
    return factor() * x
"""
PART = """
from windtail.common.jit import inline

@inline
def factor():
    return {}
"""
AS_ANOTHER_USER = "import os; me = os.getuid(); os.getuid = lambda: me + 1\n"
AS_ON_WINDOWS = "import os, sys; import numba; sys.modules['fcntl'] = None; del os.getuid\n"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("TMPDIR", str(tmp_path))


@pytest.fixture
def package(tmp_path):
    """A copy of the library with a toy kernel, which inlines a function of another file."""
    copy = shutil.copytree(ROOT / "src/windtail", tmp_path / "src/windtail")
    (copy / "toy.py").write_text(KERNEL)
    (copy / "toy_part.py").write_text(PART.format(2))
    return copy


def run(package, copies=1, program=PROGRAM, **variables):
    variables = {"WINDTAIL_CACHE": str(package.parents[1] / "cache"), **variables}
    environment = os.environ | variables | {"PYTHONPATH": str(package.parent)}
    command = [sys.executable, "-B", "-c", program]
    jobs = [subprocess.Popen(command, env=environment, stdout=-1, text=True) for _ in range(copies)]
    return "".join(job.communicate()[0] for job in jobs)


def test_jobs_compile_once_and_again_after_a_change_in_what_is_inlined(package):
    printed = run(package, copies=3)
    assert printed.count("result 8.0") == 3
    assert printed.count("Compiled") == 1
    (package / "toy_part.py").write_text(PART.format(3))
    assert "result 12.0" in run(package)


def test_stored_kernels_load_before_their_first_call(package):
    program = (
        "from windtail import toy; from windtail.common import jit; jit.load_stored_kernels(); "
        "print(toy.twice.signatures)"
    )
    run(package)
    assert run(package, program=program) == "[(float64,)]\n"


def test_a_damaged_file_is_replaced(package):
    run(package)
    (stored,) = package.parents[1].glob("cache/kernels/*.kernel")
    stored.write_bytes(stored.read_bytes()[:-100])
    assert "result 8.0" in run(package)
    assert run(package) == "result 8.0\n"


def test_a_cache_that_cannot_be_written_gives_way_to_the_temporary_folder(package, tmp_path):
    (tmp_path / "file").touch()
    variables = {"WINDTAIL_CACHE": str(tmp_path / "file/cache"), "TMPDIR": str(tmp_path)}
    assert "Compiled" in run(package, **variables)
    assert run(package, **variables) == "result 8.0\n"


@pytest.mark.parametrize(("mode", "before"), [(0o770, ""), (0o755, AS_ANOTHER_USER)])
def test_a_folder_that_another_user_can_write_is_refused(package, tmp_path, mode, before):
    run(package)
    (tmp_path / "cache/kernels").chmod(mode)
    printed = run(package, program=before + PROGRAM)
    assert printed.count("WINDTAIL_CACHE is not used") == 1
    assert "Compiled" in printed and "result 8.0" in printed


def test_a_file_that_another_user_can_write_is_replaced(package, tmp_path):
    run(package)
    (stored,) = tmp_path.glob("cache/kernels/*.kernel")
    stored.chmod(0o666)
    assert "Compiled" in run(package)
    assert stored.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("variable", ["", "cache"])
def test_a_cache_is_private_whatever_the_umask(package, tmp_path, variable):
    older = tmp_path / "home/windtail/kernels"  # as a release left it
    older.mkdir(parents=True)
    older.chmod(0o775)
    named = variable and str(tmp_path / variable)
    printed = run(package, program="import os; os.umask(0)\n" + PROGRAM, WINDTAIL_CACHE=named)
    (stored,) = tmp_path.rglob("*.kernel")
    assert stored.parent == (tmp_path / "cache/kernels" if named else older)
    assert [os.stat(path).st_mode & 0o077 for path in (stored, stored.parent)] == [0, 0]
    assert "is not used" not in printed


def test_kernels_are_kept_on_a_system_with_no_locks_or_owners(package):
    program = AS_ON_WINDOWS + PROGRAM
    assert "Compiled" in run(package, program=program, WINDTAIL_CACHE="")
    assert run(package, program=program, WINDTAIL_CACHE="") == "result 8.0\n"
