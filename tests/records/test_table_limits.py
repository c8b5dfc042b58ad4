"""Archives, and tables that are too large."""

import gzip
import io
import struct
import tracemalloc
import zipfile
from contextlib import contextmanager

import numpy as np
import openpyxl
import pandas as pd
import pytest
from table_support import SPEED, TIMES, assert_holds, rows, said, scan

from windtail import WindtailError

LINE = "{t:%Y-%m-%d %H:%M},{v}"
HEADER = "time,speed 10 m (m/s)\n"
TABLE = (HEADER + rows(LINE)).encode()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def test_every_table_of_a_zip_is_read(tmp_path):
    members = {
        "2001/a.csv": HEADER + rows(LINE, TIMES[:50], SPEED[:50]),
        "2001/b.csv": HEADER + rows(LINE, TIMES[50:], SPEED[50:]),
        "README.txt": "Words.",
        "__MACOSX/._a.csv": b"\0\5",
    }
    record = scan(tmp_path, {"wind.zip": zipped(members)})
    assert_holds(record)
    assert "README.txt" in said(record)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (gzip.compress(TABLE)[:-30], "truncated"),
        (zipped({"a.csv": TABLE})[:-30], "truncated"),
        (gzip.compress(b"CDF\x01" + bytes(99)), "gzip.*gridded file.*Unpack it"),
        (zipped({"a.csv.gz": gzip.compress(TABLE)}), "archive within an archive"),
        (gzip.compress(b"<html>"), "web page"),
        (gzip.compress(b""), "is empty"),
    ],
    ids=range(6),
)
def test_an_archive_is_refused_for_its_true_reason(tmp_path, content, reason):
    with pytest.raises(WindtailError, match=reason):
        scan(tmp_path, content)


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        gzip.compress(TABLE),
        gzip.compress(TABLE) + gzip.compress(b"\n"),  # its trailer says one byte
        zipped({"a.csv": TABLE}),
        zipped({"[Content_Types].xml": "", "sheet1.xml": TABLE}),
    ],
    ids=["plain", "gzip", "two streams", "zip", "excel"],
)
def test_the_size_is_bounded_when_unpacked(tmp_path, monkeypatch, content):
    monkeypatch.setattr("windtail.records.archives.LARGEST_BYTES", len(TABLE) - 1)
    with pytest.raises(WindtailError, match="the limit for one file"):
        scan(tmp_path, content)


def test_too_many_steps_are_refused_before_they_are_parsed(tmp_path):
    content = HEADER.encode() + b"2001-06-01,1\n" * 5_010_000 + b"no date,at all\n"
    with pytest.raises(WindtailError, match="the limit is 5,000,000 steps"):
        scan(tmp_path, gzip.compress(content, 1))


def test_too_many_columns(tmp_path):
    with pytest.raises(WindtailError, match="over 100,000 columns"):
        scan(tmp_path, "time" + ",a" * 100_000 + "\n2001-06-01" + ",1" * 100_000)


def test_a_stray_cell_far_out_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = "time"
    book.active["XFD20000"] = 1
    book.save(packed := io.BytesIO())
    with pytest.raises(WindtailError, match="20,000 rows by 16,384 columns"):
        scan(tmp_path, packed.getvalue())


@contextmanager
def using_at_most(megabytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * 1e6
    finally:
        tracemalloc.stop()


METHODS = [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]


@pytest.mark.parametrize("method", METHODS)
def test_a_zip_is_read_and_checked_whatever_its_method(tmp_path, method):
    content = bytearray(zipped({"a.csv": TABLE}, method))
    assert_holds(scan(tmp_path, bytes(content)))
    content[content.rfind(b"PK\1\2") + 16] ^= 1  # its checksum
    with pytest.raises(WindtailError, match="damaged"):
        scan(tmp_path, bytes(content))


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
@pytest.mark.parametrize("member", ["a.csv", "[Content_Types].xml"])
def test_a_zip_is_not_unpacked_past_the_limit(tmp_path, monkeypatch, method, member):
    monkeypatch.setattr("windtail.records.archives.LARGEST_BYTES", 10**6)
    content = bytearray(zipped({member: b"0" * 30_000_000}, method))
    with using_at_most(20), pytest.raises(WindtailError, match="the limit for one file"):
        scan(tmp_path, bytes(content))
    struct.pack_into("<I", content, content.rfind(b"PK\1\2") + 24, 1000)  # its stated size
    with using_at_most(20), pytest.raises(WindtailError, match="damaged"):
        scan(tmp_path, bytes(content))


def test_full_rows_are_refused_before_their_cells_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr("windtail.records.tables.pages.MOST_CELLS", 10**6)
    header = "time" + "".join(f",s{number}" for number in range(2000))
    content = gzip.compress((header + ("\n2020-01-01,1" + "," * 1999) * 2000).encode())
    monkeypatch.setattr("windtail.records.archives.LARGEST_BYTES", 5 * 10**6)
    with using_at_most(25), pytest.raises(WindtailError, match="rows by 2,001 columns"):
        scan(tmp_path, content)


@pytest.mark.slow
def test_a_wide_table_takes_at_most_eight_times_its_size(tmp_path):
    rng = np.random.default_rng(0)
    ids = [f"S{number}" for number in range(250)]
    times = pd.date_range("2001", periods=4000, freq="h", name="time")
    content = pd.DataFrame(
        (8 * rng.weibull(2, (len(times), len(ids)))).round(1), times, ids
    ).to_csv()
    places = "id,lon,lat\n" + "".join(f"{name},{n / 10},50\n" for n, name in enumerate(ids))
    scan(tmp_path, TABLE)  # so that imports do not count
    content = content.encode()
    with using_at_most(8 * len(content) / 1e6):
        record = scan(tmp_path, content, places, height=10, units="m/s")
    assert record.table["speed_10"].shape == (4000, 250)
