"""The registry lists the real records that the tests read."""

import hashlib
import re
import tomllib

from support import ROOT

RECORDS = tomllib.loads((ROOT / "tests/data/registry.toml").read_text(encoding="utf-8"))["record"]
CHECKSUMS = {path: digest for record in RECORDS for path, digest in record["sha256"].items()}


def test_every_folder_that_a_test_names_is_listed_with_its_source():
    code = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/*.py"))
    named = set(re.findall(r'(?:shared / f?"|\{shared\}/)(data/[\w-]+)', code))
    assert len(named) > 10
    assert named <= {"/".join(path.split("/")[:2]) for path in CHECKSUMS}
    assert all(record["producer"] and record["source"] for record in RECORDS)


def test_the_records_are_the_listed_ones(shared):
    found = {path: hashlib.sha256((shared / path).read_bytes()).hexdigest() for path in CHECKSUMS}
    assert found == CHECKSUMS
