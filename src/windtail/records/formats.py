"""What kind of file this is, by its signature and never by its name."""

import io
from pathlib import Path

from windtail.errors import WindtailError
from windtail.records import archives

GRIDDED = ("netcdf3", "netcdf4", "grib", "zarr")
_SIGNATURES = {
    b"CDF\x01": "netcdf3",
    b"CDF\x02": "netcdf3",
    b"CDF\x05": "netcdf3",
    b"\x89HDF": "netcdf4",
    b"GRIB": "grib",
}
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "is an old Excel file (.xls). Save it as .xlsx or CSV.",
    b"<": "holds a web page or XML, as a failed download does. Fetch it again.",
    b'{"': "holds JSON, and no table. Fetch it as CSV.",
    b"%PDF": "is a PDF, and no table. Fetch the data as CSV.",
    b"BZh9": "is compressed with bzip2. Unpack it first.",
    b"\xfd7zXZ": "is compressed with xz. Unpack it first.",
    b"7z\xbc\xaf": "is a 7-Zip archive. Unpack it first.",
    b"Rar!": "is a RAR archive. Unpack it first.",
    b"version https://git-lfs": "is only a Git LFS pointer. Run `git lfs pull`.",
}
_TAR_SIGNATURE = slice(257, 262)


def _kind_by_signature(name: str, head: bytes) -> str:
    if not head:
        raise WindtailError(f"{name} is empty. Fetch it again, or leave it out.")
    if head[_TAR_SIGNATURE] == b"ustar":
        raise WindtailError(f"{name} is a tar archive. Unpack it, and name the files inside.")
    for signature, reason in _REFUSED.items():
        if head.startswith(signature):
            raise WindtailError(f"{name} {reason}")
    return _SIGNATURES.get(head[:4], "text")


def kind_of_table(name: str, content: bytes) -> str:
    """`excel` or `text`, for what a file or a member of an archive holds."""
    if content.startswith(archives.ZIP) and archives.is_excel(name, io.BytesIO(content)):
        return "excel"
    if content.startswith((archives.ZIP, archives.GZIP)):
        raise WindtailError(f"{name} is an archive within an archive. Unpack the outer one.")
    if _kind_by_signature(name, content) in GRIDDED:
        raise WindtailError(f"{name} is NetCDF or GRIB, where a table is needed. Give a table.")
    return "text"


def kind_of(path: str) -> str:
    """One of `GRIDDED`, `excel`, `text`, or `archive` for tables in gzip or ZIP."""
    if Path(path).is_dir():
        if any(Path(path, name).exists() for name in ("zarr.json", ".zgroup")):
            return "zarr"
        raise WindtailError(f"{path} is a folder, and no Zarr store. Name its files: {path}/*.nc")
    head = archives.head_of(path)
    if head.startswith(archives.ZIP) and archives.is_excel(path, path):
        return "excel"
    if not head.startswith((archives.ZIP, archives.GZIP)):
        return _kind_by_signature(path, head)
    for member, signature in archives.signatures(path).items():
        if signature in _SIGNATURES:
            packing = "a ZIP archive" if head.startswith(archives.ZIP) else "compressed with gzip"
            raise WindtailError(
                f"{path} is {packing}, whatever its name, and holds the gridded file {member}. "
                "Only tables are read packed. Unpack it, and name what comes out."
            )
    return "archive"
