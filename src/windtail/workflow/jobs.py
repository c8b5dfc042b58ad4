"""What every job does around its work: log, cap threads, write whole files."""

import atexit
import ctypes
import gc
import glob
import logging
import os
import platform
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from windtail.common import cache_folder, full_disk
from windtail.common.progress import log
from windtail.errors import WindtailError
from windtail.workflow import handover
from windtail.workflow.receipts import write_receipts
from windtail.workflow.terminal import job_logs

LOGS_ARE_READ_VARIABLE = "WINDTAIL_LOGS_ARE_READ"  # by the main process, which shows what matters
_INTERRUPTED = "Interrupted. Run the same command again to go on."
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")
# Options of glibc's `mallopt`, by their numbers.
_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
_M_ARENA_MAX = -8
_MEGABYTE = 2**20


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def _partial(final: Path) -> Path:
    """A hidden name beside `final`, after clearing away what a killed job left there."""
    for stale in final.parent.glob(f".partial-*-{glob.escape(final.name)}"):
        _remove(stale)
    return final.with_name(f".partial-{os.getpid()}-{final.name}")


def _processor_seconds() -> float:
    used = os.times()
    return used.user + used.system + used.children_user + used.children_system


def _peak_memory() -> str:
    """Linux's own record. Snakemake's benchmarks only sample, and so miss short peaks."""
    status = Path("/proc/self/status")
    match = status.exists() and re.search(r"VmHWM:\s*(\d+)", status.read_text())
    return f" Peak memory: {int(match[1]) * 1024e-6:.0f} MB." if match else ""


class _LogFile(logging.FileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """A full disk is told once and plainly, when an output cannot be written."""
        if not full_disk.is_lack_of_room(sys.exception()):
            super().handleError(record)


def _start_log(path: str, mode: str = "w") -> None:
    to_file = _LogFile(path, mode, encoding="utf-8")
    to_file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    to_terminal = logging.StreamHandler()
    to_terminal.setLevel(logging.WARNING)
    to_terminal.setFormatter(logging.Formatter("windtail: %(levelname)s: %(message)s"))
    log.handlers = [to_file] if LOGS_ARE_READ_VARIABLE in os.environ else [to_file, to_terminal]
    if mode == "w":
        log.addHandler(job_logs.NoticeRecorder(path))
    log.propagate = False
    log.setLevel(logging.INFO)
    logging.captureWarnings(True)
    logging.getLogger("py.warnings").handlers = [to_file]


def collect_garbage_seldom() -> None:
    """Collections during imports and at exit are much of a short process's time."""
    gc.freeze()
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def prepare_for_imports() -> None:
    """Set what the numerical libraries read when they are imported."""
    collect_garbage_seldom()
    os.environ.update({f"{name}_NUM_THREADS": "1" for name in _THREAD_VARIABLES})
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")


def _reuse_freed_memory() -> None:
    """Otherwise each tile's arrays get fresh pages, which is a third of a pass over the season."""
    if platform.libc_ver()[0] == "glibc":
        set_option = ctypes.CDLL(None).mallopt
        set_option(_M_MMAP_THRESHOLD, 32 * _MEGABYTE)  # the most that it allows
        set_option(_M_TRIM_THRESHOLD, 256 * _MEGABYTE)
        set_option(_M_ARENA_MAX, 1)  # a thread's own arena would ignore that threshold


def killed_message(rule_name: str) -> str:
    return (
        f"A job of rule {rule_name} was killed, perhaps for lack of memory, or of room in the "
        "temporary folder. Run the same command again, with fewer `--cores` if it recurs."
    )


def _hand_over(rule: Any) -> None:
    """Return only if no fork of a warm process does this job's work."""
    try:
        status = handover.run_in_fork()
    except handover.ForkLost:
        _start_log(rule.log[0], mode="a")
        log.error(f"{killed_message(rule.rule)} Its log is {rule.log[0]}.")
        sys.exit(1)
    except KeyboardInterrupt:
        _start_log(rule.log[0], mode="a")
        log.error(_INTERRUPTED)
        sys.exit(1)
    if status is not None:
        os._exit(status)  # at once: this process has written nothing


def _log_failure(rule_name: str, error: Exception, partials: Iterable[Path]) -> None:
    partials = list(partials)
    lacks_room = full_disk.is_lack_of_room(error)
    if isinstance(error, WindtailError) and not lacks_room:
        log.error("%s", error)
        return
    full = full_disk.first_full([*(path.parent for path in partials), Path(tempfile.gettempdir())])
    if not (full or lacks_room):
        log.error("Rule %s failed.", rule_name, exc_info=error)
        return
    for path in partials:  # which may make room for the log
        _remove(path)
    log.error(full_disk.message(full))
    log.info("The error was %r.", error)


@contextmanager
def job(rule: Any) -> Iterator[dict[str, Path]]:
    """Run a rule's work, and yield where to write each named output.

    The outputs get their real names only once the work has succeeded. Import numerical code
    inside the block: it reads its thread counts on import.
    """
    _hand_over(rule)
    prepare_for_imports()
    _reuse_freed_memory()
    _start_log(rule.log[0])
    if "SLURM_JOB_ID" in os.environ:
        log.info("In Slurm job %s, on %s.", os.environ["SLURM_JOB_ID"], platform.node())
    cache_folder.named_folder()  # to warn here: the warm process, which loads kernels, has no log
    finals = {name: Path(path) for name, path in rule.output.items()}
    outputs = {name: _partial(path) for name, path in finals.items()}
    started = time.perf_counter()
    try:
        yield outputs
        write_receipts(rule, outputs)
        for name, path in outputs.items():
            path.replace(finals[name])
    except KeyboardInterrupt:
        log.error(_INTERRUPTED)
        sys.exit(1)
    except Exception as error:
        _log_failure(rule.rule, error, outputs.values())
        sys.exit(1)
    finally:
        for path in outputs.values():
            _remove(path)
    seconds = time.perf_counter() - started
    log.info(
        "Finished in %.2f s. Processor time: %.2f s.%s",
        seconds,
        _processor_seconds(),
        _peak_memory(),
    )
