"""The files that a configuration names, and whether they have changed."""

import glob
import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from windtail.errors import WindtailError

_MOST_BYTES_READ = 20_000_000  # for one stamp
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_awaited: ContextVar[dict[str, WindtailError] | None] = ContextVar("awaited", default=None)


@contextmanager
def awaiting(absent: dict[str, WindtailError] | None) -> Iterator[None]:
    """Have `find_files` take a named file that is not there, since a user's rule may yet make it.

    Each goes into `absent`, with the error to raise if no rule does. None allows no such file.
    """
    token = _awaited.set(absent)
    try:
        yield
    finally:
        _awaited.reset(token)


def find_files(patterns: Iterable[str], key: str = "input.files") -> list[str]:
    """The files that the paths and globs name, each once, in an order of their own."""
    paths: set[str] = set()
    for pattern in map(os.path.expanduser, patterns):
        matches = [pattern] if os.path.exists(pattern) else glob.glob(pattern, recursive=True)
        if not matches:
            error = WindtailError(
                f"`{key}`: nothing matches {pattern!r}. Give a path or a glob, either absolute or "
                f"relative to the working directory ({os.getcwd()})."
            )
            absent = _awaited.get()
            if absent is None or glob.escape(pattern) != pattern:
                raise error
            absent[os.path.normpath(pattern)] = error
            matches = [pattern]
        paths.update(map(os.path.normpath, matches))
    return sorted(paths)


def find_file(pattern: str, key: str) -> str:
    """The one file that a path or a glob names."""
    paths = find_files([pattern], key)
    if len(paths) > 1:
        raise WindtailError(f"`{key}` matches {len(paths)} files. Name one.")
    return paths[0]


def declarable(paths: Iterable[str]) -> list[str]:
    """Those that can be a rule's inputs. Snakemake takes `{a}` and `<a>` for its own variables.

    The others still rerun their jobs when they change, through the `stamp` in the jobs' `params`.
    """
    return [path for path in paths if not set("{}<") & set(path)]


def parts_of(path: str) -> list[Path]:
    """The files that make up one input: a Zarr store's chunks, or a shapefile's companions."""
    if os.path.isdir(path):
        tree = os.walk(path, followlinks=True)
        return sorted(Path(folder, name) for folder, _, names in tree for name in names)
    file = Path(path)
    if file.suffix.lower() != ".shp":
        return [file]
    beside = file.parent.glob(f"{glob.escape(file.stem)}.*")
    return sorted(part for part in beside if part.suffix.lower() in _SHAPEFILE_PARTS)


def bytes_in(path: str) -> int:
    return sum(part.stat().st_size for part in parts_of(path))


def digest_of(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def _content_digest(part: Path) -> str:
    try:
        return hashlib.sha256(part.read_bytes()).hexdigest()
    except OSError as error:
        raise WindtailError(f"{part} cannot be opened: {error.strerror}.") from None


def stamp(paths: Iterable[str]) -> str:
    """Changes when any part of these inputs does, also for one that is older than the results.

    Snakemake alone looks only for newer files, and of a folder only at the folder itself. Small
    inputs are stamped by their content, and large ones by each part's size and time.
    """
    parts = [part for path in paths for part in parts_of(path)]
    statuses = [part.stat() for part in parts]
    marks: list[object]
    if sum(status.st_size for status in statuses) <= _MOST_BYTES_READ:
        marks = [_content_digest(part) for part in parts]
    else:
        marks = [(status.st_size, status.st_mtime_ns) for status in statuses]
    return digest_of([[str(part) for part in parts], marks])


class Stamp:
    """The `stamp` of some inputs as they are when it is asked for, as a value for `Plan.params`.

    Snakemake asks again just before a job starts, by when a user's rule may have made the inputs.
    Inputs that are deleted during the run, as `temp` ones are, keep their last stamp.
    """

    def __init__(self, paths: Iterable[str]) -> None:
        self._paths = list(paths)
        self._statuses: list[tuple[int, int]] | None = None
        self._stamp = "not yet made"

    def __call__(self, wildcards: object = None) -> str:
        try:
            statuses = [(one.st_size, one.st_mtime_ns) for one in map(os.stat, self._paths)]
        except FileNotFoundError:
            return self._stamp
        if statuses != self._statuses:
            self._stamp = stamp(self._paths)
            self._statuses = statuses
        return self._stamp
