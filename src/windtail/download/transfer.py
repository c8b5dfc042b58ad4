"""Bytes from a server to a file, across a busy service, a broken line and a killed process."""

import fcntl
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from pathlib import Path
from typing import TypeVar

import requests
from tqdm import tqdm

from windtail.common import full_disk
from windtail.common.files import digest_of
from windtail.errors import WindtailError

DATA = Path("data")
UNFINISHED = DATA / ".download"
WAITS = (2, 5, 15, 30, 60, 120)  # seconds before each further try
_BUSY = (408, 429, 500, 502, 503, 504)
_TIMEOUT = 60  # seconds of silence
_BLOCK_BYTES = 2**16

T = TypeVar("T")


class BusyError(Exception):
    """The same request may succeed later."""


def say(text: str) -> None:
    """Only the configuration goes to the standard output."""
    print(text, file=sys.stderr, flush=True)


def size_text(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{max(size / 1e6, 0.1):,.1f} MB"


def status_of(error: Exception) -> int | None:
    response = getattr(error, "response", None)
    return None if response is None else response.status_code


def _passing_cause(error: Exception) -> str | None:
    """What went wrong, if waiting may mend it."""
    if isinstance(error, BusyError):
        return str(error)
    if isinstance(error, requests.HTTPError):
        return f"is busy (HTTP {status_of(error)})" if status_of(error) in _BUSY else None
    if isinstance(error, requests.exceptions.SSLError):
        return None
    broken = (requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError)
    return "cannot be reached, or broke off" if isinstance(error, broken) else None


def patiently(service: str, attempt: Callable[[], T]) -> T:
    waits = iter(WAITS)
    while True:
        try:
            return attempt()
        except (BusyError, requests.RequestException) as error:
            cause = _passing_cause(error)
            if cause is None:
                raise
        wait = next(waits, None)
        if wait is None:
            raise WindtailError(
                f"{service} {cause}. Check your connection, and run the same command again later. "
                "What was fetched is kept."
            )
        say(f"{service} {cause}. Trying again in {wait} s.")
        time.sleep(wait)


@contextmanager
def data_folder() -> Iterator[None]:
    """Hold the folder against a second download, and explain why it cannot be written."""
    try:
        UNFINISHED.mkdir(parents=True, exist_ok=True)
        with open(UNFINISHED / "lock", "w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise WindtailError(
                    f"Another download is writing to {DATA}/. Wait until it ends."
                ) from None
            except OSError:
                pass  # a file system without locks
            yield
    except OSError as error:
        if full_disk.is_lack_of_room(error):
            raise WindtailError(full_disk.message(DATA)) from None
        raise WindtailError(
            f"Cannot write {error.filename or DATA}: {error.strerror}. Use a folder of your own."
        ) from None


def check_room(size: float) -> None:
    free = shutil.disk_usage(DATA).free
    if free < size:
        raise WindtailError(
            f"The download needs at least {size_text(size)}, and the disk has {size_text(free)} "
            f"free at {DATA.absolute()}. Make room, or ask for a smaller area or fewer years."
        )


def _append(url: str, name: str, part: Path, verify: bool) -> None:
    """Go on from the end of `part`, unless the server's file has changed since."""
    version = part.with_suffix(".version")
    have = part.stat().st_size if part.exists() and version.exists() else 0
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={have}-"} if have else {})
    with requests.get(url, headers=headers, stream=True, timeout=_TIMEOUT, verify=verify) as reply:
        stated = digest_of([url, *map(reply.headers.get, ("ETag", "Last-Modified"))])
        goes_on = reply.status_code == HTTPStatus.PARTIAL_CONTENT
        is_past_end = reply.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE
        if have and (is_past_end or (goes_on and version.read_text() != stated)):
            part.unlink()
            return _append(url, name, part, verify)
        reply.raise_for_status()
        have = have if goes_on else 0
        length = int(reply.headers.get("Content-Length", 0))
        total = have + length if length else None
        with (
            open(part, "ab" if goes_on else "wb", buffering=0) as file,
            tqdm(
                desc=name, total=total, initial=have, unit="B", unit_scale=True, disable=None
            ) as bar,
        ):
            version.write_text(stated)
            for block in reply.iter_content(_BLOCK_BYTES):
                while block:
                    written = file.write(block)
                    bar.update(written)
                    block = block[written:]
    if total and part.stat().st_size < total:
        raise BusyError("broke off")


def fetch(service: str, url: str, target: Path, verify: bool = True) -> Path:
    """A file among the unfinished ones, with all that the server sent for `target`."""
    part = UNFINISHED / f"{target.name}.part"
    patiently(service, lambda: _append(url, target.name, part, verify))
    return part


def forget(target: Path) -> None:
    """Remove what was kept in order to resume `target`."""
    for path in UNFINISHED.glob(f"{target.name}.*"):
        with suppress(FileNotFoundError):
            path.unlink()
