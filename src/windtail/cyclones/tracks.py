"""A study's tracks: the files' fixes, and the years and months that count."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windtail.common import storage
from windtail.common.files import find_files
from windtail.common.notices import Kind, Notice, Severity, stored_in, to_json
from windtail.common.storage import PathLike
from windtail.cyclones.fixes import Fixes, years_of
from windtail.cyclones.readers.files import read_fixes
from windtail.cyclones.steps import Steps, count_lone_gales, steps_of
from windtail.cyclones.wind_field import Vortices
from windtail.errors import WindtailError
from windtail.ten_minute.blind_spots import in_each_basin

_FIRST_RELIABLE_YEAR = 1980
_FEWEST_YEARS = 20
_MOST_EMPTY_YEARS = 4  # in a row; every basin has storms every year
_MOST_LONE_GALES = 0.02  # the share that passes without a warning

_EARLY_TRACKS = Kind(
    "early_tracks", Severity.WARNING, "Cyclone tracks from before 1980 are less reliable."
)
_SPARSE_TRACKS = Kind(
    "sparse_tracks",
    Severity.DOUBT,
    "Many of the tracks' positions are over 12 hours apart, so their storms are not counted.",
)
YEARS_WITHOUT_TRACKS = Kind(
    "years_without_tracks",
    Severity.WARNING,
    "The files of tracks hold no storm, at all or in the region's basin, for five years in a row.",
)
_TRACKS_READ = Kind("tracks_read", Severity.NOTE, "Which cyclone tracks were read, and used.")


class EmptyYears(NamedTuple):
    """A run of years in which the files have no storm in one basin."""

    basin: int  # its place in `in_each_basin`
    first: int
    last: int


@dataclass(frozen=True)
class Origin:
    """What a report says of the tracks."""

    files: tuple[str, ...]
    years: tuple[int, int]
    notices: list[Notice]
    empty_years: tuple[EmptyYears, ...] = ()

    @property
    def year_count(self) -> int:
        return self.years[1] - self.years[0] + 1

    @property
    def attributes(self) -> dict[str, str]:
        return {
            "origin": json.dumps([self.files, self.years]),
            "notices": to_json(self.notices),
            "empty_years": json.dumps(self.empty_years),
        }

    @classmethod
    def stored_in(cls, file: storage.Group) -> "Origin":
        files, (first, last) = json.loads(file.origin)
        empty_years = (EmptyYears(*run) for run in json.loads(getattr(file, "empty_years", "[]")))
        return cls(tuple(files), (first, last), stored_in(file), tuple(empty_years))


@dataclass(frozen=True)
class Tracks:
    fixes: Fixes
    origin: Origin
    months: tuple[int, ...]

    @cached_property
    def steps(self) -> Steps:
        return steps_of(self.fixes, self.origin.years, self.months)

    @cached_property
    def vortices(self) -> Vortices:
        return Vortices.of(self.steps)

    def write(self, path: PathLike) -> None:
        with storage.create(path, months=json.dumps(self.months), **self.origin.attributes) as file:
            self.fixes.put(file)

    @classmethod
    def read(cls, path: PathLike) -> "Tracks":
        with storage.open_stored(path) as file:
            months = tuple(json.loads(file.months))
            return cls(Fixes.stored_in(file), Origin.stored_in(file), months)


def _listed(files: Sequence[str]) -> str:
    return files[0] if len(files) == 1 else f"{files[0]} and {len(files) - 1} more"


def _chosen_years(asked: tuple[int, int] | None, held: np.ndarray, files: str) -> tuple[int, int]:
    """By default the files' last year is left out, since it is seldom whole."""
    earliest, latest = int(held[0]), int(held[-1])
    holding = f"The tracks in {files} run from {earliest} to {latest}."
    first, last = asked or (max(earliest, _FIRST_RELIABLE_YEAR), latest - 1)
    if asked and (first < earliest or last > latest):
        raise WindtailError(
            f"`cyclones.years` {list(asked)} lies outside the files' years. {holding} "
            "Choose years among those."
        )
    count = max(last - first + 1, 0)
    if count < _FEWEST_YEARS:
        chosen = list(asked) if asked else "is by default from 1980 to the last year but one, which"
        remedy = "Widen it" if latest - earliest + 1 >= _FEWEST_YEARS else "Give a longer file"
        raise WindtailError(
            f"`cyclones.years` {chosen} has {count} of the {_FEWEST_YEARS} years that are needed. "
            f"{holding} {remedy}."
        )
    return first, last


def _long_absence(years: tuple[int, int], held: np.ndarray) -> tuple[int, int] | None:
    """The longest run of `years` that are not `held`, if it is too long for chance."""
    first, last = years
    bounds = np.array([first - 1, *held[(held >= first) & (held <= last)], last + 1])
    widest = np.diff(bounds).argmax()
    start, end = int(bounds[widest] + 1), int(bounds[widest + 1] - 1)
    return (start, end) if end - start + 1 > _MOST_EMPTY_YEARS else None


def _empty_years(fixes: Fixes, years: tuple[int, int]) -> tuple[EmptyYears, ...]:
    """Of the basins that have any storm. A run that all the files share has its own notice."""
    year = years_of(fixes.minute)
    shared = _long_absence(years, np.unique(year))
    runs = []
    for basin, inside in enumerate(in_each_basin(fixes.lon, fixes.lat)):
        run = _long_absence(years, np.unique(year[inside]))
        if inside.any() and run and run != shared:
            runs.append(EmptyYears(basin, *run))
    return tuple(runs)


def _notices(fixes: Fixes, years: tuple[int, int], held: np.ndarray) -> list[Notice]:
    first = years[0]
    notices = []
    if first < _FIRST_RELIABLE_YEAR:
        notices.append(
            _EARLY_TRACKS(
                f"Early tracks are less reliable: `cyclones.years` starts in {first}, and before "
                f"{_FIRST_RELIABLE_YEAR} storms were missed, and their winds judged by other "
                f"means. Compare with a study that starts in {_FIRST_RELIABLE_YEAR}."
            )
        )
    if absence := _long_absence(years, held):
        start, end = absence
        notices.append(
            YEARS_WITHOUT_TRACKS(
                f"`cyclones.tracks` holds no storm from {start} to {end}. These count as years "
                "without cyclones, so if a file is missing, `v50` is too low."
            )
        )
    lone, gales = count_lone_gales(fixes, years)
    if lone > _MOST_LONE_GALES * gales:
        notices.append(
            _SPARSE_TRACKS(
                f"In `cyclones.tracks`, {lone:,} of the {gales:,} positions with a gale have no "
                "other of their storm within 12 hours. They bring no wind, so `v50` may be far too "
                "low. Give all of a storm's positions the same id, and times with their hours."
            )
        )
    return notices


def load_tracks(
    patterns: Sequence[str], years: tuple[int, int] | None, months: Sequence[int]
) -> Tracks:
    """Read the user's files. All that can be wrong with them is refused here."""
    files = find_files(patterns, "cyclones.tracks")
    fixes, left_out = read_fixes(files)
    held = np.unique(years_of(fixes.minute))
    years = _chosen_years(years, held, _listed(files))
    names = tuple(Path(file).name for file in files)
    summary = _TRACKS_READ(
        f"{len(fixes.ids):,} cyclone tracks with {len(fixes.storm):,} positions were read from "
        f"{_listed(names)}, and those of {years[0]} to {years[1]} are used. {left_out:,} more "
        "positions lack a wind, repeat another or belong to a spur track, and are left out."
    )
    notices = [summary, *_notices(fixes, years, held)]
    return Tracks(fixes, Origin(names, years, notices, _empty_years(fixes, years)), tuple(months))
