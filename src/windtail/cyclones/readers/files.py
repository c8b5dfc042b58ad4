"""Telling a file's format by its content, and reading all of a study's files."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, TextIO

from windtail.cyclones.fixes import Fixes
from windtail.cyclones.readers import text
from windtail.cyclones.readers.checks import GET_AGAIN, refusal
from windtail.cyclones.readers.netcdf import CLASSIC, HDF5, read_netcdf

_GZIP = b"\x1f\x8b"
_UTF_16 = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_STORM_LINE = re.compile(r"\s*(?:[-+.\deE]+(?:\s*,\s*|\s+)){12}[-+.\deE]+\s*$")
_LONGEST_HEADER = 100_000  # characters


class _Read(NamedTuple):
    format: str
    fixes: Fixes
    seen: int  # fixes, with those that are of no use


def _open_text(path: str, is_gzipped: bool) -> TextIO:
    stream = gzip.open(path) if is_gzipped else open(path, "rb")  # noqa: SIM115
    try:
        encoding = "utf-16" if stream.peek(2).startswith(_UTF_16) else "utf-8-sig"
    except BaseException:
        stream.close()
        raise
    return io.TextIOWrapper(stream, encoding, errors="replace")


def _read_text(path: str, lines: TextIO) -> _Read:
    number = 1
    while (first := lines.readline(_LONGEST_HEADER)).isspace() or first.startswith(("#", "sep=")):
        number += 1
    if not first:
        raise refusal(path, f"the file is empty. {GET_AGAIN}")
    if text.HURDAT2_STORM.match(first):
        return _Read("HURDAT2", *text.read_hurdat2(path, chain([first], lines), number))
    if _STORM_LINE.match(first):
        raise refusal(
            path,
            "these are STORM's synthetic tracks, which have no dates and another kind of wind. "
            "Give best tracks of real storms, such as IBTrACS.",
        )
    header = set(text.split_header(first)[0])
    is_table = {"track_id", "wind_kt_1min"} & header
    is_ibtracs = {"sid", "iso_time", "usa_wind"} & header
    if is_ibtracs and len(is_ibtracs) > len(is_table) and len(is_table) < 2:
        return _Read("IBTrACS CSV", *text.read_table(path, first, lines, text.IBTRACS, number))
    if is_table:
        return _Read("a plain table", *text.read_table(path, first, lines, text.TABLE, number))
    columns = ", ".join(f"`{heading}`" for heading in text.TABLE if heading)
    raise refusal(
        path,
        "its format is unknown. Give IBTrACS v4 as CSV or NetCDF, HURDAT2, or a table with the "
        f"columns {columns}.",
    )


def _read_file(path: str) -> _Read:
    try:
        with open(path, "rb") as file:
            start = file.read(4)
        if start in (HDF5, *CLASSIC):
            return _Read("IBTrACS NetCDF", *read_netcdf(path, start in CLASSIC))
        with _open_text(path, start.startswith(_GZIP)) as lines:
            return _read_text(path, lines)
    except (EOFError, zlib.error, gzip.BadGzipFile, csv.Error, UnicodeError) as error:
        raise refusal(path, f"it is cut short or damaged ({error}). {GET_AGAIN}") from None
    except OSError as error:
        raise refusal(path, f"it cannot be opened: {error.strerror}.") from None


def read_fixes(paths: Sequence[str]) -> tuple[Fixes, int]:
    """The files' usable fixes, and the number of the others."""
    files: list[_Read] = []
    for path in paths:
        file = _read_file(path)
        if files and file.format != files[0].format:
            raise refusal(
                path,
                f"it is {file.format}, but {paths[0]} is {files[0].format}. Mixed formats could "
                "count a storm twice, under two ids. Give files of one format.",
            )
        if file.seen == 0:
            raise refusal(path, f"it holds no storm, so it may be cut short. {GET_AGAIN}")
        files.append(file)
    fixes = Fixes.merged([file.fixes for file in files])
    if len(fixes.storm) == 0:
        raise refusal(
            paths[0],
            "no position has a positive one-minute wind, which in IBTrACS is `USA_WIND`. Other "
            "agencies' winds are never used. Give a file that has it.",
        )
    return fixes, sum(file.seen for file in files) - len(fixes.storm)
