"""Telling that an error came of a full disk, which the NetCDF library does not say."""

import errno
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)
_PROBE_BYTES = 2**20


def is_lack_of_room(error: BaseException | None) -> bool:
    """Whether the system said so, in this error or in one that led to it."""
    while error:
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            return True
        error = error.__context__
    return False


def says_lack_of_room(text: str) -> bool:
    return any(os.strerror(number) in text for number in _NO_ROOM)


def _is_full(folder: Path) -> bool:
    """Found by writing, since a quota does not show in the free space."""
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(os.urandom(_PROBE_BYTES))  # which no file system can compress
            probe.flush()
            os.fsync(probe.fileno())
    except OSError as error:
        return is_lack_of_room(error)
    return False


def first_full(folders: Iterable[Path]) -> Path | None:
    return next(filter(_is_full, dict.fromkeys(folders)), None)


def message(folder: Path | None) -> str:
    where = f" at {folder.absolute()}" if folder else ""
    return (
        f"The disk is full{where}, or your quota is used up. Make room, and run the same command "
        "again. Finished work is kept."
    )
