"""The content of a table's file, which may be packed with gzip or ZIP."""

import bz2
import copy
import gzip
import io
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
_BLOCK_BYTES = 2**16
_LZMA_MEMORY_BYTES = 2**30  # an archive states how much it wants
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


def _as_stored(member: zipfile.ZipInfo) -> zipfile.ZipInfo:
    """The entry by which `zipfile` gives a member's bytes still packed."""
    stored = copy.copy(member)
    stored.compress_type = zipfile.ZIP_STORED
    stored.file_size = member.compress_size
    del stored.CRC  # which is that of the unpacked bytes
    return stored


def _lzma_decompressor(packed: IO[bytes]) -> lzma.LZMADecompressor:
    """A ZIP has four bytes of its own before LZMA's five of properties, and no length after."""
    properties = packed.read(9)[4:]
    decompressor = lzma.LZMADecompressor(lzma.FORMAT_ALONE, memlimit=_LZMA_MEMORY_BYTES)
    decompressor.decompress(properties + b"\xff" * 8)
    return decompressor


def _start_of(archive: zipfile.ZipFile, member: zipfile.ZipInfo, most: int) -> bytes:
    """Unpack no more than `most` bytes, which `zipfile` cannot do for bzip2 and LZMA."""
    if member.compress_type not in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
        with archive.open(member) as file:
            return file.read(most)
    content = bytearray()
    with archive.open(_as_stored(member)) as packed:
        is_bzip2 = member.compress_type == zipfile.ZIP_BZIP2
        decompressor = bz2.BZ2Decompressor() if is_bzip2 else _lzma_decompressor(packed)
        while len(content) < most and not decompressor.eof and (block := packed.read(_BLOCK_BYTES)):
            content += decompressor.decompress(block, most - len(content))
    return bytes(content)


def _content_of(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    content = _start_of(archive, member, member.file_size + 1)
    if len(content) > member.file_size or zlib.crc32(content) != member.CRC:
        raise zipfile.BadZipFile(f"{member.filename} is not of its stated size and checksum")
    return content


def check_workbook(document: Document) -> None:
    """Its reader would unpack a part in full, whatever size that states."""
    with _unpacking(document.name), zipfile.ZipFile(io.BytesIO(document.content)) as archive:
        for member in archive.infolist():
            _content_of(archive, member)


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
            return {member.filename: _start_of(archive, member, 4) for member in _members(archive)}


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
                yield Document(f"{path}/{member.filename}", _content_of(archive, member))
    else:
        yield Document(path, Path(path).read_bytes())


def stem_of(name: str) -> str:
    """`mast` for `data/mast.csv` and for `data/mast.csv.gz`."""
    return Path(name.removesuffix(".gz")).stem
