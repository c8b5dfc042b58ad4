"""Lines that stay, and in a terminal one below them that is rewritten."""

import os
import shutil
import textwrap
from contextlib import suppress
from typing import TextIO

_ERASE_LINE = "\r\033[K"


class Screen:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.is_live = stream.isatty() and os.environ.get("TERM") != "dumb"
        self._has_status = False

    def _write(self, text: str) -> None:
        with suppress(BrokenPipeError):  # the study goes on when its reader has left
            self._stream.write(text)
            self._stream.flush()

    def clear_status(self) -> None:
        if self._has_status:
            self._write(_ERASE_LINE)
        self._has_status = False

    def status(self, text: str) -> None:
        """It must not wrap, or it could not be erased."""
        if self.is_live:
            self._write(_ERASE_LINE + text[: shutil.get_terminal_size().columns - 1])
            self._has_status = True

    def say(self, text: str) -> None:
        """A terminal breaks long lines between words. Elsewhere they stay whole, for searching."""
        self.clear_status()
        for line in text.split("\n"):
            self._write((_wrapped(line) if self.is_live else line) + "\n")


def _wrapped(line: str) -> str:
    return textwrap.fill(
        line,
        shutil.get_terminal_size().columns,
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
