"""The questions by which `windtail inspect` learns, at a terminal, what the files do not say."""

import csv
import os
import re
import stat
import sys
from collections.abc import Callable
from itertools import count
from pathlib import Path

from windtail.errors import WindtailError
from windtail.records.tables import cells

# From a question and its default, if there is one, to an answer that is not empty.
Ask = Callable[[str, str | None], str]


def _ask_on_stderr(question: str, default: str | None) -> str:
    while True:
        offer = f" [{default}]" if default else ""
        print(f"{question}{offer}: ", end="", file=sys.stderr, flush=True)
        try:
            line = sys.stdin.readline()
        except KeyboardInterrupt:
            line = ""
        if not line:
            print(file=sys.stderr)
            raise WindtailError("The question got no answer, so there is no configuration.")
        if answer := line.strip() or default:
            return answer


def terminal_asker() -> Ask | None:
    """None in a pipe or a script. The configuration may go to a file while the user answers."""
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return None
    kind = os.fstat(sys.stdout.fileno()).st_mode
    return None if stat.S_ISFIFO(kind) or stat.S_ISSOCK(kind) else _ask_on_stderr


def position_in(answer: str) -> tuple[float, float] | None:
    """From `8.5 54.25`, `8.5, 54.25` or `8,5 54,25`."""
    parts = re.split(r"[,;]?\s+|;", answer) if re.search(r"[\s;]", answer) else answer.split(",")
    if len(parts) != 2:
        return None
    lon, lat = map(cells.number_or_nan, parts)
    return (lon, lat) if abs(lon) <= 360 and abs(lat) <= 90 else None


class OwnLocations:
    """A new table in the working folder, for the positions that the user types."""

    def __init__(self) -> None:
        names = (f"locations{f'_{number}' if number > 1 else ''}.csv" for number in count(1))
        self.path = next(name for name in names if not os.path.lexists(name))
        self.stations: set[str] = set()

    def add(self, station: str, lon: float, lat: float) -> None:
        self.stations.add(station)
        header = [] if Path(self.path).exists() else [("id", "lon", "lat")]
        try:
            with open(self.path, "a", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows([*header, (station, lon, lat)])
        except OSError as error:
            raise WindtailError(f"{self.path} cannot be written: {error.strerror}.") from None
