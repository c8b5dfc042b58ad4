"""Refusing a file for its size before any of its values are read."""

from collections.abc import Iterable
from typing import NamedTuple

from windtail.records import limits
from windtail.records.grids.producers import wrf


class Entry(NamedTuple):
    """What a header says of one variable."""

    name: str
    shape: tuple[int, ...]
    units: str


def check(path: str, entries: Iterable[Entry]) -> None:
    """xarray reads every axis as it opens a file, so this comes first."""
    entries = [entry for entry in entries if entry.shape]
    for entry in entries:
        if entry.name == wrf.STAMPS or (" since " in entry.units and len(entry.shape) == 1):
            limits.check_steps(path, entry.shape[0])
    for entry in entries:
        if len(entry.shape) == 1:
            limits.check_places(path, entry.shape[0])
