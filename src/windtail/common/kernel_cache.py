"""The compiled kernels, kept once for each machine in the user's cache.

numba's own cache will not do. It misses a change in a function that a kernel inlines, and
processes that write at once can mix up its index. Here a kernel has one file, named after all
that decides its code, which appears whole or not at all.

The kernels are no input of any rule. Snakemake does not check a job for changed settings while one
of its inputs is being made anew, so recompiling after an upgrade would hide every other reason
to rerun.
"""

import hashlib
import logging
import os
import pickle
import re
import sys
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import IO, Any, NamedTuple

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize

from windtail.common.cache_folder import cache_folder, open_privately

log = logging.getLogger("windtail")

_SOURCE_ROOT = Path(__file__).resolve().parents[__name__.count(".")]
_OWN_IMPORT = re.compile(r"^from (windtail\.[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_LONGEST_WAIT = 180  # seconds, for another process that is compiling the same kernel


@cache
def _source_of(module: str) -> str:
    """Empty for a name that is a package, or no module at all."""
    path = _SOURCE_ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""


def _with_its_imports(module: str) -> set[str]:
    """A module, and all of windtail that it imports, directly or not."""
    modules: set[str] = set()
    pending = [module]
    while pending:
        current = pending.pop()
        if current in modules:
            continue
        modules.add(current)
        for parent, names in _OWN_IMPORT.findall(_source_of(current)):
            pending.append(parent)
            if not _source_of(parent):
                pending += [f"{parent}.{name}" for name in re.findall(r"\w+", names)]
    return modules


def _wait_for_turn(path: Path) -> IO[str] | None:
    """A lock that spares jobs from all compiling at once. Without locks, they only do that."""
    try:
        import fcntl  # which Windows lacks

        lock = path.with_suffix(".lock").open("a")
    except (ImportError, OSError):
        return None
    deadline = time.monotonic() + _LONGEST_WAIT
    while time.monotonic() < deadline:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            time.sleep(0.1)
        except OSError:  # some NFS mounts have no locks
            break
        else:
            break
    return lock


class _Stored(NamedTuple):
    signature: Any
    code: Any


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def _read(path: Path) -> _Stored | None:
    """What `_write` stored; None if it is absent, damaged or open to other users."""
    try:
        with open(path, "rb", opener=open_privately) as file:
            checksum, _, content = file.read().partition(b"\n")
    except OSError:
        return None
    is_whole = hashlib.sha256(content).hexdigest().encode() == checksum
    return pickle.loads(content) if is_whole else None


def _write(path: Path, stored: _Stored) -> None:
    content = serialize.dumps(stored)
    checksum = hashlib.sha256(content).hexdigest().encode()
    partial = path.with_suffix(f".{os.urandom(8).hex()}.partial")
    try:
        with open(partial, "xb", opener=open_privately) as file:
            file.write(checksum + b"\n" + content)
        partial.replace(path)
    except OSError:  # a full disk costs only the time to compile again
        partial.unlink(missing_ok=True)


class KernelCache(caching.NullCache):
    """Stands in for the cache of one numba function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module = function.__module__
        self._name = function.__qualname__
        # Read now: by the first call, the files may no longer be those that were imported.
        self._sources = [_source_of(name) for name in sorted(_with_its_imports(self._module))]
        self._lock: IO[str] | None = None
        self._stem: str | None = None
        self._listed: set[Path] = set()

    def _name_for(self, codegen: Any) -> str:
        """How the names of this kernel's files start, whatever the types of its arguments."""
        identity = (
            self._sources,
            self._module,
            codegen.magic_tuple(),  # the processor and its instructions
            (sys.version, numba.__version__, llvmlite.__version__, np.__version__),
            os.environ.get("NUMBA_BOUNDSCHECK"),
        )
        return f"{self._name}-{_digest(repr(identity))}"

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        folder = cache_folder()
        if folder is None or not _source_of(self._module):
            return None
        self._stem = self._stem or self._name_for(codegen)
        return folder / f"{self._stem}-{_digest(str(signature))}.kernel"

    def new_signatures(self, codegen: Any) -> list[Any]:
        """The types of arguments for which the kernel is stored, each given only once."""
        example = self._path((), codegen)
        if example is None:
            return []
        paths = set(example.parent.glob(f"{self._stem}-*.kernel")) - self._listed
        self._listed |= paths
        return [stored.signature for stored in map(_read, sorted(paths)) if stored]

    def _unlock(self) -> None:
        if self._lock:
            self._lock.close()
            self._lock = None

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The stored kernel. After None, numba compiles it and calls `save_overload`."""
        self._unlock()
        target_context.refresh()
        path = self._path(sig, target_context.codegen())
        if path is None:
            return None
        stored = _read(path)
        if stored is None:
            self._lock = _wait_for_turn(path)
            stored = _read(path)
        if stored is None:
            return None
        self._unlock()
        return compiler.CompileResult._rebuild(target_context, *stored.code)

    def save_overload(self, sig: Any, cres: Any) -> None:
        log.info("Compiled %s for this processor.", self._name)
        path = self._path(sig, cres.codegen)
        if path is not None and not cres.library.has_dynamic_globals:
            _write(path, _Stored(sig, cres._reduce()))
        self._unlock()
