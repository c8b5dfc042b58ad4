"""The content of a table's file, which may be packed with gzip or ZIP."""

import gzip
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from windtail.errors import WindtailError

GZIP = b"\x1f\x8b"
ZIP = b"PK\x03\x04"
LARGEST_BYTES = 300_000_000  # of one file, unpacked
_HEAD_BYTES = 512
# RuntimeError stands for a password, and for a compression that Python lacks.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, RuntimeError, ValueError),
)


class Document(NamedTuple):
    """A file, or one member of a ZIP archive."""

    name: str  # a member's is the archive's path, a slash, and its own
    content: bytes


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise WindtailError(
            f"{name} is a truncated, damaged or locked archive or Excel file ({error}). Fetch it "
            "again, or unpack it yourself."
        ) from None


def head_of(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(_HEAD_BYTES)
    except OSError as error:
        raise WindtailError(f"{path} cannot be opened: {error.strerror}.") from None


def _refuse_if_large(name: str, size: int) -> None:
    if size > LARGEST_BYTES:
        raise WindtailError(
            f"{name} holds over {LARGEST_BYTES // 10**6} MB, the limit for one file of tables "
            "when unpacked. Split it by station or by year, or convert it to NetCDF."
        )


def _members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The files, without those that macOS adds."""
    return [
        member
        for member in archive.infolist()
        if not member.filename.endswith("/") and not Path(member.filename).name.startswith(".")
    ]


def is_excel(name: str, source: str | IO[bytes]) -> bool:
    """Whether a ZIP archive is a workbook. One that would unpack past the limit is refused."""
    with _unpacking(name), zipfile.ZipFile(source) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            return False
        _refuse_if_large(name, sum(member.file_size for member in archive.infolist()))
    return True


def signatures(path: str) -> dict[str, bytes]:
    """The first four bytes of each file in an archive, by its name."""
    with _unpacking(path):
        if head_of(path).startswith(GZIP):
            with gzip.open(path) as file:
                return {Path(path).name.removesuffix(".gz"): file.read(4)}
        with zipfile.ZipFile(path) as archive:
            return {member.filename: archive.open(member).read(4) for member in _members(archive)}


def checked_size(path: str) -> int:
    """The bytes that a file says it unpacks to. One past the limit is refused unread."""
    head = head_of(path)
    size = os.path.getsize(path)
    with _unpacking(path):
        if head.startswith(ZIP):
            with zipfile.ZipFile(path) as archive:
                size = sum(member.file_size for member in archive.infolist())
        elif head.startswith(GZIP):
            size = max(size, _size_in_gzip_trailer(path))
    _refuse_if_large(path, size)
    return size


def _size_in_gzip_trailer(path: str) -> int:
    """A truncated file ends in noise, so a size past the limit is put to the test."""
    with open(path, "rb") as file:
        file.seek(-4, os.SEEK_END)
        stated = int.from_bytes(file.read(4), "little")
    if stated <= LARGEST_BYTES:
        return stated
    with gzip.open(path) as file:
        return file.seek(LARGEST_BYTES + 1)


def documents(path: str) -> Iterator[Document]:
    """The file's content, or that of each of its members."""
    checked_size(path)
    head = head_of(path)
    if head.startswith(GZIP):
        # The trailer counts only the last of several streams, and only up to 4 GB.
        with _unpacking(path), gzip.open(path) as file:
            content = file.read(LARGEST_BYTES + 1)
        _refuse_if_large(path, len(content))
        yield Document(path, content)
    elif head.startswith(ZIP) and not is_excel(path, path):
        with _unpacking(path), zipfile.ZipFile(path) as archive:
            for member in _members(archive):
                with archive.open(member) as packed:
                    content = packed.read(member.file_size)
                yield Document(f"{path}/{member.filename}", content)
    else:
        yield Document(path, Path(path).read_bytes())


def stem_of(name: str) -> str:
    """`mast` for `data/mast.csv` and for `data/mast.csv.gz`."""
    return Path(name.removesuffix(".gz")).stem
