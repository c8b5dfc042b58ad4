"""One process that has imported the library and loaded its kernels, from which jobs are forked.

Imports take longer than the work of most jobs. So in a local run Snakemake starts each script as
usual, and the script hands over to a fork of this process, which runs the same script in the same
directory and environment. The fork ends when its job does, and this process when Snakemake does.

The warm process never does a job's work, so no job can leave anything behind for the next. Without
it, as on a cluster, each job does its own imports and gives the same results.
"""

import ast
import atexit
import contextlib
import gc
import importlib
import io
import json
import os
import runpy
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Iterable
from pathlib import Path
from typing import NoReturn

from windtail.workflow import jobs, snakemake_api
from windtail.workflow.handover import (
    ACCEPTED,
    ADDRESS_VARIABLE,
    STANDARD_STREAMS,
    Request,
    installation,
)

SWITCH_VARIABLE = "WINDTAIL_FORK"
_IMPORTED_BY_XARRAY_ON_FIRST_USE = ("dask.array", "pint")  # if they are installed


def _bind_without_name(listener: socket.socket) -> int:
    """A descriptor of the socket's file, which is in no folder and so cannot be left behind.

    Jobs reach it through the warm process's entry in /proc, which other users cannot follow.
    """
    with tempfile.TemporaryDirectory(prefix="windtail-") as folder:
        path = os.path.join(folder, "jobs")
        listener.bind(path)
        return os.open(path, os.O_PATH)


class WarmProcess:
    """Lasts until `stop`, or until this process ends."""

    def __init__(self) -> None:
        with socket.socket(socket.AF_UNIX) as listener:
            socket_file = _bind_without_name(listener)
            try:
                listener.listen(socket.SOMAXCONN)
                self.process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
                    pass_fds=[listener.fileno(), socket_file],
                    bufsize=0,
                    stdin=subprocess.PIPE,  # closed when this process ends, however it does
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )
            finally:
                os.close(socket_file)
        self.address = f"/proc/{self.process.pid}/fd/{socket_file}"

    def expect(self, scripts: Iterable[str | Path]) -> None:
        """Have it prepare for these in turn, whenever no job is waiting."""
        assert self.process.stdin
        with contextlib.suppress(BrokenPipeError):
            for script in scripts:
                self.process.stdin.write(json.dumps(str(script)).encode() + b"\n")

    def take_jobs(self) -> None:
        """Make the jobs that this process starts from now on hand over to it."""
        os.environ[ADDRESS_VARIABLE] = self.address

    def stop(self) -> None:
        os.environ.pop(ADDRESS_VARIABLE, None)
        with self.process:  # which waits for it
            self.process.kill()


def start() -> WarmProcess | None:
    """None where it is switched off, cannot be started, or forking is unsafe (all but Linux)."""
    if sys.platform != "linux" or os.environ.get(SWITCH_VARIABLE) == "0":
        return None
    try:
        return WarmProcess()
    except OSError:  # say, a temporary folder whose path is too long for a socket
        return None


def _library_imports(script: str) -> list[ast.ImportFrom]:
    statements = ast.walk(ast.parse(Path(script).read_bytes()))
    return [
        statement
        for statement in statements
        if isinstance(statement, ast.ImportFrom) and str(statement.module).startswith("windtail.")
    ]


def _prepare_for(script: str) -> None:
    """Import what a script does, and load any kernels that have been compiled by now."""
    with contextlib.suppress(Exception):  # the job will meet the same error, and report it
        for statement in _library_imports(script):
            __import__(str(statement.module), fromlist=[alias.name for alias in statement.names])
        for module in _IMPORTED_BY_XARRAY_ON_FIRST_USE if "xarray" in sys.modules else ():
            with contextlib.suppress(ImportError):
                importlib.import_module(module)
        if jit := sys.modules.get("windtail.common.jit"):
            jit.load_stored_kernels()
    gc.freeze()  # or each fork's collections would copy all these pages


def _die_with_job(connection: socket.socket) -> None:
    """The job sends nothing more, so the wait ends only when the job does."""
    with contextlib.suppress(OSError):
        connection.recv(1)
    os.kill(os.getpid(), signal.SIGKILL)


def _exit_status_of(script: str) -> int:
    try:
        runpy.run_path(script, run_name="__main__")
    except SystemExit as stop:
        return 1 if stop.code else 0
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


def _stand_in(connection: socket.socket, request: Request, streams: list[int]) -> NoReturn:
    """In the fork: become the job, run its script, and tell it how that ended."""
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for stream, standard in zip(streams, STANDARD_STREAMS, strict=True):
            os.dup2(stream, standard)
        os.chdir(request.directory)
        os.environ.clear()
        os.environ.update(request.environment)
        tempfile.tempdir = None  # to be read again from that environment
        connection.sendall(ACCEPTED)
        threading.Thread(target=_die_with_job, args=[connection], daemon=True).start()
        status = _exit_status_of(request.script)
        atexit._run_exitfuncs()  # as a plain exit would, which then takes long to free memory
        sys.stdout.flush()
        sys.stderr.flush()
        connection.sendall(bytes([status]))
    finally:
        os._exit(0)


def _take_job(listener: socket.socket) -> None:
    """A job whose connection is closed unanswered does its own work."""
    connection, _ = listener.accept()
    streams: list[int] = []
    with connection, contextlib.suppress(OSError, ValueError):
        request, streams = Request.receive(connection)
        if request.installation == installation():
            _prepare_for(request.script)
            if os.fork() == 0:
                listener.close()
                _stand_in(connection, request, streams)
    for stream in streams:
        os.close(stream)


def _reap_ended_forks() -> None:
    with contextlib.suppress(ChildProcessError):  # there are none
        while os.waitpid(-1, os.WNOHANG) != (0, 0):
            pass


def _serve(listener: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Snakemake decides what an interruption ends
    jobs.prepare_for_imports()
    snakemake_api.import_what_scripts_do()
    expected_scripts = io.FileIO(sys.stdin.fileno())  # unbuffered, so that `select` sees each line
    while True:
        ready, _, _ = select.select([listener.fileno(), expected_scripts.fileno()], [], [])
        _reap_ended_forks()
        if listener.fileno() in ready:
            _take_job(listener)
        elif line := expected_scripts.readline():
            _prepare_for(json.loads(line))
        else:
            return


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
