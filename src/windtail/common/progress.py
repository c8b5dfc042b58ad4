"""Telling the user how far a long stage has come."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

log = logging.getLogger("windtail")

_LOG_INTERVAL = 15  # seconds
_this_thread = threading.local()


class Progress:
    """Counts work, and logs every so often how long it has left."""

    def __init__(self, what: str, total: int) -> None:
        self.what = what
        self.total = total
        self.done = 0
        self._started = time.monotonic()
        self._last_logged = self._started

    def advance(self, amount: int) -> None:
        self.done += amount
        listener = getattr(_this_thread, "listener", None)
        if listener:
            listener(self)
        now = time.monotonic()
        if now - self._last_logged >= _LOG_INTERVAL and 0 < self.done < self.total:
            left = (now - self._started) * (self.total - self.done) / self.done
            log.info("%d of %d %s; about %.0f s remaining.", self.done, self.total, self.what, left)
            self._last_logged = now


@contextmanager
def listening(listener: Callable[[Progress], None]) -> Iterator[None]:
    """Call `listener` whenever work advances in this thread."""
    _this_thread.listener = listener
    try:
        yield
    finally:
        _this_thread.listener = None
