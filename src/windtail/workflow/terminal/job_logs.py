"""What jobs wrote in their logs, which reach the main process also from a cluster's nodes."""

import re
from collections.abc import Iterable
from pathlib import Path

_ENTRY = re.compile(r"^\d{4}-\d\d-\d\d [\d:,]+ ([A-Z]+) ", re.MULTILINE)
_FROM_A_LIBRARY = re.compile(r"\S.*:\d+: \w*Warning: ")
_TRACEBACK = "Traceback (most recent call last):"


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


def warnings_in(paths: Iterable[str]) -> list[str]:
    """Those meant for the user."""
    return [text for text in _entries(paths, "WARNING") if not _FROM_A_LIBRARY.match(text)]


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
