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
