"""Where compiled kernels are kept. They are run when loaded, so only their user may write there."""

import logging
import os
import stat
import tempfile
from functools import cache
from pathlib import Path

log = logging.getLogger("windtail")

VARIABLE = "WINDTAIL_CACHE"
_OTHERS_MAY_WRITE = stat.S_IWGRP | stat.S_IWOTH


def _knows_owners() -> bool:
    """Windows does not, but keeps other users out of a home folder."""
    return hasattr(os, "getuid")


def _only_user_may_write(status: os.stat_result) -> bool:
    if not _knows_owners():
        return True
    return status.st_uid == os.getuid() and not status.st_mode & _OTHERS_MAY_WRITE


def _made(folder: Path) -> os.stat_result | None:
    """The status of the folder, or of a link in its place. None if it cannot be made."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return folder.lstat()
    except OSError:
        return None


@cache
def _warn_once(folder: Path, process: int) -> None:
    log.warning(
        f"{VARIABLE} is not used, since another user may be able to put code into {folder}. "
        "Set it to a new folder of your own, or unset it."
    )


def named_folder() -> Path | None:
    """The one in `WINDTAIL_CACHE`, if that is set. An unsafe one is refused with a warning."""
    if not os.environ.get(VARIABLE):
        return None
    folder = Path(os.environ[VARIABLE], "kernels")
    status = _made(folder)
    if status and not (_knows_owners() and _only_user_may_write(status)):
        _warn_once(folder, os.getpid())  # a forked job has a log of its own
        return None
    return folder


def _users_folder() -> Path | None:
    root = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(root, "windtail", "kernels")
    status = _made(folder)
    if status and stat.S_ISDIR(status.st_mode) and not _only_user_may_write(status):
        try:
            folder.chmod(0o700)  # an older release made it as the umask said
            status = folder.lstat()
        except OSError:
            return None
    return folder if status and _only_user_may_write(status) else None


def _temporary_folder() -> Path | None:
    if not _knows_owners():
        return None
    folder = Path(tempfile.gettempdir(), f"windtail-{os.getuid()}")
    status = _made(folder)
    return folder if status and _only_user_may_write(status) else None


def cache_folder() -> Path | None:
    """`WINDTAIL_CACHE` or the user's cache; if that is read-only, this machine's temporary one."""
    folder = named_folder() or _users_folder()
    return folder if folder and os.access(folder, os.W_OK) else _temporary_folder()


def open_privately(path: str, flags: int) -> int:
    """An `opener` for `open`, which makes private files and refuses any other.

    The open file itself is judged, since whoever can write a folder above the cache could put
    another in its place at any time.
    """
    descriptor = os.open(path, flags | getattr(os, "O_NOFOLLOW", 0), 0o600)
    if not _only_user_may_write(os.fstat(descriptor)):
        os.close(descriptor)
        raise PermissionError(f"Another user can write {path}.")
    return descriptor
