"""Proof that a result matches the settings, kept beside it and not in Snakemake's metadata.

Each job leaves a receipt for each of its outputs. The receipt has the signature of the job's
settings, and the fingerprints of the outputs that it read. It holds while today's settings give
the same signature, and the receipts of those inputs hold and are the same ones. So the proof goes
along when a folder is copied, and each rule needs to name only its own settings.
"""

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from windtail.common.files import digest_of

FOLDER = "work/receipts"
_ONLY_AWAITED = "checked"  # the name of an input that a job waits for, and does not read
_BULK = ("work", "draws", "simulated")  # files there are many or large, and nobody edits them
_BYTES_AT_EACH_END = 16_384
_MOST_BYTES_READ_WHOLE = 20_000_000


class Signature:
    """A stage's method and settings as one text, which may differ with the job's wildcards."""

    def __init__(self, method: int, values: Mapping[str, Any]) -> None:
        self._method = method
        self._values = values

    @cached_property
    def _of_all_jobs(self) -> str:
        shared = {name: value for name, value in self._values.items() if not callable(value)}
        return digest_of([self._method, repr(shared)])

    def __call__(self, wildcards: Mapping[str, str]) -> str:
        own = [value(wildcards) for value in self._values.values() if callable(value)]
        return digest_of([self._of_all_jobs, repr(own)])


class Origin(NamedTuple):
    """The params by which `Plan.params` tells a job what to put on its receipts."""

    results: str
    stage: str
    signature: str


class Receipt(NamedTuple):
    """Its paths are within the results folder."""

    stage: str
    wildcards: dict[str, str]
    signature: str
    inputs: dict[str, str | None]  # their fingerprints; None for one that had no receipt
    marks: dict[str, str]  # of the output, or of each file in it

    @property
    def fingerprint(self) -> str:
        """The same whenever the same work is done, in whichever folder."""
        return digest_of([self.stage, self.wildcards, self.signature, self.inputs])


def _within(results: str, path: str) -> str | None:
    """None for a path elsewhere, such as a user's file or a storage plugin's copy."""
    whole = PurePath(path)
    return whole.relative_to(results).as_posix() if whole.is_relative_to(results) else None


def _receipt_path(results: str, name: str) -> Path:
    return Path(results, FOLDER, f"{name}.json")


def _read(results: str, name: str) -> Receipt | None:
    try:
        return Receipt(**json.loads(_receipt_path(results, name).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def _mark(file: Path, name: str) -> str:
    """Tells a file from another in its place, such as one that an older release wrote."""
    size = file.stat().st_size
    with file.open("rb") as stream:
        if size <= _MOST_BYTES_READ_WHOLE and PurePath(name).parts[0] not in _BULK:
            content = stream.read()
        else:
            content = stream.read(_BYTES_AT_EACH_END)
            stream.seek(max(size - _BYTES_AT_EACH_END, 0))
            content += stream.read()
    return f"{size} {hashlib.sha256(content).hexdigest()[:16]}"


def _marks(output: Path, name: str) -> dict[str, str]:
    files = sorted(output.rglob("*")) if output.is_dir() else [output]
    return {str(file.relative_to(output)): _mark(file, name) for file in files if file.is_file()}


def _inputs_read(inputs: Any) -> list[str]:
    awaited = inputs.get(_ONLY_AWAITED) or []
    skipped = {awaited} if isinstance(awaited, str) else set(awaited)
    return [path for path in inputs if path not in skipped]


def write_receipts(job: Any, written: Mapping[str, Path]) -> None:
    """For a job's outputs, which are `written` and do not yet have their real names.

    `job` is the object that Snakemake gives to a script.
    """
    origin = Origin(*(job.params[field] for field in Origin._fields))
    names = [_within(origin.results, path) for path in _inputs_read(job.input)]
    receipts = {name: _read(origin.results, name) for name in sorted(filter(None, names))}
    inputs = {name: receipt.fingerprint if receipt else None for name, receipt in receipts.items()}
    wildcards = dict(sorted(job.wildcards.items()))
    for output, path in job.output.items():
        name = _within(origin.results, path)
        if name is None:
            continue
        marks = _marks(written[output], name)
        receipt = Receipt(origin.stage, wildcards, origin.signature, inputs, marks)
        stored = _receipt_path(origin.results, name)
        stored.parent.mkdir(parents=True, exist_ok=True)
        stored.write_text(json.dumps(receipt._asdict()), "utf-8")  # a half-written one is none


class Receipts:
    """Those of one results folder, as they stand before a run, against today's settings."""

    def __init__(self, results: str) -> None:
        self.results = results
        self.signatures: dict[str, Signature] = {}  # by stage, as the rules are read
        self.is_output: Callable[[str], bool] = lambda path: True
        self._holding: dict[str, str | None] = {}

    def read_again(self) -> None:
        """After jobs have run."""
        self._holding.clear()

    def has_receipt(self, path: str) -> bool:
        name = _within(self.results, path)
        return name is not None and _receipt_path(self.results, name).exists()

    def _holds(self, receipt: Receipt) -> bool:
        signature = self.signatures.get(receipt.stage)
        if signature is None or signature(receipt.wildcards) != receipt.signature:
            return False
        return all(
            fingerprint is not None and fingerprint == self._fingerprint(name)
            for name, fingerprint in receipt.inputs.items()
            if fingerprint is not None or self.is_output(f"{self.results}/{name}")
        )

    def _fingerprint(self, name: str) -> str | None:
        """That of an output's receipt, if it holds. The output itself may have been deleted."""
        if name not in self._holding:
            self._holding[name] = None  # ends any circle among receipts of different releases
            receipt = _read(self.results, name)
            if receipt and self._holds(receipt):
                self._holding[name] = receipt.fingerprint
        return self._holding[name]

    def is_current(self, path: str) -> bool:
        """Whether an output is there, as its job wrote it, and matches today's settings."""
        name = _within(self.results, path)
        if name is None or not os.path.exists(path) or self._fingerprint(name) is None:
            return False
        receipt = _read(self.results, name)
        try:
            return receipt is not None and all(
                _mark(Path(path, part), name) == mark for part, mark in receipt.marks.items()
            )
        except OSError:
            return False
