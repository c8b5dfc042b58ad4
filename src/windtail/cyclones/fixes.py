"""Where each storm was, when, and how strong."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from windtail.common import storage

_PER_FIX = ("storm", "minute", "lon", "lat", "knots")
_LONGEST_PAUSE = 60 * 24 * 60  # minutes; no real storm has lasted so long


def as_times(minutes: np.ndarray) -> np.ndarray:
    return minutes.astype("datetime64[m]")


def years_of(minutes: np.ndarray) -> np.ndarray:
    return as_times(minutes).astype("datetime64[Y]").astype(int) + 1970


def months_of(minutes: np.ndarray) -> np.ndarray:
    return as_times(minutes).astype("datetime64[M]").astype(int) % 12 + 1


@dataclass(frozen=True)
class Fixes:
    ids: np.ndarray  # per storm
    names: np.ndarray  # per storm; empty where the file gives none
    storm: np.ndarray  # per fix, as are the rest: its place among the `ids`
    minute: np.ndarray  # since 1970, in UTC
    lon: np.ndarray
    lat: np.ndarray
    knots: np.ndarray  # the one-minute wind at 10 m

    @classmethod
    def merged(cls, parts: Sequence["Fixes"]) -> "Fixes":
        """In order of id and time, with no storm that lacks a fix.

        Of fixes with the same id and time the strongest stays, so the parts' order does not matter.
        """
        ids, number = np.unique(np.concatenate([part.ids for part in parts]), return_inverse=True)
        all_names = np.concatenate([part.names for part in parts])
        names = np.full(len(ids), "", object)
        names[number[all_names != ""]] = all_names[all_names != ""]

        firsts = np.cumsum([0, *(len(part.ids) for part in parts[:-1])])
        places = [first + part.storm for first, part in zip(firsts, parts, strict=True)]
        storm = number[np.concatenate(places)]
        minute, lon, lat, knots = (
            np.concatenate([getattr(part, name) for part in parts]) for name in _PER_FIX[1:]
        )
        order = np.lexsort((lon, lat, -knots, minute, storm))
        is_new = np.ones(len(order), bool)
        is_new[1:] = (np.diff(storm[order]) != 0) | (np.diff(minute[order]) != 0)
        kept = order[is_new]
        used, storm = np.unique(storm[kept], return_inverse=True)
        whole = cls(ids[used], names[used], storm, minute[kept], lon[kept], lat[kept], knots[kept])
        return whole._with_reused_ids_parted()

    def _with_reused_ids_parted(self) -> "Fixes":
        """A table may number its storms afresh each year. Such storms get no name."""
        is_first = np.ones(len(self.storm), bool)
        is_first[1:] = (np.diff(self.storm) != 0) | (np.diff(self.minute) > _LONGEST_PAUSE)
        of_id = self.storm[is_first]
        is_reused = np.bincount(of_id)[of_id] > 1
        names = np.where(is_reused, "", self.names[of_id])
        return replace(self, ids=self.ids[of_id], names=names, storm=np.cumsum(is_first) - 1)

    def put(self, file: storage.Group) -> None:
        storage.put(file, "track", {"ids": self.ids, "names": self.names})
        storage.put(file, "fix", {name: getattr(self, name) for name in _PER_FIX})

    @classmethod
    def stored_in(cls, file: storage.Group) -> "Fixes":
        return cls(**storage.columns(file, "track"), **storage.columns(file, "fix"))
