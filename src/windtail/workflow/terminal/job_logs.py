"""What jobs wrote in their logs, which reach the main process also from a cluster's nodes."""

import logging
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from windtail.common.notices import Kind, Notice, Severity, from_json, to_json

_OF_THE_RUN = Kind(
    "run_trouble",
    Severity.WARNING,
    "Something hindered a job, but not its result. Only the terminal and the log say so.",
)

_ENTRY = re.compile(r"^\d{4}-\d\d-\d\d [\d:,]+ ([A-Z]+) ", re.MULTILINE)
_TRACEBACK = "Traceback (most recent call last):"


def _notices_beside(log_path: str) -> Path:
    return Path(log_path).with_suffix(".notices.jsonl")


class NoticeRecorder(logging.Handler):
    """Keeps a job's warnings beside its log, as data. A job with none leaves no file."""

    def __init__(self, log_path: str) -> None:
        super().__init__(logging.WARNING)
        self._path = _notices_beside(log_path)
        self._path.unlink(missing_ok=True)

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno != logging.WARNING:
            return
        notice = getattr(record, "notice", None) or _OF_THE_RUN(record.getMessage())
        # On a full disk, the job's own writing fails next and says why.
        with suppress(OSError), self._path.open("a", encoding="utf-8") as file:
            file.write(to_json([notice]) + "\n")


def notices_in(log_paths: Iterable[str]) -> list[Notice]:
    """What the jobs with these logs announced."""
    notices = []
    for path in map(_notices_beside, log_paths):
        with suppress(OSError):
            *whole_lines, _ = path.read_bytes().split(b"\n")  # a killed job may leave half a line
            notices += [notice for line in whole_lines for notice in from_json(line)]
    return notices


def _entries(paths: Iterable[str], level: str) -> list[str]:
    texts = []
    for path in paths:
        try:
            _, *parts = _ENTRY.split(Path(path).read_text(encoding="utf-8", errors="replace"))
        except OSError:  # the job never started
            continue
        entries = zip(parts[::2], parts[1::2], strict=True)
        texts += [text.strip() for its_level, text in entries if its_level == level]
    return texts


def _exception_in(traceback: str) -> str:
    """The last exception's type and message, which follow the indented frames."""
    lines = traceback.strip("\n").splitlines()
    first = next((i for i, line in enumerate(lines) if not line.startswith(" ")), 0)
    return "\n".join(lines[first:])


def cause_in(paths: Iterable[str]) -> str | None:
    """Why a job failed, if it lived to say so. A traceback stays in the log."""
    errors = _entries(paths, "ERROR")
    if not errors:
        return None
    _, has_traceback, rest = errors[-1].rpartition(_TRACEBACK)
    return _exception_in(rest) if has_traceback else errors[-1]
